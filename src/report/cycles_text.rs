//! The part of a text report on registers, and on flips that were followed over many cycles.

use std::io::{self, Write};

use super::analysis_text::{figure, percent, title};
use super::table::text_table;
use crate::analysis::result::{Analysis, Interval, Outcomes, Register, Sequential};
use crate::analysis::{Start, Weight};
use crate::error::printable;
use crate::read::suggest::{counted, list};
use crate::units::significant;

/// The line of the heading that says how flips were followed, if they were.
pub fn cycles_line(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    let Some(cycles) = &analysis.settings.cycles else { return Ok(()) };
    let mut line = format!("each flip is followed for {}", counted(cycles.count as usize, "cycle"));
    if !cycles.clocks.is_empty() {
        line += &format!(" of {}", list(&cycles.clocks));
    }
    let uncovered = analysis.settings.workload.as_ref().map_or(&[][..], |file| &file.uncovered);
    let lacks_state = analysis.registers.iter().any(|r| uncovered.binary_search(&r.net).is_ok());
    line += match cycles.start {
        Some(Start::Random) => ", from a random state",
        Some(Start::Zero) => ", from the zero state",
        Some(Start::Initial) => ", from the initial values",
        None if lacks_state => ", from states that the trace does not give in full",
        None => ", from the recorded states",
    };
    if !cycles.reset.is_empty() {
        line += &format!(", after a cycle of {}", list(&cycles.reset));
    }
    if cycles.warm_up > 0 {
        line += if cycles.reset.is_empty() { ", after " } else { " and " };
        line += &format!("{} of warm-up", counted(cycles.warm_up as usize, "cycle"));
    }
    writeln!(out, "Cycles  {}", printable(&line))
}

/// The failure and the latent figure.
pub fn figures(outcomes: Outcomes, intervals: Option<Outcomes<Interval>>) -> [String; 2] {
    [
        figure(outcomes.failure, intervals.map(|i| i.failure)),
        figure(outcomes.latent, intervals.map(|i| i.latent)),
    ]
}

/// The figures of the gates, and those of the registers.
fn both(totals: Sequential) -> [[String; 2]; 2] {
    [
        figures(totals.gates, totals.intervals.map(|i| i.gates)),
        figures(totals.registers, totals.intervals.map(|i| i.registers)),
    ]
}

pub fn totals(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    let Some((totals, cycles)) = analysis.sequential.zip(analysis.settings.cycles.as_ref()) else {
        return Ok(());
    };
    writeln!(out, "\nStatic cross-section over {}", counted(cycles.count as usize, "cycle"))?;
    let rows = ["gates (SET)", "registers (SEU)"].into_iter().zip(both(totals));
    let rows = rows.map(|(name, [failure, latent])| vec![name.to_owned(), failure, latent]);
    text_table(out, &["<", "failure", "latent"], rows)?;
    writeln!(out, "  A failure reaches an output. A latent error is still in the state at the end.")
}

pub fn modules(out: &mut impl Write, analysis: &Analysis, most: usize) -> io::Result<()> {
    let modules = analysis.modules.iter().filter_map(|m| Some((&m.path, m.sequential?)));
    let mut modules: Vec<_> = modules.collect();
    if modules.is_empty() {
        return Ok(());
    }
    // A transient counts only if it is captured.
    let capture = analysis.settings.capture();
    let harm = |totals: Sequential| capture * totals.gates.lasting() + totals.registers.lasting();
    modules.sort_by(|a, b| harm(b.1).total_cmp(&harm(a.1)));
    title(out, "Modules over those cycles", most, modules.len())?;
    let rows = modules.into_iter().take(most).map(|(path, totals)| {
        [path.clone()].into_iter().chain(both(totals).into_iter().flatten()).collect()
    });
    let headings = ["<instance", "gates: failure", "latent", "registers: failure", "latent"];
    text_table(out, &headings, rows)
}

pub fn registers(out: &mut impl Write, analysis: &Analysis, most: usize) -> io::Result<()> {
    let Analysis { registers, settings, sequential, .. } = analysis;
    let worst = &registers[..most.min(registers.len())];
    let Some(seu) = analysis.seu.filter(|_| !worst.is_empty()) else { return Ok(()) };
    title(out, "Registers to fix first", most, registers.len())?;
    let total = sequential.map_or(seu.observed, |totals| totals.registers.lasting());
    let headings = [
        Some("<net"),
        worst.iter().any(|register| register.instance.is_some()).then_some("<instance"),
        (settings.weight == Weight::Area || settings.weighs_by_technology).then_some("weight"),
        Some("observability"),
        sequential.map(|_| "failure"),
        sequential.map(|_| "latent"),
        analysis.fit.map(|_| "FIT"),
        Some("share"),
    ];
    let row = |register: &Register| {
        let outcomes = register.sequential.map(|shares| figures(shares, register.intervals));
        let [failure, latent] = outcomes.unwrap_or_default();
        let harm =
            register.weight * register.sequential.map_or(register.observability, Outcomes::lasting);
        let rate = register.fit.zip(analysis.fit);
        let row = [
            register.net.clone(),
            register.instance.clone().unwrap_or_default(),
            significant(register.weight, 3),
            figure(register.observability, register.interval),
            failure,
            latent,
            register.fit.map(|fit| figure(fit, register.fit_interval)).unwrap_or_default(),
            rate.map_or_else(|| percent(harm, total), |(fit, all)| percent(fit, all.seu)),
        ];
        row.into_iter().zip(headings).filter_map(|(text, shown)| shown.and(Some(text))).collect()
    };
    text_table(out, &headings.into_iter().flatten().collect::<Vec<_>>(), worst.iter().map(row))
}
