//! What a netlist is made of: nodes, and the ports, registers and instances around them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{FunctionId, NameId, Names, bus};

/// A node of the graph, which is also the net that it drives.
pub type NodeId = petgraph::graph::NodeIndex<u32>;

/// A net and what drives it.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: Kind,
    /// The net's full name, such as `u1/u2/sum[3]`.
    pub name: NameId,
    /// The instance that drives the net. Every gate has one; the outputs of one cell share it.
    pub instance: Option<InstanceId>,
}

/// What drives a net.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A bit of a primary input.
    Input,
    /// The stored bit of a [`Register`].
    State,
    /// A free value of another kind: a cut net, a net that floats, or the output of a black box.
    Free,
    Constant(bool),
    /// The output of a gate: a strike site.
    Gate(FunctionId),
    /// Logic that is no strike site, such as the enable or the inverted output of a flip-flop.
    Wiring(FunctionId),
}

impl Kind {
    /// Whether the value is given from outside the combinational logic.
    pub fn is_source(self) -> bool {
        matches!(self, Self::Input | Self::State | Self::Free)
    }

    /// The function of the node's inputs, if it has inputs.
    pub fn function(self) -> Option<FunctionId> {
        match self {
            Self::Gate(function) | Self::Wiring(function) => Some(function),
            _ => None,
        }
    }
}

/// An index into `Netlist::instances`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InstanceId(pub u32);

/// One gate, cell or register as the file wrote it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Instance {
    /// Its name within its scope, if it has one.
    pub name: Option<NameId>,
    /// The library cell or flip-flop model, if it is one.
    pub cell: Option<NameId>,
    pub scope: ScopeId,
    /// Where it was written, unless it was built by a program.
    pub origin: Option<Origin>,
}

/// One bit of a port of a cell, register or black box, and the net on it.
#[derive(Clone, Copy, Debug)]
pub struct Terminal {
    pub instance: InstanceId,
    /// Tells the ports of an instance apart. The bits of one follow each other, from its left.
    pub position: u32,
    /// Absent where only the position is known.
    pub port: Option<NameId>,
    /// The index, if the port is a bus.
    pub bit: Option<i32>,
    /// Absent for a supply pin, an inout pin, and a pin of an undefined cell.
    pub direction: Option<Direction>,
    /// For an output pin, the node that the instance drives. For any other, the node of the net.
    /// Absent where there is none, as on an open input.
    pub node: Option<NodeId>,
    /// Whether the instance leaves it unconnected.
    pub is_open: bool,
    /// Whether it is a `pg_pin` of a library cell.
    pub is_supply: bool,
}

/// A driver whose node is not that of its net, because the net is cut or has other drivers.
#[derive(Clone, Copy, Debug)]
pub struct Moved {
    pub driver: NodeId,
    /// The node that the readers of the net read.
    pub net: NodeId,
}

/// Instances or connections of one name that the reading left out.
#[derive(Clone, Debug)]
pub struct Skipped {
    pub why: Omission,
    pub name: String,
    pub count: usize,
}

/// Why something is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Omission {
    /// A library cell without an output.
    PassiveCell,
    /// An undefined cell that touches no signal.
    UnknownCell,
    /// A pin that its cell does not declare, on a supply net.
    SupplyPin,
}

/// A line of an input file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Origin {
    /// An index into `Netlist::files`.
    pub file: u32,
    /// From 1.
    pub line: u32,
}

/// An index into `Netlist::scopes`. The default is the top.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
pub struct ScopeId(pub u32);

/// The top module, or one instance of a module below it. A scope comes after its parent.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Scope {
    /// The instance path, such as `u1/u2`; empty for the top.
    pub path: NameId,
    pub module: NameId,
    pub parent: Option<ScopeId>,
}

impl Scope {
    /// The full name of what is called `name` in this scope.
    pub fn path_to(&self, name: NameId, names: &Names) -> String {
        match (&names[self.path], &names[name]) {
            ("", name) => name.to_owned(),
            (scope, name) => [scope, "/", name].concat(),
        }
    }
}

/// Which way a port carries its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

/// A port of the top module.
#[derive(Clone, Debug)]
pub struct Port {
    pub name: String,
    pub direction: Direction,
    /// The left and right index of a bus.
    pub range: Option<(i32, i32)>,
    /// From left to right. Several output bits may be one node, and that node may be a source.
    pub bits: Vec<NodeId>,
    /// Whether it was declared `inout`. Bits with tri-state drivers make both an input and an
    /// output.
    pub is_inout: bool,
}

impl Port {
    /// A port of one bit.
    pub fn scalar(name: String, direction: Direction, node: NodeId) -> Self {
        Self { name, direction, range: None, bits: vec![node], is_inout: false }
    }

    /// Each bit with its index, if the port is a bus.
    pub fn indexed_bits(&self) -> impl Iterator<Item = (Option<i64>, NodeId)> {
        self.bits.iter().enumerate().map(|(offset, &node)| {
            let index = |range| i64::from(bus::index_at(range, offset));
            (self.range.map(index), node)
        })
    }

    /// Each bit with its name, such as `bus[3]`.
    pub fn named_bits(&self) -> impl Iterator<Item = (String, NodeId)> {
        self.indexed_bits().map(|(index, node)| match index {
            None => (self.name.clone(), node),
            Some(index) => (format!("{}[{index}]", self.name), node),
        })
    }
}

/// When a register takes its next value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    Rising,
    Falling,
    /// A latch that is open while its clock is 1.
    High,
    /// A latch that is open while its clock is 0.
    Low,
}

impl Trigger {
    pub fn new(is_level: bool, is_inverted: bool) -> Self {
        match (is_level, is_inverted) {
            (false, false) => Self::Rising,
            (false, true) => Self::Falling,
            (true, false) => Self::High,
            (true, true) => Self::Low,
        }
    }

    /// Whether the register is a latch.
    pub fn is_level(self) -> bool {
        matches!(self, Self::High | Self::Low)
    }

    /// Whether it acts as its clock falls, or while that is 0.
    pub fn is_inverted(self) -> bool {
        matches!(self, Self::Falling | Self::Low)
    }
}

/// One stored bit, over nets of type `N`. Its name is that of its `state` net.
#[derive(Clone, Copy, Debug)]
pub struct Register<N = NodeId> {
    pub state: N,
    /// The next value, after any enable, scan multiplexer or synchronous reset.
    pub next: N,
    /// Absent where the format has one implied clock.
    pub clock: Option<N>,
    pub trigger: Trigger,
    /// The asynchronous set, active at 1.
    pub set: Option<N>,
    /// The asynchronous reset, active at 1. It wins over the set.
    pub reset: Option<N>,
    pub initial: Option<bool>,
}

impl<N: Copy> Register<N> {
    /// A flip-flop on the implied clock, with no set, reset or start value.
    pub fn plain(state: N, next: N) -> Self {
        let trigger = Trigger::Rising;
        Self { state, next, clock: None, trigger, set: None, reset: None, initial: None }
    }

    /// The nets that it reads.
    pub fn pins(&self) -> impl Iterator<Item = N> + use<N> {
        [Some(self.next), self.clock, self.set, self.reset].into_iter().flatten()
    }

    /// The same register over other nets.
    pub fn rewired<M>(&self, net: impl Fn(N) -> M) -> Register<M> {
        Register {
            state: net(self.state),
            next: net(self.next),
            clock: self.clock.map(&net),
            trigger: self.trigger,
            set: self.set.map(&net),
            reset: self.reset.map(&net),
            initial: self.initial,
        }
    }
}
