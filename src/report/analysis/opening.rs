//! The opening of the report of an analysis.

use indexmap::IndexMap;

use super::rates;
use super::sites::{self, Pins, gate_part, register_part};
use crate::analysis::result::{Analysis, Interval, Module, Sequential, Stop};
use crate::analysis::{Method, Weight, share_interval};
use crate::base::units::{self, significant};
use crate::report::facts;
use crate::report::figures::{count, figure, larger_side, percent, share};
use crate::report::opening::{
    CAPTURED, NAMED, Opening, assumed, basis, black_boxes, inputs, worst_of,
};
use crate::{Opt, message};

pub fn opening(analysis: &Analysis) -> Opening {
    let mut answer = rate(analysis).unwrap_or_else(|| strikes(analysis));
    answer.extend(worst_module(analysis).map(|WorstModule { name, share, of, is_inferred }| {
        let by = if is_inferred { "by the start of its nets' names, " } else { "" };
        format!("{by}the worst module is `{name}`, with {share} of {of}")
    }));
    let (warnings, trust, next) = (analysis.warnings.clone(), trust(analysis), next(analysis));
    Opening { answer, warnings, trust, next, ..Opening::default() }
}

/// Whether the figures count errors that a register has captured, which need not be failures.
pub fn is_bound(analysis: &Analysis) -> bool {
    analysis.design.registers > 0 && analysis.sequential.is_none()
}

/// Whether the rate has a part for glitches that is only an upper bound.
pub fn bounds_control(analysis: &Analysis) -> bool {
    analysis.fit.is_some_and(|fit| fit.control > 0.0) && analysis.timed.is_none()
}

fn within(analysis: &Analysis) -> String {
    let cycles = analysis.settings.cycles.as_ref().map_or(1, |cycles| cycles.count);
    format!("within {}", count(cycles as usize, "cycle"))
}

/// The rate, and its split among the kinds of site.
fn rate(analysis: &Analysis) -> Option<Vec<String>> {
    let ((fit, intervals), all) = (rates::leading(analysis)?, analysis.fit?);
    let technology = analysis.settings.technology.as_ref();
    let caveat =
        technology.filter(|it| it.illustrative).map_or("", |_| ", by ILLUSTRATIVE figures");
    let caveat = if analysis.black_boxes.is_empty() { "" } else { ", without the black boxes" }
        .to_owned()
        + caveat;
    let bound = if bounds_control(analysis) { "at most " } else { "" };
    let rate = figure(fit.total, intervals.map(|it| it.total));
    let mut lines = vec![if is_bound(analysis) {
        let rate = rounded_up(intervals.map_or(fit.total, |it| it.total[1]));
        let inputs = inputs(&analysis.settings);
        format!("for {inputs}, failures have a rate of at most {rate} FIT{caveat}")
    } else if analysis.sequential.is_some() {
        format!("failures {} have a rate of {bound}{rate} FIT{caveat}", within(analysis))
    } else {
        format!("errors at the outputs have a rate of {bound}{rate} FIT{caveat}")
    }];
    let mut parts =
        [(fit.seu, "registers"), (fit.set, "gates"), (fit.control, "clock and reset trees")];
    parts.sort_by(|a, b| b.0.total_cmp(&a.0));
    let parts = parts.iter().filter(|part| part.0 > 0.0);
    let parts = Vec::from_iter(
        parts.map(|(part, name)| format!("{} in {name}", percent(*part, fit.total))),
    );
    lines.extend((parts.len() > 1).then(|| format!("that rate arises {}", parts.join(", "))));
    lines.extend(analysis.sequential.filter(|_| analysis.design.registers > 0).map(|_| {
        let interval = analysis.intervals.as_ref().and_then(|it| it.fit).map(|it| it.total);
        let rate = figure(all.total, interval);
        format!("with the errors that are still latent then, it is {bound}{rate} FIT")
    }));
    Some(lines)
}

/// A bound in two digits, since more would pass for the accuracy of the answer.
fn rounded_up(bound: f64) -> String {
    let step = 10f64.powf(bound.log10().floor() - 1.0);
    let bound = if step.is_normal() { (bound / step - 1e-9).ceil() * step } else { bound };
    let text = significant(bound, 2);
    text.parse().map_or(text, units::grouped)
}

/// Without rates: what becomes of the strikes on gates, and of those on registers.
fn strikes(analysis: &Analysis) -> Vec<String> {
    let Analysis { design, gates, registers, sequential, .. } = analysis;
    let intervals = analysis.intervals.as_ref();
    let by = if analysis.settings.weight == Weight::Area { ", by area" } else { "" };
    let weights: [f64; 2] =
        [gates.iter().map(|it| it.weight).sum(), registers.iter().map(|it| it.weight).sum()];
    let of = |weight: f64, (total, interval): (f64, Option<Interval>)| {
        share(total / weight, interval.map(|ends| ends.map(|end| end / weight)))
    };
    let ends = if design.registers > 0 { "an output or a register" } else { "an output" };
    let (totals, effects) = match sequential {
        Some(Sequential { gates, registers, intervals, .. }) => {
            let effect = format!("make an output wrong {}", within(analysis));
            let of_gates = (gates.failure, intervals.map(|it| it.gates.failure));
            let of_registers = (registers.failure, intervals.map(|it| it.registers.failure));
            ([of_gates, of_registers], [format!("would {effect}, if captured"), effect])
        }
        None => {
            let seu = analysis.seu.map_or(0.0, |total| total.observed);
            let of_registers = (seu, intervals.and_then(|it| it.seu).map(|it| it.observed));
            let effect = format!("send a wrong value to {ends}");
            (
                [(analysis.totals.observed, intervals.map(|it| it.observed)), of_registers],
                [effect.clone(), effect],
            )
        }
    };
    let mut lines = vec![match weights[0] > 0.0 {
        true => {
            let (all, part) = (count(design.gates, "gate"), of(weights[0], totals[0]));
            format!("of all strikes on its {all}{by}, {part} {}", effects[0])
        }
        false => "the design has no gate that a strike counts on".to_owned(),
    }];
    // The control total has the registers' part too.
    let stored: f64 = registers.iter().map(|it| it.weight * it.control.unwrap_or(0.0)).sum();
    let control = analysis.control.filter(|_| gates.iter().any(|gate| gate.control > Some(0.0)));
    lines.extend(control.filter(|_| weights[0] > 0.0).map(|total| {
        let interval = intervals.and_then(|it| it.control);
        let interval = interval.map(|it| it.observed.map(|end| (end - stored).max(0.0)));
        let part = of(weights[0], (total.observed - stored, interval));
        format!("of the same strikes, {part} reach a clock or reset pin")
    }));
    lines.extend((weights[1] > 0.0).then(|| {
        let (all, part) = (count(design.registers, "register"), of(weights[1], totals[1]));
        format!("of all upsets of its {all}{by}, {part} {}", effects[1])
    }));
    lines
}

pub struct WorstModule<'a> {
    pub name: &'a str,
    pub share: String,
    /// What that is a share of.
    pub of: &'static str,
    /// Whether the netlist is flat, so that only its names tell of modules.
    pub is_inferred: bool,
}

pub fn worst_module(analysis: &Analysis) -> Option<WorstModule<'_>> {
    let (whole, of) = whole(analysis);
    let mut parts = IndexMap::<&str, f64>::new();
    if analysis.modules.is_empty() {
        for (name, harm) in harms(analysis) {
            let start = name.split_once(['/', '.']).map(|it| it.0);
            let start = start.filter(|it| !it.is_empty() && !it.contains('$'));
            start.inspect(|start| *parts.entry(start).or_default() += harm);
        }
    } else {
        let harm = |module: &Module| match (rates::of_module(module), module.sequential) {
            (Some(rates), _) if sites::has_rates(analysis) => rates.fit.total,
            (_, Some(totals)) => totals.gates.failure,
            _ => module.totals.observed,
        };
        // A module that is only a wrapper around all the rest tells nothing.
        let is_wrapper = |module: &Module| {
            let inside = |other: &Module| {
                other.path.strip_prefix(&module.path).is_some_and(|it| it.starts_with('/'))
            };
            harm(module) > 0.99 * whole && analysis.modules.iter().any(inside)
        };
        let modules = analysis.modules.iter().filter(|module| !is_wrapper(module));
        parts.extend(modules.map(|module| (&*module.path, harm(module))));
    }
    let (name, harm) = parts.into_iter().rev().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let (share, is_inferred) = (percent(harm, whole), analysis.modules.is_empty());
    // Names in a flat netlist mean little if most of the total has none.
    let is_telling = harm > if is_inferred { 0.1 * whole } else { 0.0 };
    is_telling.then_some(WorstModule { name, share, of, is_inferred })
}

/// The total that the worst parts have a share of. Without rates, gates and registers have none in common.
fn whole(analysis: &Analysis) -> (f64, &'static str) {
    match rates::leading(analysis).filter(|_| sites::has_rates(analysis)) {
        Some((fit, _)) => (fit.total, "the rate"),
        None => {
            let total = analysis.sequential.map_or(analysis.totals.observed, |it| it.gates.failure);
            (total, "the gates' total")
        }
    }
}

/// What each site adds to that total.
fn harms(analysis: &Analysis) -> impl Iterator<Item = (&str, f64)> {
    let has_rates = sites::has_rates(analysis);
    let gates = analysis.gates.iter().map(move |gate| match has_rates {
        true => {
            (&*gate.net, gate_part(analysis, gate, Pins::Data).0 + gate.control_fit.unwrap_or(0.0))
        }
        false => (&*gate.net, gate.weight * gate.sequential.map_or(gate.observed, |it| it.failure)),
    });
    let registers = analysis.registers.iter().filter(move |_| has_rates);
    gates.chain(
        registers.map(|bit| {
            (&*bit.net, register_part(analysis, bit).0 + bit.control_fit.unwrap_or(0.0))
        }),
    )
}

fn trust(analysis: &Analysis) -> Vec<String> {
    let Analysis { method, design, .. } = analysis;
    let timed = analysis.timed.as_ref().map(|timed| &timed.method);
    let is_sampled =
        [Some(method), timed].into_iter().flatten().any(|it| it.kind == Method::Sampled);
    let mut lines = vec![basis(inputs(&analysis.settings), is_sampled)];
    if is_bound(analysis) {
        lines.push(CAPTURED.to_owned());
    } else if design.registers > 0 {
        lines
            .push(format!("an error that does not fail {} may still fail later", within(analysis)));
    }
    if method.stopped_by == Some(Stop::Budget) {
        lines.push(format!("the budget of work ran out when {}", precision(analysis)));
    } else if timed.is_some_and(|it| it.stopped_by == Some(Stop::Budget)) {
        lines.push(
            "the budget of work ran out before the timed figures reached the precision".into(),
        );
    }
    lines.extend(analysis.fit.and_then(|_| assumptions(analysis)));
    lines.extend(black_boxes(analysis));
    lines
}

/// How well the sample gives the total that a precision aims at, and the share of a site at worst.
fn precision(analysis: &Analysis) -> String {
    let observed = (analysis.totals.observed, analysis.intervals.as_ref().map(|it| it.observed));
    let lasting =
        analysis.sequential.map(|it| it.gates.lasting_within(it.intervals.map(|of| of.gates)));
    let (total, interval) = lasting.map_or(observed, |it| (it.value, it.interval));
    let vectors = analysis.method.for_each_site().max(1);
    let site = significant(larger_side(0.5, Some(share_interval(vectors / 2, vectors))), 2);
    let total = (total > 0.0).then(|| significant(100.0 * larger_side(total, interval) / total, 2));
    let total = total.map(|part| format!("the gates' total was known to {part}%, and "));
    format!("{}the share of each site was known to ±{site}", total.unwrap_or_default())
}

/// The physical values in the rates and in ν that nobody gave.
pub fn assumptions(Analysis { settings, cell_rates, .. }: &Analysis) -> Option<String> {
    let has_widths = facts::has_widths(settings.timing.as_ref(), &settings.environments);
    let pulse = match cell_rates.is_empty() {
        true => Some(settings.pulse_s),
        false => cell_rates.iter().filter_map(|cell| cell.pulse_s).find(|pulse| pulse.assumed),
    };
    let fall = settings.timing.as_ref().map(|timing| timing.current_s[1]);
    assumed([
        ("a clock", &units::FREQUENCY, Some(settings.clock_hz)),
        ("a pulse", &units::PULSE_TIME, pulse.filter(|_| has_widths)),
        ("a current with a fall time", &units::PULSE_TIME, fall.filter(|_| !has_widths)),
        ("a latching window", &units::PULSE_TIME, settings.latch_window_s),
        ("a flux", &units::FLUX, settings.flux_per_cm2_h),
        ("a sensitive area", &units::AREA, settings.sensitive_area_cm2),
    ])
}

fn next(analysis: &Analysis) -> Vec<String> {
    let mut lines = Vec::from_iter((analysis.design.registers > 0).then(|| {
        let trace = Opt::Vcd.with("TRACE");
        message!["for how often a program really fails, run `ionsight campaign` with ", trace]
            .stored()
    }));
    let worst = match (sites::has_rates(analysis), analysis.gates.first()) {
        (true, _) => worst_of(harms(analysis), whole(analysis)),
        // With timed transients the gates rank by those.
        (false, first) => first.and_then(|first| {
            let part = |gate| gate_part(analysis, gate, Pins::Data);
            let gates = analysis.gates.iter().take(NAMED).map(|gate| (&*gate.net, part(gate).0));
            worst_of(gates, (part(first).1, "the gates' total"))
        }),
    };
    lines.extend(worst.map(|names| format!("fix first: {names}")));
    if analysis.fit.is_none() && analysis.settings.environments.is_empty() {
        let flags = vec![Opt::Tech.with("FILE"), Opt::Environment.with("ground")];
        lines.push(message!["for a rate in FIT, add ", flags].stored());
    }
    lines
}
