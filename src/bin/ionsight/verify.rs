//! `ionsight verify`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::choice::choice;
use super::input::ReadFlags;
use super::report_to::ReportFlags;
use super::settings_file::Applied;
use ionsight::verification::{Equivalence, Matching, Outcome};
use ionsight::{Result, Settings, VerifyOptions};

#[derive(clap::Args)]
pub struct Arguments {
    /// The first netlist: Verilog, BLIF, .bench or PLA, gzipped or not
    pub a: PathBuf,
    /// The second netlist
    pub b: PathBuf,
    /// How ports and registers are paired
    #[arg(long = "match", value_name = "BY", default_value = <&str>::from(VerifyOptions::default().matching), value_parser = choice::<Matching>())]
    pub matching: Matching,
    /// Take all registers that are proved copies as one, and not only those that are marked or feed a voter
    #[arg(long)]
    pub merge_copies: bool,
    /// Registers that are no copies, by a name or a pattern
    #[arg(long, value_name = "PATTERN")]
    pub not_copies: Vec<String>,
    /// Let registers start at different values, as they may if a reset always comes first
    #[arg(long)]
    pub ignore_start: bool,
    /// Give up after the SAT solver has met this many conflicts
    #[arg(long, value_name = "N", default_value_t = VerifyOptions::default().effort)]
    pub effort: u64,
    #[command(flatten)]
    pub report: ReportFlags<Equivalence>,
    #[command(flatten)]
    pub read: ReadFlags,
}

pub fn run(arguments: &Arguments, file: Option<&Applied>) -> Result<ExitCode> {
    let paths = [&arguments.a, &arguments.b];
    let mut settings = Settings::default();
    let input = arguments.read.input(&paths, file, &mut settings)?;
    let report = arguments.report.open(&input.all_paths)?;
    let pair = ionsight::read_pair(paths, &input.options)?;
    super::warn_all(&pair.warnings);
    let mut options = VerifyOptions::default();
    options.matching = arguments.matching;
    options.effort = arguments.effort;
    options.merge_copies = arguments.merge_copies || settings.merge_copies;
    options.not_copies = [&settings.not_copies[..], &arguments.not_copies].concat();
    options.ignore_start = arguments.ignore_start;
    let equivalence = super::progress::with_bar(|monitor| {
        options.monitor = monitor;
        ionsight::verify_pair(&pair, &options)
    })?;
    report.write(&equivalence)?;
    let is_proved = equivalence.verification.outcome == Outcome::Proved;
    Ok(if is_proved { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
