//! The result of an analysis. Its serialized form is the JSON report, so fields are only ever
//! added. A *share* is a fraction of the input states. The *observed* share of a site is its
//! logical derating, and ν includes the timing derating.

mod cells;
mod cycles;
mod groups;
mod method;
mod nets;
mod rates;
mod settings;
mod sites;
mod timed;
mod totals;

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::cells::*;
pub use self::cycles::*;
pub use self::groups::*;
pub use self::method::*;
pub use self::nets::*;
pub use self::rates::*;
pub use self::settings::*;
pub use self::sites::*;
pub use self::timed::*;
pub use self::totals::*;
use super::choices::Strike;
use crate::netlist::InputFile;

/// Everything that [`analyze`](crate::analyze) found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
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
    /// The static cross-sections: the sums of each gate's weight times its share. They include
    /// logical derating, and no timing derating.
    pub totals: Levels,
    /// ν at each level: the static cross-section times the timing derating.
    pub dynamic: Levels,
    /// With a latching window: ν if only pulses that cover the whole window are captured.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dynamic_lower_bound: Option<Levels>,
    /// ν with delays, fading and capture, if transients are timed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timed: Option<Timed>,
    /// The clocks and the arrival times, if transients are timed or there is a timing file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timing: Option<Timing>,
    /// The weighted sum of the registers' observabilities, if there are registers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seu: Option<Total>,
    /// The total of strikes that reach clock or asynchronous pins, if any gate can.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control: Option<Total>,
    /// The failures and latent errors, in a multi-cycle run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sequential: Option<Sequential>,
    /// Events per hour, given an environment, or a flux and an area.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_per_h: Option<Rates>,
    /// Events per day, likewise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_per_day: Option<Rates>,
    /// Events in 10^9 hours, likewise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit: Option<Rates>,
    /// `set` and `seu` per hour if logic masked nothing, likewise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unmasked_rate_per_h: Option<f64>,
    /// 1 over the total rate, unless that is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean_time_to_upset_h: Option<f64>,
    /// The intervals of the figures above, if they were sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<Intervals>,
    /// The rate from each environment, if there are several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub environments: Vec<EnvironmentRate>,
    /// By rising LET, if the technology has a curve against LET for every cell.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cross_sections: Vec<CrossSection>,
    /// By rising frequency, given a technology or an environment.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub clocks: Vec<AtClock>,
    /// By name, given a technology.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cell_rates: Vec<CellRate>,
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
    /// The names of the input bits, in the order of the ports.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<String>,
    /// In the order of the ports.
    pub outputs: Vec<Output>,
}

/// The size of a design.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct FileDigest {
    /// As the user named it.
    pub path: String,
    /// The SHA-256 of its content after gunzip, in hexadecimal.
    pub sha256: String,
}

impl FileDigest {
    pub(crate) fn of(InputFile { path, sha256 }: InputFile) -> Self {
        Self { path, sha256 }
    }
}

impl Analysis {
    /// The part of the gates' observed total that a clock edge captures.
    pub(crate) fn timing_derating(&self) -> f64 {
        if self.totals.observed > 0.0 { self.dynamic.observed / self.totals.observed } else { 0.0 }
    }

    /// For a netlist that ionsight built, replaces its internal file name by the files that the
    /// user has: the `path` to which it was written, and the `inputs` from which it was built. If
    /// it was not written, its line numbers mean nothing and are dropped.
    pub(crate) fn built_from(&mut self, inputs: &[FileDigest], path: Option<&str>) {
        let built = self.files.first().filter(|&file| !inputs.contains(file)).cloned();
        self.files = inputs.to_vec();
        let Some(built) = built else { return };
        let shared = path.map(Arc::<str>::from);
        let gates = self.gates.iter_mut().map(|gate| (&mut gate.file, &mut gate.line));
        let registers = self.registers.iter_mut().map(|bit| (&mut bit.file, &mut bit.line));
        for (file, line) in gates.chain(registers) {
            if file.as_deref() == Some(&built.path) {
                (*file, *line) = (shared.clone(), path.and(*line));
            }
        }
        if let Some(path) = path {
            self.files.insert(0, FileDigest { path: path.to_owned(), ..built });
        }
    }
}
