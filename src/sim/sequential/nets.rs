//! Builds the values of a design's nets at one moment, from the stored bits of that moment.
//!
//! Nets are built on demand and constants are folded, so logic that nothing reads at a moment, or
//! that has not changed since the moment before, costs no steps.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Clocks;
use super::arrays::Arrays;
use super::frame::Detail;
use crate::logic::{Edge, Function, Graph, Step};
use crate::netlist::{FunctionId, Kind, Netlist, NodeId};
use crate::sim::lower::plainest;
use crate::sim::{Half, Held, StrikeTimes};

/// The kind of pin that reads a net.
#[derive(Clone, Copy)]
pub enum Reader {
    /// A clock or asynchronous pin. It sees the clocks at their level in this half, and no fault of
    /// a gate.
    Control(Half),
    /// A data pin. It sees a clock as one more input, as in the cut circuit, and the faults of
    /// gates in this half. Without a half the cycle has ended, and so have they.
    Data(Option<Half>),
}

/// The nets at one moment, as one kind of pin sees them.
pub struct Snapshot {
    reader: Reader,
    bits: Vec<Edge>,
    built: FxHashMap<NodeId, Edge>,
}

impl Snapshot {
    pub fn new(reader: Reader, bits: &[Edge]) -> Self {
        Self { reader, bits: bits.to_vec(), built: FxHashMap::default() }
    }
}

/// The latest instance of a gate that is a fault site.
struct Built {
    pins: Box<[Edge]>,
    half: Half,
    edge: Edge,
}

pub struct Nets<'a> {
    pub netlist: &'a Netlist,
    clocks: &'a Clocks,
    held: &'a Held,
    detail: Detail,
    pub graph: Graph,
    /// The index of each stored bit's register.
    registers: FxHashMap<NodeId, usize>,
    plain: FxHashMap<FunctionId, Function>,
    inputs: FxHashMap<NodeId, Edge>,
    gates: FxHashMap<NodeId, Built>,
    /// A site that is built more than once in a cycle gets a *switch*: a step that is 0 and is
    /// XORed into each instance of the site, so that inverting it injects the fault into all.
    pub switches: FxHashMap<NodeId, Edge>,
    /// The gates that turned out to need a switch.
    pub repeated: Vec<NodeId>,
    /// The results of [`forced`](Self::forced), each with its set and reset.
    under: FxHashSet<[Edge; 3]>,
    pub arrays: Arrays,
    /// Whether the inputs of clock and asynchronous pins change as a trace has them: at the edge
    /// each takes the value of the source that [`after_edge`](Self::after_edge) gives.
    pub follows_trace: bool,
}

impl<'a> Nets<'a> {
    /// Step `1 + r` is the stored bit of register `r`. The sites in `switched` get a switch.
    pub fn new(
        netlist: &'a Netlist,
        clocks: &'a Clocks,
        held: &'a Held,
        detail: Detail,
        switched: &[NodeId],
    ) -> Self {
        let mut graph = Graph::new();
        let states = || netlist.registers.iter().map(|register| register.state);
        states().for_each(|state| _ = graph.push(Step::Source(state)));
        Self {
            netlist,
            clocks,
            held,
            detail,
            registers: states().zip(0..).collect(),
            switches: switched.iter().map(|&site| (site, graph.push(Step::Zero))).collect(),
            graph,
            plain: FxHashMap::default(),
            inputs: FxHashMap::default(),
            gates: FxHashMap::default(),
            repeated: Vec::new(),
            under: FxHashSet::default(),
            arrays: Arrays::of(netlist),
            follows_trace: false,
        }
    }

    /// Stands for the value that the input `node` has just after the edge.
    pub fn after_edge(netlist: &Netlist, node: NodeId) -> NodeId {
        NodeId::new(netlist.node_count() + node.index())
    }

    /// The stored bits at the start of the cycle.
    pub fn start_bits(&self) -> Vec<Edge> {
        (1..=self.netlist.registers.len()).map(|step| Edge::new(step, false)).collect()
    }

    /// A value that keeps its level for the whole cycle.
    pub fn input(&mut self, node: NodeId) -> Edge {
        *self.inputs.entry(node).or_insert_with(|| self.graph.push(Step::Source(node)))
    }

    /// Whether the strike falls in `half`.
    pub fn strikes_in(&mut self, half: Half) -> Edge {
        self.input(StrikeTimes::second_half()).inverted_if(half == Half::First)
    }

    /// A stored bit under its asynchronous set and reset, of which the reset wins. One that is
    /// already under them stays as it is.
    pub fn forced(&mut self, bit: Edge, set: Edge, reset: Edge) -> Edge {
        if self.under.contains(&[bit, set, reset]) {
            return bit;
        }
        let value = self.graph.either(bit, set);
        let value = self.graph.both(value, !reset);
        if value != bit {
            self.under.insert([value, set, reset]);
        }
        value
    }

    /// The latest value of a gate that can be flipped, if anything has read it.
    pub fn gate_value(&self, node: NodeId) -> Option<Edge> {
        self.gates.get(&node).map(|built| built.edge)
    }

    /// The value of `goal`. All that it needs is built first, depth first.
    pub fn read(&mut self, snapshot: &mut Snapshot, goal: NodeId) -> Edge {
        if let Some(&edge) = snapshot.built.get(&goal) {
            return edge;
        }
        let (mut stack, mut pins) = (vec![goal], Vec::new());
        while let Some(&node) = stack.last() {
            let depth = stack.len();
            if !snapshot.built.contains_key(&node) {
                pins.clear();
                let port = self.arrays.pins_of(self.netlist, node);
                for pin in self.netlist.inputs_of(node).chain(port) {
                    match snapshot.built.get(&pin) {
                        Some(&edge) => pins.push(edge),
                        None => stack.push(pin),
                    }
                }
                if stack.len() > depth {
                    continue;
                }
                let edge = self.node(snapshot, node, &pins);
                snapshot.built.insert(node, edge);
            }
            stack.pop();
        }
        snapshot.built[&goal]
    }

    fn node(&mut self, snapshot: &Snapshot, node: NodeId, pins: &[Edge]) -> Edge {
        match (self.netlist.node(node).kind, snapshot.reader) {
            (Kind::Constant(value), _) => Edge::constant(value),
            (Kind::State, _) => snapshot.bits[self.registers[&node]],
            (Kind::Free, _) if !pins.is_empty() => {
                self.arrays.read(self.netlist, &mut self.graph, node, pins)
            }
            (Kind::Input | Kind::Free, reader) => {
                match (self.held.get(&node), reader, self.clocks.active_level(node)) {
                    (Some(&value), ..) => Edge::constant(value),
                    (_, Reader::Control(half), _) if self.follows_trace => match half {
                        Half::First => self.input(Self::after_edge(self.netlist, node)),
                        Half::Second => self.input(node),
                    },
                    (_, Reader::Control(Half::Second), _) if self.clocks.slow.contains(&node) => {
                        self.input(node)
                    }
                    (_, Reader::Control(half), Some(up)) => {
                        Edge::constant(up ^ (half == Half::Second))
                    }
                    _ => self.input(node),
                }
            }
            (Kind::Gate(function), Reader::Data(Some(half))) if self.detail != Detail::Ends => {
                self.gate(node, function, pins, half)
            }
            // A register may capture a pulse behind logic of its own.
            (Kind::Wiring(function), Reader::Data(Some(half)))
                if self.detail == Detail::Nets || self.switches.contains_key(&node) =>
            {
                self.gate(node, function, pins, half)
            }
            (Kind::Gate(id) | Kind::Wiring(id), _) => {
                let written = &self.netlist.functions[id];
                let function = self.plain.entry(id).or_insert_with(|| plainest(written));
                function.evaluate(&mut self.graph, pins)
            }
        }
    }

    fn gate(&mut self, node: NodeId, id: FunctionId, pins: &[Edge], half: Half) -> Edge {
        let by_half = self.detail == Detail::Proof;
        if let Some(built) = self.gates.get(&node) {
            if *built.pins == *pins && (built.half == half || !by_half) {
                return built.edge;
            }
            self.repeated.push(node);
        }
        let written = &self.netlist.functions[id];
        let function = self.plain.entry(id).or_insert_with(|| plainest(written));
        let mut edge = self.graph.unshared(function, pins);
        if let Some(mut flip) = self.switches.get(&node).copied() {
            if by_half {
                let (here, both) = (self.strikes_in(half), self.input(StrikeTimes::both_halves()));
                let spared = self.graph.both(!here, !both);
                flip = self.graph.both(flip, !spared);
            }
            edge = self.graph.push(Step::Xor([edge, flip]));
        }
        self.gates.insert(node, Built { pins: pins.into(), half, edge });
        edge
    }
}
