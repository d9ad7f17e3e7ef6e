//! The fan-in cone over any number of clock cycles.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::{Netlist, NodeId};

impl Netlist {
    /// The set of nodes that are among `ends` or have a path to one, through any pins of any
    /// registers.
    pub(crate) fn sequential_cone(&self, ends: impl IntoIterator<Item = NodeId>) -> BitVec {
        let registers: FxHashMap<_, _> = self.registers.iter().map(|r| (r.state, r)).collect();
        let mut inside: BitVec = BitVec::repeat(false, self.node_count());
        let mut pending: Vec<NodeId> = ends.into_iter().collect();
        while let Some(node) = pending.pop() {
            if !inside.replace(node.index(), true) {
                let pins = registers.get(&node).into_iter().flat_map(|register| register.pins());
                pending.extend(self.inputs_of(node).chain(pins));
            }
        }
        inside
    }
}
