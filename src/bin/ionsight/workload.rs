//! The flags of every command that takes a workload.

use std::path::PathBuf;

use ionsight::config::{describe, parse_level, parse_memory, parse_probability};
use ionsight::{Opt, Workload};

#[derive(clap::Args)]
#[command(next_help_heading = "Workload")]
pub struct WorkloadFlags {
    #[arg(long, help = describe(Opt::Hold), value_name = "NET=0|1", value_parser = parse_level)]
    pub hold: Vec<(String, bool)>,
    #[arg(long, help = describe(Opt::Probability), value_name = "NET=P", value_parser = parse_probability)]
    pub probability: Vec<(String, f64)>,
    #[arg(long, help = describe(Opt::Saif), value_name = "FILE", conflicts_with = "vcd")]
    pub saif: Option<PathBuf>,
    #[arg(long, help = describe(Opt::Vcd), value_name = "FILE", visible_alias = "fst")]
    pub vcd: Option<PathBuf>,
    #[arg(long, help = describe(Opt::Scope), value_name = "PATH")]
    pub scope: Option<String>,
    #[arg(long, help = describe(Opt::TraceClock), value_name = "NET")]
    pub trace_clock: Option<String>,
    #[arg(long, help = describe(Opt::Memory), value_name = "INSTANCE=IMAGE", value_parser = parse_memory)]
    pub memory: Vec<(String, PathBuf)>,
}

impl WorkloadFlags {
    pub fn apply(&self, workload: &mut Workload) {
        (workload.hold, workload.probability) = (self.hold.clone(), self.probability.clone());
        (workload.saif, workload.vcd) = (self.saif.clone(), self.vcd.clone());
        (workload.scope, workload.trace_clock) = (self.scope.clone(), self.trace_clock.clone());
        workload.memory = self.memory.clone();
    }
}
