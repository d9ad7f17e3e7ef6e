//! What a result says of transients in time, and of the timing that they travel with.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::cycles::Outcomes;
use super::method::MethodUsed;
use super::totals::{Interval, Quantity};

/// The gates' figures with delays, fading and capture. Each is a sum of weights times shares.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Timed {
    /// The figures.
    #[serde(flatten)]
    pub figures: TimedFigures,
    /// Their intervals, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<TimedFigures<Interval>>,
    /// How they were obtained, which may not be as the other figures were. A sample strikes each gate
    /// in one of every 64 vectors.
    pub method: MethodUsed,
    /// The pulses that were followed.
    pub strikes: u64,
}

/// The figures of [`Timed`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
#[schemars(inline)]
pub struct TimedFigures<T = f64> {
    /// ν: the strikes that an endpoint captures.
    pub observed: T,
    /// The strikes that change a stored bit through a clock or asynchronous pin, if any can.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control: Option<T>,
    /// In a multi-cycle run, how the captured strikes end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sequential: Option<Outcomes<T>>,
    /// Unless no flip is observed or no pulse arrives.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub derating: Option<Derating<T>>,
}

/// The three factors from the gates' raw rate to that of captured strikes. Without rates, each gate
/// counts by its weight.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
#[schemars(inline)]
pub struct Derating<T = f64> {
    /// The share of the strikes whose flip would reach an endpoint.
    pub logical: T,
    /// The pulses that do reach one, over those. Glitches can take it above 1.
    pub electrical: T,
    /// The share of those pulses that are captured.
    pub timing: T,
}

/// The strike, and the files that give the timing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct TimingUsed {
    /// The charge of every strike, if one was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub charge_c: Option<Quantity>,
    /// The rise and the fall time of a strike's current.
    pub current_s: [Quantity; 2],
    /// The constraints.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sdc: Option<TimingFile>,
    /// The capacitances of the wires.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spef: Option<TimingFile>,
    /// The delays.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sdf: Option<TimingFile>,
}

/// An SDC, SPEF or SDF file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct TimingFile {
    /// As the user named it.
    pub path: String,
    /// The SHA-256 of its content.
    pub sha256: String,
}

/// The static timing of a design.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Timing {
    /// The instances of library cells with logic.
    pub instances: usize,
    /// Those of them that the SDF or the SPEF covers.
    pub annotated: usize,
    /// The clocks of the SDC, in its order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub clocks: Vec<ClockUsed>,
    /// The commands of the SDC that have no bearing, and how often each came.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub skipped: BTreeMap<String, usize>,
    /// Given a timing file: each output and each data pin of a register that ever changes, the latest
    /// first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub arrivals: Vec<Arrival>,
}

/// One clock of an SDC.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ClockUsed {
    /// Its name there.
    pub name: String,
    /// Its frequency.
    pub clock_hz: f64,
    /// The stored bits that it samples.
    pub registers: usize,
}

/// When an endpoint last changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Arrival {
    /// A port, or `INSTANCE/PIN`.
    pub pin: String,
    /// From time 0 of the clocks, so with the time of the edge that launches it and the delay of its tree.
    pub time_s: f64,
}
