//! What the simulation of a program takes and gives: a recorded run, faults, and their outcomes.

use std::ops::Range;
use std::sync::Arc;

use bitvec::vec::BitVec;

use crate::Result;
use crate::netlist::NodeId;
use crate::sim::{Fault, Held};

/// The recorded values of a run's inputs, which may be kept in a file.
pub trait InputRows: Send + Sync {
    /// The rows of `steps`, end to end. A row has as many words as the inputs need, and bit
    /// `i % 64` of its word `i / 64` is input `i`, just before the edge that ends the step.
    fn read(&self, steps: Range<u32>) -> Result<Vec<u64>>;
}

/// How a run is divided into steps.
#[derive(Clone, Debug)]
pub enum Clocking {
    /// A step is one cycle of this clock, which is given with its level after the active edge.
    /// Without one, the registers have an implied clock, or there are none.
    Cycles(Option<(NodeId, bool)>),
    /// A step ends whenever an input changes that reaches a clock pin or an asynchronous pin. Such
    /// inputs then take the values of the next row, so there is one more row than there are steps.
    Events {
        /// The clocks with their levels after the active edge. The first one counts the cycles.
        clocks: Vec<(NodeId, bool)>,
        /// For each cycle, the step after its last.
        cycle_ends: Vec<u32>,
    },
}

/// All that decides a golden run.
#[derive(Clone)]
pub struct ProgramRun {
    /// At least 1.
    pub cycles: u32,
    pub clocking: Clocking,
    /// The inputs and black-box outputs that have a value in each row.
    pub inputs: Vec<NodeId>,
    pub rows: Arc<dyn InputRows>,
    /// Those that keep one value. One that is in neither list is 0.
    pub held: Held,
    /// The stored bit of each register at the start.
    pub start: BitVec,
    /// The limbs of each memory at the start.
    pub contents: Vec<Vec<u64>>,
}

impl ProgramRun {
    /// The steps of `cycle`.
    pub fn steps_of(&self, cycle: u32) -> Range<u32> {
        self.first_step(cycle)..self.first_step(cycle + 1)
    }

    /// The first step of `cycle`, or for the cycle after the last, the number of steps.
    pub fn first_step(&self, cycle: u32) -> u32 {
        match &self.clocking {
            Clocking::Events { cycle_ends, .. } if cycle > 0 => cycle_ends[cycle as usize - 1],
            _ => cycle,
        }
    }

    /// The words in a row of inputs.
    pub fn row_words(&self) -> usize {
        self.inputs.len().div_ceil(64)
    }

    /// The rows of `steps`, and one more. That is 0 unless a step reads the next one's row.
    pub(super) fn read_rows(&self, steps: Range<u32>) -> Result<Vec<u64>> {
        let more = u32::from(self.clocking.is_by_events());
        let mut rows = self.rows.read(steps.start..steps.end + more)?;
        rows.resize((steps.len() + 1) * self.row_words(), 0);
        Ok(rows)
    }

    /// The cycle that `step` is in.
    pub fn cycle_of(&self, step: u32) -> u32 {
        match &self.clocking {
            Clocking::Cycles(_) => step,
            Clocking::Events { cycle_ends, .. } => {
                cycle_ends.partition_point(|&end| end <= step) as u32
            }
        }
    }
}

/// The nodes at which a faulty run is compared with the golden one. The inputs of black boxes and
/// the drivers of cut nets are compared too.
#[derive(Clone, Debug, Default)]
pub struct Observation {
    /// Compared in each cycle.
    pub ports: Vec<NodeId>,
    pub streams: Vec<Stream>,
    pub alarms: Vec<NodeId>,
}

/// Outputs that are compared as the list of their words, whatever its timing.
#[derive(Clone, Debug)]
pub struct Stream {
    /// A word counts while this is 1.
    pub strobe: NodeId,
    pub data: Vec<NodeId>,
}

/// One fault for each of `cycles`. Without a half, a stored bit is upset at the start of the cycle.
#[derive(Clone, Debug)]
pub struct Injection {
    pub fault: Fault,
    pub cycles: Range<u32>,
}

/// How a faulty run differs from the golden one. The default is that of a masked fault.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    /// The first cycle in which a port, or the data or strobe of a stream, differs.
    pub output: Option<u32>,
    /// The first cycle in which an alarm differs.
    pub alarm: Option<u32>,
    /// The first cycle in which an input of a black box differs. The fault is followed no further,
    /// so the other fields tell of the run up to that cycle, and `state` is false.
    pub unknown: Option<u32>,
    /// Whether one of the ports differs in some cycle.
    pub port: bool,
    /// Whether the words of a stream differ.
    pub words: bool,
    /// Whether a register or a memory differs at the end.
    pub state: bool,
}

impl Outcome {
    /// Whether what is observed is wrong.
    pub fn is_failure(&self) -> bool {
        self.port || self.words
    }
}
