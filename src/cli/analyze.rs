//! `ionsight analyze`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use super::cycles::CycleFlags;
use super::measure::MeasureFlags;
use super::progress::Bar;
use super::reporting::ReportFlags;
use crate::analysis::{Measurement, RunSetup, ShardIndex, assemble, measure};
use crate::cluster::Shard;
use crate::{Method, Result, Settings};

#[derive(clap::Args)]
pub struct Arguments {
    /// The netlist: Verilog, BLIF, .bench, PLA, AIGER or Yosys JSON, gzipped or not
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub report: ReportFlags,
    /// Run only the I-th of N parts of the vectors, and write their counts for `ionsight merge`
    #[arg(long, value_name = "I/N")]
    pub shard: Option<ShardIndex>,
    /// Take all registers that are proved copies as one source, marked or not
    #[arg(long)]
    pub merge_copies: bool,
    #[command(flatten)]
    pub measure: MeasureFlags,
    #[command(flatten)]
    pub cycles: CycleFlags,
}

impl Arguments {
    fn settings(&self) -> Result<Settings> {
        let settings = Settings {
            cycles: self.cycles.cycles(),
            merge_copies: self.merge_copies,
            ..self.measure.settings()?
        };
        settings.check()?;
        self.report.limits.foresee(&settings).map(|()| settings)
    }

    pub fn threads(&self) -> Option<NonZeroUsize> {
        self.measure.threads()
    }

    /// Every file that is read, and that no output may replace.
    pub fn inputs(&self) -> Result<Vec<PathBuf>> {
        Ok(self.measure.inputs(&self.files, &self.settings()?))
    }

    /// The netlist is gone when this returns, which leaves its memory to the result.
    fn measure(&self, settings: &Settings) -> Result<(RunSetup, Measurement)> {
        settings.check()?;
        let netlist = self.measure.read.read(&self.files)?;
        let (outline, measurement) = {
            let is_symbolic = settings.method == Method::Symbolic;
            let bar = Bar::new(if is_symbolic { "steps allowed" } else { "vectors" });
            let progress = |done, planned| bar.update(done, planned);
            settings.on_threads(|| measure(&netlist, settings, &progress))?
        };
        super::warn_of_more(&outline.warnings, &netlist);
        Ok((outline, measurement))
    }

    pub fn run_shard(&self, part: ShardIndex) -> Result<Shard> {
        let (outline, measurement) =
            self.measure(&Settings { part: Some(part), ..self.settings()? })?;
        Shard::new(outline, measurement, part)
    }
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (settings, inputs) = (arguments.settings()?, arguments.inputs()?);
    if let Some(part) = arguments.shard {
        let destination = arguments.report.shard_destination(&inputs)?;
        let shard = arguments.run_shard(part)?;
        return destination.write(|out| shard.write(out)).map(|()| ExitCode::SUCCESS);
    }
    let reporter = arguments.report.reporter(&inputs)?;
    let (outline, measurement) = arguments.measure(&settings)?;
    reporter.deliver(&settings.on_threads(move || Ok(assemble(&outline, &measurement)))?)
}
