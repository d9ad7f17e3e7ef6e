//! `ionsight analyze`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use super::cycles::CycleFlags;
use super::exposure::ExposureFlags;
use super::input::ReadFlags;
use super::progress::Bar;
use super::reporting::ReportFlags;
use super::workload::WorkloadFlags;
use crate::analysis::{Measurement, Outline, Part, assemble, measure};
use crate::cluster::Shard;
use crate::{Method, Result, Settings, SimdPath, Strike, Weight, units};

#[derive(clap::Args)]
pub struct Arguments {
    /// The netlist: Verilog, BLIF, .bench, PLA, AIGER or Yosys JSON, gzipped or not
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    pub report: ReportFlags,
    /// Run only the I-th of N parts of the vectors, and write their counts for `ionsight merge`
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Part>,
    /// Take all registers that are proved copies as one source, marked or not
    #[arg(long)]
    merge_copies: bool,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    cycles: CycleFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub struct ModelFlags {
    /// When a gate is at risk [default: both with --liberty, else 1to0]
    #[arg(long)]
    strike: Option<Strike>,
    /// What a gate or a register counts for [default: area with --liberty, else unit]
    #[arg(long)]
    weight: Option<Weight>,
    /// The clock frequency [assumed: 100MHz]
    #[arg(long, value_name = "F", value_parser = |text: &str| units::FREQUENCY.parse(text))]
    clock: Option<f64>,
    /// The width of a transient [assumed: 1ns]
    #[arg(long, value_name = "T", value_parser = |text: &str| units::PULSE_TIME.parse(text))]
    pulse: Option<f64>,
    /// The registers' setup plus hold time, such as 50ps
    #[arg(long, value_name = "T", value_parser = |text: &str| units::PULSE_TIME.parse(text))]
    latch_window: Option<f64>,
    /// The particle flux, such as 0.1/cm2/h; with --sensitive-area it gives upset rates
    #[arg(long, value_name = "PHI", value_parser = |text: &str| units::FLUX.parse(text))]
    flux: Option<f64>,
    /// The sensitive area of one gate, such as 20um2
    #[arg(long, value_name = "S", value_parser = |text: &str| units::AREA.parse(text))]
    sensitive_area: Option<f64>,
    #[command(flatten)]
    pub exposure: ExposureFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub struct MethodFlags {
    /// How input states are chosen
    #[arg(long, default_value_t)]
    method: Method,
    /// When sampling, run exactly this many vectors
    #[arg(long, value_name = "N", conflicts_with = "precision")]
    vectors: Option<u64>,
    /// When sampling, go on until the observed total is known this well [default: 0.5%]
    #[arg(long, value_name = "PERCENT", value_parser = |text: &str| units::PERCENTAGE.parse(text))]
    precision: Option<f64>,
    /// The most nodes of decision diagrams to hold, which also limits their work [default: 1000000]
    #[arg(long, value_name = "N")]
    node_budget: Option<u64>,
    /// Selects the random vectors
    #[arg(long, value_name = "N", default_value_t = Settings::default().seed)]
    seed: u64,
    /// The number of threads, which changes no result [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The vector instructions, which change no result [default: the fastest at hand]
    #[arg(long, value_name = "PATH")]
    simd: Option<SimdPath>,
    #[command(flatten)]
    workload: WorkloadFlags,
}

impl ModelFlags {
    /// The default settings with this model, not yet checked.
    pub fn settings(&self) -> Settings {
        Settings {
            strike: self.strike,
            weight: self.weight,
            clock_hz: self.clock,
            pulse_s: self.pulse,
            latch_window_s: self.latch_window,
            flux_per_cm2_h: self.flux,
            sensitive_area_cm2: self.sensitive_area,
            ..Settings::default()
        }
    }
}

/// The checked settings that the flags ask for.
pub fn settings(model: &ModelFlags, method: &MethodFlags) -> Result<Settings> {
    let mut settings = Settings {
        method: method.method,
        vectors: method.vectors,
        precision: method.precision.unwrap_or(Settings::default().precision),
        node_budget: method.node_budget,
        seed: method.seed,
        threads: method.threads,
        simd: method.simd,
        workload: method.workload.workload(),
        ..model.settings()
    };
    model.exposure.apply(&mut settings)?;
    settings.check().map(|()| settings)
}

impl Arguments {
    fn settings(&self) -> Result<Settings> {
        let settings = Settings {
            cycles: self.cycles.cycles(),
            merge_copies: self.merge_copies,
            ..settings(&self.model, &self.method)?
        };
        settings.check().map(|()| settings)
    }

    pub fn threads(&self) -> Option<NonZeroUsize> {
        self.method.threads
    }

    /// Every file that is read, and that no output may replace.
    pub fn inputs(&self) -> Result<Vec<PathBuf>> {
        let mut inputs = self.read.inputs(&self.files);
        inputs.extend(self.settings()?.files());
        Ok(inputs)
    }

    /// The netlist is gone when this returns, which leaves its memory to the result.
    fn measure(&self, settings: &Settings) -> Result<(Outline, Measurement)> {
        settings.check()?;
        let netlist = self.read.read(&self.files)?;
        let (outline, measurement) = {
            let is_symbolic = settings.method == Method::Symbolic;
            let bar = Bar::new(if is_symbolic { "steps allowed" } else { "vectors" });
            let progress = |done, planned| bar.update(done, planned);
            settings.on_threads(|| measure(&netlist, settings, &progress))?
        };
        super::warn_of_more(&outline.warnings, &netlist);
        Ok((outline, measurement))
    }

    pub fn run_shard(&self, part: Part) -> Result<Shard> {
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
