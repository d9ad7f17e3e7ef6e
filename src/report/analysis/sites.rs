//! The tables of single gates and registers.

use super::{cycles, rates};
use crate::analysis::result::{Analysis, Gate, Register};
use crate::analysis::{Strike, Weight};
use crate::base::units::significant;
use crate::report::document::{ReportTable, Section};
use crate::report::figures::{figure, percent};

/// Which observation points a table of gates counts: data, or clock and reset pins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pins {
    Data,
    Control,
}

/// The headings of a column of shares. With rates, all lists have shares of one total.
pub const OF_GATES: &str = "of all gates";
const OF_REGISTERS: &str = "of all registers";
const OF_CONTROL: &str = "of all control";
const OF_RATE: &str = "of total FIT";

pub fn gates(analysis: &Analysis, most: usize) -> Option<Section> {
    let worst: Vec<&Gate> = analysis.gates.iter().take(most).collect();
    let table = gate_table(analysis, &worst, Pins::Data, false);
    Section::of_worst("Gates to fix first", table, analysis.gates.len())
}

pub fn control_gates(analysis: &Analysis, most: usize) -> Option<Section> {
    let all = by_control(analysis);
    let worst: Vec<&Gate> = all.iter().take(most).map(|&at| &analysis.gates[at]).collect();
    let table = gate_table(analysis, &worst, Pins::Control, false);
    Section::of_worst("Clock and reset gates to fix first", table, all.len())
}

pub fn registers(analysis: &Analysis, most: usize) -> Option<Section> {
    let all = &analysis.registers;
    let table = register_table(analysis, &all[..most.min(all.len())], false);
    Section::of_worst("Registers to fix first", table, all.len())
}

/// The registers whose upset reaches a clock or reset pin, such as dividers and synchronizers.
pub fn control_registers(analysis: &Analysis, most: usize) -> Option<Section> {
    let harm = |bit: &Register| bit.control_fit.or(bit.control.map(|share| bit.weight * share));
    let all = analysis.registers.iter().filter_map(|bit| Some((harm(bit)?, bit)));
    let mut all: Vec<_> = all.filter(|&(harm, _)| harm > 0.0).collect();
    all.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.net.cmp(&b.1.net)));
    let total = total_rate(analysis).or(analysis.control.map(|all| all.observed))?;
    let headings = [
        Some("<net"),
        all.iter().any(|(_, bit)| bit.instance.is_some()).then_some("<instance"),
        is_weighted(analysis).then_some("weight"),
        Some("control"),
        analysis.fit.map(|_| "FIT"),
        Some(analysis.fit.map_or(OF_CONTROL, |_| OF_RATE)),
    ];
    let rows = all.iter().take(most).map(|&(harm, bit)| {
        [
            bit.net.clone(),
            bit.instance.clone().unwrap_or_default(),
            significant(bit.weight, 3),
            figure(bit.control.unwrap_or_default(), bit.control_interval),
            bit.control_fit.map(|fit| figure(fit, bit.control_fit_interval)).unwrap_or_default(),
            percent(harm, total),
        ]
    });
    let title = "Clock and reset registers to fix first";
    Section::of_worst(title, ReportTable::with_optional_columns(headings, rows), all.len())
}

/// The indices of the gates whose fault reaches a clock or reset pin, worst first.
pub fn by_control(analysis: &Analysis) -> Vec<usize> {
    let gates = &analysis.gates;
    let mut found: Vec<usize> =
        (0..gates.len()).filter(|&at| gates[at].control > Some(0.0)).collect();
    let harm =
        |gate: &Gate| gate.control_fit.unwrap_or(gate.weight * gate.control.unwrap_or_default());
    found.sort_by(|&a, &b| {
        let (a, b) = (&gates[a], &gates[b]);
        harm(b).total_cmp(&harm(a)).then_with(|| a.net.cmp(&b.net))
    });
    found
}

/// The rate that the lists give shares of: in a multi-cycle run, that of failures alone.
fn total_rate(analysis: &Analysis) -> Option<f64> {
    rates::leading(analysis).map(|(fit, _)| fit.total)
}

/// Whether the lists of gates and registers go by rates.
pub fn has_rates(Analysis { gates, registers, sequential, fit, .. }: &Analysis) -> bool {
    // A stored result of an earlier version has no rate of failures for each site.
    let first = gates.first().and_then(|gate| gate.failure_fit);
    let first = first.or(registers.first().and_then(|register| register.failure_fit));
    fit.is_some() && (sequential.is_none() || first.is_some())
}

/// What a gate adds to a total, and that total: the design's rate, or without one that of the gates.
/// In a multi-cycle run only failures count.
pub fn gate_part(analysis: &Analysis, gate: &Gate, pins: Pins) -> (f64, f64) {
    let (rate, share, total) = match pins {
        Pins::Data => (
            gate.failure_fit.or(gate.fit).zip(total_rate(analysis).filter(|_| has_rates(analysis))),
            gate.timed_failure
                .or(gate.timed)
                .or(gate.sequential.map(|shares| shares.failure))
                .unwrap_or(gate.observed),
            match analysis.timed.as_ref().map(|timed| timed.figures) {
                Some(timed) => timed.sequential.map_or(timed.observed, |all| all.failure),
                None => {
                    analysis.sequential.map_or(analysis.totals.observed, |all| all.gates.failure)
                }
            },
        ),
        Pins::Control => (
            gate.control_fit.zip(total_rate(analysis)),
            gate.control.unwrap_or_default(),
            analysis.control.map_or(0.0, |total| total.observed),
        ),
    };
    rate.unwrap_or((gate.weight * share, total))
}

/// As [`gate_part`], for a register.
pub fn register_part(analysis: &Analysis, register: &Register) -> (f64, f64) {
    let share = register.sequential.map_or(register.observability, |shares| shares.failure);
    let seu = analysis.seu.map_or(0.0, |total| total.observed);
    let total = analysis.sequential.map_or(seu, |all| all.registers.failure);
    let rate = register
        .failure_fit
        .or(register.fit)
        .zip(total_rate(analysis).filter(|_| has_rates(analysis)));
    rate.unwrap_or((register.weight * share, total))
}

fn fit_heading(analysis: &Analysis) -> Option<&'static str> {
    has_rates(analysis).then(|| analysis.sequential.map_or("FIT", |_| "failure FIT"))
}

fn is_weighted(analysis: &Analysis) -> bool {
    analysis.settings.weight == Weight::Area || analysis.settings.weighs_by_technology
}

/// Words a site's place in the source.
fn source(analysis: &Analysis) -> impl Fn(Option<&str>, Option<u32>) -> String {
    let gates = analysis.gates.iter().map(|gate| &gate.file);
    let mut files = gates.chain(analysis.registers.iter().map(|bit| &bit.file)).flatten();
    // The directories would only repeat the command line, unless they tell files apart.
    let several = files.next().is_some_and(|first| files.any(|file| file != first));
    move |file, line| {
        let file =
            file.and_then(|it| if several { Some(it) } else { it.rsplit(['/', '\\']).next() });
        file.zip(line).map(|(file, line)| format!("{file}:{line}")).unwrap_or_default()
    }
}

/// A row for each of `gates`. A `wide` table adds the columns that a terminal has no room for.
pub fn gate_table(analysis: &Analysis, gates: &[&Gate], pins: Pins, wide: bool) -> ReportTable {
    let source = source(analysis);
    let is_data = pins == Pins::Data;
    let followed = analysis.sequential.filter(|_| is_data);
    // A column that would say the same of every gate is left out.
    let is_selective = analysis.strike != Strike::Both;
    let headings = [
        Some("<net"),
        gates.iter().any(|gate| gate.instance.is_some()).then_some("<instance"),
        Some("<type"),
        is_weighted(analysis).then_some("weight"),
        (is_selective && (wide || followed.is_none())).then_some("exposed"),
        (wide && is_selective && is_data).then_some("observability"),
        Some(if is_data { "observed" } else { "control" }),
        followed.map(|_| "failure"),
        followed.map(|_| "latent"),
        (is_data && analysis.timed.is_some() && (wide || !has_rates(analysis)))
            .then(|| followed.map_or("timed", |_| "timed failure")),
        if is_data { fit_heading(analysis) } else { analysis.fit.map(|_| "FIT") },
        Some(match pins {
            Pins::Data if has_rates(analysis) => OF_RATE,
            Pins::Data => OF_GATES,
            Pins::Control => analysis.fit.map_or(OF_CONTROL, |_| OF_RATE),
        }),
        Some("<source"),
    ];
    let rows = gates.iter().map(|&gate| {
        let intervals = gate.intervals.as_deref();
        let (share, fit) = match pins {
            Pins::Data => (
                figure(gate.observed, intervals.map(|i| i.observed)),
                (gate.failure_fit.or(gate.fit))
                    .map(|fit| figure(fit, intervals.and_then(|i| i.failure_fit.or(i.fit)))),
            ),
            Pins::Control => (
                figure(gate.control.unwrap_or_default(), intervals.and_then(|i| i.control)),
                gate.control_fit.map(|fit| figure(fit, intervals.and_then(|i| i.control_fit))),
            ),
        };
        let outcomes = |shares| cycles::figures(shares, intervals.and_then(|i| i.sequential));
        let [failure, latent] = gate.sequential.map(outcomes).unwrap_or_default();
        let (part, total) = gate_part(analysis, gate, pins);
        [
            gate.net.clone(),
            gate.instance.clone().unwrap_or_default(),
            gate.gate_type.to_string(),
            significant(gate.weight, 3),
            figure(gate.exposed, intervals.map(|i| i.exposed)),
            figure(gate.observability, intervals.map(|i| i.observability)),
            share,
            failure,
            latent,
            figure(
                gate.timed_failure.or(gate.timed).unwrap_or_default(),
                intervals.and_then(|i| i.timed_failure.or(i.timed)),
            ),
            fit.unwrap_or_default(),
            percent(part, total),
            source(gate.file.as_deref(), gate.line),
        ]
    });
    ReportTable::with_optional_columns(headings, rows)
}

/// As [`gate_table`], for `registers`.
pub fn register_table(analysis: &Analysis, registers: &[Register], wide: bool) -> ReportTable {
    let source = source(analysis);
    let headings = [
        Some("<net"),
        registers.iter().any(|register| register.instance.is_some()).then_some("<instance"),
        (wide && registers.iter().any(|register| register.cell.is_some())).then_some("<type"),
        is_weighted(analysis).then_some("weight"),
        Some("observability"),
        analysis.sequential.map(|_| "failure"),
        analysis.sequential.map(|_| "latent"),
        fit_heading(analysis),
        Some(if has_rates(analysis) { OF_RATE } else { OF_REGISTERS }),
        registers.iter().any(|register| register.line.is_some()).then_some("<source"),
    ];
    let rows = registers.iter().map(|register| {
        let outcomes =
            register.sequential.map(|shares| cycles::figures(shares, register.intervals));
        let [failure, latent] = outcomes.unwrap_or_default();
        let (part, total) = register_part(analysis, register);
        let fit = register.failure_fit.or(register.fit);
        let interval = register.failure_fit_interval.or(register.fit_interval);
        [
            register.net.clone(),
            register.instance.clone().unwrap_or_default(),
            register.cell.as_deref().unwrap_or_default().to_owned(),
            significant(register.weight, 3),
            figure(register.observability, register.interval),
            failure,
            latent,
            fit.map(|fit| figure(fit, interval)).unwrap_or_default(),
            percent(part, total),
            source(register.file.as_deref(), register.line),
        ]
    });
    ReportTable::with_optional_columns(headings, rows)
}
