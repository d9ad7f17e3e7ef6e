//! The particles that a design meets.

use std::path::Path;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::curve::Curve;
use super::formats::{self, FileOptions};
use super::spectrum::Spectrum;
use super::{Particle, irpp, is_physical};
use crate::base::units::{self, rounded};
use crate::base::wording::did_you_mean;
use crate::netlist::InputFile;
use crate::read::data::DataFile;
use crate::{Error, ErrorKind, Opt, Result, message};

/// A spectrum that reaches this LET, in MeV·cm²/mg, has all the ions that matter.
const HEAVY_LET: f64 = 80.0;
/// No ion in silicon comes near this LET.
const UNPHYSICAL_LET: f64 = 1000.0;

/// One kind of particle with its flux: a plain flux, a beam, or a spectrum.
///
/// ```
/// let netlist = ionsight::read(&["netlists/counter.v"], &Default::default())?;
/// let fit = |environment: &str| {
///     let mut settings = ionsight::Settings::default();
///     settings.sensitive_area_cm2 = Some(1e-8);
///     settings.environments.push(ionsight::Environment::open(environment)?);
///     ionsight::analyze(&netlist, &settings).map(|analysis| analysis.fit.unwrap().total)
/// };
/// // In flight, there are 300 times as many neutrons as at sea level.
/// assert!((fit("ground:300")? / fit("ground")? - 300.0).abs() < 0.01);
/// # Ok::<(), ionsight::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Environment {
    name: String,
    pub(crate) particle: Particle,
    field: Particles,
    pub(crate) file: Option<InputFile>,
    /// A note on the particles that it leaves out.
    pub(crate) note: Option<String>,
}

#[derive(Clone, Debug)]
enum Particles {
    /// Particles per cm² and hour at normal incidence, all of one LET or energy.
    Beam {
        at: f64,
        flux: f64,
    },
    Spectrum(Arc<Spectrum>),
}

/// An environment, as a result records it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct EnvironmentUsed {
    /// As the user named it.
    pub name: String,
    /// The SHA-256 of its file, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256: Option<String>,
    /// What strikes.
    pub particle: Particle,
    /// How a cell's rate follows from it.
    pub method: RateMethod,
    /// All its particles, from all directions.
    pub flux_per_cm2_h: f64,
}

/// How a cell's own rate is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RateMethod {
    /// The flux times the sensitive area.
    Area,
    /// The flux times the cross-section at the beam's LET or energy.
    Beam,
    /// The integral of σ(E) over the spectrum.
    Integral,
    /// The integral rectangular parallelepiped, for ions from all sides.
    Irpp,
}

impl Environment {
    /// The environment that `--environment` would take `text` for: a spectrum file, `ground`,
    /// `ground:300`, a flux such as `0.1/cm2/h`, or a beam such as `beam:ions,30,1e4/cm2/s`.
    ///
    /// # Errors
    ///
    /// If it is none of these, or the file is faulty or leaves a unit or the particle open.
    pub fn open(text: &str) -> Result<Self> {
        let refusal = |cause: String, example: &str| {
            let remedy = message!["write it as in ", Opt::Environment.with(example)];
            Error::new(ErrorKind::Options, format!("`{text}`: {cause}"), remedy)
                .caused_by(Opt::Environment.with(text))
        };
        let environment = match text.split_once(':').unwrap_or((text, "1")) {
            ("ground", multiplier) => {
                let multiplier = multiplier.parse().ok().filter(|m| (1e-9..=1e15).contains(m));
                let cause = "the multiplier is a number from 1e-9 to 1e15";
                Self::ground(multiplier.ok_or_else(|| refusal(cause.into(), "ground:300"))?)
            }
            ("beam", beam) => {
                Self::beam(beam).map_err(|cause| refusal(cause, "beam:ions,30,1e4/cm2/s"))?
            }
            _ if Self::names_a_file(text) => Self::file(text)?,
            _ => Self::flux(flux(text).map_err(|cause| refusal(cause, "0.1/cm2/h"))?),
        };
        Ok(Self { name: text.to_owned(), ..environment })
    }

    /// Whether [`Self::open`] takes `text` for a path.
    pub(crate) fn names_a_file(text: &str) -> bool {
        !matches!(text.split(':').next(), Some("ground" | "beam"))
            && units::FLUX.parse(text).is_err()
    }

    fn new(particle: Particle, field: Particles) -> Self {
        Self { name: String::new(), particle, field, file: None, note: None }
    }

    /// A plain flux, per cm² and hour.
    pub(crate) fn flux(flux: f64) -> Self {
        let name = units::FLUX.show(flux);
        Self { name, ..Self::new(Particle::Unspecified, Particles::Beam { at: 0.0, flux }) }
    }

    fn ground(multiplier: f64) -> Self {
        let field = Particles::Spectrum(Arc::new(Spectrum::ground(multiplier)));
        let note = "the ground spectrum has no thermal neutrons and no alpha particles";
        Self { note: Some(note.to_owned()), ..Self::new(Particle::Neutrons, field) }
    }

    fn beam(text: &str) -> Result<Self, String> {
        let [particle, at, rate] = text.split(',').map(str::trim).collect::<Vec<_>>()[..] else {
            return Err("a beam is a particle, an LET or an energy, and a flux".to_owned());
        };
        let particle = Particle::named(particle).ok_or("a beam is of ions, protons or neutrons")?;
        let at = match particle {
            Particle::Ions => at.parse().or_else(|_| units::LET.parse(at))?,
            _ => units::ENERGY.parse(at)?,
        };
        if !is_physical(at) || at == 0.0 {
            return Err("the LET or energy must be above 0 and of a physical size".to_owned());
        }
        Ok(Self::new(particle, Particles::Beam { at, flux: flux(rate)? }))
    }

    fn file(text: &str) -> Result<Self> {
        let (path, options) = FileOptions::split(text)?;
        if !Path::new(path).exists() {
            let otherwise = "name a spectrum file, `ground`, a flux such as `0.1/cm2/h`, or a beam \
                             such as `beam:ions,30,1e4/cm2/s`";
            let remedy = did_you_mean(path, ["ground"], otherwise);
            let cause = format!("cannot read {path}: no such file");
            return Err(Error::new(ErrorKind::Io, cause, remedy).in_file(path));
        }
        let file = DataFile::read(Path::new(path), "spectrum")?;
        let found = formats::read(&file, &options).map_err(|error| error.in_file(path))?;
        let field = Particles::Spectrum(Arc::new(found.spectrum));
        Ok(Self { file: Some(file.record), note: found.note, ..Self::new(found.particle, field) })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Whether a cell's rate in it depends on the depth of the sensitive volume.
    pub(crate) fn needs_depth(&self) -> bool {
        self.used().method == RateMethod::Irpp
    }

    pub(crate) fn used(&self) -> EnvironmentUsed {
        let (method, flux) = match (&self.field, self.particle) {
            (Particles::Beam { flux, .. }, Particle::Unspecified) => (RateMethod::Area, *flux),
            (Particles::Beam { flux, .. }, _) => (RateMethod::Beam, *flux),
            (Particles::Spectrum(spectrum), Particle::Ions) => {
                (RateMethod::Irpp, spectrum.above(0.0))
            }
            (Particles::Spectrum(spectrum), _) => (RateMethod::Integral, spectrum.above(0.0)),
        };
        EnvironmentUsed {
            name: self.name.clone(),
            sha256: self.file.as_ref().map(|file| file.sha256.clone()),
            particle: self.particle,
            method,
            flux_per_cm2_h: rounded(flux),
        }
    }

    /// The upsets per hour of a cell with this response to its particle.
    pub(crate) fn rate(&self, curve: &Curve) -> f64 {
        let rate = match (&self.field, curve) {
            (Particles::Beam { at: 0.0, flux }, _) => return flux * curve.at(0.0),
            (Particles::Beam { at, flux }, _) => flux * curve.at(*at),
            (Particles::Spectrum(spectrum), Curve::Volume(weibull, depth_cm)) => {
                irpp::rates_above(weibull, *depth_cm, spectrum, &[0.0])[0]
            }
            // Integration by parts: each step of σ is multiplied by the flux above it.
            (Particles::Spectrum(spectrum), _) => {
                curve.steps().into_iter().map(|(at, height)| height * spectrum.above(at)).sum()
            }
        };
        rounded(rate.max(0.0))
    }

    /// If its particles are ions, the charges that they leave in a cell with this response, each
    /// with its share of the cell's rate.
    pub(crate) fn charges(&self, curve: &Curve) -> Option<Vec<(f64, f64)>> {
        /// The bins are a quarter of an octave wide, from an LET that upsets nothing to one that
        /// only the longest tracks amount to.
        const QUARTERS: std::ops::RangeInclusive<i32> = -32..=64;
        match (&self.field, curve) {
            (Particles::Beam { at, .. }, _) => Some(vec![(curve.charge(*at)?, 1.0)]),
            (Particles::Spectrum(spectrum), Curve::Volume(weibull, depth_cm)) => {
                let lets =
                    |shift: f64| QUARTERS.map(move |at| libm::exp2((f64::from(at) + shift) / 4.0));
                let mut floors: Vec<f64> = lets(-0.5).collect();
                floors[0] = 0.0;
                let mut above = irpp::rates_above(weibull, *depth_cm, spectrum, &floors);
                above.push(0.0);
                let bins = lets(0.0).zip(above.windows(2)).filter(|(_, ends)| ends[0] > ends[1]);
                bins.map(|(at, ends)| {
                    Some((curve.charge(at)?, rounded((ends[0] - ends[1]) / above[0])))
                })
                .collect()
            }
            _ => None,
        }
    }

    /// A warning if the rows of a file do not span the particles that can upset a cell with this
    /// `curve`.
    pub(crate) fn gap(&self, curve: &Curve) -> Option<String> {
        let (Particles::Spectrum(spectrum), Some(_)) = (&self.field, &self.file) else {
            return None;
        };
        let is_ions = self.particle == Particle::Ions;
        // A slanted ion deposits as much as one of a higher LET, and tracks of up to three times
        // the depth are common.
        let (reach, dimension) = if is_ions { (3.0, units::LET) } else { (1.0, units::ENERGY) };
        let (start, (end, counted, beyond)) = (spectrum.start(), spectrum.end());
        let saturation = curve.at(f64::INFINITY);
        let missed = beyond * saturation - counted * curve.at(end);
        let doubt = if is_ions && spectrum.above(UNPHYSICAL_LET) > 0.0 {
            let limit = dimension.show(UNPHYSICAL_LET);
            format!("has ions above {limit}, which do not exist; are its LETs per g, not per mg?")
        } else if curve.onset() < reach * start && curve.at(reach * start) > 1e-3 * saturation {
            let start = dimension.show(start);
            format!("starts at {start}; particles below that can upset, but are not counted")
        } else if !(is_ions && end >= HEAVY_LET) && missed > 0.0 && missed > 0.05 * self.rate(curve)
        {
            let end = dimension.show(end);
            format!("ends at {end} with particles left; those above it may add much to the rate")
        } else {
            return None;
        };
        Some(format!("{} {doubt}", self.name))
    }

    /// Refuses an environment that is given twice, which would double its rate.
    pub(crate) fn check_distinct(environments: &[Self]) -> Result<()> {
        let same = |a: &Self, b: &Self| {
            let (a, b) = (a.used(), b.used());
            let same_file = a.sha256.is_some() && a.sha256 == b.sha256;
            a.name == b.name || (same_file && a.flux_per_cm2_h == b.flux_per_cm2_h)
        };
        for (at, later) in environments.iter().enumerate() {
            if let Some(first) = environments[..at].iter().find(|first| same(first, later)) {
                let cause = format!("`{}` and `{}` are one environment", first.name, later.name);
                let remedy = "give it once: the rates of environments add up";
                let error = Error::new(ErrorKind::Options, cause, remedy);
                return Err(error.caused_by(Opt::Environment.with(&first.name)));
            }
        }
        Ok(())
    }
}

fn flux(text: &str) -> Result<f64, String> {
    let flux = Some(units::FLUX.parse(text)?).filter(|&flux| flux > 0.0 && is_physical(flux));
    flux.ok_or_else(|| "the flux must be above 0 and of a physical size".to_owned())
}
