//! Fault campaigns: strikes a design while it runs a recorded program, and counts how each run ends.

mod options;
pub mod result;

pub use self::options::{CampaignOptions, Faults, ObservedPorts};
