//! The flags that follow each fault for several clock cycles.

use super::choice::choice;
use super::settings_file::Applied;
use ionsight::config::{describe, parse_level};
use ionsight::{Cycles, Opt, Start};

#[derive(clap::Args)]
#[command(next_help_heading = "Many cycles")]
pub struct CycleFlags {
    #[arg(long, help = describe(Opt::Cycles), value_name = "H")]
    pub cycles: Option<u32>,
    #[arg(long, help = describe(Opt::Start), requires = "cycles", value_parser = choice::<Start>())]
    pub start: Option<Start>,
    #[arg(long, help = describe(Opt::Reset), value_name = "NET=0|1", value_parser = parse_level, requires = "cycles")]
    pub reset: Vec<(String, bool)>,
    #[arg(long, help = describe(Opt::WarmUp), value_name = "N", requires = "cycles")]
    pub warm_up: Option<u32>,
}

impl CycleFlags {
    /// The typed part of the cycles. If only the settings file has a count, it sets that later.
    pub fn cycles(&self, file: Option<&Applied>) -> Option<Cycles> {
        let is_in_file = file.is_some_and(|file| file.selection.count(Opt::Cycles) > 0);
        let mut cycles = Cycles::new(self.cycles.or(is_in_file.then_some(1))?);
        cycles.start = self.start.unwrap_or_default();
        cycles.reset = self.reset.clone();
        cycles.warm_up = self.warm_up.unwrap_or_default();
        Some(cycles)
    }
}
