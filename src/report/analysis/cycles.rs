//! The part of a report on faults that were followed for several cycles.

use crate::analysis::Start;
use crate::analysis::result::{
    Analysis, Interval, Module, Outcomes, Register, Sequential, SettingsUsed,
};
use crate::base::wording::{counted, list};
use crate::report::document::{Fact, ReportTable, Section};
use crate::report::figures::figure;

/// The line of the heading that says how faults were followed, if they were.
pub fn fact(settings: &SettingsUsed, registers: &[Register]) -> Option<Fact> {
    let cycles = settings.cycles.as_ref()?;
    let mut line = format!("each flip is followed for {}", counted(cycles.count as usize, "cycle"));
    if !cycles.clocks.is_empty() {
        line += &format!(" of {}", list(&cycles.clocks));
    }
    let uncovered = settings.workload.as_ref().map_or(&[][..], |file| &file.uncovered);
    let lacks_state = registers.iter().any(|r| uncovered.binary_search(&r.net).is_ok());
    let trace = settings.workload.as_ref().and_then(|file| file.trace.as_ref());
    let is_simulated = trace.is_some_and(|trace| trace.golden.is_some());
    line += match cycles.start {
        Some(Start::Running) => ", from a random state with the resets at rest",
        Some(Start::Random) => ", from a random state",
        Some(Start::Zero) => ", from the zero state",
        Some(Start::Initial) => ", from the initial values",
        None if lacks_state => ", from states that the trace does not give in full",
        None if is_simulated => ", from the states of the golden run",
        None => ", from the recorded states",
    };
    if !cycles.reset.is_empty() {
        line += &format!(", after a cycle of {}", list(&cycles.reset));
    }
    if cycles.warm_up > 0 {
        line += if cycles.reset.is_empty() { ", after " } else { " and " };
        line += &format!("{} of warm-up", counted(cycles.warm_up as usize, "cycle"));
    }
    if let Some(phases) = cycles.phases {
        line += &format!(", in any of the {phases} phases of the dividers");
    }
    Some(Fact::new("Cycles", line))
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

pub fn totals(analysis: &Analysis) -> Option<Section> {
    let (totals, cycles) = analysis.sequential.zip(analysis.settings.cycles.as_ref())?;
    let title = format!("Static cross-section over {}", counted(cycles.count as usize, "cycle"));
    let rows = ["gates (SET)", "registers (SEU)"].into_iter().zip(both(totals));
    let rows = rows.map(|(name, [failure, latent])| vec![name.to_owned(), failure, latent]);
    let meaning = "A failure reaches an output. A latent error is still in the state at the end.";
    let order = "The lists and their shares go by failures alone.";
    let table = ReportTable::new(&["<", "failure", "latent"], rows);
    Some(Section::new(title, table).with_remarks([meaning, order].map(String::from)))
}

/// The modules by their failures, and then by their latent errors. After a single cycle they go by
/// their gates' observed total.
pub fn worst_modules(analysis: &Analysis) -> Vec<&Module> {
    // A transient counts only if it is captured, so timing derating applies to gates alone.
    let derating = analysis.settings.timing_derating();
    let harm = |module: &Module| match module.sequential {
        Some(Sequential { gates, registers, .. }) => [
            derating * gates.failure + registers.failure,
            derating * gates.latent + registers.latent,
        ],
        None => [module.totals.observed, 0.0],
    };
    let mut modules: Vec<&Module> = analysis.modules.iter().collect();
    modules.sort_by_key(|module| std::cmp::Reverse(harm(module).map(f64::to_bits)));
    modules
}

pub fn modules(analysis: &Analysis, most: usize) -> Option<Section> {
    let modules = worst_modules(analysis).into_iter();
    let modules: Vec<_> = modules.filter_map(|m| Some((&m.path, m.sequential?))).collect();
    let rows = modules.iter().take(most).map(|&(path, totals)| {
        [path.clone()].into_iter().chain(both(totals).into_iter().flatten()).collect()
    });
    let headings = ["<instance", "gates: failure", "latent", "registers: failure", "latent"];
    Section::of_worst("Modules over those cycles", ReportTable::new(&headings, rows), modules.len())
}
