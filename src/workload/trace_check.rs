//! Compares a trace with the fault-free netlist, to show that the trace is of this design.
//!
//! At each edge the nets are computed from that edge's recorded sources, in three-valued logic, and
//! the stored bits from the edge before. So edges are checked in parallel, and one mismatch does
//! not cause others.

use std::collections::BTreeMap;

use super::recorder::{BLOCK_WORDS, EdgeBlock, Rails, count, known, lanes};
use super::result::TraceCheck;
use crate::base::units::grouped;
use crate::base::wording::{counted, list};
use crate::logic::Ternary;
use crate::netlist::{Netlist, NodeId, Register, Trigger};

/// The check stops after this many nodes times blocks, which take a few seconds.
const BUDGET: u64 = 20_000_000;

pub struct TraceChecker<'a> {
    netlist: &'a Netlist,
    /// For each recorded source, and each other recorded net, its index among the values of a
    /// block.
    sources: &'a BTreeMap<NodeId, usize>,
    nets: Vec<(NodeId, usize)>,
    /// The flip-flops that every edge clocks, each with its next value at the end of the last block.
    registers: Vec<(&'a Register, [u64; 2])>,
    work: u64,
    /// The nets that differ, with the first edge at which they do.
    differing: BTreeMap<NodeId, u64>,
    pub result: TraceCheck,
}

impl<'a> TraceChecker<'a> {
    /// `clock` is the source at whose edges the trace is read, with its level just after them.
    pub fn new(
        netlist: &'a Netlist,
        sources: &'a BTreeMap<NodeId, usize>,
        nets: Vec<(NodeId, usize)>,
        clock: Option<(NodeId, bool)>,
    ) -> Self {
        let is_clocked = |register: &&Register| {
            let ticks = |pin| {
                let (source, inverted) = netlist.behind_inverters(pin);
                clock == Some((source, (register.trigger == Trigger::Rising) ^ inverted))
            };
            !register.trigger.is_level() && register.clock.is_none_or(ticks)
        };
        let registers = netlist.registers.iter().filter(is_clocked).map(|r| (r, [0; 2])).collect();
        let (differing, result) = Default::default();
        Self { netlist, sources, nets, registers, work: 0, differing, result }
    }

    pub fn check(&mut self, block: &EdgeBlock) {
        if self.work > BUDGET {
            return;
        }
        self.work += self.netlist.node_count() as u64;
        let recorded =
            |source| self.sources.get(&source).map_or(Rails::default(), |&tap| block.values[tap]);
        let values = self.netlist.evaluate(&mut Ternary::<BLOCK_WORDS>, recorded);
        let (result, differing) = (&mut self.result, &mut self.differing);
        let mut compare = |node: NodeId, ours: Rails, theirs: &Rails| {
            let wrong = lanes(|at| ours[0][at] & theirs[1][at] | ours[1][at] & theirs[0][at]);
            let (ours, theirs) = (known(&ours), known(theirs));
            let compared = count(lanes(|at| ours[at] & theirs[at]));
            result.compared += compared;
            result.mismatched += count(wrong);
            if let Some((at, word)) = (0..).zip(wrong).find(|&(_, word)| word != 0) {
                let edge = result.edges + 64 * at + u64::from(word.trailing_zeros());
                differing.entry(node).or_insert(edge);
            }
            count(theirs) - compared
        };
        let nets = self.nets.iter();
        let nets = nets.map(|&(net, tap)| compare(net, values[net.index()], &block.values[tap]));
        let undecided: u64 = nets.sum();
        for (register, carried) in &mut self.registers {
            let pins = [register.set, register.reset].into_iter().flatten();
            let calm =
                lanes(|at| pins.clone().fold(!0, |all, pin| all & values[pin.index()][0][at]));
            let expected = [0, 1].map(|rail| {
                lanes(|at| {
                    let next = values[register.next.index()][rail][at] & calm[at];
                    let shifted = next << 1 | std::mem::replace(&mut carried[rail], next >> 63);
                    shifted & calm[at] & block.follows[at]
                })
            });
            compare(register.state, expected, &values[register.state.index()]);
        }
        result.undecided += undecided;
        result.edges += block.edges as u64;
    }

    /// Those of the stored bits `states` that differ, although no other one that they read does.
    pub fn first_to_differ(&self, states: &[NodeId]) -> Vec<NodeId> {
        let differing = states.iter().copied().filter(|state| self.differing.contains_key(state));
        let differing: Vec<NodeId> = differing.collect();
        if differing.is_empty() {
            return differing;
        }
        // For each node, the lowest and the highest differing bit that it reads.
        let mut reads = vec![None; self.netlist.node_count()];
        differing.iter().for_each(|&state| reads[state.index()] = Some((state, state)));
        for node in self.netlist.nodes() {
            let inputs = self.netlist.inputs_of(node).filter_map(|input| reads[input.index()]);
            let both = inputs.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
            reads[node.index()] = both.or(reads[node.index()]);
        }
        let first = self.netlist.registers.iter().filter(|register| {
            let own = Some((register.state, register.state));
            reads[register.state.index()] == own
                && [None, own].contains(&reads[register.next.index()])
        });
        let first: Vec<NodeId> = first.map(|register| register.state).collect();
        // In a loop every differing bit reads another, so any one is taken.
        if first.is_empty() { differing[..1].to_vec() } else { first }
    }

    pub fn warning(&self, file: &str) -> Option<String> {
        let named = |(&node, &edge)| (edge, self.netlist.net_name(node));
        let mut nets: Vec<(u64, &str)> = self.differing.iter().map(named).collect();
        nets.sort_unstable();
        let first = nets.first()?.0 + 1;
        Some(format!(
            "{} of {} values in {file} differ from the netlist's, from edge {first} on; it may be \
             of another design or clock. They are on {}: {}",
            grouped(self.result.mismatched),
            grouped(self.result.compared),
            counted(nets.len(), "net"),
            list(nets.iter().map(|(_, name)| name)),
        ))
    }
}
