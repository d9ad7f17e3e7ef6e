//! Fault simulation of a whole recorded run, such as a processor with its program.

mod request;

use std::ops::Range;

pub use request::{Clocking, Injection, InputRows, Observation, Outcome, ProgramRun, Stream};

use super::{Fault, Half, SimdPath};
use crate::netlist::{Netlist, NodeId};
use crate::{Monitor, Result};

/// Simulates `run`, with a fault in one cycle or with none, and shows `each` step the values of the
/// `watched` nodes just before its edge: bit `i % 64` of word `i / 64` is that of node `i`.
pub fn watch(
    netlist: &Netlist,
    run: &ProgramRun,
    watched: &[NodeId],
    fault: Option<(&Fault, u32)>,
    each: &mut dyn FnMut(u32, &[u64]) -> Result<()>,
) -> Result<()> {
    todo!()
}

/// Follows faults through one recorded run, each until its outcome is known.
pub struct ProgramSimulation<'a>(&'a Netlist);

impl<'a> ProgramSimulation<'a> {
    /// Without `to_end`, a fault stops as soon as it has failed and, if there are alarms, raised
    /// one. Its `state` is then false, and `port` and `words` may lack one of the two.
    pub fn new(
        netlist: &'a Netlist,
        run: &'a ProgramRun,
        observation: &Observation,
        to_end: bool,
        path: SimdPath,
    ) -> Result<Self> {
        todo!()
    }

    /// Whether a data pin reads the gate. The transient of any other has no effect here, even if
    /// it reaches clock or asynchronous pins.
    pub fn is_read(&self, gate: NodeId) -> bool {
        todo!()
    }

    /// The half of a cycle in which the register numbered `register` holds its bit: the second for
    /// a latch that may be open in the first.
    pub fn holding_half(&self, register: usize) -> Half {
        todo!()
    }

    /// The stored bits on loops that are not known to settle.
    pub fn unsettled(&self) -> &[NodeId] {
        todo!()
    }

    /// Runs `injections` on the threads of the current pool. `each` is told the outcome of every
    /// cycle of every injection once, by the index of the injection and a run of cycles that end
    /// alike, in no given order. `progress` hears of the cycle that the work has reached.
    pub fn run(
        &mut self,
        injections: &[Injection],
        monitor: &Monitor,
        progress: &mut dyn FnMut(u32),
        each: &mut dyn FnMut(usize, Range<u32>, Outcome),
    ) -> Result<()> {
        todo!()
    }
}
