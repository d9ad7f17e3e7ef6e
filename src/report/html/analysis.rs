//! The page of an analysis, whose chapters the pages of `synth` and `harden` end with.

use std::io::{self, Write};

use maud::{Markup, html};

use super::page::{Chapter, Page};
use super::parts::{BARS, Card, HALF, ROWS, WIDE, basis, folded, marks, picture, shown};
use super::{concentration, explorer, modules};
use crate::analysis::result::{Analysis, Interval, Parts, Sequential};
use crate::base::units::{grouped, significant};
use crate::report::analysis::{cycles, groups, heading, notes, rates, sites, timed};
use crate::report::document::Fact;
use crate::report::facts;
use crate::report::figures::{count, figure};
use crate::report::plot::{Axis, Bars, Plot, Scale, Series, Style};

pub fn analysis_html(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    let half = concentration::half(analysis);
    let page = Page {
        kind: "Analysis",
        design: &analysis.design.name,
        answer: answer(analysis, half.as_ref()),
        cards: cards(analysis, half),
        facts: heading::facts(analysis).into_iter().chain(assumptions(analysis)).collect(),
        chapters: chapters(analysis, None),
        warnings: &analysis.warnings,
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
    let boxes = facts::short_list(analysis.black_boxes.iter().map(|boxed| boxed.instance.clone()));
    all.extend(boxes.map(|names| Fact::new("Left out", format!("the black boxes {names}"))));
    all
}

fn is_timing_assumed(Analysis { settings, cell_rates, .. }: &Analysis) -> bool {
    let mut pulses = cell_rates.iter().filter_map(|cell| cell.pulse_s);
    let is_pulse_assumed = match cell_rates.is_empty() {
        true => settings.pulse_s.assumed,
        false => pulses.any(|pulse| pulse.assumed),
    };
    let is_current_assumed =
        settings.timing.as_ref().is_some_and(|timing| timing.current_s[0].assumed);
    let has_widths = facts::has_widths(settings.timing.as_ref(), &settings.environments);
    settings.clock_hz.assumed || if has_widths { is_pulse_assumed } else { is_current_assumed }
}

fn answer(analysis: &Analysis, half: Option<&(String, String)>) -> String {
    let intervals = analysis.intervals.as_ref();
    let mut sentences = Vec::new();
    if let Some(fit) = analysis.fit {
        let rate = figure(fit.total, intervals.and_then(|i| i.fit).map(|i| i.total));
        let technology = analysis.settings.technology.as_ref();
        let caveat = technology.filter(|used| used.illustrative);
        let caveat = caveat.map_or("", |_| ", by illustrative figures that were not measured");
        let bound = if fit.control > 0.0 && analysis.timed.is_none() { "at most " } else { "" };
        sentences.push(match analysis.sequential.and_then(|totals| totals.failure_rates) {
            Some(failures) => format!(
                "Strikes cause failures at a rate of {bound}{} FIT{caveat}. With the errors that \
                 are still latent, the rate is {bound}{rate} FIT.",
                figure(failures.fit.total, failures.fit_intervals.map(|i| i.total))
            ),
            None => format!("Strikes cause errors at a rate of {bound}{rate} FIT{caveat}."),
        });
    }
    let weight: f64 = analysis.gates.iter().map(|gate| gate.weight).sum();
    let of_strikes = |total: f64, interval: Option<Interval>| {
        let percent = |part: f64| 100.0 * part / weight;
        match interval {
            None => format!("{}%", significant(percent(total), 3)),
            Some(ends) => {
                format!("{}%", figure(percent(total), Some(ends.map(percent))).replace(" ±", "% ±"))
            }
        }
    };
    sentences.push(match analysis.sequential.zip(analysis.settings.cycles.as_ref()) {
        _ if weight <= 0.0 => "The design has no gate that a strike counts on.".to_owned(),
        Some((totals, cycles)) => format!(
            "Of the strikes on its gates, {} would make an output wrong within {}, if captured.",
            of_strikes(totals.gates.failure, totals.intervals.map(|i| i.gates.failure)),
            count(cycles.count as usize, "cycle")
        ),
        None => format!(
            "Of the strikes on its gates, {} send a wrong value to an output or a register.",
            of_strikes(analysis.totals.observed, intervals.map(|i| i.observed))
        ),
    });
    sentences
        .extend(half.map(|(half, all)| format!("Half of the gates' total is in {half} of {all}.")));
    if analysis.design.registers > 0 && analysis.sequential.is_none() {
        sentences.push("These are captured errors, not failures of a program.".to_owned());
    }
    sentences.join(" ")
}

fn cards(analysis: &Analysis, half: Option<(String, String)>) -> Vec<Card> {
    let intervals = analysis.intervals.as_ref();
    let mut cards = Vec::new();
    let timing = if is_timing_assumed(analysis) { ", at assumed timing" } else { "" };
    if let Some((fit, time)) = analysis.fit.zip(rates::mean_time(analysis)) {
        let interval = intervals.and_then(|i| i.fit).map(|i| i.total);
        // The rate of glitches on control pins is an upper bound.
        let [rate, time_label] = match fit.control > 0.0 && analysis.timed.is_none() {
            true => ["Total rate, FIT, at most", "Mean time to upset, at least"],
            false => ["Total rate, FIT", "Mean time to upset"],
        };
        let what = format!("errors in 10⁹ hours{timing}");
        cards.push(Card::measured(rate, fit.total, interval, &what));
        let (mean, range) = time.split_once(" (").unwrap_or((&time, ""));
        let (basis, range) = (basis(interval.is_some()), range.trim_end_matches(')'));
        let caption = format!("1 over that rate; {basis} {range}");
        cards.push(Card::new(time_label, mean.to_owned(), caption));
    }
    if let Some(Sequential { gates, registers, intervals, .. }) = analysis.sequential {
        let what = "flips that reach an output";
        let interval = intervals.map(|i| i.gates.failure);
        cards.push(Card::measured("Failures from gates", gates.failure, interval, what));
        let interval = intervals.map(|i| i.registers.failure);
        cards.push(Card::measured("Failures from registers", registers.failure, interval, what));
    }
    let (observed, dynamic) = (analysis.totals.observed, analysis.dynamic.observed);
    let interval = intervals.map(|i| i.observed);
    let what = "observed, in gates of weight 1";
    cards.push(Card::measured("Cross-section (SET)", observed, interval, what));
    let (dynamic, interval) = match &analysis.timed {
        Some(timed) => (timed.figures.observed, timed.intervals.map(|i| i.observed)),
        None => (dynamic, intervals.map(|i| i.dynamic.observed)),
    };
    let what = format!("the captured part{timing}");
    cards.push(Card::measured(
        if analysis.timed.is_some() { "Timed ν" } else { "Upset figure ν" },
        dynamic,
        interval,
        &what,
    ));
    let others = [
        ("Registers (SEU)", analysis.seu, intervals.and_then(|i| i.seu), "upsets that are seen"),
        ("Control", analysis.control, intervals.and_then(|i| i.control), "clock and reset trees"),
    ];
    cards.extend(others.into_iter().filter_map(|(label, total, interval, what)| {
        Some(Card::measured(label, total?.observed, interval.map(|i| i.observed), what))
    }));
    // These two cards are shown only where the last row of cards has room.
    let design = &analysis.design;
    let registers = format!("and {}", count(design.registers, "register"));
    let size = Card::new("Gates", grouped(design.gates as u64), registers);
    let half =
        half.map(|(half, all)| Card::new("Half of the gates' total", half, format!("of {all}")));
    let room = cards.len().next_multiple_of(2).max(4) - cards.len();
    cards.extend(half.into_iter().chain([size]).take(room));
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
        div.pair { @for plot in plots { (picture(&plot.svg(HALF), caption)) } }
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
    Some(html! { (picture(&bars.svg(WIDE), &caption)) (folded([table], BARS)) })
}
