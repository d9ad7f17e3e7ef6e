//! The flags that follow flips over many cycles.

use super::choice::choice;
use super::workload::level;
use crate::{Cycles, Start};

#[derive(clap::Args)]
#[command(next_help_heading = "Many cycles")]
pub struct CycleFlags {
    /// Follow each flip for this many cycles, its own included: failure, latent or masked
    #[arg(long, value_name = "H")]
    pub cycles: Option<u32>,
    /// The state before any reset and warm-up [default: running]
    #[arg(long, requires = "cycles", value_parser = choice::<Start>())]
    pub start: Option<Start>,
    /// Give an input its active level for one first cycle and the other after it, as in rst_n=0
    #[arg(long, value_name = "NET=0|1", value_parser = level, requires = "cycles")]
    pub reset: Vec<(String, bool)>,
    /// Run this many fault-free cycles before the flip [default: 0]
    #[arg(long, value_name = "N", requires = "cycles")]
    pub warm_up: Option<u32>,
}

impl CycleFlags {
    pub fn cycles(&self) -> Option<Cycles> {
        self.cycles.map(|count| Cycles {
            count,
            start: self.start.unwrap_or_default(),
            reset: self.reset.clone(),
            warm_up: self.warm_up.unwrap_or_default(),
        })
    }
}
