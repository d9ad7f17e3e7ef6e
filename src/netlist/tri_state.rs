//! Nets with tri-state drivers, in terms of nodes that are only ever 0 or 1.

use rustc_hash::FxHashMap;

use super::{FunctionId, Netlist, NodeId};

/// A net whose drivers can all be off. Of its nodes, only the drivers' gates are strike sites.
#[derive(Clone, Debug)]
pub struct TriState<N = NodeId> {
    /// There are none if the net is only assigned `z`.
    pub drivers: Vec<TriStateDriver<N>>,
    /// It is 1 while the net is driven to 1.
    pub level: N,
    /// It is 1 while any driver is on.
    pub enable: N,
    /// The value that logic inside the design reads. If no logic reads the net, this is `level`.
    pub value: N,
    /// The source that gives the value while no driver is on, or two disagree. On an inout port
    /// it is the input.
    pub outside: Option<N>,
    /// The level of a pull-up or pull-down.
    pub pull: Option<bool>,
    /// Whether an output port shows `level`. Then `enable` is one of the sinks.
    pub is_on_port: bool,
}

/// One driver of a [`TriState`].
#[derive(Clone, Copy, Debug)]
pub struct TriStateDriver<N = NodeId> {
    /// The strike site, which is 1 while it drives 1. Its flip counts only while it is on.
    pub gate: N,
    /// What it drives while it is on, as a function of the gate's inputs.
    pub data: FunctionId,
    pub enable: N,
}

impl<N: Copy> TriState<N> {
    /// The same net over other nodes.
    pub fn rewired<M>(&self, node: impl Fn(N) -> M) -> TriState<M> {
        let driver = |&TriStateDriver { gate, data, enable }: &TriStateDriver<N>| TriStateDriver {
            gate: node(gate),
            data,
            enable: node(enable),
        };
        TriState {
            drivers: self.drivers.iter().map(driver).collect(),
            level: node(self.level),
            enable: node(self.enable),
            value: node(self.value),
            outside: self.outside.map(&node),
            pull: self.pull,
            is_on_port: self.is_on_port,
        }
    }

    /// All the nodes that stand for the net. One may come twice.
    pub fn nodes(&self) -> impl Iterator<Item = N> {
        let drivers = self.drivers.iter().flat_map(|driver| [driver.gate, driver.enable]);
        drivers.chain([self.level, self.enable, self.value]).chain(self.outside)
    }
}

/// The tri-state nets of a design.
#[derive(Clone, Debug, Default)]
pub struct TriStates {
    nets: Vec<TriState>,
    /// For each of their nodes, its place in `nets`.
    places: FxHashMap<NodeId, usize>,
}

impl TriStates {
    pub fn push(&mut self, net: TriState) {
        self.places.extend(net.nodes().map(|node| (node, self.nets.len())));
        self.nets.push(net);
    }

    pub fn iter(&self) -> impl Iterator<Item = &TriState> {
        self.nets.iter()
    }

    /// The net that `node` is a part of.
    pub fn of(&self, node: NodeId) -> Option<&TriState> {
        self.places.get(&node).map(|&place| &self.nets[place])
    }
}

impl Netlist {
    /// The node that is 1 while the output bit `bit` is driven, if that can float.
    pub(crate) fn enable_of(&self, bit: NodeId) -> Option<NodeId> {
        let net = self.tri_states.of(bit).filter(|net| net.is_on_port && net.level == bit);
        net.map(|net| net.enable)
    }

    /// Whether `node` is the unknown value of a net that floats inside the design.
    pub(crate) fn is_floating(&self, node: NodeId) -> bool {
        self.node(node).kind == super::Kind::Free && self.tri_states.of(node).is_some()
    }
}
