//! What `verify` and `check` find. The serialized forms are their JSON reports.

use serde::Serialize;

use crate::netlist::InputFile;

#[derive(Serialize)]
pub struct Equivalence<'a> {
    pub schema: u32,
    pub version: &'static str,
    pub a: Design<'a>,
    pub b: Design<'a>,
    #[serde(rename = "match")]
    pub matching: Matching,
    pub effort: u64,
    #[serde(flatten)]
    pub verification: Verification,
}

#[derive(Serialize)]
pub struct Design<'a> {
    pub name: &'a str,
    pub path: &'a str,
    pub sha256: &'a str,
    /// Whether the file left some values free, and the comparison did too.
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
pub enum Matching {
    #[default]
    Name,
    Position,
}

impl Matching {
    pub fn name(self) -> &'static str {
        match self {
            Self::Name => "name",
            Self::Position => "position",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "equivalence", rename_all = "lowercase")]
pub enum Outcome {
    Proved,
    Refuted {
        counterexample: Counterexample,
    },
    /// The effort ran out. The endpoints that are not listed are proved.
    Undecided {
        undecided: Vec<Endpoint>,
    },
}

/// A state in which the netlists differ, by the names of the first.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Counterexample {
    pub inputs: Vec<Assignment>,
    pub registers: Vec<Assignment>,
    pub differences: Vec<Difference>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Assignment {
    pub name: String,
    pub value: u8,
}

/// An output, or one aspect of a register.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Endpoint {
    pub name: String,
    /// `output`, `next state`, `clock`, `set`, `reset` or `is a latch`.
    pub kind: &'static str,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Difference {
    #[serde(flatten)]
    pub endpoint: Endpoint,
    pub a: u8,
    pub b: u8,
}

#[derive(Clone, Debug, Serialize)]
pub struct Verification {
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The numbers of input bits, output bits and registers that were paired.
    pub inputs: usize,
    pub outputs: usize,
    pub registers: usize,
    /// The effort that was spent.
    pub conflicts: u64,
    /// What was not compared, or was paired under another name.
    pub notes: Vec<String>,
}

#[derive(Serialize)]
pub struct WeakPoints<'a> {
    pub schema: u32,
    pub version: &'static str,
    pub design: &'a str,
    pub files: &'a [InputFile],
    pub cycles: usize,
    /// The sites that were checked, and those of them that are proved safe.
    pub sites: usize,
    pub safe: usize,
    pub points: Vec<Point<'a>>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

/// A single point of failure.
#[derive(Serialize)]
pub struct Point<'a> {
    pub net: &'a str,
    /// `gate`, `register` or `input`.
    pub kind: &'static str,
    pub effect: Effect,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<&'a str>,
    pub allowed: bool,
}

/// What an upset can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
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
