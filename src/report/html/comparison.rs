//! The page of a comparison.

use std::io::{self, Write};

use maud::{Markup, html};

use super::page::{Chapter, Page};
use super::parts::{BARS, Card, ROWS, WIDE, chart, folded, marks, shown};
use crate::analysis::result::FileDigest;
use crate::base::units::{self, grouped};
use crate::compare::result::{
    CampaignComparison, Comparison, Figure, Measure, Row, Table, Verdict,
};
use crate::report::analysis::heading;
use crate::report::comparison::{self as report, Findings, words};
use crate::report::document::Section;
use crate::report::facts;
use crate::report::figures::quantity;
use crate::report::plot::Bars;

const CARDS: usize = 8;

pub fn comparison_html(out: &mut impl Write, comparison: &Comparison) -> io::Result<()> {
    let Comparison { old, new, settings, .. } = comparison;
    let mut page = page(comparison.into(), &new.design.name, [&old.files, &new.files]);
    page.version = &comparison.version;
    page.facts.push(heading::weight(settings));
    page.facts.extend(heading::technology(settings));
    let pulse = quantity(&units::PULSE_TIME, settings.pulse_s);
    let pulses =
        settings.technology.as_ref().map(|_| format!("{pulse} unless the technology says"));
    page.facts.push(facts::timing(settings, pulses));
    page.facts.extend(facts::resets(settings));
    // The last is kept for the count of unmatched gates.
    page.cards.truncate(CARDS - 1);
    let Table { matched, only_old, only_new, .. } = comparison.gates;
    let [matched, gone, added] = [matched, only_old, only_new].map(|all| grouped(all as u64));
    let Table { worse, better, .. } = comparison.modules;
    let [worse, better] = [grouped(worse as u64), format!("and {better} got better")];
    let counts = [
        Card::new("Gates matched by name", matched, format!("{gone} only old, {added} only new")),
        Card::new("Modules that got worse", worse, better),
    ];
    let wanted = if comparison.modules.matched > 0 { 2 } else { 1 };
    page.cards.extend(counts.into_iter().take(wanted.min(CARDS - page.cards.len())));
    page.write(out)
}

pub fn campaigns_html(out: &mut impl Write, comparison: &CampaignComparison) -> io::Result<()> {
    let CampaignComparison { old, new, version, .. } = comparison;
    let page = page(comparison.into(), &new.design.name, [&old.files, &new.files]);
    Page { version, ..page }.write(out)
}

/// All of a page but its version.
fn page<'a>(findings: Findings, design: &'a str, [old, new]: [&'a [FileDigest]; 2]) -> Page<'a> {
    let mut totals: Vec<&Row> = findings.totals.iter().collect();
    totals.sort_by_key(|Row { measure, verdict, .. }| {
        let leads = matches!(measure, Measure::FitFailure | Measure::Failure);
        (!leads, *measure != Measure::FitTotal, !measure.is_judged(), !verdict.is_real())
    });
    let table = Section::new("", report::totals(&findings).table);
    let last = if findings.unit.is_some() { "Registers" } else { "Gates and registers" };
    let chapters = vec![
        Chapter::new("totals", "Totals", shown([table])),
        Chapter::new("where", "What changed", groups(&findings)),
        Chapter::new("sites", last, sites(&findings)),
    ];
    let facts = findings.sides(&str::to_owned);
    Page {
        kind: "Comparison",
        design,
        opening: report::opening(&findings),
        cards: totals.into_iter().map(card).collect(),
        notes: Vec::new(),
        facts: facts.into_iter().chain(findings.model).collect(),
        chapters,
        files: old.iter().chain(new.iter().filter(|file| !old.contains(file))).collect(),
        version: "",
    }
}

fn card(row: &Row) -> Card {
    let [old, new] = [&row.old, &row.new].map(words::side_figure);
    let basis = if row.interval.is_some() { "sampled" } else { "exact" };
    let label = format!("{}: {}", row.measure.label(), words::verdict(row));
    Card::new(label, words::rise(row, row.relative), format!("{old} → {new}; {basis}"))
}

/// The modules and the other groups of both results.
fn groups(comparison: &Findings) -> Markup {
    let caption = marks(comparison.is_sampled);
    html! {
        @for &(title, noun, table) in comparison.tables.iter().filter(|(_, noun, _)| *noun != "net") {
            @if let Some(bars) = bars(title, table, comparison.unit) { (chart(|it| bars.svg(it), WIDE, caption)) }
            (folded([report::section(title, noun, table, ROWS)], BARS))
        }
    }
}

/// The gates and the registers that changed.
fn sites(comparison: &Findings) -> Markup {
    let tables = comparison.tables.iter().filter(|(_, noun, _)| *noun == "net");
    folded(tables.map(|(title, noun, table)| report::section(title, noun, table, ROWS)), BARS)
}

/// One axis holds one measure: that of the row which changed most.
fn bars(title: &str, table: &Table, unit: Option<&str>) -> Option<Bars<2>> {
    use Measure::*;
    let changed = || table.rows.iter().filter(|row| row.verdict != Verdict::Same);
    let measure = changed().next()?.measure;
    let bar = |side: &Option<Figure>| side.as_ref().map_or((0.0, None), |s| (s.value, s.interval));
    let rows = changed().filter(|row| row.measure == measure).take(BARS);
    let is_rate = matches!(measure, FitSet | FitSeu | FitControl | FitTotal | FitFailure);
    let unit = unit.or((!is_rate).then_some("sites of weight 1"));
    let unit = unit.map(|unit| format!(" ({unit})")).unwrap_or_default();
    Some(Bars {
        title: format!("{title} that changed most"),
        axis: format!("{}{unit}", measure.label()),
        keys: ["old", "new"],
        groups: rows.map(|row| (row.name.clone(), [bar(&row.old), bar(&row.new)])).collect(),
    })
}
