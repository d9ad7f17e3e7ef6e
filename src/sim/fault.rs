//! A fault as a value: where it is, when it strikes, and for how long.

use crate::netlist::{Kind, Netlist, NodeId};

/// The effect of one particle strike, which inverts values from the first simulated cycle on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub location: FaultLocation,
    /// The half of the cycle in which a stored bit is upset. Without one, each vector has its own,
    /// from [`StrikeTimes`](super::StrikeTimes).
    pub half: Option<Half>,
    /// The consecutive cycles in which it is injected. At least 1.
    pub cycles: usize,
}

/// Where a fault is injected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FaultLocation {
    /// A single-event transient (SET) at the output of a gate.
    Gate(NodeId),
    /// A single-event upset (SEU) of the bit in a flip-flop or a latch.
    StoredBit(NodeId),
    /// An upset in one of the netlist's memories. Its words count from 0, whatever their address.
    MemoryBit { memory: u32, word: u32, bit: u32 },
    /// Several gates and stored bits at once.
    Several(Vec<NodeId>),
}

/// A half of the clock cycle. In the first, the clocks have the level that follows their active edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Half {
    First,
    Second,
}

impl Fault {
    /// A fault of one cycle at the gate or stored bit `site`.
    pub fn at(netlist: &Netlist, site: NodeId) -> Self {
        let location = match netlist.node(site).kind {
            Kind::State => FaultLocation::StoredBit(site),
            _ => FaultLocation::Gate(site),
        };
        Self { location, half: None, cycles: 1 }
    }

    /// The nodes that it inverts.
    pub fn sites(&self) -> &[NodeId] {
        match &self.location {
            FaultLocation::Gate(site) | FaultLocation::StoredBit(site) => {
                std::slice::from_ref(site)
            }
            FaultLocation::MemoryBit { .. } => &[],
            FaultLocation::Several(sites) => sites,
        }
    }

    /// Whether it is the upset of one stored bit.
    pub fn is_upset(&self) -> bool {
        matches!(self.location, FaultLocation::StoredBit(_))
    }
}
