//! What a technology and an environment add to a result.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::totals::{Interval, Quantity};
pub use crate::radiation::{EnvironmentUsed, Kind, Particle, RateMethod, TechnologyUsed};

/// A figure, split by what is struck.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
#[schemars(inline)]
pub struct Parts<T = f64> {
    /// Transients in gates.
    pub set: T,
    /// Upsets in registers.
    pub seu: T,
    /// Glitches on clock and asynchronous pins. Unless transients are timed, it is an upper bound.
    pub control: T,
    /// Their sum. Its interval adds the ends of theirs, so it errs on the wide side.
    pub total: T,
}

/// One module's part of the design's rate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ModuleRates {
    /// Events per hour.
    pub rate_per_h: Parts,
    /// Events per day.
    pub rate_per_day: Parts,
    /// Events in 10^9 hours.
    pub fit: Parts,
    /// 1 over the total rate, unless that is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean_time_to_upset_h: Option<f64>,
    /// The intervals of `fit`, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit_intervals: Option<Parts<Interval>>,
}

/// One environment's part of the design's rate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct EnvironmentRate {
    /// The name of its [`EnvironmentUsed`].
    pub name: String,
    /// Events in 10^9 hours.
    pub fit: Parts,
    /// If sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<Parts<Interval>>,
}

/// The design's errors for each ion per cm² of a beam at normal incidence.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct CrossSection {
    /// The beam's LET.
    pub let_mev_cm2_per_mg: f64,
    /// The cross-section, after masking.
    pub cm2: Parts,
    /// If sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<Parts<Interval>>,
}

/// The design at one clock frequency, whether or not it could run so fast.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct AtClock {
    /// The frequency.
    pub clock_hz: f64,
    /// ν at the observed level.
    pub dynamic: f64,
    /// The total rate, given an environment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit: Option<f64>,
    /// The interval of `dynamic`, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dynamic_interval: Option<Interval>,
    /// The interval of `fit`, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit_interval: Option<Interval>,
}

/// What the technology gave to each output or stored bit of one cell.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct CellRate {
    /// The cell, or the type of gate or register.
    pub cell: String,
    /// Whether these are outputs or stored bits.
    pub kind: Kind,
    /// How many the design has.
    pub count: usize,
    /// The weight of one.
    pub weight: f64,
    /// The width of a gate's transient.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pulse_s: Option<Quantity>,
    /// Its flips per hour while it is 1, before any masking, given an environment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_1to0_per_h: Option<f64>,
    /// Likewise while it is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_0to1_per_h: Option<f64>,
}
