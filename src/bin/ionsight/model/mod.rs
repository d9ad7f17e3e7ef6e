//! `ionsight model`: `flags` has the flags of each model, and `study` those of sweeps and reports.

mod flags;
mod study;

use std::process::ExitCode;

use super::exposure::open_all;
use super::input::ReadFlags;
use super::measure::ModelFlags;
use ionsight::model::{self, FanInOptions, RateOptions, TmrSource};
use ionsight::{Result, Settings};

const NO_FILES: &[&str] = &[];

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    pub model: Model,
}

#[derive(clap::Subcommand)]
pub enum Model {
    /// Tabulate the sensitivity of a sum of products over the fan-in of its gates
    FanIn(flags::FanIn),
    /// Give one cell's upset rate in an environment, from its Weibull curve
    Rate(flags::Rate),
    /// Find what triple modular redundancy with periodic recovery buys
    Tmr(flags::Tmr),
    /// Find what a Hamming code with regeneration buys a memory
    Scrub(flags::Scrub),
    /// Find the life of a memory that matches data to its permanently failed cells
    Memory(flags::Memory),
    /// Find the health of a gate, or of a netlist's outputs, under total dose
    Dose(Box<flags::Dose>),
    /// Add up logic and memories to the reliability of a mission
    System(flags::System),
}

/// The flags of a model that a settings file can fill.
pub enum Fillable<'a> {
    Model(&'a mut ModelFlags),
    Environments(&'a mut Vec<String>),
    /// Per cm² and hour.
    Flux(&'a mut Option<f64>),
    Reading(&'a mut ReadFlags),
    Nothing,
}

impl Arguments {
    pub fn fillable(&mut self) -> Fillable<'_> {
        match &mut self.model {
            Model::FanIn(flags) => Fillable::Model(&mut flags.model),
            Model::Rate(flags) => Fillable::Environments(&mut flags.environment),
            Model::Scrub(flags) => Fillable::Flux(&mut flags.study.given.0.flux_per_cm2_h),
            Model::Dose(flags) => Fillable::Reading(&mut flags.reading),
            Model::Tmr(_) | Model::Memory(_) | Model::System(_) => Fillable::Nothing,
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    match &arguments.model {
        Model::FanIn(flags) => fan_in(flags),
        Model::Rate(flags) => rate(flags),
        Model::Tmr(flags) => {
            let inputs: Vec<_> = flags.network.iter().chain(&flags.from).collect();
            flags.study.run(&inputs, |mut options| {
                let network = flags.network.clone().map(TmrSource::Network);
                let source = network.or(flags.from.clone().map(TmrSource::Analysis));
                options.source = source.unwrap_or_default();
                options.triple_control = flags.triple_control;
                model::tmr(&options)
            })
        }
        Model::Scrub(flags) => flags.study.run(NO_FILES, |mut options| {
            options.sec_ded = flags.sec_ded;
            model::scrub(&options)
        }),
        Model::Memory(flags) => flags.study.run(NO_FILES, |options| model::memory(&options)),
        Model::Dose(flags) => {
            let curves = flags.cell_curve.iter().map(|(_, path)| path).chain(&flags.curve);
            flags.study.run(&curves.chain(&flags.files).collect::<Vec<_>>(), |mut options| {
                options.curve = flags.curve.clone();
                options.cell_curves = flags.cell_curve.clone();
                options.half_sine = flags.half_sine;
                let netlist = (!flags.files.is_empty()).then(|| flags.reading.read(&flags.files));
                model::dose(netlist.transpose()?.as_ref(), &options)
            })
        }
        Model::System(flags) => {
            let system = model::System::read(&flags.file)?;
            flags.study.run(&system.paths(), |options| model::system(system, &options))
        }
    }
}

fn fan_in(flags: &flags::FanIn) -> Result<ExitCode> {
    flags.model.exposure.refuse("model fan-in")?;
    let report = flags.report.open(NO_FILES)?;
    let mut options = FanInOptions::default();
    let chip = &mut options.chip;
    (chip.terms, chip.rank) = (flags.terms, flags.rank);
    (chip.or_trees, chip.product_sets) = (flags.or_trees, flags.product_sets);
    options.fan_ins = flags.fan_in.clone();
    let table = model::fan_in(&options, &flags.model.settings())?;
    report.write(&table)?;
    Ok(ExitCode::SUCCESS)
}

fn rate(flags: &flags::Rate) -> Result<ExitCode> {
    let mut settings = Settings::default();
    settings.environments = open_all(&flags.environment)?;
    let report = flags.report.open(&settings.files().into_iter().collect::<Vec<_>>())?;
    let mut options = RateOptions::default();
    (options.onset, options.width, options.shape) = (flags.onset, flags.width, flags.shape);
    (options.saturation_cm2, options.depth_cm) = (flags.saturation, flags.depth);
    let cell = model::rate(&settings.environments, &options)?;
    cell.warnings.iter().for_each(|warning| super::warn(warning));
    report.write(&cell)?;
    Ok(ExitCode::SUCCESS)
}
