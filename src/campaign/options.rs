//! The options of a campaign.

use std::path::PathBuf;

use super::result::{CampaignStart, SiteKind};

/// The options of [`campaign`](crate::campaign). Start from `CampaignOptions::default()`.
///
/// The trace, the images, the seed and all that gives rates are in the [`Settings`](crate::Settings).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CampaignOptions {
    /// The state in which the golden run starts (`--start`).
    pub start: CampaignStart,
    /// Where a faulty run is compared with the golden one.
    pub ports: ObservedPorts,
    /// The kinds of site to strike (`--sites`). If it is empty, all are struck.
    pub sites: Vec<SiteKind>,
    /// Which faults to run.
    pub faults: Faults,
    /// Writes the outcome of each injection to this CSV file (`--outcomes`).
    pub outcomes: Option<PathBuf>,
    /// Keeps the work done so far in this file, and goes on from it if it is of the same campaign.
    /// It is removed at the end.
    pub checkpoint: Option<PathBuf>,
}

/// The outputs that matter. A name is that of a port or of one of its bits, or a pattern such as
/// `data[*]`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ObservedPorts {
    /// The outputs whose errors are failures (`--observe`). By default, all that are no alarm.
    pub observe: Vec<String>,
    /// The outputs that report an error (`--alarm`).
    pub alarm: Vec<String>,
    /// Outputs with their strobe, which are compared as the list of their words while the strobe is
    /// 1 (`--valid`).
    pub valid: Vec<(String, String)>,
}

/// Which faults a campaign runs.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Faults {
    /// All of them if that takes seconds, and else a sample that does.
    #[default]
    Auto,
    /// Those of a CSV or TSV file with the columns `site` and `cycle` (`--inject`).
    List(PathBuf),
    /// A sample of this size (`--injections`).
    Sample(u64),
    /// A sample large enough that the interval of the rate of failures is within this fraction of
    /// the rate (`--precision`).
    Precision(f64),
    /// Every site in every cycle (`--exhaustive`).
    Exhaustive,
}
