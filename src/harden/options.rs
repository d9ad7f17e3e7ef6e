//! What a hardening may change, and what it may spend.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Campaign, CampaignOptions, Error, ErrorKind, Opt, Result, message};

/// A way to harden a design.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    JsonSchema,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
    strum::Display,
)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Strategy {
    /// `all` given rates, a campaign or a trace, and else `remap`
    #[default]
    Auto,
    /// Rebuild the logic from other cells
    Remap,
    /// Swap cells for the hardened variants that the technology file names
    Cells,
    /// Triplicate regions of gates and registers, and vote on their outputs
    Tmr,
    /// Remap, and then swap or triplicate, whichever gives more for its area
    All,
    /// Check registers by parity, and raise a new alarm output
    Detect,
}

/// The options of [`harden`](crate::harden). Start from `HardenOptions::default()`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct HardenOptions {
    /// By default [`Strategy::Auto`]. A report has the one that this stood for.
    pub strategy: Strategy,
    /// With [`Strategy::Tmr`], triplicates all that can be, whatever the budgets.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub full: bool,
    /// By how much the area may grow, as a fraction; 0.1 by default. Below 0, it has to shrink.
    pub area_budget: f64,
    /// The same for the longest path.
    pub delay_budget: f64,
    /// Patterns for the instances to leave alone, with all that is inside them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub keep: Vec<String>,
    /// Patterns for the library cells that new logic avoids.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub dont_use: Vec<String>,
    /// Takes a design whose registers have start values, which library cells cannot hold.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub drop_start_values: bool,
    /// Multiplies the work of the search; 1 by default.
    pub effort: f64,
    /// The length of the mission, for which the report gives the reliability if rates are known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mission_h: Option<f64>,
    /// Campaigns of this design, one for each program, each with the path of its file (`--campaign`).
    /// Their rate of failures is then the objective.
    #[serde(skip)]
    pub campaigns: Vec<(PathBuf, Campaign)>,
    /// The start, the ports and the sites of the campaign that is run on the trace of the settings.
    #[serde(skip)]
    pub campaign: CampaignOptions,
}

impl Default for HardenOptions {
    fn default() -> Self {
        Self {
            strategy: Strategy::default(),
            full: false,
            area_budget: 0.1,
            delay_budget: 0.1,
            keep: Vec::new(),
            dont_use: Vec::new(),
            drop_start_values: false,
            effort: 1.0,
            mission_h: None,
            campaigns: Vec::new(),
            campaign: CampaignOptions::default(),
        }
    }
}

impl HardenOptions {
    /// Checks the options, as [`harden`](crate::harden) does before it starts.
    ///
    /// # Errors
    ///
    /// If a value is out of range, or `full` is set for another strategy than triplication.
    pub fn check(&self) -> Result<()> {
        let is_budget = |budget: f64| budget > -1.0 && budget.is_finite();
        let such_as = |example| message!["give one such as ", example];
        let (cause, remedy) = if !is_budget(self.area_budget) {
            ("the area budget must be above -100%", such_as(Opt::AreaBudget.with("10%")))
        } else if !is_budget(self.delay_budget) {
            ("the delay budget must be above -100%", such_as(Opt::DelayBudget.with("10%")))
        } else if self.full && !matches!(self.strategy, Strategy::Tmr | Strategy::Auto) {
            let remedy = message!["use ", Opt::Strategy.with("tmr"), ", or drop ", Opt::Full];
            ("only triplication can be full", remedy)
        } else if !(0.0..=1e6).contains(&self.effort) {
            ("the effort must be from 0 to a million", such_as(Opt::Effort.with(10)))
        } else if self.mission_h.is_some_and(|hours| !(hours > 0.0 && hours.is_finite())) {
            let remedy = message!["give a time such as ", Opt::Mission.with("15y")];
            ("a mission must last longer than 0", remedy)
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Options, cause, remedy))
    }
}
