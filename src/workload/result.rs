//! What a result says of its workload.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A source whose probability the user gave.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct BiasedSource {
    /// Its name.
    pub net: String,
    /// The probability that it is 1.
    pub p_one: f64,
}

/// The kind of file that a workload came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum WorkloadFile {
    /// A probability for each net.
    Saif,
    /// A trace as text.
    Vcd,
    /// A compressed trace.
    Fst,
}

/// What a workload's file gave.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Coverage {
    /// The kind of file.
    pub format: WorkloadFile,
    /// The design's instance in it.
    pub scope: String,
    /// The design's inputs, stored bits and black-box outputs.
    pub sources: usize,
    /// How many of them the file has values for.
    pub covered: usize,
    /// The names of the others.
    pub uncovered: Vec<String>,
    /// If the file is a trace.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<TraceUsed>,
}

/// How a trace was read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct TraceUsed {
    /// The signal before whose rising edges it was read, or with a leading `!`, its falling edges.
    /// Without one, each change of the sources counts as an edge.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clock: Option<String>,
    /// The edges in the file.
    pub edges: u64,
    /// Those at which a source was unknown.
    pub skipped: u64,
    /// Those at which a vector starts. Over several cycles, enough known edges must follow.
    pub replayed: u64,
    /// The recorded values against the netlist's own.
    pub check: TraceCheck,
    /// If the states were not read from the trace, but simulated from its inputs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub golden: Option<GoldenUsed>,
}

/// A comparison of a trace with the fault-free netlist. At each edge, every recorded net is worked
/// out from the recorded sources, and every stored bit from the edge before.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct TraceCheck {
    /// The edges that were checked: all, or the first of a very long trace.
    pub edges: u64,
    /// The values that both the trace and the netlist know.
    pub compared: u64,
    /// Those in which they differ.
    pub mismatched: u64,
    /// The values of gates that the trace knows, and that its sources leave open.
    pub undecided: u64,
}

/// How a golden run was made from a trace.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct GoldenUsed {
    /// The kind of file.
    pub format: WorkloadFile,
    /// The design's instance in it.
    pub scope: String,
    /// The signals that tick, each with a leading `!` if its falling edge is the active one. The
    /// first counts the cycles. Without any, each state of the inputs is a cycle.
    pub clocks: Vec<String>,
    /// The length of the run.
    pub cycles: u32,
    /// Where the start values of the stored bits came from.
    pub start: StartUsed,
    /// How often an input was unknown at the end of a cycle, and was taken as 0.
    pub unknown_inputs: u64,
    /// The recorded values of outputs that the run was compared with. All agree.
    pub compared: u64,
    /// The black boxes without a model, whose recorded outputs are replayed.
    pub replayed: Vec<String>,
}

/// How many stored bits took their start value from each place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct StartUsed {
    /// From the trace's cycle 0.
    pub trace: usize,
    /// From the netlist's initial value.
    pub initial: usize,
    /// From neither, so they start at 0.
    pub zero: usize,
    /// From a hold.
    pub held: usize,
}
