//! The fan-out cone within a clock cycle, and the fan-in cone over any number of them.

use bitvec::vec::BitVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Netlist, NodeId};

impl Netlist {
    /// `start`, and the nodes to which it has a path within one cycle.
    pub(crate) fn reached_from(&self, start: NodeId) -> FxHashSet<NodeId> {
        let (mut reached, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
        while let Some(node) = pending.pop() {
            pending.extend(self.readers_of(node).filter(|&reader| reached.insert(reader)));
        }
        reached
    }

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
