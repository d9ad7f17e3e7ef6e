//! Each cell's factor in each rate, ν and cross-section of a result.
//!
//! Every such figure is a sum over sites of logical derating times a factor. All factors are found
//! before the simulation. So a shard carries them and needs no file to be merged, and the simulator
//! measures the variance of each sum as it goes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::cells::CellClasses;
use super::response::{CellResponse, Effect, LETS, ResponseFinder};
use super::timing::Latching;
use crate::Result;
use crate::analysis::choices::Strike;
use crate::analysis::provenance::Provenance;
use crate::analysis::result::{CellRate, FileDigest, SettingsUsed};
use crate::analysis::settings::Settings;
use crate::analysis::sites::Sites;
use crate::netlist::Netlist;
use crate::radiation::Environment;
use crate::sim::Risk;

/// The frequencies at which ν is given, besides the design's own.
const CLOCKS_HZ: [f64; 6] = [1e6, 1e7, 1e8, 5e8, 1e9, 2e9];

/// A sum over sites. The numbers are indices: of environments, [`LETS`] and clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Figure {
    /// Events per hour. Only this figure is also summed for each module.
    Rate,
    /// The rate from one environment.
    RateFrom(usize),
    /// The rate at one clock frequency.
    RateAt(usize),
    /// The rate without timing derating, if transients are timed.
    Unlatched,
    /// ν.
    Dynamic,
    /// ν at one clock frequency.
    DynamicAt(usize),
    /// ν, if a pulse must cover the whole latching window.
    Certain,
    /// The cross-section in cm² at one LET.
    Section(usize),
}

/// The factors of one effect in one figure.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Factors {
    pub figure: Figure,
    #[serde(rename = "part")]
    pub effect: Effect,
    /// The power of two that brings the factors into the range of the simulator's fixed point.
    pub scale: f64,
    /// For each cell, while its site is 1 and while it is 0.
    #[serde(rename = "factors")]
    pub by_cell: Vec<[f64; 2]>,
}

/// The factors of all figures that a technology, an environment or a flux adds to a result.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct RateModel {
    pub cells: Vec<CellRate>,
    /// For each site, an index into `cells`.
    pub cell_of: Vec<u32>,
    /// For each cell, the summed isolated cross-sections of its sites: at 1, and at 0.
    pub isolated: Vec<[f64; 2]>,
    pub clocks_hz: Vec<f64>,
    #[serde(rename = "weighings")]
    pub figures: Vec<Factors>,
}

impl RateModel {
    /// The model that `settings` give, if they have a technology, an environment or a flux. The
    /// technology's weights are written to `sites`.
    pub fn of(
        netlist: &Netlist,
        settings: &Settings,
        sites: &mut Sites,
        provenance: &mut Provenance,
    ) -> Result<Option<Self>> {
        let environments = settings.all_environments();
        if environments.is_empty() && settings.technology.is_none() {
            return Ok(None);
        }
        let cells = CellClasses::of(netlist, settings, sites, provenance)?;
        let mut finder = ResponseFinder::new(settings, &environments, provenance.settings.pulse_s);
        let responses = finder.responses(&cells.rows)?;

        let mut clocks_hz = CLOCKS_HZ.to_vec();
        clocks_hz.push(provenance.settings.clock_hz.value);
        clocks_hz.sort_by(f64::total_cmp);
        clocks_hz.dedup();
        let strike = settings.strike_for(netlist);
        let model = Self {
            cells: responses.iter().map(CellResponse::row).collect(),
            figures: figures(&provenance.settings, strike, settings.strike, &responses, &clocks_hz),
            cell_of: cells.of_site,
            isolated: cells.rows.iter().map(|row| row.isolated).collect(),
            clocks_hz,
        };

        provenance.notes.extend(finder.notes);
        provenance.warnings.extend(finder.warnings);
        provenance.settings.environments = environments.iter().map(Environment::used).collect();
        provenance.settings.technology =
            settings.technology.as_ref().map(|file| file.used().clone());
        let files = settings.exposure_files().cloned();
        provenance.files.extend(files.map(FileDigest::of));
        Ok(Some(model))
    }

    /// The factors of one effect in a figure, with their index, if the settings call for that
    /// figure.
    pub fn factors(&self, figure: Figure, effect: Effect) -> Option<(u32, &Factors)> {
        (0..).zip(&self.figures).find(|(_, w)| w.figure == figure && w.effect == effect)
    }
}

/// The factors of every figure that the settings call for. `strike` is the mode in force, and
/// `asked` the one that the user gave, if any.
fn figures(
    settings: &SettingsUsed,
    strike: Strike,
    asked: Option<Strike>,
    responses: &[CellResponse],
    clocks_hz: &[f64],
) -> Vec<Factors> {
    let environments = responses.first().map_or(0, |response| response.rates.len());
    let has_sections = responses.iter().all(|response| response.sections.is_some());
    let latching = Latching::of(settings);

    let mut figures = vec![Figure::Dynamic];
    figures.extend(settings.latch_window_s.map(|_| Figure::Certain));
    figures.extend((0..clocks_hz.len()).map(Figure::DynamicAt));
    if environments > 0 {
        figures.push(Figure::Rate);
        figures.extend(settings.timing.as_ref().map(|_| Figure::Unlatched));
        figures.extend((0..clocks_hz.len()).map(Figure::RateAt));
    }
    figures.extend((0..environments).filter(|_| environments > 1).map(Figure::RateFrom));
    figures.extend((0..LETS.len()).filter(|_| has_sections).map(Figure::Section));

    let factor = |figure, effect, response: &CellResponse| {
        let latching = match figure {
            Figure::RateAt(at) | Figure::DynamicAt(at) => latching.at(clocks_hz[at]),
            Figure::Certain => latching.strict(),
            Figure::Unlatched => latching.at(f64::MAX),
            _ => latching,
        };
        let own = match figure {
            Figure::Rate | Figure::Unlatched | Figure::RateAt(_) => response.rate(),
            Figure::RateFrom(at) => response.rates[at],
            Figure::Section(at) => response.sections.as_ref().map_or([0.0; 2], |all| all[at]),
            Figure::Dynamic | Figure::DynamicAt(_) | Figure::Certain => [response.cell.weight; 2],
        };
        // A cross-section is the rate in a beam over its flux, so it has the default of a rate.
        let is_section = matches!(figure, Figure::Section(_));
        let strike = if is_section { asked.unwrap_or(Strike::Both) } else { strike };
        response.derate(own, effect, strike, latching)
    };
    let parts = |figure| match figure {
        Figure::Rate | Figure::RateFrom(_) | Figure::Section(_) => {
            &[Effect::Set, Effect::Seu, Effect::Control][..]
        }
        _ => &[Effect::Set],
    };
    let pairs = figures.into_iter().flat_map(|f| parts(f).iter().map(move |&effect| (f, effect)));
    let figures = pairs.map(|(figure, effect)| {
        let factors: Vec<_> = responses.iter().map(|r| factor(figure, effect, r)).collect();
        let heaviest = factors.as_flattened().iter().copied().fold(1e-280, f64::max);
        let power_of_two = f64::from_bits(heaviest.to_bits() >> 52 << 52);
        Factors { figure, effect, scale: 128.0 / power_of_two, by_cell: factors }
    });
    figures.collect()
}

impl Factors {
    /// The values at which a site of `cell` is at risk, each with its factor.
    pub fn risks(&self, cell: u32) -> impl Iterator<Item = (Risk, f64)> {
        let risks = match self.by_cell[cell as usize] {
            [falling, rising] if falling == rising => {
                [(Risk::Either, falling), (Risk::Either, 0.0)]
            }
            [falling, rising] => [(Risk::One, falling), (Risk::Zero, rising)],
        };
        risks.into_iter().filter(|&(_, factor)| factor > 0.0)
    }
}
