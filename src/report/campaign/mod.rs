//! The report of a campaign.
//!
//! `opening` has the answer, how far to trust it and what to do next, and `heading` the facts on
//! what was run. The sections come from `outcomes` (classes, kinds of site, alarms and latencies),
//! `time` (vulnerability over time) and `parts` (modules, memories, buses, registers and gates)
//! and `luts`. `csv` writes a row for each of those parts.

mod csv;
pub mod heading;
pub mod luts;
pub mod opening;
pub mod outcomes;
pub mod parts;
pub mod time;

pub use self::csv::campaign_csv;
use super::document::{Document, Fact, Section};
use crate::campaign::result::Campaign;

/// The rows of each table but that of the registers, unless more than the default are asked for.
const SHORT_LIST: usize = 5;

/// A report with the `worst` worst registers.
pub fn document(campaign: &Campaign, worst: usize) -> Document {
    let few = if worst > super::analysis::WORST { worst } else { SHORT_LIST.min(worst) };
    let run = heading::facts(campaign).into_iter();
    let sections = [
        Some(outcomes::classes(campaign)),
        outcomes::kinds(campaign),
        time::section(campaign),
        parts::modules(campaign, few),
        parts::memories(campaign, few),
        parts::words(campaign, few),
        parts::buses(campaign, few),
        parts::registers(campaign, worst),
        parts::gates(campaign, few),
        luts::modules(campaign, worst),
        luts::tables(campaign, few),
        outcomes::latencies(campaign),
        outcomes::alarms(campaign),
        Some(Section::list("Run", run.map(|Fact { label, text }| format!("{label:7} {text}")))),
        Section::notes(campaign.notes.clone()),
    ];
    Document::new([], sections.into_iter().flatten()).after(opening::opening(campaign))
}
