//! The flags that follow each fault for several clock cycles.

use super::choice::choice;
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
    pub fn cycles(&self) -> Option<Cycles> {
        let mut cycles = Cycles::new(self.cycles?);
        cycles.start = self.start.unwrap_or_default();
        cycles.reset = self.reset.clone();
        cycles.warm_up = self.warm_up.unwrap_or_default();
        Some(cycles)
    }
}
