//! What became of one injection. It serializes as the JSON report, so fields are only ever added.

use serde::Serialize;

use crate::analysis::result::FileDigest;
use crate::campaign::result::{Class, ObservationUsed, SiteKind};
use crate::explain::result::PulseRun;

/// Everything that [`explain_injection`](crate::explain_injection) found. All of it is exact.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct InjectionExplanation {
    /// The version of this layout.
    pub schema: u32,
    /// The version of ionsight that wrote it.
    pub version: String,
    /// The top module.
    pub design: String,
    /// The files that were read.
    pub files: Vec<FileDigest>,
    /// The site, as it was named.
    pub site: String,
    /// What kind of site it is.
    pub kind: SiteKind,
    /// The cycle of the injection.
    pub cycle: u32,
    /// The cycles of the program.
    pub cycles: u32,
    /// The ports at which the two runs were compared.
    pub observation: ObservationUsed,
    /// The way of its pulse, if it is a timed transient.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pulse: Option<PulseRun>,
    /// How it ends, as in a campaign.
    pub class: Class,
    /// The first cycle in which an observed output differs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<u32>,
    /// The observed outputs that differ then.
    pub wrong_outputs: Vec<WrongValue>,
    /// The first cycle in which an alarm differs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alarm: Option<u32>,
    /// The alarms that differ then.
    pub wrong_alarms: Vec<WrongValue>,
    /// The first cycle in which an input of a black box differs. The fault is followed no further.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unknown: Option<u32>,
    /// Whether the words of a stream differ, if there is a stream.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub words: Option<bool>,
    /// Whether a stored bit differs at the end.
    pub state: bool,
    /// The last cycle in which a port, a register or a pin of a macro differs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_difference: Option<u32>,
    /// Each register and each write port of a memory that ever differs, the earliest first.
    pub spread: Vec<Spread>,
    /// The file that has the waves, if one was written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waves: Option<String>,
    /// Doubts about the input or the result.
    pub warnings: Vec<String>,
}

/// A port or a bus in the two runs. A value is a binary digit, or hexadecimal as in `0x3f`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct WrongValue {
    /// Its name.
    pub name: String,
    /// Its value without the fault.
    pub golden: String,
    /// Its value with it.
    pub faulty: String,
}

/// The first difference in a register, with the bits of a bus together, or in a write to a memory.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// When the register holds a wrong value, or the write is asked for.
    pub cycle: u32,
    /// The register's net or bus, or the memory's instance.
    pub name: String,
    /// The address that the faulty run writes, or else that it fails to write.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub word: Option<u64>,
    /// The register's value without the fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub golden: Option<String>,
    /// Its value with it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub faulty: Option<String>,
}
