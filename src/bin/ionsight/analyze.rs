//! `ionsight analyze`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::cycles::CycleFlags;
use super::measure::MeasureFlags;
use super::progress::with_bar;
use super::reporting::ReportFlags;
use ionsight::config::describe;
use ionsight::{Analysis, Netlist, Opt, Result, Settings, Shard, ShardIndex, option};

#[derive(clap::Args)]
pub struct Arguments {
    /// The netlist: Verilog, BLIF, .bench, PLA, AIGER or Yosys JSON, gzipped or not
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub report: ReportFlags,
    /// Run only the I-th of N parts of the vectors, and write their counts for `ionsight merge`
    #[arg(long, value_name = "I/N", value_parser = shard_index)]
    pub shard: Option<ShardIndex>,
    #[arg(long, help = describe(Opt::MergeCopies))]
    pub merge_copies: bool,
    #[command(flatten)]
    pub measure: MeasureFlags,
    #[command(flatten)]
    pub cycles: CycleFlags,
}

fn shard_index(text: &str) -> Result<ShardIndex, String> {
    text.parse().map_err(|error: ionsight::Error| error.messages()[1].spelled(&option::as_flags))
}

impl Arguments {
    /// The checked settings that the flags ask for.
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = self.measure.settings()?;
        settings.cycles = self.cycles.cycles();
        settings.merge_copies = self.merge_copies;
        settings.check()?;
        self.report.limits.foresee(&settings).map(|()| settings)
    }

    /// Every file that is read, and that no output may replace.
    pub fn inputs(&self) -> Result<Vec<PathBuf>> {
        Ok(self.measure.inputs(&self.files, &self.settings()?))
    }

    /// Reads the netlist, does `work` under a progress bar, and prints the `warnings` of its result.
    fn run_on_netlist<T>(
        &self,
        mut settings: Settings,
        work: impl FnOnce(Netlist, &Settings) -> Result<T>,
        warnings: fn(&T) -> &[String],
    ) -> Result<T> {
        let netlist = self.measure.read.read(&self.files)?;
        // A result's warnings begin with those of the netlist, which were printed as it was read.
        let printed = netlist.warnings().len();
        let result = with_bar(|monitor| {
            settings.monitor = monitor;
            work(netlist, &settings)
        })?;
        warnings(&result).iter().skip(printed).for_each(|warning| super::warn(warning));
        Ok(result)
    }

    fn run_shard(&self, index: ShardIndex) -> Result<Shard> {
        let settings = self.settings()?;
        index.check(&settings)?;
        let work =
            |netlist, settings: &Settings| ionsight::analyze_shard(&netlist, settings, index);
        self.run_on_netlist(settings, work, Shard::warnings)
    }
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (settings, inputs) = (arguments.settings()?, arguments.inputs()?);
    if let Some(index) = arguments.shard {
        let destination = arguments.report.shard_destination(&inputs)?;
        let shard = arguments.run_shard(index)?;
        return destination.write(|out| shard.write(out)).map(|()| ExitCode::SUCCESS);
    }
    let reporter = arguments.report.reporter(&inputs)?;
    let warnings: fn(&Analysis) -> &[String] = |analysis| &analysis.warnings;
    reporter.deliver(&arguments.run_on_netlist(settings, ionsight::analyze_owned, warnings)?)
}
