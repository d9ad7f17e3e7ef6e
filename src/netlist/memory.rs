//! Arrays of words that hold data, with their ports.
//!
//! A netlist as it is read has none: its macros are black boxes. Giving a macro its model turns it
//! into an array, and into ordinary wiring and registers for its selects and its read data.

use rustc_hash::FxHashSet;

use super::{InstanceId, Kind, Netlist, NodeId, Terminal, Trigger};

/// Yosys's cells for a whole memory. They are black boxes that need no definition.
pub const YOSYS_MEMORIES: [&str; 2] = ["$mem", "$mem_v2"];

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

impl Netlist {
    /// Makes a free node a stored bit or a constant.
    pub(crate) fn settle(&mut self, node: NodeId, kind: Kind) {
        debug_assert!(self.graph[node].kind == Kind::Free && kind.function().is_none());
        self.graph[node].kind = kind;
    }

    /// Ends an instance's life as a black box, so that its pins are no longer observed.
    pub(crate) fn open_box(&mut self, instance: InstanceId) {
        self.black_boxes.retain(|&other| other != instance);
        // A net may be on a clock pin of one box and on a data pin of another.
        let library = self.library.as_ref().filter(|_| !self.black_boxes.is_empty());
        let name = self.declared_cell(instance);
        let cell = library.filter(|library| library.has(name)).and_then(|it| it.cell(name).ok());
        let clocks = cell.iter().flat_map(|cell| &cell.pins).filter(|pin| pin.is_clock);
        let clocks: FxHashSet<&str> = clocks.map(|pin| pin.name.as_str()).collect();
        let is_clock = |pin: &Terminal| {
            let pin = self.pin_name(pin);
            clocks.contains(&*pin) || YOSYS_MEMORIES.contains(&name) && pin.contains("_CLK")
        };
        // An output may come back to an input, and the direction of neither may be declared.
        let mut driven = FxHashSet::default();
        let pins = self.terminals_of(instance).iter().filter_map(|pin| Some((pin.node?, pin)));
        let read = pins.filter(|&(node, pin)| !(self.drives(pin) && driven.insert(node)));
        let read: Vec<_> = read.map(|(node, pin)| (node, is_clock(pin))).collect();
        for (node, is_clock) in read {
            let mut places = self.sinks.iter();
            let is_it = |&sink: &NodeId| sink == node;
            if let Some(at) =
                if is_clock { places.position(is_it) } else { places.rposition(is_it) }
            {
                self.sinks.remove(at);
                self.clock_sinks -= usize::from(at < self.clock_sinks);
            }
        }
    }
}
