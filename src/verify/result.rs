//! What `verify` and `check` find. The serialized forms are their JSON reports.

use serde::Serialize;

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

/// The result of [`check`](crate::check).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct WeakPoints {
    /// The version of this layout.
    pub schema: u32,
    /// The version of ionsight that made it.
    pub version: &'static str,
    /// The name of the top module.
    pub design: String,
    /// The files that the design was read from.
    pub files: Vec<InputFile>,
    /// The cycles for which each fault was followed, its own included.
    pub cycles: usize,
    /// The number of fault sites that were checked.
    pub sites: usize,
    /// The number of those that are proved safe.
    pub safe: usize,
    /// All the others. Those that are not allowed come first.
    pub points: Vec<Point>,
    /// The netlist's warnings, followed by those of the check.
    pub warnings: Vec<String>,
    /// What the proofs assume.
    pub notes: Vec<String>,
}

impl WeakPoints {
    /// Whether every point is allowed, which is so if there is none.
    pub fn passes(&self) -> bool {
        self.points.iter().all(|point| point.allowed)
    }
}

/// A single point of failure.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// The net of the fault site.
    pub net: String,
    /// `gate`, `register` or `input`.
    pub kind: &'static str,
    /// The worst that a fault there can do.
    pub effect: Effect,
    /// The path of its instance, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance: Option<String>,
    /// The cell of that instance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<String>,
    /// Whether a pattern of [`CheckOptions::allow`](crate::CheckOptions::allow) matches it.
    pub allowed: bool,
}

/// What a single fault can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Effect {
    /// In some state it changes an output or the input of a black box.
    Output,
    /// In some state it is still stored after the last cycle.
    State,
    /// It reaches clock or asynchronous pins, of more registers than the votes can make up for.
    Control,
    /// The effort ran out, or it leads to a loop that may not settle or to a pulsed register.
    Undecided,
}
