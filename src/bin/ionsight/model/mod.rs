//! `ionsight model`: `flags` has the flags of each model, and `study` those of sweeps and reports.

mod flags;
mod study;

use self::study::StudyFlags;
use super::measure::add_environments;
use super::output::NO_FILES;
use super::settings_file::{Applied, fill};
use ionsight::model::{self, FanInOptions, MemoryOptions, RateOptions, TmrSource};
use ionsight::{Error, ErrorKind, Opt, Result, Settings, message};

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
    Memory(StudyFlags<MemoryOptions>),
    /// Find the health of a gate, or of a netlist's outputs, under total dose
    Dose(Box<flags::Dose>),
    /// Add up logic and memories to the reliability of a mission
    System(flags::System),
}

pub fn run(arguments: &Arguments, file: Option<&Applied>) -> Result<()> {
    match &arguments.model {
        Model::FanIn(flags) => fan_in(flags, file),
        Model::Rate(flags) => rate(flags, file),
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
            options.flux_per_cm2_h = options.flux_per_cm2_h.or(settings_of(file)?.flux_per_cm2_h);
            model::scrub(&options)
        }),
        Model::Memory(study) => study.run(NO_FILES, |options| model::memory(&options)),
        Model::Dose(flags) => {
            let curves = flags.cell_curve.iter().map(|(_, path)| path).chain(&flags.curve);
            flags.study.run(&curves.chain(&flags.files).collect::<Vec<_>>(), |mut options| {
                options.curve = flags.curve.clone();
                options.cell_curves = flags.cell_curve.clone();
                options.half_sine = flags.half_sine;
                let input = flags.reading.input(&flags.files, file, &mut Settings::default())?;
                let netlist = (!flags.files.is_empty()).then(|| input.read());
                model::dose(netlist.transpose()?.as_deref(), &options)
            })
        }
        Model::System(flags) => {
            let system = model::System::read(&flags.file)?;
            flags.study.run(&system.paths(), |options| model::system(system, &options))
        }
    }
}

/// The settings with only the values of the settings file.
fn settings_of(file: Option<&Applied>) -> Result<Settings> {
    let mut settings = Settings::default();
    fill(file, &mut Default::default(), &mut settings).map(|()| settings)
}

fn fan_in(flags: &flags::FanIn, file: Option<&Applied>) -> Result<()> {
    if flags.model.tech.is_some() || !flags.model.environment.is_empty() {
        let cause = "`model fan-in` takes no `--tech` or `--environment`: its gates are all alike";
        let example = vec![Opt::Flux.with("0.1/cm2/h"), Opt::SensitiveArea.with("20um2")];
        let remedy = message!["use ", example, ", or give both to `analyze` on a netlist"];
        return Err(Error::new(ErrorKind::Options, cause, remedy));
    }
    let mut settings = Settings::default();
    flags.model.apply(&mut settings);
    fill(file, &mut Default::default(), &mut settings)?;
    let report = flags.report.open(NO_FILES)?;
    let mut options = FanInOptions::default();
    let chip = &mut options.chip;
    (chip.terms, chip.rank) = (flags.terms, flags.rank);
    (chip.or_trees, chip.product_sets) = (flags.or_trees, flags.product_sets);
    options.fan_ins = flags.fan_in.clone();
    report.write(&model::fan_in(&options, &settings)?)
}

fn rate(flags: &flags::Rate, file: Option<&Applied>) -> Result<()> {
    let mut settings = settings_of(file)?;
    add_environments(&flags.environment, &mut settings)?;
    let report = flags.report.open(&settings.files().collect::<Vec<_>>())?;
    let mut options = RateOptions::default();
    (options.onset, options.width, options.shape) = (flags.onset, flags.width, flags.shape);
    (options.saturation_cm2, options.depth_cm) = (flags.saturation, flags.depth);
    let cell = model::rate(&settings.environments, &options)?;
    super::warn_all(&cell.warnings);
    report.write(&cell)
}
