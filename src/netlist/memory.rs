//! Arrays of words that hold data, with their ports.
//!
//! A netlist as it is read has none: its macros are black boxes. Giving a macro its model turns it
//! into an array, and into ordinary wiring and registers for its selects and its read data.

use super::{InstanceId, NodeId, Trigger};

/// The array of one memory instance. A read outside it gives 0, and a write there is lost.
#[derive(Clone, Debug)]
pub struct Memory {
    pub instance: InstanceId,
    pub words: u32,
    pub width: u32,
    /// The address of its first word.
    pub first_address: u32,
    pub reads: Vec<ReadPort>,
    /// Of two writes to one bit at one edge, the later in this list wins.
    pub writes: Vec<WritePort>,
}

/// Reads without a clock. The read data of a clocked port is a register that loads from `data`.
#[derive(Clone, Debug)]
pub struct ReadPort {
    /// While it is 0, `data` is 0 and no word is read.
    pub enable: NodeId,
    /// Least significant first, like every list of bits here. At most 32.
    pub address: Vec<NodeId>,
    /// Free nodes, one for each bit of a word. No path may lead from them, through logic and read
    /// ports alone, back to this port.
    pub data: Vec<NodeId>,
}

/// Writes at an edge of its clock. A register that loads at the same edge reads the old word.
#[derive(Clone, Debug)]
pub struct WritePort {
    pub clock: NodeId,
    /// Rising or falling.
    pub trigger: Trigger,
    pub address: Vec<NodeId>,
    pub data: Vec<NodeId>,
    /// For each bit of a word, whether it is written.
    pub enables: Vec<NodeId>,
}

impl Memory {
    /// The 64-bit limbs of one word. A memory's content is a list of limbs, word by word, and the
    /// least significant of each word first.
    pub fn limbs(&self) -> usize {
        self.width.div_ceil(64) as usize
    }
}
