//! The report of an analysis.
//!
//! `opening` has its answer, and `heading` its facts. The sections come from `groups` (totals, gate types and modules),
//! `cycles` (faults followed for several cycles), `timed` (transients in time), `rates` and `sites` (single gates and registers).
//! `csv` and `cycles_csv` write its CSV.

mod csv;
pub mod cycles;
mod cycles_csv;
pub mod groups;
pub mod heading;
pub mod opening;
pub mod rates;
pub mod sites;
pub mod timed;

pub use self::csv::analysis_csv;
use super::document::{Document, Section};
use super::facts::assumed_holds;
use crate::analysis::result::Analysis;

/// The rows of the table of gate types and of the short tables. Both grow if more than [`WORST`]
/// gates are asked for.
const TYPES: usize = 14;
const SHORT_LIST: usize = 5;
/// The number of gates listed by default.
pub const WORST: usize = 10;

/// A report that fits a screen, with the `worst` worst gates.
pub fn document(analysis: &Analysis, worst: usize) -> Document {
    let longer = if worst > WORST { worst } else { 0 };
    let few = SHORT_LIST.max(longer);
    let sections = [
        Some(groups::totals(analysis)),
        cycles::totals(analysis),
        timed::totals(analysis),
        timed::clocks(analysis),
        rates::totals(analysis),
        rates::against_let(analysis),
        rates::against_clock(analysis),
        groups::gate_types(analysis, TYPES.max(longer)),
        groups::modules(analysis, few),
        cycles::modules(analysis, few),
        rates::modules(analysis, few),
        sites::gates(analysis, worst),
        sites::registers(analysis, worst),
        sites::control_gates(analysis, few.min(worst)),
        sites::control_registers(analysis, few.min(worst)),
        groups::black_boxes(analysis, few),
        Section::notes(notes(analysis)),
    ];
    Document::new(heading::facts(analysis), sections.into_iter().flatten())
        .after(opening::opening(analysis))
}

/// The notes on what was skipped or assumed as a matter of routine.
pub fn notes(analysis: &Analysis) -> Vec<String> {
    analysis.notes.iter().cloned().chain(assumed_holds(&analysis.settings)).collect()
}
