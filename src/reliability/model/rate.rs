//! One cell's upset rate in some environments, from its Weibull curve.

use std::str::FromStr;

use crate::base::units;
use crate::radiation::{ASSUMED_DEPTH_CM, Curve, Environment, Particle, Weibull};
use crate::reliability::cell_rate::{CellRate, EnvironmentRate, UpsetRate};
use crate::result::Quantity;
use crate::{Error, ErrorKind, Opt, Result, message};

/// The options of [`rate`]: a Weibull curve of the cell's cross-section, and the cell's depth.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RateOptions {
    /// Where the curve starts.
    pub onset: LetOrEnergy,
    /// Its width.
    pub width: LetOrEnergy,
    /// Its exponent.
    pub shape: f64,
    /// The cross-section that it tends to.
    pub saturation_cm2: f64,
    /// The depth of the sensitive volume, for a spectrum of ions. Without it, 1 µm is assumed.
    pub depth_cm: Option<f64>,
}

/// A value on the horizontal axis of a cross-section curve. Text without a unit is an LET.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LetOrEnergy {
    /// In MeV·cm²/mg, for ions.
    Let(f64),
    /// In MeV, for protons and neutrons.
    Energy(f64),
}

impl Default for LetOrEnergy {
    fn default() -> Self {
        Self::Let(0.0)
    }
}

impl FromStr for LetOrEnergy {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let as_let = text.parse().ok().or(units::LET.parse(text).ok()).map(Self::Let);
        let value = as_let.or(units::ENERGY.parse(text).ok().map(Self::Energy));
        value.ok_or("give an LET in MeV·cm²/mg, such as 0.5, or an energy, such as 2MeV")
    }
}

/// Refuses an environment whose particles the curve does not describe.
fn check(options: &RateOptions, environment: &Environment) -> Result<()> {
    use LetOrEnergy::{Energy, Let};
    let (name, particle) = (environment.name(), environment.particle);
    let both = |onset, width| vec![Opt::Onset.with(onset), Opt::Width.with(width)];
    let (cause, remedy) = match (particle, options.onset, options.width) {
        (Particle::Ions, Let(_), Let(_))
        | (Particle::Protons | Particle::Neutrons, Energy(_), Energy(_)) => return Ok(()),
        (Particle::Unspecified, ..) => (
            "has no LET or energy, so a curve does not apply".to_owned(),
            message![
                "give a spectrum, or a beam as in ",
                Opt::Environment.with("beam:ions,30,1e4/cm2/s")
            ],
        ),
        (Particle::Ions, ..) => (
            "is of ions, so the curve is against LET".to_owned(),
            message!["give both in MeV·cm²/mg, as in ", both("0.5", "30")],
        ),
        _ => (
            format!("is of {particle}, so the curve is against energy"),
            message!["give both with a unit, as in ", both("2MeV", "20MeV")],
        ),
    };
    Err(Error::new(ErrorKind::Mismatch, format!("the environment {name} {cause}"), remedy))
}

/// Folds a cell's cross-section curve with each environment, and adds up the upset rates.
///
/// ```
/// use ionsight::model::{LetOrEnergy::Let, RateOptions, rate};
///
/// let mut options = RateOptions::default();
/// (options.onset, options.width) = (Let(0.5), Let(30.0));
/// (options.shape, options.saturation_cm2) = (1.0, 2e-5);
/// let orbit = ionsight::Environment::open("docs/orbit.csv")?;
/// assert!(rate(&[orbit], &options)?.total.fit > 0.0);
/// # Ok::<(), ionsight::Error>(())
/// ```
pub fn rate(environments: &[Environment], options: &RateOptions) -> Result<CellRate> {
    let &RateOptions { onset, width, shape, saturation_cm2, depth_cm: depth } = options;
    Environment::check_distinct(environments)?;
    environments.iter().try_for_each(|environment| check(options, environment))?;
    let is_let = matches!(onset, LetOrEnergy::Let(_));
    let [onset, width] = [onset, width].map(|(LetOrEnergy::Let(x) | LetOrEnergy::Energy(x))| x);
    let weibull = Weibull { onset, width, shape, saturation_cm2 };
    let depth_cm = Quantity { value: depth.unwrap_or(ASSUMED_DEPTH_CM), assumed: depth.is_none() };
    let curve = match weibull.fault() {
        Some(cause) => Err(cause),
        None if is_let => Curve::volume(weibull, depth_cm.value),
        None => Ok(Curve::Weibull(weibull)),
    };
    let curve = curve.map_err(|cause| {
        let example = vec![
            Opt::Onset.with(0.5),
            Opt::Width.with(30),
            Opt::Shape.with(1),
            Opt::Saturation.with("2000um2"),
        ];
        Error::new(ErrorKind::Options, cause, message!["give values such as ", example])
    })?;
    let has_depth = environments.iter().any(Environment::needs_depth);
    let mut warnings: Vec<String> = environments.iter().filter_map(|e| e.gap(&curve)).collect();
    if depth.is_some() && !has_depth {
        let warning = message![Opt::Depth, " has no effect: only a spectrum of ions needs it"];
        warnings.push(warning.stored());
    }
    let rows = environments.iter().map(|environment| EnvironmentRate {
        environment: environment.used(),
        events: UpsetRate::per_hour(environment.rate(&curve)),
    });
    let rows: Vec<EnvironmentRate> = rows.collect();
    Ok(CellRate {
        schema: 1,
        version: env!("CARGO_PKG_VERSION"),
        curve: weibull,
        unit: if is_let { "MeV·cm²/mg" } else { "MeV" },
        depth_cm: has_depth.then_some(depth_cm),
        total: UpsetRate::per_hour(rows.iter().map(|row| row.events.rate_per_h).sum()),
        environments: rows,
        warnings,
        notes: environments.iter().filter_map(|e| e.note.clone()).collect(),
    })
}
