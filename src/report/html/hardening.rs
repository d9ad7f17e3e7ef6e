//! The page of a hardening: before and after, and then the analysis of the output.

use std::io::{self, Write};

use maud::{Markup, html};

use super::analysis;
use super::page::{Chapter, Page};
use super::parts::{BARS, Card, HALF, ROWS, WIDE, chart, folded, marks, shown};
use crate::base::units::significant;
use crate::harden::result::{Hardening, Point};
use crate::report::analysis::{heading, rates};
use crate::report::figures::{change, figure, sampled_change};
use crate::report::hardening::parts::{self, Part};
use crate::report::plot::{Axis, Bars, Plot, Scale, Series, Style};
use crate::report::{facts, hardening as words};

pub fn hardening_html(out: &mut impl Write, report: &Hardening) -> io::Result<()> {
    let Hardening { before, after, settings, .. } = report;
    let (name, _) = words::names(report);
    let gain = sampled_change([before, after].map(|of| (of.objective, of.objective_interval)));
    let [area, delay] = [change(before.area, after.area), change(before.delay, after.delay)];
    let [old, new] = [before, after].map(|of| figure(of.objective, of.objective_interval));
    let basis = if after.objective_interval.is_some() { "sampled" } else { "exact" };
    let unit = if words::is_in_fit(report) { " FIT" } else { "" };
    let step = |old: f64, new: f64| format!("{} → {}", significant(old, 6), significant(new, 6));
    let delays = format!("{:.3} → {:.3} ns, estimated", before.delay, after.delay);
    let [old_gates, new_gates] = [before.gates as f64, after.gates as f64];
    let cards = vec![
        Card::new(format!("The {name}"), gain, format!("{old} → {new}{unit}; {basis}")),
        Card::new(
            "Area",
            area,
            step(before.area, after.area)
                + if before.luts.is_some() {
                    " LUTs and flip-flops"
                } else {
                    ", in the library's unit"
                },
        ),
        match before.luts.zip(after.luts).map(|(old, new)| (old as f64, new as f64)) {
            Some((old, new)) => Card::new("LUTs", change(old, new), step(old, new)),
            None => Card::new("Delay", delay, delays),
        },
        Card::new("Gates", change(old_gates, new_gates), step(old_gates, new_gates)),
    ];
    let mut facts_shown = words::heading(report);
    if !facts_shown.iter().any(|fact| fact.label == "Timing") {
        facts_shown.push(facts::timing(settings, rates::pulses(&report.analysis)));
    }
    facts_shown.push(heading::weight(settings));
    facts_shown.extend(heading::technology(settings));
    facts_shown
        .extend(facts::workload(settings).into_iter().filter(|_| report.campaigns.is_none()));
    facts_shown.extend(analysis::assumptions(&report.analysis));
    facts_shown.extend(words::result(report));
    let mut chapters = vec![Chapter::new("change", "Before and after", before_and_after(report))];
    // An analysis counts captured errors, and would rank the sites otherwise than the campaigns did.
    if report.campaigns.is_none() {
        chapters.push(Chapter::new("where", "What changed", changes(report)));
        chapters.extend(analysis::chapters(&report.analysis, Some("the hardened netlist")));
    }
    let page = Page {
        kind: "Hardening",
        design: &report.design.name,
        opening: words::opening(report),
        cards,
        facts: facts_shown,
        chapters,
        notes: report.notes.clone(),
        files: report.files.iter().collect(),
        version: &report.version,
    };
    page.write(out)
}

/// The objective by module and by instance.
fn changes(report: &Hardening) -> Markup {
    let modules = parts::modules(report);
    let bars = modules.as_ref().map(|all| {
        let group =
            |(name, figures): &Part| (name.clone(), figures.map(|it| (it.value, it.interval)));
        Bars {
            title: "The modules that changed most".to_owned(),
            axis: words::names(report).1.to_owned(),
            keys: ["before", "after"],
            groups: all.iter().take(BARS).map(group).collect(),
        }
    });
    let modules = modules.map(|all| {
        let rows = all.into_iter().map(|(name, figures)| (vec![name], figures));
        parts::table(
            "Modules, without those inside them",
            &["<instance"],
            rows.collect(),
            (report, ROWS),
        )
    });
    let caption = marks(report.after.objective_interval.is_some());
    let instances = parts::instances(report, ROWS);
    html! {
        @if let Some(bars) = bars { (chart(|it| bars.svg(it), WIDE, caption)) }
        @if instances.is_none() { p.remark { "This result has the objective only for the whole design." } }
        (folded(modules.into_iter().chain(instances), 2 * BARS))
    }
}

fn before_and_after(report: &Hardening) -> Markup {
    let points = |wanted: fn(&Point) -> bool| {
        report.curve.iter().filter(move |point| wanted(point)).map(|point| {
            let growth = 100.0 * (point.area / report.before.area - 1.0);
            ([growth, point.objective], point.objective_interval)
        })
    };
    let mut series = vec![
        Series::new("within the budgets", Style::Dots, points(|p| p.within_budgets && !p.input)),
        Series::new("input", Style::Squares, points(|point| point.input)),
        Series::new("output", Style::Rings, points(|point| point.chosen)),
    ];
    if report.curve.iter().any(|point| !point.within_budgets) {
        let over = points(|point| !point.within_budgets && !point.input);
        series.push(Series::new("over a budget", Style::FaintDots, over));
    }
    let (_, name) = words::names(report);
    let unit = if words::is_in_fit(report) { "" } else { " (gates of weight 1)" };
    let plot = Plot {
        title: "Sensitivity against area".to_owned(),
        x: Axis::new("change in area (%)", Scale::Linear),
        y: Axis::new(format!("{name}{unit}"), Scale::FromZero),
        series,
    };
    let is_sampled = report.curve.iter().any(|point| point.objective_interval.is_some());
    let caption = format!("Each point is a design that the search ended on. {}", marks(is_sampled));
    let sections = [words::programs(report), words::strikes(report), words::mission(report)];
    html! {
        div.pair {
            div { (shown([words::before_and_after(report)].into_iter().chain(sections.into_iter().flatten()))) }
            div { (chart(|it| plot.svg(it), HALF, &caption)) (folded([words::curve(report)], BARS)) }
        }
    }
}
