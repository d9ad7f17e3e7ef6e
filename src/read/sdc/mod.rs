//! SDC, the constraints of a flow. They are a Tcl script, which is run against the design.
//!
//! | File | Job |
//! | --- | --- |
//! | `script`, `cursor` | splits Tcl into commands and words, and substitutes in them |
//! | `control`, `text`, `expr` | Tcl's own commands: of control, of lists and strings, and of arithmetic |
//! | `arguments`, `objects` | the options of an SDC command, and the ports, pins and clocks that it names |
//! | `commands`, `clocks` | the SDC commands that bear on a transient, and the skipping of all others |
//!
//! No command can write a file or start a program, and only `source` reads one.

mod arguments;
mod clocks;
mod commands;
mod control;
mod cursor;
mod expr;
mod objects;
mod script;
mod text;

use std::path::Path;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::script::Interpreter;
use crate::Result;
use crate::netlist::{InputFile, Lookup, NodeId};

/// A file of whose names fewer than this share match is of another design.
const LEAST_MATCHED: f64 = 0.5;

/// What an SDC says of a design, in seconds and farads. A pair is for a falling and a rising edge.
/// Where it has a least and a greatest figure, this is the greatest.
#[derive(Default)]
pub struct Constraints {
    pub clocks: Vec<Clock>,
    /// The loads from outside.
    pub port_loads: FxHashMap<NodeId, f64>,
    /// The loads that stand for the wires of nets.
    pub wire_loads: FxHashMap<NodeId, f64>,
    pub drives: FxHashMap<NodeId, Drive>,
    pub input_delays: FxHashMap<NodeId, Vec<PortDelay>>,
    pub output_delays: FxHashMap<NodeId, Vec<PortDelay>>,
    /// The inputs from which every path is false.
    pub untimed: FxHashSet<NodeId>,
    /// The constants of case analysis.
    pub cases: IndexMap<NodeId, bool>,
    /// Those of them that were set on ports.
    pub case_ports: FxHashSet<NodeId>,
    /// The factors on the late delays of cells: on data paths, and in clock trees.
    pub derates: [Option<f64>; 2],
    /// The commands that have no bearing, and how often each came.
    pub skipped: IndexMap<String, usize>,
    /// The file, and those that it sourced.
    pub files: Vec<InputFile>,
    pub warnings: Vec<String>,
}

#[derive(Clone)]
pub struct Clock {
    pub name: String,
    /// The nets on which it starts. There are none if it is virtual, or is defined on outputs.
    pub sources: Vec<NodeId>,
    pub form: ClockForm,
    /// Whether it takes the delays of its tree, and not the two figures below.
    pub is_propagated: bool,
    pub latency: f64,
    pub transition: f64,
    pub source_latency: f64,
}

#[derive(Clone, Copy)]
pub enum ClockForm {
    Given(Waveform),
    /// It follows from the clock on the net `source`, which is the one numbered `master` if several
    /// come there.
    Generated {
        source: NodeId,
        master: Option<usize>,
        rule: Derivation,
        inverts: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Waveform {
    pub period: f64,
    /// When it falls, and when it rises.
    pub edges: [f64; 2],
}

#[derive(Clone, Copy)]
pub enum Derivation {
    /// Its period is this many of its master's.
    Times(f64),
    /// It rises, falls and rises again at these edges of its master, which count from 1.
    Edges([u32; 3]),
}

/// What gives an input its edges.
#[derive(Clone)]
pub enum Drive {
    Transition([f64; 2]),
    /// A cell of the library, its output if that is named, and the transitions at its inputs.
    Cell(String, Option<String>, [f64; 2]),
}

/// For how long after a clock's edge an input changes, or before it an output must be right.
#[derive(Clone, Copy)]
pub struct PortDelay {
    pub clock: Option<usize>,
    pub clock_rises: bool,
    pub delay: f64,
}

impl Constraints {
    /// Runs the file. If the design `is_edited` since the file was written, names may be missing.
    pub fn read(path: &Path, lookup: &Lookup, is_edited: bool) -> Result<Self> {
        let mut interpreter = Interpreter::new(lookup);
        let ran = interpreter.source(path).map_err(script::Stop::into_error);
        let objects::Design { mut constraints, names, lost_clock, .. } = interpreter.design;
        constraints.files = interpreter.files.into_iter().map(|it| it.record.clone()).collect();
        let (netlist, file) = (lookup.netlist, path.display().to_string());
        let warning = if is_edited { None } else { names.check(netlist, &file, LEAST_MATCHED)? };
        ran?;
        if let Some(clock) = lost_clock.filter(|_| !is_edited) {
            return Err(names.refusal(netlist, &file).amended(|cause, remedy| {
                (crate::message![cause, format!(". So the clock `{clock}` has no source")], remedy)
            }));
        }
        constraints.warnings.extend(warning);
        Ok(constraints)
    }
}
