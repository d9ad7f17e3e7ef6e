//! Computes a cell's raw upset rate, before any derating, from its cross-section and the particles.
//!
//! - `environment` is a flux, a beam or a spectrum, and gives the rate of a cell in it.
//! - `spectrum` interpolates a table of flux, and `formats` reads such tables from files.
//! - `curve` is a cross-section against LET or energy.
//! - `irpp` integrates over the directions of ions in orbit.
//! - `technology` reads the file that gives each cell its curves, pulse width and weight.

mod curve;
mod environment;
mod formats;
mod irpp;
mod spectrum;
mod technology;
#[cfg(test)]
mod tests;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use curve::{ASSUMED_DEPTH_CM, Curve, Weibull};
pub use environment::{Environment, EnvironmentUsed, RateMethod};
pub use technology::{Cell, Entry, Kind, PulseRow, Technology, TechnologyUsed};

/// What strikes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Particle {
    /// Those of a plain flux, each of which upsets the sensitive area that it hits.
    Unspecified,
    /// Ions, which ionize directly and are told apart by their LET.
    Ions,
    /// Protons, told apart by their energy.
    Protons,
    /// Neutrons, told apart by their energy.
    Neutrons,
}

impl Particle {
    /// The key of a technology file that gives a cell's response to it.
    pub(crate) fn key(self) -> String {
        if self == Self::Unspecified { "sensitive_area".to_owned() } else { self.to_string() }
    }

    fn named(word: &str) -> Option<Self> {
        match word.strip_suffix('s').unwrap_or(word) {
            "ion" => Some(Self::Ions),
            "proton" => Some(Self::Protons),
            "neutron" => Some(Self::Neutrons),
            _ => None,
        }
    }
}

/// Whether `value` is 0, or so sized that no product of a few such can overflow or vanish.
fn is_physical(value: f64) -> bool {
    value == 0.0 || (1e-50..1e50).contains(&value)
}

/// The `steps + 1` points from `from` to `to` that have equal ratios.
fn geometric(from: f64, to: f64, steps: usize) -> impl Iterator<Item = f64> {
    (0..=steps).map(move |step| from * (to / from).powf(step as f64 / steps as f64))
}
