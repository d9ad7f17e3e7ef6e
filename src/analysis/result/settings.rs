//! What a result says was asked for and assumed.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::cells::WeightUnit;
use super::cycles::CyclesUsed;
use super::rates::{EnvironmentUsed, TechnologyUsed};
use super::timed::TimingUsed;
use super::totals::Quantity;
use crate::analysis::choices::{Method, Weight};
pub use crate::workload::result::*;

/// The settings behind a result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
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
    /// The budget of the symbolic method, if one was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node_budget: Option<u64>,
    /// The seed of the random vectors.
    pub seed: u64,
    /// What a gate or a register counts for.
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
    /// The technology file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub technology: Option<TechnologyUsed>,
    /// Whether it overrides the weight of any cell.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub weighs_by_technology: bool,
    /// What the rates include, a plain flux too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub environments: Vec<EnvironmentUsed>,
    /// The strike and the timing files, if transients are timed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timing: Option<TimingUsed>,
    /// The sources that keep one value.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub held: Vec<HeldSource>,
    /// Whether all proved copies of a register were one source, and not only those that are marked or voted on.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub merge_copies: bool,
    /// The ports that were named as copies.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub copies: Vec<String>,
    /// The patterns of the ports and registers that are no copies.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub not_copies: Vec<String>,
    /// The patterns of the outputs at which no error counts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub alarm: Vec<String>,
    /// The sources whose probability the user gave.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub probabilities: Vec<BiasedSource>,
    /// What a SAIF, VCD or FST file gave.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub workload: Option<Coverage>,
    /// The settings of a multi-cycle run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycles: Option<CyclesUsed>,
    /// The flags that changed how the files were read, such as `--cut ring`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reading: Vec<String>,
    /// The settings file, if one was read. It tells where settings came from, and is none itself:
    /// results that differ only here were made under the same model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settings_file: Option<SettingsFileUsed>,
}

/// A settings file, and what became of its keys. Each list is in the order of the file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct SettingsFileUsed {
    /// As `--config` named it, or else from the folder of the run, as in `../ionsight.toml`.
    pub path: String,
    /// The SHA-256 of its content, in hexadecimal.
    pub sha256: String,
    /// The keys whose values were used.
    pub taken: Vec<String>,
    /// The keys that flags overrode. The value of one net is named as in `hold.rst_n`.
    pub overridden: Vec<String>,
    /// The keys that do not apply to the command.
    pub unused: Vec<String>,
}

/// A source that keeps one value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct HeldSource {
    /// Its name.
    pub net: String,
    /// 0 or 1.
    pub value: u8,
    /// Whether ionsight chose to hold it, as a reset or a scan enable.
    pub assumed: bool,
}
