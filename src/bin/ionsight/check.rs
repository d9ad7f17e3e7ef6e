//! `ionsight check`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::input::ReadFlags;
use super::progress::with_bar;
use super::report_to::ReportFlags;
use super::settings_file::Applied;
use ionsight::verification::WeakPoints;
use ionsight::{CheckOptions, Result, Settings};

#[derive(clap::Args)]
pub struct Arguments {
    /// The netlist: Verilog, BLIF, .bench, PLA, AIGER or Yosys JSON, gzipped or not
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The cycles within which an upset has to be gone, its own included
    #[arg(long, value_name = "H", default_value_t = CheckOptions::default().cycles as u8, value_parser = clap::value_parser!(u8).range(2..=64))]
    pub cycles: u8,
    /// Take all registers that are proved copies as equal at the start, marked or not
    #[arg(long)]
    pub merge_copies: bool,
    /// Keep an input at one level, such as a scan enable
    #[arg(long, value_name = "NET=0|1", value_parser = ionsight::config::parse_level)]
    pub hold: Vec<(String, bool)>,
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

pub fn run(arguments: &Arguments, file: Option<&Applied>) -> Result<ExitCode> {
    let mut settings = Settings::default();
    settings.workload.hold.clone_from(&arguments.hold);
    let input = arguments.read.input(&arguments.files, file, &mut settings)?;
    let report = arguments.report.open(&input.all_paths)?;
    let netlist = &input.read()?;
    let mut options = CheckOptions::default();
    options.cycles = arguments.cycles.into();
    options.merge_copies = arguments.merge_copies || settings.merge_copies;
    options.hold = settings.workload.hold;
    options.yielding_holds = settings.workload.yielding_holds;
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
