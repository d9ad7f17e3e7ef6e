//! Redundant copies of a register, as TMR makes them: how they are named, which voters read them,
//! and the design with the copies merged.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, Netlist, NodeId};
use crate::logic::Primitive;

/// A copy is named after its original, followed by this mark and a number.
pub const COPY_MARK: &str = "__tmr";

/// The majority of three variables, as a truth table.
pub const MAJORITY: u8 = 0b1110_1000;

/// Maps each stored bit that is a copy to its leader, the first bit in its group of copies.
pub type Leaders = FxHashMap<NodeId, NodeId>;

/// A net that is the majority of three stored bits.
pub struct Vote {
    pub net: NodeId,
    pub bits: [NodeId; 3],
    pub inverted: bool,
}

/// A function of up to three stored bits, which are in order and followed by [`NodeId::end`].
#[derive(Clone, Copy)]
struct StateFunction {
    bits: [NodeId; 3],
    table: u8,
}

impl StateFunction {
    fn bits(&self) -> impl Iterator<Item = NodeId> {
        self.bits.into_iter().filter(|&bit| bit != NodeId::end())
    }

    /// The truth table of this function over `bits`, which must include all that it reads.
    fn over(&self, bits: &[NodeId]) -> u64 {
        let place = |bit| bits.iter().take_while(|&&other| other != bit).count();
        let row = |state: usize| -> usize {
            self.bits().zip(0..).map(|(b, at)| (state >> place(b) & 1) << at).sum()
        };
        (0..8).map(|state| u64::from(self.table >> row(state) & 1) << state).sum()
    }
}

impl Netlist {
    /// Every net that depends on three stored bits alone, and is their majority or its complement.
    pub(crate) fn votes(&self) -> Vec<Vote> {
        let mut small: FxHashMap<NodeId, StateFunction> = FxHashMap::default();
        let (mut votes, mut bits) = (Vec::new(), Vec::new());
        for net in self.nodes().filter(|_| self.registers.len() >= 3) {
            if self.node(net).kind == Kind::State {
                let bits = [net, NodeId::end(), NodeId::end()];
                small.insert(net, StateFunction { bits, table: 0b1010_1010 });
            }
            let Some(function) = self.function(net) else { continue };
            if !self.inputs_of(net).all(|input| small.contains_key(&input)) {
                continue;
            }
            bits.clear();
            bits.extend(self.inputs_of(net).flat_map(|input| small[&input].bits()));
            bits.sort_unstable();
            bits.dedup();
            if bits.len() <= 3 {
                let inputs: Vec<u64> = self.inputs_of(net).map(|n| small[&n].over(&bits)).collect();
                let table = function.evaluate_words(&inputs) as u8;
                let bits = [0, 1, 2].map(|at| bits.get(at).copied().unwrap_or(NodeId::end()));
                small.insert(net, StateFunction { bits, table });
                if table == MAJORITY || table == !MAJORITY {
                    votes.push(Vote { net, bits, inverted: table != MAJORITY });
                }
            }
        }
        votes
    }

    /// The design in which each copy is replaced by a wire from its leader. Nodes keep their
    /// numbers.
    pub(crate) fn without_copies(&self, leaders: &Leaders) -> Self {
        let mut merged = self.clone();
        let buffer = merged.functions.primitive(Primitive::Buf, 1);
        for register in &self.registers {
            if let Some(&leader) = leaders.get(&register.state) {
                assert!(leader < register.state, "nodes stay in topological order");
                merged.graph[register.state].kind = Kind::Wiring(buffer);
                merged.graph.add_edge(leader, register.state, ());
            }
        }
        merged.registers.retain(|register| !leaders.contains_key(&register.state));
        merged
    }

    /// The design without these outputs and stored bits, unless the rest of it reads one of the bits.
    pub(crate) fn without(&self, outputs: &[String], bits: &FxHashSet<NodeId>) -> Option<Self> {
        let mut rest = self.clone();
        rest.ports.retain(|port| !outputs.contains(&port.name));
        rest.registers.retain(|register| !bits.contains(&register.state));
        bits.iter().for_each(|&bit| rest.graph[bit].kind = Kind::Constant(false));
        let read = rest.cone(rest.data_endpoints().chain(rest.control_pins()));
        bits.iter().all(|bit| !read[bit.index()]).then_some(rest)
    }

    pub(crate) fn rename(&mut self, net: NodeId, name: &str) {
        self.graph[net].name = self.names.add(name);
    }
}
