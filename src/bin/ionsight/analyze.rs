//! `ionsight analyze`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use super::copies::CopyFlags;
use super::cycles::CycleFlags;
use super::input::Input;
use super::measure::MeasureFlags;
use super::progress::with_bar;
use super::reporting::ReportFlags;
use super::settings_file::{Applied, job};
use super::timing::TimingFlags;
use ionsight::config::describe;
use ionsight::{Opt, Result, Settings, ShardIndex, option};

#[derive(clap::Args)]
pub struct Arguments {
    /// The netlist: Verilog, BLIF, .bench, PLA, AIGER, EDIF or Yosys JSON, gzipped or not
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub report: ReportFlags,
    /// Run only the I-th of N parts of the vectors, and write their counts for `ionsight merge`
    #[arg(long, value_name = "I/N", value_parser = shard_index)]
    pub shard: Option<ShardIndex>,
    #[arg(long, help = describe(Opt::Alarm), value_name = "PATTERN")]
    pub alarm: Vec<String>,
    #[command(flatten)]
    pub measure: MeasureFlags,
    #[command(flatten)]
    pub timing: TimingFlags,
    #[command(flatten)]
    pub copies: CopyFlags,
    #[command(flatten)]
    pub cycles: CycleFlags,
}

pub fn shard_index(text: &str) -> Result<ShardIndex, String> {
    text.parse().map_err(|error: ionsight::Error| error.messages()[1].spelled(&option::as_flags))
}

impl Arguments {
    /// The design and the checked settings that the flags and the settings file ask for.
    pub fn resolve(&self, file: Option<&Applied>) -> Result<(Input, Settings)> {
        let mut settings = Settings::default();
        if self.shard.is_some() && file.is_none() {
            job::receive(&mut settings)?;
        }
        settings.cycles = self.cycles.cycles(file);
        settings.alarm.clone_from(&self.alarm);
        self.copies.apply(&mut settings);
        self.timing.apply(&mut settings);
        let input = self.measure.apply(&self.files, file, &mut settings)?;
        settings.check()?;
        // A limit on a field that the result would not have is refused before a long run.
        self.report.fail_above.iter().try_for_each(|limit| limit.check_settings(&settings))?;
        Ok((input, settings))
    }
}

pub fn run(arguments: &Arguments, file: Option<&Applied>) -> Result<ExitCode> {
    let (input, mut settings) = arguments.resolve(file)?;
    if let Some(index) = arguments.shard {
        let destination = arguments.report.shard_destination(&input.all_paths)?;
        index.check(&settings)?;
        let netlist = input.read()?;
        let shard = with_bar(|monitor| {
            settings.monitor = monitor;
            ionsight::analyze_shard(&netlist, &settings, index)
        })?;
        super::warn_of_more(shard.warnings(), &netlist);
        return destination.write(|out| shard.write(out)).map(|()| ExitCode::SUCCESS);
    }
    let reporter = arguments.report.open(&input.all_paths)?;
    let netlist = input.read()?;
    // A result's warnings begin with those of the netlist, which were printed as it was read.
    let printed = netlist.warnings().len();
    let analysis = with_bar(|monitor| {
        settings.monitor = monitor;
        match Arc::try_unwrap(netlist) {
            Ok(netlist) => ionsight::analyze_owned(netlist, &settings),
            Err(shared) => ionsight::analyze(&shared, &settings),
        }
    })?;
    super::warn_all(analysis.warnings.iter().skip(printed));
    arguments.report.deliver(&reporter, &analysis)
}
