//! The flags of every command that takes a workload.

use std::path::PathBuf;

use crate::Workload;
use crate::base::units;

#[derive(clap::Args)]
#[command(next_help_heading = "Workload")]
pub struct WorkloadFlags {
    /// Keep a source at one value, as in rst_n=1; NET may be a bus or a pattern such as 'scan_*'
    #[arg(long, value_name = "NET=0|1", value_parser = level)]
    pub hold: Vec<(String, bool)>,
    /// How often a source is 1, as in 'data[*]=0.1' or enable=90% [default: 0.5]
    #[arg(long, value_name = "NET=P", value_parser = probability)]
    pub probability: Vec<(String, f64)>,
    /// Take each source's probability from a SAIF file
    #[arg(long, value_name = "FILE", conflicts_with = "vcd")]
    pub saif: Option<PathBuf>,
    /// Replay the inputs and states of a VCD or FST trace, as they were before each clock edge
    #[arg(long, value_name = "FILE", visible_alias = "fst")]
    pub vcd: Option<PathBuf>,
    /// The design's instance in that file, as in tb/dut [default: that with most of its sources]
    #[arg(long, value_name = "PATH")]
    pub scope: Option<String>,
    /// The signal at whose rising edges the trace is read; '!clk' for falling [default: the clock]
    #[arg(long, value_name = "NET")]
    pub trace_clock: Option<String>,
    /// How many of the first holds a settings file gave
    #[arg(long, hide = true, default_value_t = 0)]
    pub settings_hold: usize,
    /// How many of the first probabilities it gave
    #[arg(long, hide = true, default_value_t = 0)]
    pub settings_probability: usize,
}

/// `NET=0` or `NET=1`.
pub fn level(text: &str) -> Result<(String, bool), &'static str> {
    match text.rsplit_once('=').map(|(net, level)| (net, level.trim())) {
        Some((net, level @ ("0" | "1"))) => Ok((net.to_owned(), level == "1")),
        _ => Err("write NET=0 or NET=1"),
    }
}

fn probability(text: &str) -> Result<(String, f64), &'static str> {
    let parsed = text.rsplit_once('=').and_then(|(net, share)| {
        let share = share.trim().parse().ok().or_else(|| units::PERCENTAGE.parse(share).ok())?;
        (0.0..=1.0).contains(&share).then(|| (net.to_owned(), share))
    });
    parsed.ok_or("write NET=P with P from 0 to 1, as in enable=0.25 or enable=25%")
}

impl WorkloadFlags {
    pub fn workload(&self) -> Workload {
        let mut workload = Workload::default();
        (workload.hold, workload.probability) = (self.hold.clone(), self.probability.clone());
        (workload.saif, workload.vcd) = (self.saif.clone(), self.vcd.clone());
        (workload.scope, workload.trace_clock) = (self.scope.clone(), self.trace_clock.clone());
        workload.yielding_holds = self.settings_hold;
        workload.yielding_probabilities = self.settings_probability;
        workload
    }
}
