//! What a technology and an environment make of each site, before anything is measured.
//!
//! Every rate, ν and cross-section is a sum of the sites' shares, each times a factor. The factors
//! are all found here. So a shard carries them and needs no file to be merged, and the engine takes
//! each sum's spread along with the others.

mod cells;
mod response;
mod stakes;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::cells::Cells;
use self::response::{Responder, Response};
use super::capture::share_of_cycle;
use super::outline::RunSetup;
use super::plan::Sum;
use super::result::{CellRate, FileDigest};
use super::{Settings, Strike};
use crate::netlist::{Netlist, ScopeId};
use crate::radiation::Environment;
use crate::sim::Risk;
use crate::{Error, ErrorKind, Result};

/// The LETs at which the design's cross-section is given, in MeV·cm²/mg.
pub const LETS: [f64; 10] = [0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 40.0, 60.0, 80.0, 100.0];
/// The frequencies at which ν is given, besides the design's own.
const CLOCKS_HZ: [f64; 6] = [1e6, 1e7, 1e8, 5e8, 1e9, 2e9];

/// What is struck, and where it shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Part {
    Set,
    Seu,
    Control,
}

/// A sum over sites. The numbers are indices: of environments, [`LETS`] and clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Figure {
    /// Events per hour. It alone is also taken for each module.
    Rate,
    RateFrom(usize),
    RateAt(usize),
    /// ν.
    Dynamic,
    DynamicAt(usize),
    /// ν, if a pulse must cover the whole latching window.
    Certain,
    /// Square centimetres.
    Section(usize),
}

/// The factors of one part of one figure.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Weighing {
    pub figure: Figure,
    pub part: Part,
    /// The power of two that brings the factors into the range of the engine's fixed point.
    pub scale: f64,
    /// For each cell, while its site is 1 and while it is 0.
    pub factors: Vec<[f64; 2]>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Exposure {
    pub cells: Vec<CellRate>,
    /// For each site, an index into `cells`.
    pub cell_of: Vec<u32>,
    /// For each cell, the summed isolated shares of its sites: of being 1, and of being 0.
    pub isolated: Vec<[f64; 2]>,
    pub clocks_hz: Vec<f64>,
    pub weighings: Vec<Weighing>,
}

/// Those of the settings, after that of a plain flux.
fn environments(settings: &Settings) -> Vec<Environment> {
    let flux = settings.flux_per_cm2_h.map(Environment::flux);
    flux.into_iter().chain(settings.environments.clone()).collect()
}

/// Those of a site's factors for falling and rising flips that count under `strike`.
fn at_risk(strike: Strike, part: Part, [falling, rising]: [f64; 2]) -> [f64; 2] {
    match strike {
        Strike::OneToZero if part != Part::Seu => [falling, 0.0],
        Strike::ZeroToOne if part != Part::Seu => [0.0, rising],
        _ => [falling, rising],
    }
}

/// Applies the technology and the environments to `outline`, if `settings` has any.
pub fn record(netlist: &Netlist, settings: &Settings, outline: &mut RunSetup) -> Result<()> {
    let environments = environments(settings);
    if environments.is_empty() && settings.technology.is_none() {
        return Ok(());
    }
    let cells = Cells::of(netlist, settings, outline)?;
    let mut responder = Responder::new(settings, &environments, outline.settings.pulse_s);
    let responses = responder.responses(&cells.rows)?;

    let mut clocks_hz = CLOCKS_HZ.to_vec();
    clocks_hz.push(outline.settings.clock_hz.value);
    clocks_hz.sort_by(f64::total_cmp);
    clocks_hz.dedup();
    let exposure = Exposure {
        cells: responses.iter().map(Response::row).collect(),
        weighings: weighings(outline, settings.strike, &responses, &clocks_hz),
        cell_of: cells.of_site,
        isolated: cells.rows.iter().map(|row| row.isolated).collect(),
        clocks_hz,
    };
    outline.exposure = Some(exposure);
    outline.notes.extend(responder.notes);
    outline.warnings.extend(responder.warnings);
    outline.settings.environments = environments.iter().map(Environment::used).collect();
    outline.settings.technology = settings.technology.as_ref().map(|file| file.used().clone());
    let files = settings.exposure_files().cloned();
    outline.files.extend(files.map(FileDigest::of));
    Ok(())
}

/// Refuses an environment with nothing to strike, and an area with no particles.
pub fn check(settings: &Settings) -> Result<()> {
    Environment::check_distinct(&settings.environments)?;
    let has_particles = settings.flux_per_cm2_h.is_some() || !settings.environments.is_empty();
    let (cause, remedy) = match (settings.sensitive_area_cm2, &settings.technology) {
        (None, None) if !settings.environments.is_empty() => (
            "a rate needs the cells' cross-sections as well as an environment",
            "give them in a technology file, as in `--tech process.toml`",
        ),
        (None, None) if has_particles => (
            "a rate needs an area as well as a flux",
            "add a gate's, as in `--sensitive-area 20um2`",
        ),
        (Some(_), _) if !has_particles => {
            ("a rate needs a flux as well as an area", "add one, as in `--flux 0.1/cm2/h`")
        }
        _ => return Ok(()),
    };
    Err(Error::new(ErrorKind::Options, cause, remedy))
}

/// `asked` is the strike that the user gave, if any.
fn weighings(
    outline: &RunSetup,
    asked: Option<Strike>,
    responses: &[Response],
    clocks_hz: &[f64],
) -> Vec<Weighing> {
    let RunSetup { settings, strike, .. } = outline;
    let environments = responses.first().map_or(0, |response| response.rates.len());
    let has_sections = responses.iter().all(|response| response.sections.is_some());
    let window = settings.latch_window_s.map(|window| window.value);

    let mut figures = vec![Figure::Dynamic];
    figures.extend(window.map(|_| Figure::Certain));
    figures.extend((0..clocks_hz.len()).map(Figure::DynamicAt));
    if environments > 0 {
        figures.push(Figure::Rate);
        figures.extend((0..clocks_hz.len()).map(Figure::RateAt));
    }
    figures.extend((0..environments).filter(|_| environments > 1).map(Figure::RateFrom));
    figures.extend((0..LETS.len()).filter(|_| has_sections).map(Figure::Section));

    let factor = |figure, part, response: &Response| {
        let (clock_hz, window) = (settings.clock_hz.value, window.unwrap_or(0.0));
        let (clock_hz, window) = match figure {
            Figure::RateAt(at) | Figure::DynamicAt(at) => (clocks_hz[at], window),
            Figure::Certain => (clock_hz, -window),
            _ => (clock_hz, window),
        };
        let own = match figure {
            Figure::Rate | Figure::RateAt(_) => response.rate(),
            Figure::RateFrom(at) => response.rates[at],
            Figure::Section(at) => response.sections.as_ref().map_or([0.0; 2], |all| all[at]),
            Figure::Dynamic | Figure::DynamicAt(_) | Figure::Certain => [response.cell.weight; 2],
        };
        // A flipped register stays flipped, and a glitch on a clock acts at any time.
        let caught = match part {
            Part::Set => share_of_cycle(clock_hz, response.pulse_s.value + window),
            Part::Seu | Part::Control => 1.0,
        };
        // A cross-section is the rate in a beam over its flux, so it has the default of a rate.
        let is_section = matches!(figure, Figure::Section(_));
        let strike = if is_section { asked.unwrap_or(Strike::Both) } else { *strike };
        match (response.cell.is_register(), part) {
            (true, Part::Seu | Part::Control) => own,
            (false, Part::Set | Part::Control) => at_risk(strike, part, own.map(|x| x * caught)),
            _ => [0.0; 2],
        }
    };
    let parts = |figure| match figure {
        Figure::Rate | Figure::RateFrom(_) | Figure::Section(_) => {
            &[Part::Set, Part::Seu, Part::Control][..]
        }
        _ => &[Part::Set],
    };
    let pairs = figures.into_iter().flat_map(|f| parts(f).iter().map(move |&part| (f, part)));
    let weighings = pairs.map(|(figure, part)| {
        let factors: Vec<_> = responses.iter().map(|r| factor(figure, part, r)).collect();
        let heaviest = factors.as_flattened().iter().copied().fold(1e-280, f64::max);
        let power_of_two = f64::from_bits(heaviest.to_bits() >> 52 << 52);
        Weighing { figure, part, scale: 128.0 / power_of_two, factors }
    });
    weighings.collect()
}

impl Weighing {
    /// The values at which a site of `cell` counts, each with its factor.
    pub fn risks(&self, cell: u32) -> impl Iterator<Item = (Risk, f64)> {
        let risks = match self.factors[cell as usize] {
            [falling, rising] if falling == rising => {
                [(Risk::Either, falling), (Risk::Either, 0.0)]
            }
            [falling, rising] => [(Risk::One, falling), (Risk::Zero, rising)],
        };
        risks.into_iter().filter(|&(_, factor)| factor > 0.0)
    }
}

impl Exposure {
    /// The sums that a site of `cell` enters, given the `scopes` around it.
    pub fn terms(&self, part: Part, cell: u32, scopes: &[ScopeId]) -> Vec<(Sum, Risk, f64)> {
        let mut terms = Vec::new();
        for (index, weighing) in (0..).zip(&self.weighings).filter(|(_, w)| w.part == part) {
            let scopes = scopes.iter().copied().filter(|_| weighing.figure == Figure::Rate);
            for scope in scopes.chain([ScopeId::default()]) {
                let term =
                    |(risk, factor)| (Sum::Weighed(index, scope), risk, factor * weighing.scale);
                terms.extend(weighing.risks(cell).map(term));
            }
        }
        terms
    }

    /// One part of a figure with its number, if the settings call for it.
    pub fn weighing(&self, figure: Figure, part: Part) -> Option<(u32, &Weighing)> {
        (0..).zip(&self.weighings).find(|(_, w)| w.figure == figure && w.part == part)
    }
}
