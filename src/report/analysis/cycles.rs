//! The part of a report on faults that were followed for several cycles.

use crate::analysis::Start;
use crate::analysis::result::{Analysis, Interval, Outcomes, Register, Sequential, SettingsUsed};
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
    line += match cycles.start {
        Some(Start::Running) => ", from a random state with the resets at rest",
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
    let table = ReportTable::new(&["<", "failure", "latent"], rows);
    Some(Section::new(title, table).with_remarks([meaning.to_owned()]))
}

pub fn modules(analysis: &Analysis, most: usize) -> Option<Section> {
    let modules = analysis.modules.iter().filter_map(|m| Some((&m.path, m.sequential?)));
    let mut modules: Vec<_> = modules.collect();
    // A transient counts only if it is captured, so timing derating applies to gates alone.
    let derating = analysis.settings.timing_derating();
    let harm = |totals: Sequential| derating * totals.gates.lasting() + totals.registers.lasting();
    modules.sort_by(|a, b| harm(b.1).total_cmp(&harm(a.1)));
    let rows = modules.iter().take(most).map(|&(path, totals)| {
        [path.clone()].into_iter().chain(both(totals).into_iter().flatten()).collect()
    });
    let headings = ["<instance", "gates: failure", "latent", "registers: failure", "latent"];
    Section::of_worst("Modules over those cycles", ReportTable::new(&headings, rows), modules.len())
}
