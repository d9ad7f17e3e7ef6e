//! What a comparison of two analyses found.
//!
//! These types serialize as the JSON report, so fields are only ever added.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use super::campaigns::{CampaignComparison, CampaignComparisonKind, CampaignSide, Unit};
use crate::analysis::Strike;
use crate::analysis::result::{DesignSummary, FileDigest, Interval, MethodUsed, SettingsUsed};

/// Everything that [`compare`](crate::compare()) found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Comparison {
    /// The version of this layout.
    pub schema: u32,
    /// Marks the file as a comparison.
    pub kind: ComparisonKind,
    /// The version of ionsight that wrote it.
    pub version: String,
    /// The verdict of the totals, or of the modules if no total moved.
    pub verdict: Verdict,
    /// The check against a limit, if one was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub check: Option<Check>,
    /// The reference result.
    pub old: Side,
    /// The result that is judged.
    pub new: Side,
    /// When a gate is at risk, in both.
    pub strike: Strike,
    /// The settings of the new result. All that bear on the figures are the old one's too.
    pub settings: SettingsUsed,
    /// Caveats for the reader. No note holds a name from the designs.
    pub notes: Vec<String>,
    /// A row for each total that either design has.
    pub totals: Vec<Row>,
    /// The gate types, matched by name.
    pub gate_types: Table,
    /// The modules, matched by instance path.
    pub modules: Table,
    /// The gates, matched by net. Those that did not change have no row.
    pub gates: Table,
    /// The registers, matched by net. Those that did not change have no row.
    pub registers: Table,
}

/// The one value of [`Comparison::kind`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ComparisonKind {
    /// A comparison.
    Comparison,
}

/// One of the two results.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Side {
    /// The file that it was read from, if any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result: Option<String>,
    /// The version of ionsight that wrote it.
    pub version: String,
    /// What was analyzed.
    pub design: DesignSummary,
    /// The files that were analyzed.
    pub files: Vec<FileDigest>,
    /// How its figures were obtained.
    pub method: MethodUsed,
    /// The seed, if they were sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// The bits of its ports that the other design lacks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub own_ports: Vec<String>,
    /// Its own warnings.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// The check of the totals and the modules against a limit on their rise.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Check {
    /// The rise allowed, as a fraction of the design's old total.
    pub limit: f64,
    /// The worst of the rows' outcomes.
    pub outcome: Outcome,
    /// The rows that failed.
    pub failed: usize,
    /// The rows that the samples are too small to decide.
    pub undecided: usize,
    /// About how many vectors on each sampled side would decide those.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vectors_to_decide: Option<u64>,
}

/// How a figure stands to a limit.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Outcome {
    /// It is within the limit, with all of its interval.
    Passed,
    /// The sample is too small to tell.
    Undecided,
    /// It is above the limit.
    Failed,
}

/// What became of a figure. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// The two are equal, but for rounding.
    Same,
    /// They differ by no more than sampling explains.
    WithinNoise,
    /// It fell.
    Better,
    /// It rose.
    Worse,
    /// Of a whole comparison: some figures rose and others fell.
    Mixed,
    /// Only the new design has this name.
    Added,
    /// Only the old design has it.
    Removed,
}

/// What a row measures. Each is a weighted sum, so a row's figure is its part of the total.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Measure {
    /// The gates' static cross-section at the observed level.
    Set,
    /// The weighted sum of the registers' observabilities.
    Seu,
    /// Strikes that reach clock or asynchronous pins.
    Control,
    /// Transients in gates that make an output wrong within the cycles followed.
    SetFailure,
    /// Those, and the ones that are still in the state after the last cycle.
    SetLasting,
    /// Upsets of registers that make an output wrong within the cycles followed.
    SeuFailure,
    /// Those, and the ones that are still in the state after the last cycle.
    SeuLasting,
    /// The rate of transients, in FIT.
    FitSet,
    /// The rate of upsets in registers, in FIT.
    FitSeu,
    /// The rate of glitches on clock and asynchronous pins, in FIT.
    FitControl,
    /// The sum of those three.
    FitTotal,
    /// The total rate in FIT, counting only the faults that make an output wrong within the cycles.
    FitFailure,
    /// The captured part ν of the observed cross-section. It has a row only with a technology file.
    Dynamic,
    /// ν with delays, fading and capture.
    Timed,
    /// Of a campaign: the silent and the detected failures. Like the rest, it is in the
    /// comparison's `unit`.
    Failure,
    /// The failures that raise no alarm.
    Silent,
    /// The failures that raise one.
    Detected,
    /// The failures and the unknown outcomes.
    FailureAtMost,
    /// The faults that reach what is not simulated.
    Unknown,
    /// The alarms without a failure.
    FalseAlarm,
    /// The faults that only leave a wrong stored bit.
    Latent,
    /// The faults that leave no trace.
    Masked,
}

/// The gate types, modules, gates or registers of both designs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Table {
    /// The names that both designs have.
    pub matched: usize,
    /// Those that only the old one has.
    pub only_old: usize,
    /// Those that only the new one has.
    pub only_new: usize,
    /// The matched ones with a figure that rose by more than noise.
    pub worse: usize,
    /// Those with one that fell, and none that rose.
    pub better: usize,
    /// A row for each name and measure, unless both figures are 0. Rows that did not pass come
    /// first, then real changes and unmatched names, then the rest; each part by the size of
    /// `of_total`.
    pub rows: Vec<Row>,
    /// The rows that would have followed.
    pub left_out: usize,
}

/// One figure in both results.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Row {
    /// The gate type, the module's path or the net. It is empty for a total.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// What is measured.
    pub measure: Measure,
    /// The old figure, unless only the new design has this name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub old: Option<Figure>,
    /// The new figure, unless only the old design has this name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new: Option<Figure>,
    /// New less old.
    pub change: f64,
    /// The 95% interval of `change`, if either was sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<Interval>,
    /// The largest change in its direction that sampling explains, given the size of its table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise: Option<f64>,
    /// `change` as a fraction of the old figure, unless that is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub relative: Option<f64>,
    /// `change` as a fraction of the design's old total of this measure, unless that is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub of_total: Option<f64>,
    /// Whether the change is real.
    pub verdict: Verdict,
    /// The outcome against the limit, if one was given. Only totals and matched modules have one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outcome: Option<Outcome>,
}

/// One side of a [`Row`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Figure {
    /// The figure.
    pub value: f64,
    /// Its 95% interval, if it was sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<Interval>,
    /// The type of a gate, or the module that a path is an instance of.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub of_type: Option<String>,
    /// The gates of a type, or in a module.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gates: Option<usize>,
}

impl Measure {
    /// Its name in a report, such as `SET` or `total FIT`.
    pub fn label(self) -> &'static str {
        match self {
            Self::Set => "SET",
            Self::Seu => "SEU",
            Self::Control => "control",
            Self::SetFailure => "SET failure",
            Self::SetLasting => "SET failure or latent",
            Self::SeuFailure => "SEU failure",
            Self::SeuLasting => "SEU failure or latent",
            Self::FitSet => "SET FIT",
            Self::FitSeu => "SEU FIT",
            Self::FitControl => "control FIT",
            Self::FitTotal => "total FIT",
            Self::FitFailure => "failure FIT",
            Self::Dynamic => "ν",
            Self::Timed => "timed ν",
            Self::Failure => "failure",
            Self::Silent => "silent",
            Self::Detected => "detected",
            Self::FailureAtMost => "failure or unknown",
            Self::Unknown => "unknown",
            Self::FalseAlarm => "false alarm",
            Self::Latent => "latent",
            Self::Masked => "masked",
        }
    }

    /// Whether less of it is better, so that the verdict and the limit go by it. The other classes
    /// of a campaign also rise when failures turn into them.
    pub fn is_judged(self) -> bool {
        use Measure::*;
        !matches!(self, Detected | Unknown | FalseAlarm | Latent | Masked)
    }
}

impl Verdict {
    /// Its name in a report, such as `within noise`.
    pub fn label(self) -> &'static str {
        match self {
            Self::Same => "same",
            Self::WithinNoise => "within noise",
            Self::Better => "better",
            Self::Worse => "worse",
            Self::Mixed => "mixed",
            Self::Added => "added",
            Self::Removed => "removed",
        }
    }

    /// Whether the change is more than sampling and rounding explain.
    pub fn is_real(self) -> bool {
        !matches!(self, Self::Same | Self::WithinNoise)
    }
}
