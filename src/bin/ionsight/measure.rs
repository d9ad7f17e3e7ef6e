//! The flags of every command that measures a netlist: how it is read, the model and the method.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::choice::choice;
use super::input::{Input, ReadFlags};
use super::settings_file::Applied;
use super::workload::WorkloadFlags;
use ionsight::config::describe;
use ionsight::{Environment, Method, Opt, Result, Settings, SimdPath, Strike, Technology};
use ionsight::{Weight, units};

#[derive(clap::Args)]
pub struct MeasureFlags {
    #[command(flatten)]
    pub read: ReadFlags,
    #[command(flatten)]
    pub model: ModelFlags,
    #[command(flatten)]
    pub method: MethodFlags,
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
    #[arg(long, help = describe(Opt::Tech), value_name = "FILE")]
    pub tech: Option<PathBuf>,
    #[arg(long, help = describe(Opt::Environment), value_name = "FILE|ground")]
    pub environment: Vec<String>,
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
    /// Sets all but the technology and the environments, which are files to read.
    pub fn apply(&self, settings: &mut Settings) {
        settings.strike = self.strike;
        settings.weight = self.weight;
        settings.clock_hz = self.clock;
        settings.pulse_s = self.pulse;
        settings.latch_window_s = self.latch_window;
        settings.flux_per_cm2_h = self.flux;
        settings.sensitive_area_cm2 = self.sensitive_area;
    }
}

impl MeasureFlags {
    /// Puts these flags and the settings file into `settings`, and checks all but their cycles.
    pub fn apply(
        &self,
        files: &[impl AsRef<Path>],
        file: Option<&Applied>,
        settings: &mut Settings,
    ) -> Result<Input> {
        let Self { read, model, method } = self;
        model.apply(settings);
        settings.method = method.method;
        settings.vectors = method.vectors;
        settings.precision = method.precision.unwrap_or(settings.precision);
        settings.node_budget = method.node_budget;
        settings.seed = method.seed;
        settings.threads = method.threads;
        settings.simd = method.simd;
        method.workload.apply(&mut settings.workload);
        settings.technology = model.tech.as_ref().map(Technology::read).transpose()?;
        let mut input = read.input(files, file, settings)?;
        add_environments(&model.environment, settings)?;
        input.all_paths.extend(settings.files());
        let cycles = settings.cycles.take();
        settings.check()?;
        settings.cycles = cycles;
        Ok(input)
    }
}

pub fn add_environments(names: &[String], settings: &mut Settings) -> Result<()> {
    for name in names {
        settings.environments.push(Environment::open(name)?);
    }
    Ok(())
}
