//! What a comparison of two campaigns found. It serializes as the JSON report.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::analysis::result::{DesignSummary, FileDigest};
use crate::campaign::result::Selection;
use crate::compare::result::{Check, Row, Table, Verdict};

/// Everything that [`compare_campaigns`](crate::compare_campaigns) found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct CampaignComparison {
    /// The version of this layout.
    pub schema: u32,
    /// Marks the file as a comparison of campaigns.
    pub kind: CampaignComparisonKind,
    /// The version of ionsight that wrote it.
    pub version: String,
    /// What differs besides the designs, such as the trace. Any of it may be the cause of a change.
    pub differences: Vec<String>,
    /// The verdict on the failures: that of the totals, or of the modules if no total moved.
    pub verdict: Verdict,
    /// The check against a limit, if one was given. Its `vectors_to_decide` counts injections.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub check: Option<Check>,
    /// The reference campaign.
    pub old: CampaignSide,
    /// The campaign that is judged.
    pub new: CampaignSide,
    /// What every figure counts.
    pub unit: Unit,
    /// Caveats for the reader. No note holds a name from the designs.
    pub notes: Vec<String>,
    /// A row for the failures, and one for each class that either campaign could have.
    pub totals: Vec<Row>,
    /// The kinds of site.
    pub kinds: Table,
    /// The modules, matched by instance path.
    pub modules: Table,
    /// The memories, matched by instance path. Those that did not change have no row.
    pub memories: Table,
    /// The buses, matched by name. Those that did not change have no row.
    pub buses: Table,
    /// The registers, matched by net. Those that did not change have no row.
    pub registers: Table,
}

/// The one value of [`CampaignComparison::kind`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CampaignComparisonKind {
    /// A comparison of campaigns.
    CampaignComparison,
}

/// What the figures of two campaigns are compared in. Each adds up over the parts of a design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Unit {
    /// Events in 10^9 hours, if both have rates.
    Fit,
    /// The number of sites times the share of their faults that end so. Unlike the share alone, it
    /// does not fall when a design merely gains sites.
    Sites,
    /// The count of injections, if both ran a list.
    Injections,
}

/// One of the two campaigns.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct CampaignSide {
    /// The file that it was read from, if any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result: Option<String>,
    /// The version of ionsight that wrote it.
    pub version: String,
    /// What was struck.
    pub design: DesignSummary,
    /// The files that it read.
    pub files: Vec<FileDigest>,
    /// Which faults were run.
    pub method: Selection,
    /// The cycles of the program.
    pub cycles: u32,
    /// How many injections its figures stand for.
    pub injections: u64,
    /// The seed, if they were sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// Its own warnings.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}
