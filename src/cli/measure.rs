//! The flags of every command that measures a netlist: how it is read, the model and the method.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::choice::choice;
use super::exposure::ExposureFlags;
use super::input::ReadFlags;
use super::settings_file::{RECORD_FLAG, record};
use super::workload::WorkloadFlags;
use crate::analysis::result::SettingsFileUsed;
use crate::base::units;
use crate::{Method, Result, Settings, SimdPath, Strike, Weight};

#[derive(clap::Args)]
pub struct MeasureFlags {
    #[command(flatten)]
    pub read: ReadFlags,
    #[command(flatten)]
    pub model: ModelFlags,
    #[command(flatten)]
    pub method: MethodFlags,
    #[arg(long = RECORD_FLAG, hide = true, value_parser = record)]
    pub settings_file: Option<SettingsFileUsed>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub struct ModelFlags {
    /// When a gate is at risk [default: both with --liberty, --flux or --environment, else 1to0]
    #[arg(long, value_parser = choice::<Strike>())]
    pub strike: Option<Strike>,
    /// What a gate or a register counts for [default: area with --liberty, else unit]
    #[arg(long, value_parser = choice::<Weight>())]
    pub weight: Option<Weight>,
    /// The clock frequency [assumed: 100MHz]
    #[arg(long, value_name = "F", value_parser = |text: &str| units::FREQUENCY.parse(text))]
    pub clock: Option<f64>,
    /// The width of a transient [assumed: 1ns]
    #[arg(long, value_name = "T", value_parser = |text: &str| units::PULSE_TIME.parse(text))]
    pub pulse: Option<f64>,
    /// The registers' setup plus hold time, such as 50ps
    #[arg(long, value_name = "T", value_parser = |text: &str| units::PULSE_TIME.parse(text))]
    pub latch_window: Option<f64>,
    /// The particle flux, such as 0.1/cm2/h; with --sensitive-area it gives upset rates
    #[arg(long, value_name = "PHI", value_parser = |text: &str| units::FLUX.parse(text))]
    pub flux: Option<f64>,
    /// The sensitive area of one gate, such as 20um2
    #[arg(long, value_name = "S", value_parser = |text: &str| units::AREA.parse(text))]
    pub sensitive_area: Option<f64>,
    #[command(flatten)]
    pub exposure: ExposureFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub struct MethodFlags {
    /// How input states are chosen
    #[arg(long, default_value_t, value_parser = choice::<Method>())]
    pub method: Method,
    /// When sampling, run exactly this many vectors
    #[arg(long, value_name = "N", conflicts_with = "precision")]
    pub vectors: Option<u64>,
    /// When sampling, go on until the observed total is known this well [default: 0.5%]
    #[arg(long, value_name = "PERCENT", value_parser = |text: &str| units::PERCENTAGE.parse(text))]
    pub precision: Option<f64>,
    /// The most nodes of decision diagrams to hold, which also limits their work [default: 1000000]
    #[arg(long, value_name = "N")]
    pub node_budget: Option<u64>,
    /// Selects the random vectors
    #[arg(long, value_name = "N", default_value_t = Settings::default().seed)]
    pub seed: u64,
    /// The number of threads, which changes no result [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// The vector instructions, which change no result [default: the fastest at hand]
    #[arg(long, value_name = "PATH", value_parser = choice::<SimdPath>())]
    pub simd: Option<SimdPath>,
    #[command(flatten)]
    pub workload: WorkloadFlags,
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

impl MeasureFlags {
    /// The checked settings that the flags ask for.
    pub fn settings(&self) -> Result<Settings> {
        let Self { model, method, .. } = self;
        let mut settings = Settings {
            method: method.method,
            vectors: method.vectors,
            precision: method.precision.unwrap_or(Settings::default().precision),
            node_budget: method.node_budget,
            seed: method.seed,
            threads: method.threads,
            simd: method.simd,
            workload: method.workload.workload(),
            settings_file: self.settings_file.clone(),
            ..model.settings()
        };
        model.exposure.apply(&mut settings)?;
        settings.check().map(|()| settings)
    }

    pub fn threads(&self) -> Option<NonZeroUsize> {
        self.method.threads
    }

    /// The netlist's `files` and all others that are read, which no output may replace.
    pub fn inputs(&self, files: &[impl AsRef<Path>], settings: &Settings) -> Vec<PathBuf> {
        self.read.inputs(files).into_iter().chain(settings.files()).collect()
    }
}
