//! Redundant copies of a register, as TMR makes them: how they are named, which voters read them,
//! and the design with the copies merged, its outputs voted, or its alarms left out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Direction, Kind, Netlist, Node, NodeId, Port, Register};
use crate::logic::{Primitive, TruthTable};

/// A copy is named after its original, followed by this mark and a number.
pub const COPY_MARK: &str = "__tmr";

/// The majority of three variables, as a truth table.
pub const MAJORITY: u8 = 0b1110_1000;

/// Maps each source that is a copy to its leader, the first in its group, and tells whether it is the
/// complement of that.
pub type Leaders = FxHashMap<NodeId, (NodeId, bool)>;

/// A net that is the majority of three stored bits.
pub struct Vote {
    pub net: NodeId,
    pub bits: [NodeId; 3],
    /// For each of them, whether its complement is what counts.
    pub inverted: [bool; 3],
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
    /// Every net that depends on three stored bits alone, and is the majority of them or their complements.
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
                let is_vote = |flips: &usize| {
                    (0..8).all(|row| table >> row & 1 == MAJORITY >> (row ^ flips) & 1)
                };
                if let Some(flips) = (0..8).find(is_vote) {
                    votes.push(Vote {
                        net,
                        bits,
                        inverted: [0, 1, 2].map(|at| flips >> at & 1 == 1),
                    });
                }
            }
        }
        votes
    }

    /// The design in which each copy is replaced by a wire from its leader. Nodes keep their
    /// numbers.
    pub(crate) fn without_copies(&self, leaders: &Leaders) -> Self {
        let mut merged = self.clone();
        for register in &self.registers {
            if let Some(&(leader, inverts)) = leaders.get(&register.state) {
                assert!(leader < register.state, "nodes stay in topological order");
                let wire = if inverts { Primitive::Not } else { Primitive::Buf };
                merged.graph[register.state].kind =
                    Kind::Wiring(merged.functions.primitive(wire, 1));
                merged.graph.add_edge(leader, register.state, ());
            }
        }
        merged.registers.retain(|register| !leaders.contains_key(&register.state));
        merged
    }

    /// Lets each of three output ports show the majority of them, as a voter off the chip sees them.
    pub(crate) fn vote_on(&mut self, ports: [usize; 3]) {
        let majority = self
            .functions
            .add(TruthTable::from_fn(3, |row| MAJORITY >> row & 1 == 1).to_function());
        for (at, (name, _)) in
            Vec::from_iter(self.ports[ports[0]].named_bits()).into_iter().enumerate()
        {
            let name = self.names.add(format!("{name}$vote"));
            let copies = ports.map(|port| self.ports[port].bits[at]);
            let vote =
                self.add(Node { kind: Kind::Wiring(majority), name, instance: None }, &copies);
            ports.into_iter().for_each(|port| self.ports[port].bits[at] = vote);
        }
    }

    /// Takes away the output bits with these names. The stored bits that served them alone then load 0
    /// in every cycle, so that no error stays in them. Gives the number of those.
    pub(crate) fn drop_outputs(&mut self, names: &FxHashSet<String>) -> usize {
        let observed =
            |it: &Self| it.sequential_cone(it.output_nodes().chain(it.sinks.iter().copied()));
        let before = observed(self);
        for port in std::mem::take(&mut self.ports) {
            if port.direction == Direction::Input
                || port.named_bits().all(|bit| !names.contains(&bit.0))
            {
                self.ports.push(port);
                continue;
            }
            let rest = port.named_bits().filter(|bit| !names.contains(&bit.0));
            self.ports.extend(rest.map(|(name, node)| Port::scalar(name, Direction::Output, node)));
        }
        let (after, name) = (observed(self), self.names.add("$0"));
        let zero = self.add(Node { kind: Kind::Constant(false), name, instance: None }, &[]);
        let idle = self
            .registers
            .iter_mut()
            .filter(|bit| before[bit.state.index()] && !after[bit.state.index()]);
        idle.map(|bit| *bit = Register { initial: bit.initial, ..Register::plain(bit.state, zero) })
            .count()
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
