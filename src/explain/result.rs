//! What `explain` found. Its serialized form is the JSON report, so fields are only ever added.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::analysis::result::{
    DesignSummary, FileDigest, Gate, Interval, MethodUsed, Register, SettingsUsed,
};
use crate::{Method, Strike};

#[derive(Serialize)]
pub struct Explanation {
    pub schema: u32,
    pub version: String,
    pub design: DesignSummary,
    pub files: Vec<FileDigest>,
    pub settings: SettingsUsed,
    /// How the rank and the row were obtained.
    pub method: MethodUsed,
    pub strike: Strike,
    pub net: String,
    /// From 1, among this many gates or registers.
    pub rank: usize,
    pub of: usize,
    /// Its part of the total of its kind, unless that is 0: observed, or failure plus latent.
    pub share_of_total: Option<f64>,
    /// Its row in the result of `analyze`.
    #[serde(flatten)]
    pub row: Row,
    /// How the shares below were obtained.
    pub study: Basis,
    /// Where the flip arrives within its own cycle, most often first.
    pub endpoints: Vec<Endpoint>,
    /// With `--cycles`: the outputs that are wrong in the cycle of the first failure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failures: Option<Vec<Endpoint>>,
    /// At risk, and no output or next state changes.
    pub masked: Share,
    /// Where it dies then, most often first. A flip with several branches dies in several gates.
    pub masking: Vec<Mask>,
    pub verdict: Verdict,
    /// Whether any path, through any number of registers, leads to an output or a black box.
    pub reaches_outputs: bool,
    pub witness: Option<Sequence>,
    /// The file that replays it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub testbench: Option<String>,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Row {
    Gate(Box<Gate>),
    Register(Box<Register>),
}

#[derive(Clone, Copy, Serialize)]
pub struct Basis {
    pub kind: Method,
    pub vectors: u64,
}

/// A share of all vectors, of those in which the net is not at risk too.
#[derive(Clone, Copy, Serialize)]
pub struct Share {
    pub share: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<Interval>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Place {
    Output,
    /// The input of a black box, or the driver of a cut net.
    BlackBox,
    Register,
    /// A net on clock or asynchronous pins.
    Control,
}

#[derive(Serialize)]
pub struct Endpoint {
    pub name: String,
    pub kind: Place,
    #[serde(flatten)]
    pub share: Share,
}

/// A gate that the flip reaches and does not pass.
#[derive(Serialize)]
pub struct Mask {
    /// The net that the gate drives, or the register inside which the flip dies.
    pub net: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<String>,
    #[serde(flatten)]
    pub share: Share,
    pub side_inputs: Vec<SideInput>,
    /// The flip arrives on several pins, and cancels itself.
    pub cancelled: Share,
}

/// An input that the flip has not changed, and that stops it.
#[derive(Serialize)]
pub struct SideInput {
    pub net: String,
    pub value: u8,
    #[serde(flatten)]
    pub share: Share,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// The witness ends in a wrong output or black-box input.
    Failure,
    /// It ends in a wrong state, and no vector that was run does worse.
    Latent,
    /// No vector that was run shows the flip, but the witness, which a solver found, does.
    Possible,
    /// Nothing shows it, and nothing rules it out.
    NotSeen,
    /// It is proved that no output or next state can change.
    Never,
}

/// A run in which the flip does harm. It happens in the first cycle.
#[derive(Serialize)]
pub struct Sequence {
    /// The value that the net should have had.
    pub value: u8,
    /// The half of the cycle in which a stored bit is upset, 1 or 2, if that can matter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub half: Option<u8>,
    /// The stored bits at the start, before the flip.
    pub state: BTreeMap<String, u8>,
    /// For each cycle, the bits of each input from the left. Clocks tick, and are left out.
    pub inputs: Vec<BTreeMap<String, String>>,
    /// The outputs that are wrong in the last cycle, or else the stored bits after it.
    pub wrong: Vec<Wrong>,
}

#[derive(Serialize)]
pub struct Wrong {
    pub name: String,
    pub kind: Place,
    pub expected: u8,
}
