//! The result of an analysis. Its serialized form is the JSON report, so fields are only ever added.

mod cells;

use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};

pub use self::cells::{BlackBox, BlackBoxPin, Counted, WeightUnit};
use super::{Method, Strike, Weight};

/// The low and high end of a 95% interval.
pub type Interval = [f64; 2];

/// Everything that [`analyze`](crate::analyze) found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The version of this layout.
    pub schema: u32,
    /// The version of ionsight that wrote it.
    pub version: String,
    /// What was analyzed.
    pub design: DesignSummary,
    /// The files that were read.
    pub files: Vec<FileDigest>,
    /// What was asked for and assumed.
    pub settings: SettingsUsed,
    /// How the figures were obtained.
    pub method: MethodUsed,
    /// When a gate is at risk.
    pub strike: Strike,
    /// The static cross-sections: weighted sums of the gates' shares.
    pub totals: Levels,
    /// ν at each level.
    pub dynamic: Levels,
    /// With a latching window: ν if only pulses that cover the whole window are captured.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dynamic_lower_bound: Option<Levels>,
    /// The weighted sum of the registers' observabilities, if there are registers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seu: Option<Total>,
    /// The total of strikes that reach clock or asynchronous pins, if any gate can.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control: Option<Total>,
    /// Events per hour, given a flux and an area.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_per_h: Option<Rates>,
    /// Events in 10^9 hours, given a flux and an area.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit: Option<Rates>,
    /// The intervals of the figures above, if they were sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<Intervals>,
    /// Doubts about the input or the result.
    pub warnings: Vec<String>,
    /// What was skipped or assumed in the ordinary way.
    pub notes: Vec<String>,
    /// The instances and connections that were left out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub skipped: Vec<Counted>,
    /// The instances of which something was assumed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub assumed: Vec<Counted>,
    /// The instances whose content is in none of the figures, by path.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub black_boxes: Vec<BlackBox>,
    /// Worst first.
    pub gate_types: Vec<GateType>,
    /// Every instance of a module, by path.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub modules: Vec<Module>,
    /// Every strike site, worst first.
    pub gates: Vec<Gate>,
    /// Worst first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub registers: Vec<Register>,
    /// In the order of the ports.
    pub outputs: Vec<Output>,
}

/// The size of a design.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DesignSummary {
    /// The top module.
    pub name: String,
    /// Input bits.
    pub inputs: usize,
    /// Output bits.
    pub outputs: usize,
    /// Gates. One with several outputs counts once.
    pub gates: usize,
    /// Stored bits.
    pub registers: usize,
}

/// An input file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FileDigest {
    /// As the user named it.
    pub path: String,
    /// The SHA-256 of its content after gunzip, in hexadecimal.
    pub sha256: String,
}

/// The settings behind a result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SettingsUsed {
    /// The method that was asked for.
    pub method: Method,
    /// The number of vectors that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vectors: Option<u64>,
    /// The relative precision that was asked for instead.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub precision: Option<f64>,
    /// The seed of the random vectors.
    pub seed: u64,
    /// What a gate or a register counts for.
    #[serde(default)]
    pub weight: Weight,
    /// When weighing by area, if any cell has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight_unit: Option<WeightUnit>,
    /// The clock frequency.
    pub clock_hz: Quantity,
    /// The width of a transient.
    pub pulse_s: Quantity,
    /// Setup plus hold time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub latch_window_s: Option<Quantity>,
    /// The particle flux.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flux_per_cm2_h: Option<Quantity>,
    /// The sensitive area of a gate of weight 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sensitive_area_cm2: Option<Quantity>,
    /// The sources that are no fair coins.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub held: Vec<HeldSource>,
    /// The flags that changed how the files were read, such as `--cut ring`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reading: Vec<String>,
}

/// A physical value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Quantity {
    /// In the unit that the field's name gives.
    pub value: f64,
    /// Whether it is a default that the user did not give.
    pub assumed: bool,
}

/// A source that keeps one value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HeldSource {
    /// Its name.
    pub net: String,
    /// 0 or 1.
    pub value: u8,
    /// Whether ionsight chose to hold it, since it reaches only asynchronous pins.
    pub assumed: bool,
}

/// How the figures were obtained.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MethodUsed {
    /// Never [`Method::Auto`].
    pub kind: Method,
    /// The input states that were run.
    pub vectors: u64,
    /// Why sampling ended.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped_by: Option<Stop>,
}

/// Why sampling ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Stop {
    /// The given number of vectors was run.
    Vectors,
    /// The precision was reached.
    Precision,
    /// The budget of work was spent first.
    Budget,
}

/// A cross-section at its three levels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Levels {
    /// From the gates' own input states, all equally likely. Always exact.
    pub isolated: f64,
    /// From the circuit's input states that put a gate at risk.
    pub exposed: f64,
    /// From those in which the flip also changes an endpoint.
    pub observed: f64,
}

/// The intervals of the two levels that are sampled.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LevelIntervals {
    /// Of the exposed level.
    pub exposed: Interval,
    /// Of the observed level.
    pub observed: Interval,
}

/// A total that has only the observed level.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Total<T = f64> {
    /// The weighted sum of the shares.
    pub observed: T,
}

/// Upset rates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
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
    /// Glitches on clock and asynchronous pins; an upper bound.
    pub control: T,
    /// The sum of `set`, `seu` and `control`.
    pub total: T,
}

/// The 95% intervals of a sampled design's figures, under the same names as the figures.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
}

/// The gates of one type.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
    /// If sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<LevelIntervals>,
    /// The interval of `seu`, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seu_interval: Option<Interval>,
    /// The interval of `control`, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control_interval: Option<Interval>,
}

/// One strike site. Its shares are unweighted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gate {
    /// The net that it drives.
    pub net: String,
    /// The name of its [`GateType`].
    #[serde(rename = "type")]
    pub gate_type: Arc<str>,
    /// The probability that its output is 1.
    pub p_one: f64,
    /// The probability that a flip of its output changes an endpoint.
    pub observability: f64,
    /// The share of its own input states that put it at risk.
    pub isolated: f64,
    /// The share of the circuit's input states that do.
    pub exposed: f64,
    /// The share in which it is at risk and its flip changes an endpoint.
    pub observed: f64,
    /// The share in which it is at risk and its flip changes a clock or asynchronous pin, if it
    /// has a path to one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control: Option<f64>,
    /// Its weight in the totals.
    pub weight: f64,
    /// Its instance path, if the file names the gate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance: Option<String>,
    /// The file in which it is written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<Arc<str>>,
    /// The line at which it is written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// If sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<Box<GateIntervals>>,
}

/// The 95% intervals of a [`Gate`]'s shares.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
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
    /// Of `control`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control: Option<Interval>,
}

/// One stored bit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Register {
    /// The net that carries it.
    pub net: String,
    /// The probability that a flip of it changes an endpoint.
    pub observability: f64,
    /// Its weight in the registers' total.
    pub weight: f64,
    /// Its instance path, if the file names it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance: Option<String>,
    /// The interval of `observability`, if sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<Interval>,
}

/// One bit of a primary output.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
