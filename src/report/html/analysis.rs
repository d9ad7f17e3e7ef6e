//! The page of an analysis, whose chapters the pages of `synth` and `harden` end with.

use std::io::{self, Write};

use maud::{Markup, html};

use super::page::{Chapter, Page};
use super::parts::{BARS, Card, HALF, ROWS, WIDE, basis, chart, folded, marks, name, shown};
use super::{concentration, explorer, modules};
use crate::analysis::result::{Analysis, Parts, Sequential};
use crate::report::analysis::{cycles, groups, heading, notes, opening, rates, sites, timed};
use crate::report::document::Fact;
use crate::report::facts;
use crate::report::figures::percent;
use crate::report::plot::{Axis, Bars, Plot, Scale, Series, Style};

pub fn analysis_html(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    let page = Page {
        kind: "Analysis",
        design: &analysis.design.name,
        opening: opening::opening(analysis),
        cards: rate_cards(analysis).unwrap_or_else(|| cards(analysis)),
        facts: heading::facts(analysis).into_iter().chain(assumptions(analysis)).collect(),
        chapters: chapters(analysis, None),
        notes: notes(analysis),
        files: analysis.files.iter().collect(),
        version: &analysis.version,
    };
    page.write(out)
}

/// The assumptions that a page has in its heading, and that the text report tells further down.
pub fn assumptions(analysis: &Analysis) -> Vec<Fact> {
    let mut all = facts::environments(&analysis.settings);
    all.extend(facts::resets(&analysis.settings));
    all
}

/// The rate, what it is made of, and where.
fn rate_cards(analysis: &Analysis) -> Option<Vec<Card>> {
    let (fit, intervals) = rates::leading(analysis)?;
    let of_control = if opening::bounds_control(analysis) { ", at most" } else { "" };
    let label = match analysis.sequential {
        _ if opening::is_bound(analysis) => "Captured errors",
        Some(_) => "Failures",
        None => "Errors",
    };
    let timing = if opening::assumptions(analysis).is_some() { ", under assumptions" } else { "" };
    let (label, what) = (format!("{label}, FIT{of_control}"), format!("in 10⁹ hours{timing}"));
    let mut cards = vec![Card::measured(&label, fit.total, intervals.map(|it| it.total), &what)];
    let parts = [
        (
            "Registers (SEU), FIT".to_owned(),
            analysis.seu.is_some(),
            fit.seu,
            intervals.map(|it| it.seu),
        ),
        ("Gates (SET), FIT".to_owned(), true, fit.set, intervals.map(|it| it.set)),
        (
            format!("Clock and reset, FIT{of_control}"),
            analysis.control.is_some(),
            fit.control,
            intervals.map(|it| it.control),
        ),
    ];
    cards.extend(parts.into_iter().filter(|part| part.1).map(|(label, _, rate, interval)| {
        Card::measured(&label, rate, interval, &format!("{} of the rate", percent(rate, fit.total)))
    }));
    cards.extend(worst_module(analysis));
    cards.extend(rates::mean_time(analysis).map(|time| {
        let (mean, range) = time.split_once(" (").unwrap_or((&time, ""));
        let (basis, range) = (basis(intervals.is_some()), range.trim_end_matches(')'));
        let bound = if of_control.is_empty() { "" } else { ", at least" };
        let caption = format!("between errors, latent ones too; {basis} {range}");
        Card::new(format!("Mean time to upset{bound}"), mean.to_owned(), caption)
    }));
    Some(cards)
}

fn worst_module(analysis: &Analysis) -> Option<Card> {
    let opening::WorstModule { name, share, of, .. } = opening::worst_module(analysis)?;
    Some(Card::named("Worst module", name, format!("{share} of {of}")))
}

/// Without rates, the totals count sites by their weight.
fn cards(analysis: &Analysis) -> Vec<Card> {
    let intervals = analysis.intervals.as_ref();
    let unit = analysis.settings.weight_unit.as_ref().map_or("sites", |unit| &unit.cell);
    let card = |label, value, interval, what: &str| {
        let unit =
            if unit == "sites" { unit.to_owned() } else { format!("areas of {}", name(unit)) };
        Card::measured(label, value, interval, &format!("{unit} {what}"))
    };
    let mut cards = Vec::new();
    if let Some(Sequential { gates, registers, intervals, .. }) = analysis.sequential {
        let what = "whose flip reaches an output";
        cards.push(card(
            "Failures from gates",
            gates.failure,
            intervals.map(|i| i.gates.failure),
            what,
        ));
        let interval = intervals.map(|i| i.registers.failure);
        cards.push(card("Failures from registers", registers.failure, interval, what));
    }
    let (observed, what) = (analysis.totals.observed, "whose flip is not masked");
    cards.push(card("Gates (SET)", observed, intervals.map(|i| i.observed), what));
    let others = [
        ("Registers (SEU)", analysis.seu, intervals.and_then(|i| i.seu), what),
        (
            "Clock and reset",
            analysis.control,
            intervals.and_then(|i| i.control),
            "whose flip reaches such a pin",
        ),
    ];
    cards.extend(others.into_iter().filter_map(|(label, total, interval, what)| {
        Some(card(label, total?.observed, interval.map(|i| i.observed), what))
    }));
    let (label, dynamic, interval) = match &analysis.timed {
        Some(timed) => ("Timed ν", timed.figures.observed, timed.intervals.map(|i| i.observed)),
        None => {
            ("Upset figure ν", analysis.dynamic.observed, intervals.map(|i| i.dynamic.observed))
        }
    };
    let timing = if opening::assumptions(analysis).is_some() { ", at assumed timing" } else { "" };
    cards.push(Card::measured(
        label,
        dynamic,
        interval,
        &format!("the captured part of SET{timing}"),
    ));
    cards.extend(worst_module(analysis));
    cards.extend(
        concentration::half(analysis)
            .filter(|_| cards.len() % 2 == 1 || cards.len() < 4)
            .map(|(half, all)| Card::new("Half of the gates' total", half, format!("of {all}"))),
    );
    cards
}

/// The chapters on an analysis. `subject` names its netlist, if the page tells of others too.
pub fn chapters(analysis: &Analysis, subject: Option<&str>) -> Vec<Chapter> {
    let totals = html! {
        @if let Some(subject) = subject { p.remark { "The rest of this page is about " (subject) "." } }
        (totals(analysis))
    };
    let chapters = [
        ("totals", "Totals", Some(totals)),
        ("types", "Gate types", gate_types(analysis)),
        ("modules", "Modules", modules::chapter(analysis)),
        ("concentration", "Concentration", concentration::chapter(analysis)),
        ("sites", "Gates and registers", explorer::chapter(analysis)),
    ];
    let present = |(id, title, content): (_, _, Option<_>)| Some(Chapter::new(id, title, content?));
    chapters.into_iter().filter_map(present).collect()
}

fn totals(analysis: &Analysis) -> Markup {
    let sections = [
        Some(groups::totals(analysis)),
        cycles::totals(analysis),
        timed::totals(analysis),
        timed::clocks(analysis),
        rates::totals(analysis),
        sites::control_registers(analysis, ROWS),
        groups::black_boxes(analysis, ROWS),
    ];
    let curves = [
        rates::against_let(analysis).map(|table| (against_let(analysis), table)),
        rates::against_clock(analysis).map(|table| (against_clock(analysis), table)),
    ];
    let (plots, tables): (Vec<Plot>, Vec<_>) = curves.into_iter().flatten().unzip();
    let caption = marks(analysis.intervals.is_some());
    html! {
        (shown(sections.into_iter().flatten()))
        div.pair { @for plot in plots { (chart(|it| plot.svg(it), HALF, caption)) } }
        (folded(tables, 0))
    }
}

fn against_let(analysis: &Analysis) -> Plot {
    fn split<T>(parts: Parts<T>) -> [T; 4] {
        [parts.total, parts.set, parts.seu, parts.control]
    }
    let all = &analysis.cross_sections;
    let parts = rates::part_names(analysis).into_iter().enumerate();
    let parts = parts.filter(|&(part, _)| all.iter().any(|at| split(at.cm2)[part] > 0.0));
    let series = parts.map(|(part, name)| {
        let points = all.iter().map(|at| {
            ([at.let_mev_cm2_per_mg, split(at.cm2)[part]], at.intervals.map(|i| split(i)[part]))
        });
        Series::new(name, Style::Line, points)
    });
    Plot {
        title: "Cross-section against LET".to_owned(),
        x: Axis::new("LET (MeV·cm²/mg)", Scale::FromZero),
        y: Axis::new("cross-section (cm²)", Scale::Log),
        series: series.collect(),
    }
}

fn against_clock(analysis: &Analysis) -> Plot {
    let points = analysis.clocks.iter().map(|at| match at.fit {
        Some(fit) => ([at.clock_hz / 1e6, fit], at.fit_interval),
        None => ([at.clock_hz / 1e6, at.dynamic], at.dynamic_interval),
    });
    let (title, axis) = match analysis.fit {
        Some(_) => ("Rate against the clock", "total rate (FIT)"),
        None => ("ν against the clock", "observed ν (gates of weight 1)"),
    };
    Plot {
        title: title.to_owned(),
        x: Axis::new("clock (MHz)", Scale::Log),
        y: Axis::new(axis, Scale::FromZero),
        series: vec![Series::new("", Style::Line, points)],
    }
}

fn gate_types(analysis: &Analysis) -> Option<Markup> {
    let table = groups::gate_types(analysis, ROWS)?;
    let groups = analysis.gate_types.iter().take(BARS).map(|kind| {
        let bars = [
            (kind.totals.isolated, None),
            (kind.totals.exposed, kind.intervals.map(|i| i.exposed)),
            (kind.totals.observed, kind.intervals.map(|i| i.observed)),
        ];
        (kind.name.to_string(), bars)
    });
    let title = match analysis.gate_types.len() {
        all if all > BARS => format!("The three levels of the worst {BARS} of {all} types"),
        _ => "The three levels of each type".to_owned(),
    };
    let bars = Bars {
        title,
        axis: "static cross-section (gates of weight 1)".to_owned(),
        keys: ["isolated", "exposed", "observed"],
        groups: groups.collect(),
    };
    let caption = format!(
        "Isolated takes each gate alone, exposed takes it in this circuit, and observed keeps only \
         the flips that logic does not mask. {}",
        marks(analysis.intervals.is_some())
    );
    Some(html! { (chart(|it| bars.svg(it), WIDE, &caption)) (folded([table], BARS)) })
}
