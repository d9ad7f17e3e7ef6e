//! What `verify` and `check` find. The serialized forms are their JSON reports.

use serde::Serialize;

pub use super::weak_points::*;
pub use crate::netlist::InputFile;

/// The result of [`verify_pair`](crate::verify_pair).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Equivalence {
    /// The version of this layout.
    pub schema: u32,
    /// The version of ionsight that made it.
    pub version: &'static str,
    /// The first design.
    pub a: Design,
    /// The second design.
    pub b: Design,
    /// How their ports and registers were paired.
    #[serde(rename = "match")]
    pub matching: Matching,
    /// The limit on SAT conflicts.
    pub effort: u64,
    /// What the proof found.
    #[serde(flatten)]
    pub verification: Verification,
}

/// One of the two designs that were compared.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Design {
    /// The name of its top module.
    pub name: String,
    /// Its file, as the user named it.
    pub path: String,
    /// The SHA-256 of that file, in hexadecimal.
    pub sha256: String,
    /// Whether the file has don't-cares, at which outputs were not compared.
    pub dont_cares: bool,
}

/// How the ports and registers of one netlist are paired with those of the other.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
    Serialize,
)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs)] // The help text would show them.
#[non_exhaustive]
pub enum Matching {
    #[default]
    Name,
    Position,
}

impl Matching {
    /// `name` or `position`.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// Whether two netlists are equivalent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "equivalence", rename_all = "lowercase")]
pub enum Outcome {
    /// No state of the inputs and registers tells them apart.
    Proved,
    /// They differ.
    Refuted {
        /// A state that shows it, confirmed by simulating both.
        counterexample: Counterexample,
    },
    /// The effort ran out. The endpoints that are not listed are proved.
    Undecided {
        /// The endpoints that are neither proved nor refuted.
        undecided: Vec<Endpoint>,
    },
}

/// A state in which the netlists differ, by the names of the first.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The value of each input.
    pub inputs: Vec<Assignment>,
    /// The value of each stored bit.
    pub registers: Vec<Assignment>,
    /// The endpoints that differ in this state.
    pub differences: Vec<Difference>,
}

/// The value of one input or stored bit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Assignment {
    /// Its name in the first netlist.
    pub name: String,
    /// 0 or 1.
    pub value: u8,
}

/// A value that is compared: an output, or one aspect of a register.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Endpoint {
    /// The name of the output or register in the first netlist.
    pub name: String,
    /// What is compared, such as `output`, `next state`, `clock`, `reset` or `start value`.
    pub kind: &'static str,
}

/// An endpoint at which the netlists differ.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// Where they differ.
    #[serde(flatten)]
    pub endpoint: Endpoint,
    /// The value in the first netlist.
    pub a: u8,
    /// The value in the second netlist.
    pub b: u8,
}

/// The result of [`verify`](fn@crate::verify).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// Proved, refuted or undecided.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The number of input bits that were paired.
    pub inputs: usize,
    /// The number of output bits that were paired.
    pub outputs: usize,
    /// The number of registers that were paired.
    pub registers: usize,
    /// The SAT conflicts that were spent.
    pub conflicts: u64,
    /// What was not compared, or was paired under another name.
    pub notes: Vec<String>,
}
