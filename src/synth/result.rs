//! The result of a synthesis. Its serialized form is the JSON report, so fields are only ever
//! added.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};

use super::{Basis, FanIns, Form, Objective};
use crate::analysis::result::{
    Analysis, DesignSummary, FileDigest, Interval, Intervals, LevelIntervals, Levels, MethodUsed,
    Quantity, Rates, SettingsUsed, Total,
};
use crate::{Strike, write};

/// Everything that a synthesis found.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Synthesis {
    /// The version of the JSON layout.
    pub schema: u32,
    /// The version of ionsight.
    pub version: String,
    /// The chosen netlist.
    pub design: DesignSummary,
    /// The files that were read.
    pub files: Vec<FileDigest>,
    /// The function, if it was given as expressions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expression: Option<String>,
    /// The function, if it was given as a truth table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub truth_table: Option<String>,
    /// Where the chosen netlist was written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<OutputFile>,
    /// What the search was allowed, and how candidates were analyzed.
    pub settings: SearchSettings,
    /// When a gate is at risk.
    pub strike: Strike,
    /// The total that was minimized.
    pub objective: Objective,
    /// Always `proved`: the chosen netlist computes the function.
    pub equivalence: String,
    /// The size of each form.
    pub forms: Vec<FormSummary>,
    /// The chosen candidate, and others that are best in some respect.
    #[serde(flatten)]
    pub picks: Picks,
    /// The input as it is, if that is a netlist.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub original: Option<Figures>,
    /// Copies of figures in `analysis`.
    #[serde(flatten)]
    pub rates: ChosenRates,
    /// What makes the figures doubtful.
    pub warnings: Vec<String>,
    /// What was skipped or changed on the way.
    pub notes: Vec<String>,
    /// The best netlist of each form, basis and fan-in limit.
    pub candidates: Vec<Candidate>,
    /// The analysis of the chosen netlist.
    pub analysis: Analysis,
}

/// What the analysis of the chosen netlist has beyond the totals of a [`Candidate`].
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ChosenRates {
    dynamic: Levels,
    #[serde(skip_serializing_if = "Option::is_none")]
    dynamic_lower_bound: Option<Levels>,
    #[serde(skip_serializing_if = "Option::is_none")]
    seu: Option<Total>,
    #[serde(skip_serializing_if = "Option::is_none")]
    control: Option<Total>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rate_per_h: Option<Rates>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fit: Option<Rates>,
    #[serde(skip_serializing_if = "Option::is_none")]
    intervals: Option<Intervals>,
}

impl ChosenRates {
    pub(super) fn of(analysis: &Analysis) -> Self {
        let &Analysis { dynamic, dynamic_lower_bound, seu, control, rate_per_h, fit, .. } =
            analysis;
        let intervals = analysis.intervals.clone();
        Self { dynamic, dynamic_lower_bound, seu, control, rate_per_h, fit, intervals }
    }
}

/// A netlist that was written.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct OutputFile {
    /// Its path, as it was given.
    pub path: String,
    /// Its format.
    pub format: write::Format,
}

/// The options and settings that a search used.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct SearchSettings {
    /// The forms that were tried.
    pub forms: Vec<Form>,
    /// The sets of gates that were tried.
    pub bases: Vec<Basis>,
    /// The fan-in limits that were compared.
    pub fan_in: FanIns,
    /// The most gates allowed on a path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_depth: Option<usize>,
    /// What each input past the second adds to a gate's weight. If assumed, it affects no choice.
    pub fan_in_weight: Quantity,
    /// The factor on the work of the search.
    pub effort: f64,
    /// The settings of the analyses.
    #[serde(flatten)]
    pub analysis: SettingsUsed,
}

/// The size of a sum-of-products form.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct FormSummary {
    /// The form.
    pub form: Form,
    /// Whether it was searched. If not, it was too large, and its size may be a lower bound.
    pub built: bool,
    /// Its distinct products.
    #[serde(serialize_with = "whole")]
    pub products: f64,
    /// The literals in those products.
    #[serde(serialize_with = "whole")]
    pub literals: f64,
}

fn whole<S: Serializer>(count: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    match *count {
        count if count < 1e15 => serializer.serialize_u64(count as u64),
        count => serializer.serialize_f64(count),
    }
}

/// The best netlist of one form and basis within one fan-in limit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Candidate {
    /// The form that it was built from.
    pub form: Form,
    /// The gates that it may have.
    pub basis: Basis,
    /// The most inputs that a gate may have.
    pub fan_in: usize,
    /// The closed formula for the form's products at this fan-in.
    pub formula: f64,
    /// What was measured on it.
    #[serde(flatten)]
    pub figures: Figures,
    /// The outputs that are built from the products of their complement.
    pub inverted_outputs: usize,
    /// Which of the measured netlists this is.
    #[serde(skip)]
    pub(crate) netlist: usize,
}

/// What was measured on a netlist.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Figures {
    /// The number of gates.
    pub gates: usize,
    /// The most gates on any path.
    pub depth: usize,
    /// The inputs of the widest gate.
    pub widest: usize,
    /// The static cross-sections, summed over the gates.
    #[serde(flatten)]
    pub totals: Levels,
    /// The objective with each gate weighted by its fan-in.
    pub weighted: f64,
    /// How they were measured.
    pub method: MethodUsed,
    /// Their intervals, if they were sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<CandidateIntervals>,
    /// Whether the figures are rough ones that there was no work left to refine.
    #[serde(skip)]
    pub(crate) passed_over: bool,
}

/// The 95% confidence intervals of a candidate's sampled totals.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct CandidateIntervals {
    /// The intervals of the plain totals.
    #[serde(flatten)]
    pub levels: LevelIntervals,
    /// That of the weighted total. It adds up the gate types' intervals, so it errs on the wide
    /// side.
    pub weighted: Interval,
}

/// The candidates that are best in some respect.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Picks {
    /// The candidate with the least objective.
    pub chosen: Candidate,
    /// The best of two-input gates, unless none is within the depth.
    pub two_input: Option<Candidate>,
    /// The total of `two_input` divided by that of the chosen netlist.
    pub gain: Option<f64>,
    /// The best of gates with at most four inputs.
    pub within_four: Option<Candidate>,
    /// The fan-in at which the formula is least, in the chosen form and basis.
    pub formula_pick: Candidate,
    /// The best if each gate is weighted by its fan-in.
    pub weighted_pick: Candidate,
    /// The best if it is not.
    pub unweighted_pick: Candidate,
    /// Whether the choice is at the highest limit, and its form could fill wider gates.
    pub top_of_range: bool,
    /// The Pareto front of total, depth and gates, with the least total first.
    pub pareto: Vec<Candidate>,
}
