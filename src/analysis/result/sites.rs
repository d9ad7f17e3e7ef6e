//! The rows of single nets: gates, registers and outputs.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::cycles::Outcomes;
use super::nets::Nets;
use super::totals::Interval;

/// One strike site. Its shares are unweighted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Gate {
    /// The net that it drives.
    pub net: String,
    /// The name of its [`GateType`](super::GateType).
    #[serde(rename = "type")]
    pub gate_type: Arc<str>,
    /// The probability that its output is 1.
    pub p_one: f64,
    /// The probability that a fault on its output reaches an observation point, whatever its value.
    pub observability: f64,
    /// The share of its own input states that put it at risk.
    pub isolated: f64,
    /// The share of the circuit's input states that do.
    pub exposed: f64,
    /// Its logical derating: the share in which it is at risk and the fault reaches an observation
    /// point.
    pub observed: f64,
    /// If transients are timed, the share of all its strikes that an endpoint captures.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timed: Option<f64>,
    /// In a multi-cycle run, the share that is captured and ends as a failure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timed_failure: Option<f64>,
    /// The share in which it is at risk and the fault changes a clock or asynchronous pin, if it
    /// has a path to one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control: Option<f64>,
    /// In a multi-cycle run, the shares in which it is at risk and the fault ends as a failure, or
    /// as a latent error.
    #[serde(flatten)]
    pub sequential: Option<Outcomes>,
    /// Its part of the design's `fit.set`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit: Option<f64>,
    /// In a multi-cycle run, the part of that which ends as a failure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure_fit: Option<f64>,
    /// Its part of the design's `fit.control`, if it has a path to such a pin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control_fit: Option<f64>,
    /// Its weight in the totals.
    pub weight: f64,
    /// Its instance path, if the file names the gate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance: Option<String>,
    /// The path of the [`Module`](super::Module) that holds it, unless that is the top.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scope: Option<Arc<str>>,
    /// The file in which it is written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<Arc<str>>,
    /// The line at which it is written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// If sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<Box<GateIntervals>>,
    /// The nets that it reads, pin by pin. Logic that is no strike site is followed back.
    #[serde(default, skip_serializing_if = "Nets::is_empty")]
    #[schemars(with = "Vec<String>")]
    pub inputs: Nets,
}

/// The 95% intervals of a [`Gate`]'s shares.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct GateIntervals {
    /// Of `p_one`.
    pub p_one: Interval,
    /// Of `observability`.
    pub observability: Interval,
    /// Of `exposed`.
    pub exposed: Interval,
    /// Of `observed`.
    pub observed: Interval,
    /// Of `timed`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timed: Option<Interval>,
    /// Of `timed_failure`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timed_failure: Option<Interval>,
    /// Of `control`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control: Option<Interval>,
    /// Of `sequential`.
    #[serde(flatten)]
    pub sequential: Option<Outcomes<Interval>>,
    /// Of `fit`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit: Option<Interval>,
    /// Of `failure_fit`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure_fit: Option<Interval>,
    /// Of `control_fit`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control_fit: Option<Interval>,
}

/// One stored bit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Register {
    /// The net that carries it.
    pub net: String,
    /// The probability that an upset of it reaches an observation point in the same cycle.
    pub observability: f64,
    /// In a multi-cycle run, the shares of its upsets that end as a failure and as a latent error.
    /// The first estimates its architectural vulnerability factor (AVF).
    #[serde(flatten)]
    pub sequential: Option<Outcomes>,
    /// Their intervals, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<Outcomes<Interval>>,
    /// Its weight in the registers' total.
    pub weight: f64,
    /// Its instance path, if the file names it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance: Option<String>,
    /// The path of the [`Module`](super::Module) that holds it, unless that is the top.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scope: Option<Arc<str>>,
    /// The cell of that instance, if it is one's.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub cell: Option<Arc<str>>,
    /// The file in which it is written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<Arc<str>>,
    /// The line at which it is written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// The interval of `observability`, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<Interval>,
    /// Its part of the design's `fit.seu`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit: Option<f64>,
    /// The interval of `fit`, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit_interval: Option<Interval>,
    /// In a multi-cycle run, the part of `fit` that ends as a failure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure_fit: Option<f64>,
    /// The interval of `failure_fit`, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure_fit_interval: Option<Interval>,
    /// The probability that an upset of it changes a clock or asynchronous pin, if it has a path to
    /// one. Absent in a multi-cycle run, since its outcomes cover that path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control: Option<f64>,
    /// The interval of `control`, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control_interval: Option<Interval>,
    /// Its part of the design's `fit.control`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control_fit: Option<f64>,
    /// The interval of `control_fit`, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control_fit_interval: Option<Interval>,
    /// The nets that give its next value, then those on its clock, set and reset pins.
    #[serde(default, skip_serializing_if = "Nets::is_empty")]
    #[schemars(with = "Vec<String>")]
    pub inputs: Nets,
}

/// One bit of a primary output.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Output {
    /// Such as `sum[3]`.
    pub name: String,
    /// The probability that it is 1.
    pub p_one: f64,
    /// The interval of `p_one`, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<Interval>,
}
