//! One step of a recorded run as plain logic, with its memory accesses and what is observed in it.
//!
//! It is built by the same rules of events as the time frames of `sequential`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Clocking, ProgramRun};
use crate::logic::{Edge, Graph, Step};
use crate::netlist::{Memory, Netlist, NodeId};
use crate::sim::sequential::events::Events;
use crate::sim::sequential::nets::{Nets, Reader, Snapshot};
use crate::sim::sequential::{Clocks, Detail};
use crate::sim::{Half, StrikeTimes};

/// A look at a node within a step.
#[derive(Clone, Copy)]
pub enum Probe {
    /// Its value just before the edge.
    Value(NodeId),
    /// The same if this clock, or without one any clock, has its active edge; else 0.
    Sampled(NodeId, Option<NodeId>),
    /// Its value at the end of the first half of a cycle.
    Early(NodeId),
    /// Its level in one half, as a clock pin sees it.
    Level(NodeId, Half),
}

/// One limb of each word of a memory. All limbs are numbered through, and called *cells*.
#[derive(Clone, Copy)]
pub struct Bank {
    first_cell: u32,
    stride: u32,
    words: u32,
    first_address: u32,
}

impl Bank {
    /// The banks of each memory.
    pub fn all(memories: &[Memory]) -> Vec<Vec<Self>> {
        let mut cells = 0;
        let banks = memories.iter().map(|memory| {
            let (&Memory { words, first_address, .. }, stride) = (memory, memory.limbs() as u32);
            let first = cells;
            cells += words * stride;
            let bank = |first_cell| Self { first_cell, stride, words, first_address };
            (first..first + stride).map(bank).collect()
        });
        banks.collect()
    }

    #[inline(always)]
    pub fn cell_of_word(self, word: u32) -> u32 {
        self.first_cell + word * self.stride
    }

    /// The cell at `address`, unless that lies outside.
    #[inline(always)]
    pub fn cell(self, address: u64) -> Option<u32> {
        let word = address.wrapping_sub(self.first_address.into());
        (word < self.words.into()).then(|| self.cell_of_word(word as u32))
    }
}

/// A read or a write of one bank, with pins of type `P`.
pub struct Access<P> {
    pub bank: Bank,
    pub enable: P,
    pub address: Vec<P>,
    pub data: Vec<P>,
    /// For a write, the bits that it sets. The enable is their OR.
    pub mask: Option<Vec<P>>,
}

pub struct Frame {
    /// Step `1 + r` is the stored bit of register `r`.
    pub graph: Graph,
    pub nexts: Vec<Edge>,
    pub probes: Vec<Edge>,
    pub accesses: Vec<Access<Edge>>,
    /// The sources that are inputs, each with its place in two rows end to end: this step's, and
    /// the next one's.
    pub inputs: Vec<(Edge, usize)>,
    /// The source that inverts each site that can be struck, if anything reads the site.
    pub switches: FxHashMap<NodeId, Edge>,
    /// The source that is 1 if an upset falls in the second half.
    pub second_half: Option<Edge>,
    pub unsettled: Vec<NodeId>,
}

impl Clocking {
    pub(super) fn clocks(&self) -> Clocks {
        let mut roots = match self {
            Self::Cycles(clock) => Vec::from_iter(*clock),
            Self::Events { clocks, .. } => clocks.clone(),
        };
        roots.sort_unstable();
        Clocks { roots, slow: Vec::new() }
    }

    /// The clock that counts the cycles, with its level after the active edge.
    pub fn counting_clock(&self) -> Option<(NodeId, bool)> {
        match self {
            Self::Cycles(clock) => *clock,
            Self::Events { clocks, .. } => clocks.first().copied(),
        }
    }

    pub(super) fn is_by_events(&self) -> bool {
        matches!(self, Self::Events { .. })
    }
}

impl Frame {
    /// The gates and stored bits in `switched` can be struck.
    pub fn new(netlist: &Netlist, run: &ProgramRun, probes: &[Probe], switched: &[NodeId]) -> Self {
        let clocks = run.clocking.clocks();
        let detail = if switched.is_empty() { Detail::Ends } else { Detail::Sites };
        let mut nets = Nets::new(netlist, &clocks, &run.held, detail, switched);
        let by_events = run.clocking.is_by_events();
        nets.follows_trace = by_events;
        let mut events = Events::new(nets, if by_events { Half::Second } else { Half::First }, &[]);
        let mut values = vec![Edge::ZERO; probes.len()];
        events.settle();
        events.upset();
        look(&mut events, probes, &mut values, Half::First);
        if !by_events {
            events.middle();
            events.upset();
        }
        look(&mut events, probes, &mut values, Half::Second);
        if by_events {
            sample(&mut events.nets, &clocks, probes, &mut values);
        }
        events.edge();
        Self::simplified(events, run, values)
    }

    /// Builds the graph anew, with the sources that this run decides folded into it.
    fn simplified(events: Events, run: &ProgramRun, probes: Vec<Edge>) -> Self {
        let Events { nets, bits, unsettled, .. } = events;
        let (netlist, by_events) = (nets.netlist, run.clocking.is_by_events());
        let mut columns: FxHashMap<NodeId, usize> = run.inputs.iter().copied().zip(0..).collect();
        let next_row = (64 * run.row_words()..).zip(&run.inputs);
        columns.extend(next_row.map(|(at, &node)| (Nets::after_edge(netlist, node), at)));
        let mut is_kept = vec![false; nets.graph.steps.len()];
        let reads = nets.arrays.accesses.iter().filter(|access| access.mask.is_none());
        let kept = reads.flat_map(|read| &read.data).chain(nets.switches.values());
        kept.map(|edge| edge.index()).chain(1..=bits.len()).for_each(|at| is_kept[at] = true);

        let (mut graph, mut inputs, mut second_half) = (Graph::new(), Vec::new(), None);
        let mut images: Vec<Edge> = Vec::with_capacity(is_kept.len());
        for (&step, is_kept) in nets.graph.steps.iter().zip(is_kept) {
            let image = match (step, &run.clocking) {
                _ if is_kept => graph.push(Step::Source(NodeId::end())),
                (Step::Source(node), _) if node == StrikeTimes::second_half() => match by_events {
                    true => Edge::ONE,
                    false => *second_half.insert(graph.push(step)),
                },
                (Step::Source(node), &Clocking::Cycles(Some((clock, level)))) if node == clock => {
                    Edge::constant(!level)
                }
                (Step::Source(node), _) => columns.get(&node).map_or(Edge::ZERO, |&column| {
                    let source = graph.push(step);
                    inputs.push((source, column));
                    source
                }),
                _ => step.evaluate(&mut graph, |at| images[at]).expect("it is no source"),
            };
            images.push(image);
        }
        let moved = |edges: &[Edge]| Vec::from_iter(edges.iter().map(|edge| edge.through(&images)));

        let (banks, mut accesses) = (Bank::all(&netlist.memories), Vec::new());
        for access in &nets.arrays.accesses {
            for (limb, &bank) in banks[access.memory].iter().enumerate() {
                let part = |bits: &[Edge]| moved(&bits[64 * limb..bits.len().min(64 * limb + 64)]);
                let mask = access.mask.as_deref().map(part);
                let enable = match mask.clone() {
                    None => access.enable.through(&images),
                    Some(mut bits) => {
                        bits.dedup();
                        bits.into_iter().fold(Edge::ZERO, |any, bit| graph.either(any, bit))
                    }
                };
                let (address, data) = (moved(&access.address), part(&access.data));
                accesses.push(Access { bank, enable, address, data, mask });
            }
        }
        let is_read =
            |site: NodeId| netlist.function(site).is_none() || nets.gate_value(site).is_some();
        let switches = nets.switches.iter().filter(|&(&site, _)| is_read(site));
        Self {
            switches: switches.map(|(&site, switch)| (site, switch.through(&images))).collect(),
            nexts: moved(&bits),
            probes: moved(&probes),
            graph,
            accesses,
            inputs,
            second_half,
            unsettled,
        }
    }
}

/// Reads the probes that are due at the end of `half`.
fn look(events: &mut Events, probes: &[Probe], values: &mut [Edge], half: Half) {
    let level = if events.nets.follows_trace { Half::Second } else { half };
    let mut control = Snapshot::new(Reader::Control(level), &events.bits);
    for (probe, value) in probes.iter().zip(values) {
        *value = match (*probe, half) {
            (Probe::Level(node, due), _) if due == half => events.nets.read(&mut control, node),
            (Probe::Early(node), Half::First)
            | (Probe::Value(node) | Probe::Sampled(node, _), Half::Second) => {
                events.nets.read(&mut events.data, node)
            }
            _ => continue,
        };
    }
}

/// Makes the sampled probes 0 in a step that does not end with the edge of their clock.
fn sample(nets: &mut Nets, clocks: &Clocks, probes: &[Probe], values: &mut [Edge]) {
    let edges = clocks.roots.iter().map(|&(clock, level)| {
        let [before, after] = [clock, Nets::after_edge(nets.netlist, clock)]
            .map(|source| nets.input(source).inverted_if(!level));
        (clock, nets.graph.both(!before, after))
    });
    let edges: Vec<(NodeId, Edge)> = edges.collect();
    for (probe, value) in probes.iter().zip(values) {
        if let (Probe::Sampled(_, wanted), false) = (probe, edges.is_empty()) {
            let edges = edges.iter().filter(|(clock, _)| wanted.is_none_or(|it| it == *clock));
            let any = edges.fold(Edge::ZERO, |any, &(_, edge)| nets.graph.either(any, edge));
            *value = nets.graph.both(*value, any);
        }
    }
}

/// The stored bits that may load in a cycle's first half, or in its middle: the latches that are
/// open then, and the flip-flops on the other edge.
pub fn loaded_early(netlist: &Netlist, run: &ProgramRun) -> FxHashSet<NodeId> {
    let clocks = run.clocking.clocks();
    let mut nets = Nets::new(netlist, &clocks, &run.held, Detail::Ends, &[]);
    let mut halves = [Half::First, Half::Second]
        .map(|half| Snapshot::new(Reader::Control(half), &nets.start_bits()));
    let early = netlist.registers.iter().filter(|register| {
        let Some(pin) = register.clock else { return false };
        let is_active = |half| nets.read(half, pin).inverted_if(register.trigger.is_inverted());
        match halves.each_mut().map(is_active) {
            [first, _] if register.trigger.is_level() => first != Edge::ZERO,
            [first, second] => first != second && first != Edge::ONE && second != Edge::ZERO,
        }
    });
    early.map(|register| register.state).collect()
}
