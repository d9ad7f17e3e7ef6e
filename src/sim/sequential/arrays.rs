//! The reads and writes of memories within a time frame.
//!
//! A frame holds no words. It lists its accesses in order, and the data of each read are sources,
//! which whoever runs the frame fills in.

use rustc_hash::FxHashMap;

use crate::logic::{Edge, Graph, Step};
use crate::netlist::{Netlist, NodeId};

/// One read or write. Lists of bits have the least significant first.
pub struct Access {
    /// An index into the netlist's memories.
    pub memory: usize,
    pub enable: Edge,
    pub address: Vec<Edge>,
    /// For a read, sources that follow each other.
    pub data: Vec<Edge>,
    /// For a write, the bits that it sets.
    pub mask: Option<Vec<Edge>>,
}

pub struct Arrays {
    pub accesses: Vec<Access>,
    /// The memory, the read port and the bit of each node of read data.
    ports: FxHashMap<NodeId, [usize; 3]>,
    /// The reads since the last write, by their memory and their pins.
    known: FxHashMap<(usize, Vec<Edge>), usize>,
}

impl Arrays {
    pub fn of(netlist: &Netlist) -> Self {
        let mut ports = FxHashMap::default();
        for (memory, array) in netlist.memories.iter().enumerate() {
            for (port, read) in array.reads.iter().enumerate() {
                ports.extend(read.data.iter().zip(0..).map(|(&n, bit)| (n, [memory, port, bit])));
            }
        }
        Self { accesses: Vec::new(), ports, known: FxHashMap::default() }
    }

    /// If `node` is read data, the enable and then the address of its port.
    pub fn pins_of<'a>(
        &self,
        netlist: &'a Netlist,
        node: NodeId,
    ) -> impl Iterator<Item = NodeId> + use<'a> {
        let port = self.ports.get(&node).map(|&[at, port, _]| &netlist.memories[at].reads[port]);
        port.into_iter()
            .flat_map(|port| [port.enable].into_iter().chain(port.address.iter().copied()))
    }

    /// The value of the read data `node`, given those of its [pins](Self::pins_of).
    pub fn read(
        &mut self,
        netlist: &Netlist,
        graph: &mut Graph,
        node: NodeId,
        pins: &[Edge],
    ) -> Edge {
        let [memory, port, bit] = self.ports[&node];
        if pins[0] == Edge::ZERO {
            return Edge::ZERO;
        }
        let at = *self.known.entry((memory, pins.to_vec())).or_insert_with(|| {
            let nodes = &netlist.memories[memory].reads[port].data;
            let data = nodes.iter().map(|&node| graph.push(Step::Source(node))).collect();
            let (enable, address) = (pins[0], pins[1..].to_vec());
            self.accesses.push(Access { memory, enable, address, data, mask: None });
            self.accesses.len() - 1
        });
        self.accesses[at].data[bit]
    }

    /// Makes `writes` visible to later reads.
    pub fn write(&mut self, writes: impl Iterator<Item = Access>) {
        for write in writes {
            self.known.retain(|(memory, _), _| *memory != write.memory);
            self.accesses.push(write);
        }
    }
}
