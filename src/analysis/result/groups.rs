//! The rows that add up several gates: by type, and by module.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};

use super::cycles::Sequential;
use super::rates::ModuleRates;
use super::totals::{Interval, LevelIntervals, Levels};

/// The gates of one type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct GateType {
    /// A cell's name, or a function and fan-in such as `NAND2` or `LUT5`.
    #[serde(rename = "type")]
    pub name: Arc<str>,
    /// The inputs of each.
    pub fan_in: usize,
    /// How many there are.
    pub count: usize,
    /// The input states that put one at risk: the mean, if they differ. `None` past 53 inputs.
    #[serde(serialize_with = "whole_if_possible")]
    pub dangerous_states: Option<f64>,
    /// The input states of one. `None` past 53 inputs.
    pub states: Option<u64>,
    /// Their part of the design's totals.
    #[serde(flatten)]
    pub totals: Levels,
    /// If sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<LevelIntervals>,
}

fn whole_if_possible<S: Serializer>(value: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    match *value {
        Some(value) if value.fract() == 0.0 => serializer.serialize_some(&(value as u64)),
        other => other.serialize(serializer),
    }
}

/// One instance of a module, with everything below it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Module {
    /// Such as `u1/u2`.
    pub path: String,
    /// The module that it is an instance of.
    pub module: String,
    /// The gates in it.
    pub gates: usize,
    /// The stored bits in it.
    pub registers: usize,
    /// Its part of the design's totals.
    #[serde(flatten)]
    pub totals: Levels,
    /// Its part of the registers' total, if the design has registers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seu: Option<f64>,
    /// Its part of the design's control total, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control: Option<f64>,
    /// Its part of the totals of a multi-cycle run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sequential: Option<Sequential>,
    /// If sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<LevelIntervals>,
    /// The interval of `seu`, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seu_interval: Option<Interval>,
    /// The interval of `control`, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control_interval: Option<Interval>,
    /// Its part of the design's `unmasked_rate_per_h`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unmasked_rate_per_h: Option<f64>,
    /// Its part of the rates, if the design has any.
    #[serde(flatten)]
    pub rates: Option<ModuleRates>,
}
