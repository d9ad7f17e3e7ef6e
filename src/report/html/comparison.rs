//! The page of a comparison, whose charts the page of a hardening shows too.

use std::io::{self, Write};

use maud::{Markup, html};

use super::page::{Chapter, Page};
use super::parts::{BARS, Card, ROWS, WIDE, folded, marks, picture, shown};
use crate::base::units::{self, grouped};
use crate::compare::result::{Comparison, Figure, Measure, Row, Table, Verdict};
use crate::report::analysis::heading;
use crate::report::comparison::{self as report, words};
use crate::report::document::Section;
use crate::report::facts;
use crate::report::figures::quantity;
use crate::report::plot::Bars;

const CARDS: usize = 8;

pub fn comparison_html(out: &mut impl Write, comparison: &Comparison) -> io::Result<()> {
    let Comparison { old, new, settings, .. } = comparison;
    let mut answer = format!("The verdict is {}.", words::headline(comparison));
    let check = words::check_line(comparison, &str::to_owned);
    answer.extend(check.map(|line| format!(" Check {line}.")));
    let mut lines = report::sides(comparison);
    lines.push(heading::weight(settings));
    lines.extend(heading::technology(settings));
    let pulse = quantity(&units::PULSE_TIME, settings.pulse_s);
    let pulses =
        settings.technology.as_ref().map(|_| format!("{pulse} unless the technology says"));
    lines.push(facts::timing(settings, pulses));
    lines.extend(facts::resets(settings));
    let mut totals: Vec<&Row> = comparison.totals.iter().collect();
    totals.sort_by_key(|row| (row.measure != Measure::FitTotal, !row.verdict.is_real()));
    // The last is kept for the count of unmatched gates.
    let mut cards: Vec<Card> = totals.into_iter().take(CARDS - 1).map(card).collect();
    let Table { matched, only_old, only_new, .. } = comparison.gates;
    let [matched, gone, added] = [matched, only_old, only_new].map(|all| grouped(all as u64));
    let Table { worse, better, .. } = comparison.modules;
    let [worse, better] = [grouped(worse as u64), format!("and {better} got better")];
    let counts = [
        Card::new("Gates matched by name", matched, format!("{gone} only old, {added} only new")),
        Card::new("Modules that got worse", worse, better),
    ];
    let wanted = if comparison.modules.matched > 0 { 2 } else { 1 };
    cards.extend(counts.into_iter().take(wanted.min(CARDS - cards.len())));
    let totals = Section::new("", report::totals(comparison).table);
    let chapters = vec![
        Chapter::new("totals", "Totals", shown([totals])),
        Chapter::new("where", "What changed", groups(comparison, ["old", "new"])),
        Chapter::new("sites", "Gates and registers", sites(comparison)),
    ];
    let new_files = new.files.iter().filter(|file| !old.files.contains(file));
    let page = Page {
        kind: "Comparison",
        design: &new.design.name,
        answer,
        cards,
        facts: lines,
        chapters,
        warnings: &[],
        notes: words::notes(comparison).map(str::to_owned).collect(),
        files: old.files.iter().chain(new_files).collect(),
        version: &comparison.version,
    };
    page.write(out)
}

fn card(row: &Row) -> Card {
    let [old, new] = [&row.old, &row.new].map(words::side_figure);
    let basis = if row.interval.is_some() { "sampled" } else { "exact" };
    let label = format!("{}: {}", row.measure.label(), row.verdict.label());
    Card::new(label, words::rise(row, row.relative), format!("{old} → {new}; {basis}"))
}

/// The modules and the gate types of both results, which `keys` name.
pub fn groups(comparison: &Comparison, keys: [&'static str; 2]) -> Markup {
    let caption = marks(comparison.old.seed.or(comparison.new.seed).is_some());
    html! {
        @for (title, noun, table) in words::tables(comparison).filter(|(_, noun, _)| *noun != "net") {
            @if let Some(bars) = bars(title, table, keys) { (picture(&bars.svg(WIDE), caption)) }
            (folded([report::section(title, noun, table, ROWS)], BARS))
        }
    }
}

/// The gates and the registers that changed.
pub fn sites(comparison: &Comparison) -> Markup {
    let tables = words::tables(comparison).filter(|(_, noun, _)| *noun == "net");
    folded(tables.map(|(title, noun, table)| report::section(title, noun, table, ROWS)), BARS)
}

/// One axis holds one measure: that of the row which changed most.
fn bars(title: &str, table: &Table, keys: [&'static str; 2]) -> Option<Bars<2>> {
    use Measure::*;
    let changed = || table.rows.iter().filter(|row| row.verdict != Verdict::Same);
    let measure = changed().next()?.measure;
    let bar = |side: &Option<Figure>| side.as_ref().map_or((0.0, None), |s| (s.value, s.interval));
    let rows = changed().filter(|row| row.measure == measure).take(BARS);
    let is_rate = matches!(measure, FitSet | FitSeu | FitControl | FitTotal | FitFailure);
    Some(Bars {
        title: format!("{title} that changed most"),
        axis: format!("{}{}", measure.label(), if is_rate { "" } else { " (sites of weight 1)" }),
        keys,
        groups: rows.map(|row| (row.name.clone(), [bar(&row.old), bar(&row.new)])).collect(),
    })
}
