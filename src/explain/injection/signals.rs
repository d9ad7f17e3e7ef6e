//! The signals that the two runs are compared at: ports, registers as buses, and the pins of macros.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use crate::netlist::bus::split_bit;
use crate::netlist::{Netlist, NodeId};

/// The values of the watched nodes in one step.
#[derive(Clone, Copy)]
pub struct Values<'a>(pub &'a [u64]);

impl Values<'_> {
    pub fn bit(self, at: usize) -> bool {
        self.0[at / 64] >> (at % 64) & 1 == 1
    }
}

/// A net, or neighbouring bits of a bus.
pub struct Signal {
    /// Its path, without the indices.
    pub name: String,
    /// The left and the right index of a bus.
    pub range: Option<(i64, i64)>,
    /// The place of each bit among the watched nodes, from the left.
    pub bits: Vec<usize>,
}

impl Signal {
    /// Its name, with its index if it is one bit of a bus.
    pub fn title(&self) -> String {
        match self.range {
            Some((left, right)) if left == right => format!("{}[{left}]", self.name),
            _ => self.name.clone(),
        }
    }

    pub fn differs(&self, [golden, faulty]: [Values; 2]) -> bool {
        self.bits.iter().any(|&at| golden.bit(at) != faulty.bit(at))
    }

    /// Its value: a digit for one bit, and else as in `0x3f`.
    pub fn value(&self, values: Values) -> String {
        let digit = |bits: &[usize]| {
            let digit = bits.iter().fold(0, |sum, &at| 2 * sum + u32::from(values.bit(at)));
            char::from_digit(digit, 16).expect("four bits are one digit")
        };
        let digits: String = self.bits.rchunks(4).rev().map(digit).collect();
        if self.bits.len() > 1 { format!("0x{digits}") } else { digits }
    }
}

/// The nodes whose values a simulation is asked for.
#[derive(Default)]
pub struct Watched(IndexSet<NodeId>);

impl Watched {
    pub fn nodes(&self) -> Vec<NodeId> {
        self.0.iter().copied().collect()
    }

    pub fn place(&mut self, node: NodeId) -> usize {
        self.0.insert_full(node).0
    }

    pub fn places(&mut self, nodes: &[NodeId]) -> Vec<usize> {
        nodes.iter().map(|&node| self.place(node)).collect()
    }

    /// The named `bits` as signals. Of several bits of one name, the first counts.
    pub fn signals(&mut self, bits: impl IntoIterator<Item = (String, NodeId)>) -> Vec<Signal> {
        let mut buses = IndexMap::<String, Vec<(Option<i64>, usize)>>::new();
        for (name, node) in bits {
            let ((bus, index), place) = (split_bit(&name), self.place(node));
            buses.entry(bus.to_owned()).or_default().push((index, place));
        }
        let mut signals = Vec::new();
        for (name, mut bits) in buses {
            bits.sort_by_key(|bit| std::cmp::Reverse(bit.0));
            bits.dedup_by_key(|bit| bit.0);
            let follows =
                |a: Option<i64>, b: Option<i64>| a.zip(b).is_some_and(|(a, b)| a - 1 == b);
            signals.extend(bits.chunk_by(|a, b| follows(a.0, b.0)).map(|run| Signal {
                name: name.clone(),
                range: run[0].0.zip(run[run.len() - 1].0),
                bits: run.iter().map(|bit| bit.1).collect(),
            }));
        }
        signals
    }
}

/// The bits of the outputs that have one of `names`.
pub fn ports_among(netlist: &Netlist, names: &[&String]) -> Vec<(String, NodeId)> {
    let names: FxHashSet<&String> = names.iter().copied().collect();
    let outputs = netlist.port_bits(crate::netlist::Direction::Output);
    outputs.filter(|(name, _)| names.contains(name)).collect()
}

pub fn registers(netlist: &Netlist) -> impl Iterator<Item = (String, NodeId)> {
    netlist.registers.iter().map(|bit| (netlist.net_name(bit.state).to_owned(), bit.state))
}

/// All that the waves show: the ports, the pins of memories and black boxes, the registers, and the
/// `struck` nodes.
pub fn shown(netlist: &Netlist, struck: &[NodeId]) -> Vec<(String, NodeId)> {
    let mut bits: Vec<_> = netlist.ports.iter().flat_map(|port| port.named_bits()).collect();
    let memories = netlist.memories.iter().map(|memory| memory.instance);
    for instance in memories.chain(netlist.black_boxes.iter().copied()) {
        let Some(path) = netlist.path_of(&netlist.instances[instance.0 as usize]) else { continue };
        let pins = netlist.terminals_of(instance).iter().filter(|pin| !pin.is_supply);
        bits.extend(
            pins.filter_map(|pin| Some((format!("{path}/{}", netlist.pin_name(pin)), pin.node?))),
        );
    }
    bits.extend(registers(netlist));
    bits.extend(struck.iter().map(|&node| (netlist.net_name(node).to_owned(), node)));
    bits
}
