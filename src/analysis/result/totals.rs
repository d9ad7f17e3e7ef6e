//! The figures of a whole design, and their intervals.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The low and high end of a 95% interval.
pub type Interval = [f64; 2];

/// A physical value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Quantity {
    /// In the unit that the field's name gives.
    pub value: f64,
    /// Whether it is a default that the user did not give.
    pub assumed: bool,
}

/// A cross-section at its three levels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Levels {
    /// From the gates' own input states, all equally likely. Always exact.
    pub isolated: f64,
    /// From the circuit's input states that put a gate at risk.
    pub exposed: f64,
    /// From those in which the fault also reaches an observation point.
    pub observed: f64,
}

/// The intervals of the two levels that are sampled.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct LevelIntervals {
    /// Of the exposed level.
    pub exposed: Interval,
    /// Of the observed level.
    pub observed: Interval,
}

/// A total that has only the observed level.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
#[schemars(inline)]
pub struct Total<T = f64> {
    /// The weighted sum of the shares.
    pub observed: T,
}

/// Upset rates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
#[schemars(inline)]
pub struct Rates<T = f64> {
    /// From ν at the isolated level.
    pub isolated: T,
    /// From ν at the exposed level.
    pub exposed: T,
    /// From ν at the observed level.
    pub observed: T,
    /// Transients in gates that are captured or reach an output.
    pub set: T,
    /// Upsets in registers that are captured or reach an output.
    pub seu: T,
    /// Glitches on clock and asynchronous pins. Unless transients are timed, it is an upper bound.
    pub control: T,
    /// The sum of `set`, `seu` and `control`.
    pub total: T,
}

/// The 95% intervals of a sampled design's figures, under the same names as the figures.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Intervals {
    /// Of the exposed total.
    pub exposed: Interval,
    /// Of the observed total.
    pub observed: Interval,
    /// Of ν.
    pub dynamic: LevelIntervals,
    /// Of ν's lower bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dynamic_lower_bound: Option<LevelIntervals>,
    /// Of the registers' total.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seu: Option<Total<Interval>>,
    /// Of the control total.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control: Option<Total<Interval>>,
    /// Of the rates. That of `total` adds the ends of its parts', so it errs on the wide side.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_per_h: Option<Rates<Interval>>,
    /// Of the rates in FIT.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit: Option<Rates<Interval>>,
    /// Of the rates per day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_per_day: Option<Rates<Interval>>,
    /// Of the mean time to upset, unless the rate may be 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean_time_to_upset_h: Option<Interval>,
}

impl Levels {
    pub(crate) fn times(self, factor: f64) -> Self {
        Self {
            isolated: self.isolated * factor,
            exposed: self.exposed * factor,
            observed: self.observed * factor,
        }
    }
}

impl LevelIntervals {
    pub(crate) fn times(self, factor: f64) -> Self {
        let scale = |interval: Interval| interval.map(|end| end * factor);
        Self { exposed: scale(self.exposed), observed: scale(self.observed) }
    }
}
