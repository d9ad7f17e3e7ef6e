//! The flags of every command that measures a netlist: how it is read, the model and the method.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::choice::choice;
use super::exposure::ExposureFlags;
use super::input::ReadFlags;
use super::workload::WorkloadFlags;
use ionsight::config::describe;
use ionsight::result::SettingsFileUsed;
use ionsight::{Method, Opt, Result, Settings, SimdPath, Strike, Weight, units};

#[derive(clap::Args)]
pub struct MeasureFlags {
    #[command(flatten)]
    pub read: ReadFlags,
    #[command(flatten)]
    pub model: ModelFlags,
    #[command(flatten)]
    pub method: MethodFlags,
    /// The record of the settings file, for the result to keep.
    #[arg(skip)]
    pub settings_file: Option<SettingsFileUsed>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub struct ModelFlags {
    #[arg(long, help = describe(Opt::Strike), value_parser = choice::<Strike>())]
    pub strike: Option<Strike>,
    #[arg(long, help = describe(Opt::Weight), value_parser = choice::<Weight>())]
    pub weight: Option<Weight>,
    #[arg(long, help = describe(Opt::Clock), value_name = "F", value_parser = |text: &str| units::FREQUENCY.parse(text))]
    pub clock: Option<f64>,
    #[arg(long, help = describe(Opt::Pulse), value_name = "T", value_parser = |text: &str| units::PULSE_TIME.parse(text))]
    pub pulse: Option<f64>,
    #[arg(long, help = describe(Opt::LatchWindow), value_name = "T", value_parser = |text: &str| units::PULSE_TIME.parse(text))]
    pub latch_window: Option<f64>,
    #[arg(long, help = describe(Opt::Flux), value_name = "PHI", value_parser = |text: &str| units::FLUX.parse(text))]
    pub flux: Option<f64>,
    #[arg(long, help = describe(Opt::SensitiveArea), value_name = "S", value_parser = |text: &str| units::AREA.parse(text))]
    pub sensitive_area: Option<f64>,
    #[command(flatten)]
    pub exposure: ExposureFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub struct MethodFlags {
    #[arg(long, help = describe(Opt::Method), default_value_t, value_parser = choice::<Method>())]
    pub method: Method,
    #[arg(long, help = describe(Opt::Vectors), value_name = "N", conflicts_with = "precision")]
    pub vectors: Option<u64>,
    #[arg(long, help = describe(Opt::Precision), value_name = "PERCENT", value_parser = |text: &str| units::PERCENTAGE.parse(text))]
    pub precision: Option<f64>,
    #[arg(long, help = describe(Opt::NodeBudget), value_name = "N")]
    pub node_budget: Option<u64>,
    #[arg(long, help = describe(Opt::Seed), value_name = "N", default_value_t = Settings::default().seed)]
    pub seed: u64,
    #[arg(long, help = describe(Opt::Threads), value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    #[arg(long, help = describe(Opt::Simd), value_name = "PATH", value_parser = choice::<SimdPath>())]
    pub simd: Option<SimdPath>,
    #[command(flatten)]
    pub workload: WorkloadFlags,
}

impl ModelFlags {
    /// The default settings with this model, not yet checked.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.strike = self.strike;
        settings.weight = self.weight;
        settings.clock_hz = self.clock;
        settings.pulse_s = self.pulse;
        settings.latch_window_s = self.latch_window;
        settings.flux_per_cm2_h = self.flux;
        settings.sensitive_area_cm2 = self.sensitive_area;
        settings
    }
}

impl MeasureFlags {
    /// The checked settings that the flags ask for.
    pub fn settings(&self) -> Result<Settings> {
        let Self { model, method, .. } = self;
        let mut settings = model.settings();
        settings.method = method.method;
        settings.vectors = method.vectors;
        settings.precision = method.precision.unwrap_or(settings.precision);
        settings.node_budget = method.node_budget;
        settings.seed = method.seed;
        settings.threads = method.threads;
        settings.simd = method.simd;
        settings.workload = method.workload.workload();
        settings.settings_file = self.settings_file.clone();
        model.exposure.apply(&mut settings)?;
        settings.check().map(|()| settings)
    }

    /// The netlist's `files` and every other file that is read. No output may replace them.
    pub fn inputs(&self, files: &[impl AsRef<Path>], settings: &Settings) -> Vec<PathBuf> {
        self.read.inputs(files).into_iter().chain(settings.files()).collect()
    }
}
