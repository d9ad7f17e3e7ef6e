//! What `explain` found. Its serialized form is the JSON report, so fields are only ever added.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Replay;
pub use super::injection::result::{InjectionExplanation, Spread, WrongValue};
use crate::analysis::result::{
    DesignSummary, FileDigest, Gate, Interval, MethodUsed, Register, SettingsUsed,
};
use crate::{Method, Strike};

/// The result of [`explain`](fn@crate::explain).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The version of this layout.
    pub schema: u32,
    /// The version of ionsight that made it.
    pub version: String,
    /// The name and size of the design.
    pub design: DesignSummary,
    /// The files that were read.
    pub files: Vec<FileDigest>,
    /// The settings of the analysis.
    pub settings: SettingsUsed,
    /// How the rank and the row were obtained.
    pub method: MethodUsed,
    /// The polarity of the strikes.
    pub strike: Strike,
    /// The net of the fault site.
    pub net: String,
    /// Its rank among the gates or the registers, from 1.
    pub rank: usize,
    /// The number of those gates or registers.
    pub of: usize,
    /// Its part of their total (observed, or over cycles the failures), unless that total is 0.
    pub share_of_total: Option<f64>,
    /// Its row in the result of `analyze`.
    #[serde(flatten)]
    pub row: Row,
    /// How the shares below were obtained.
    pub study: Basis,
    /// The observation points that the fault reaches within its own cycle, most often first.
    pub endpoints: Vec<Endpoint>,
    /// Over several cycles: the outputs that are wrong in the cycle of the first failure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failures: Option<Vec<Endpoint>>,
    /// How often the site is at risk, but no output or next state changes.
    pub masked: Share,
    /// The gates that mask it then, most often first. Each branch of a fault may have its own.
    pub masking: Vec<Mask>,
    /// If transients are timed, one pulse from a gate: in the state of the witness, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pulse: Option<PulseRun>,
    /// Whether a flip can do harm. A glitch may, even where no flip does.
    pub verdict: Verdict,
    /// Whether any path, through any number of registers, leads to an output or a black box.
    pub reaches_outputs: bool,
    /// A run in which it does, if one was found.
    pub witness: Option<Sequence>,
    /// The file of the testbench, for the report to name. The caller that writes one sets it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub testbench: Option<String>,
    /// The netlist's warnings, followed by those of the analysis.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(super) replay: Replay,
}

/// A site's row in the result of [`analyze`](crate::analyze).
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Row {
    /// That of a gate.
    Gate(Box<Gate>),
    /// That of a register.
    Register(Box<Register>),
}

/// One timed transient, on its way.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PulseRun {
    /// That of the strike, unless the width of its pulse was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub charge_c: Option<f64>,
    /// The least charge that makes a pulse there, or 0 if that is not known.
    pub critical_charge_c: f64,
    /// For how long at least one endpoint is wrong.
    pub wrong_s: f64,
    /// The probability that one captures it.
    pub captured: f64,
    /// The stored bits that it changes through clock or asynchronous pins.
    pub upsets: Vec<String>,
    /// Each net that it reaches, from the struck one on. There is none if no pulse forms.
    pub nets: Vec<PulsedNet>,
}

/// The waveform of one net.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PulsedNet {
    /// Its name.
    pub net: String,
    /// The cell that drives it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<String>,
    /// Its value at rest, 0 or 1.
    pub value: u8,
    /// The times between which it has the other value, from the first edge of the struck net.
    pub pulses_s: Vec<[f64; 2]>,
    /// Whether it is an endpoint, or is on a clock or asynchronous pin.
    pub is_end: bool,
    /// Whether it is on the way to that of those which is wrong for longest, or else to the last net.
    pub is_on_way: bool,
}

/// The vectors on which a set of shares rests.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Basis {
    /// Whether they are all states, the recorded cycles or a sample.
    pub kind: Method,
    /// How many there are.
    pub vectors: u64,
}

/// A share of all vectors, including those in which the site is not at risk.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Share {
    /// From 0 to 1.
    pub share: f64,
    /// Its confidence interval, if the vectors are a sample.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<Interval>,
}

/// The kind of an observation point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Place {
    /// A primary output, or its enable.
    Output,
    /// The input of a black box, or the driver of a cut net.
    BlackBox,
    /// The next state of a register.
    Register,
    /// A net on clock or asynchronous pins.
    Control,
}

/// An observation point that the fault changes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Endpoint {
    /// The name of the output, register or net.
    pub name: String,
    /// What kind of point it is.
    pub kind: Place,
    /// The share of all vectors in which that happens.
    #[serde(flatten)]
    pub share: Share,
}

/// A gate that masks the fault: its inputs change, and its output does not.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Mask {
    /// The net that the gate drives, or the register whose own logic masks the fault.
    pub net: String,
    /// The cell of the gate, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<String>,
    /// The share of all vectors in which that happens.
    #[serde(flatten)]
    pub share: Share,
    /// The other inputs that block the fault, most often first.
    pub side_inputs: Vec<SideInput>,
    /// How often the fault arrives on several pins, and cancels itself.
    pub cancelled: Share,
}

/// An input of a gate that the fault has not changed, and whose value blocks it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SideInput {
    /// The net on that input.
    pub net: String,
    /// The value that blocks, 0 or 1.
    pub value: u8,
    /// The share of all vectors in which that happens.
    #[serde(flatten)]
    pub share: Share,
}

/// Whether a fault at the site can do harm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// The witness ends in a wrong output or black-box input.
    Failure,
    /// It ends in a wrong state, and no vector that was run does worse.
    Latent,
    /// No simulated vector shows the fault, but the witness, which a SAT solver found, does.
    Possible,
    /// No vector shows the fault, and no proof rules it out.
    NotSeen,
    /// It is proved that no output or next state can change.
    Never,
}

/// A run in which the fault does harm. It is injected in the first cycle.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sequence {
    /// The value that the net should have had.
    pub value: u8,
    /// The half of the cycle in which a stored bit is upset, 1 or 2, if that can matter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub half: Option<u8>,
    /// The stored bits at the start, before the injection.
    pub state: BTreeMap<String, u8>,
    /// For each cycle, the bits of each input from the left. Clocks tick, and are left out.
    pub inputs: Vec<BTreeMap<String, String>>,
    /// The outputs that are wrong in the last cycle, or else the stored bits after it.
    pub wrong: Vec<Wrong>,
}

/// A value that differs from the golden run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Wrong {
    /// The name of the output or register.
    pub name: String,
    /// What kind of point it is.
    pub kind: Place,
    /// Its value in the golden run, 0 or 1.
    pub expected: u8,
}
