//! `ionsight analyze`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use super::input::ReadFlags;
use super::output::{Destination, Format};
use super::progress::Bar;
use super::workload::WorkloadFlags;
use crate::analysis::analyze_with_progress;
use crate::analysis::result::Stop;
use crate::{Method, Result, Settings, SimdPath, Strike, Weight, report, units};

#[derive(clap::Args)]
pub struct Arguments {
    /// The netlist: Verilog, BLIF, .bench, PLA, AIGER or Yosys JSON, gzipped or not
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write the report to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The form of the report [default: by the extension of -o, else text]
    #[arg(long)]
    format: Option<Format>,
    /// How many gates the text report lists; more than the default lengthens its other tables too
    #[arg(long, value_name = "N", default_value_t = report::WORST)]
    worst: usize,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    method: MethodFlags,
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
    let settings = Settings {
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
    settings.check().map(|()| settings)
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let settings = settings(&arguments.model, &arguments.method)?;
    let format = Format::choose(arguments.format, arguments.output.as_deref())?;
    let mut inputs = arguments.read.inputs(&arguments.files);
    inputs.extend(settings.workload.file().map(PathBuf::from));
    let destination = Destination::new(arguments.output.as_deref(), &inputs)?;
    let netlist = arguments.read.read(&arguments.files)?;
    let analysis = {
        let bar =
            Bar::new(if settings.method == Method::Symbolic { "steps allowed" } else { "vectors" });
        analyze_with_progress(&netlist, &settings, &|done, planned| bar.update(done, planned))?
    };
    super::warn_of_more(&analysis.warnings, &netlist);
    if format != Format::Text && analysis.method.stopped_by == Some(Stop::Budget) {
        super::warn("the budget of work ran out before the precision was reached");
    }
    destination.write(|out| match format {
        Format::Text => report::analysis_text(out, &analysis, arguments.worst),
        Format::Json => report::json(out, &analysis),
        Format::Csv => report::analysis_csv(out, &analysis),
    })?;
    Ok(ExitCode::SUCCESS)
}
