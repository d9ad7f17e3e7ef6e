//! Finds the loops through clock pins, asynchronous pins, latches and memories, which no register
//! breaks.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashSet;

use crate::netlist::{Kind, Netlist, NodeId};

/// A loop is given at most this many reactions to settle in, and an event this many steps.
const MOST_IN_LOOP: usize = 24;
const MOST_STEPS: usize = 2048;

pub struct Loops {
    /// The stored bits on them.
    pub members: FxHashSet<NodeId>,
    /// The steps after which an event has run its course, unless a loop oscillates.
    pub steps: usize,
}

impl Loops {
    pub fn of(netlist: &Netlist) -> Self {
        let pins = netlist.registers.iter().flat_map(|register| {
            let data = register.trigger.is_level().then_some(register.next);
            let pins = [register.clock, register.set, register.reset, data].into_iter().flatten();
            pins.map(|pin| (pin, register.state))
        });
        // The first bit of a read port stands for the memory, which reacts like a latch.
        let reads = netlist.memories.iter().flat_map(|it| it.reads.iter().map(move |r| (it, r)));
        let hubs: FxHashSet<NodeId> = reads.clone().map(|(_, read)| read.data[0]).collect();
        let pins = pins.chain(reads.flat_map(|(memory, read)| {
            let clocks = memory.writes.iter().map(|write| write.clock);
            let before = clocks.chain([read.enable]).chain(read.address.iter().copied());
            let after = read.data[1..].iter().map(|&bit| (read.data[0], bit));
            before.map(|pin| (pin, read.data[0])).chain(after)
        }));
        let stores =
            |node: &&NodeId| netlist.node(**node).kind == Kind::State || hubs.contains(node);
        let cone = netlist.cone(pins.clone().map(|(pin, _)| pin));
        let gates = cone.iter_ones().map(NodeId::new);
        let wires = gates.flat_map(|gate| netlist.inputs_of(gate).map(move |pin| (pin, gate)));
        let graph = DiGraph::<(), ()>::from_edges(pins.chain(wires));

        // The reactions on the longest chain from each node on. Readers come first.
        let mut depths = vec![0; graph.node_count()];
        let mut members = FxHashSet::default();
        for part in kosaraju_scc(&graph) {
            let bits = || part.iter().filter(stores);
            let is_loop = part.len() > 1 || graph.contains_edge(part[0], part[0]);
            members.extend(bits().filter(|_| is_loop));
            // A change goes round once, its consequence once more, and then the loop lets go.
            let own =
                if is_loop { MOST_IN_LOOP.min(2 * bits().count() + 2) } else { bits().count() };
            let readers = part.iter().flat_map(|&node| graph.neighbors(node));
            let depth = own + readers.map(|reader| depths[reader.index()]).max().unwrap_or(0);
            part.iter().for_each(|node| depths[node.index()] = depth);
        }
        // A latch takes a step to open, one for its data to arrive, and one to pass them on.
        let has_latches = !hubs.is_empty()
            || netlist.registers.iter().any(|register| register.trigger.is_level());
        let reactions = depths.into_iter().max().unwrap_or(0) + 1;
        Self { members, steps: MOST_STEPS.min(reactions * if has_latches { 3 } else { 1 }) }
    }
}
