//! `ionsight check`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::input::ReadFlags;
use super::progress::with_bar;
use super::report_to::ReportFlags;
use ionsight::verification::WeakPoints;
use ionsight::{CheckOptions, Result};

#[derive(clap::Args)]
pub struct Arguments {
    /// The netlist: Verilog, BLIF, .bench, PLA, AIGER or Yosys JSON, gzipped or not
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The cycles within which an upset has to be gone, its own included
    #[arg(long, value_name = "H", default_value_t = 2, value_parser = clap::value_parser!(u8).range(2..=64))]
    pub cycles: u8,
    /// Take all registers that are proved copies as equal at the start, marked or not
    #[arg(long)]
    pub merge_copies: bool,
    /// Keep an input at one level, such as a scan enable
    #[arg(long, value_name = "NET=0|1", value_parser = ionsight::config::parse_level)]
    pub hold: Vec<(String, bool)>,
    /// How many of the first holds a settings file gave
    #[arg(skip)]
    pub settings_hold: usize,
    /// Do not fail for the points whose net or instance matches, such as '*__vote*'
    #[arg(long, value_name = "PATTERN")]
    pub allow: Vec<String>,
    /// Give up after the SAT solver has met this many conflicts
    #[arg(long, value_name = "N", default_value_t = CheckOptions::default().effort)]
    pub effort: u64,
    #[command(flatten)]
    pub report: ReportFlags<WeakPoints>,
    #[command(flatten)]
    pub read: ReadFlags,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let report = arguments.report.open(&arguments.read.inputs(&arguments.files))?;
    let netlist = &arguments.read.read(&arguments.files)?;
    let mut options = CheckOptions::default();
    options.cycles = arguments.cycles.into();
    options.merge_copies = arguments.merge_copies;
    options.hold.clone_from(&arguments.hold);
    options.yielding_holds = arguments.settings_hold;
    options.allow.clone_from(&arguments.allow);
    options.effort = arguments.effort;
    let points = with_bar(|monitor| {
        options.monitor = monitor;
        ionsight::check(netlist, &options)
    })?;
    super::warn_of_more(&points.warnings, netlist);
    report.write(&points)?;
    Ok(if points.passes() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
