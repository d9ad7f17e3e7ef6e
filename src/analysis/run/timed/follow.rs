//! Follows what the strikes of a sweep have captured through the cycles of a multi-cycle run.

use rustc_hash::FxHashMap;

use super::tally::Hit;
use crate::analysis::sources::timeline::Timeline;
use crate::logic::Words;
use crate::netlist::{Netlist, NodeId};
use crate::sim::sequential::{Simulator, WarmUp};
use crate::sim::{Vectors, split_mix};

/// So many operations of a cycle take as long as one gate with its edges.
const OPERATIONS_PER_GATE: usize = 16;

#[derive(Clone)]
pub struct Follower<'a> {
    netlist: &'a Netlist,
    timeline: &'a Timeline,
    warm_up: WarmUp,
    simulator: Simulator,
    /// The stored bits in the cycle of the strikes.
    state: Vec<u64>,
}

impl<'a> Follower<'a> {
    pub fn new(netlist: &'a Netlist, timeline: &'a Timeline) -> Self {
        let schedule = &timeline.schedule;
        let (warm_up, simulator) =
            (WarmUp::new(netlist, schedule), Simulator::new(netlist, schedule));
        Self { netlist, timeline, warm_up, simulator, state: Vec::new() }
    }

    /// The value of every node when the word numbered `at` is struck. A clock is at either level.
    pub fn start(&mut self, vectors: &Vectors, at: u64, seed: u64) -> Vec<u64> {
        let Timeline { schedule, clocks, .. } = self.timeline;
        self.state = self.warm_up.state(vectors, at);
        let stored =
            self.netlist.registers.iter().map(|bit| bit.state).zip(self.state.iter().copied());
        let levels = clocks
            .ticking(&schedule.held)
            .map(|(clock, _)| (clock, split_mix(!seed, clock.index() as u64)));
        let known: FxHashMap<NodeId, u64> = stored.chain(levels).collect();
        let value = |source| {
            known
                .get(&source)
                .copied()
                .unwrap_or_else(|| vectors.word(source, schedule.strike(), at))
        };
        self.netlist.evaluate(&mut Words, value)
    }

    /// Tells each hit how it ends, and gives the work that this took. One run has a hit in each lane.
    pub fn follow(&mut self, vectors: &Vectors, at: u64, hits: &mut [Hit]) -> u64 {
        let (schedule, simulator) = (&self.timeline.schedule, &mut self.simulator);
        let (mut runs, mut depths) = (Vec::<Vec<usize>>::new(), [0; 64]);
        for (number, hit) in hits.iter().enumerate() {
            let depth = &mut depths[hit.lane as usize];
            runs.resize_with(runs.len().max(*depth + 1), Vec::new);
            runs[*depth].push(number);
            *depth += 1;
        }
        // For each cycle: the inputs in the order in which they are read, the outputs, and the state.
        let (mut golden, mut steps) = (Vec::<[Vec<u64>; 3]>::new(), u64::from(schedule.strike()));
        simulator.state.clone_from(&self.state);
        for cycle in (0..schedule.followed).take_while(|_| !hits.is_empty()) {
            let mut inputs = Vec::new();
            simulator.step(|node| {
                inputs.push(vectors.word(node, schedule.strike() + cycle, at));
                inputs[inputs.len() - 1]
            });
            golden.push([inputs, simulator.outputs().collect(), simulator.state.clone()]);
            steps += 1;
        }
        let differing = |any: u64, (a, b): (u64, &u64)| any | (a ^ b);
        for run in runs {
            simulator.state.clone_from(&self.state);
            for hit in run.iter().map(|&number| &hits[number]) {
                hit.flips.iter().for_each(|&site| simulator.flip(site, 1 << hit.lane));
            }
            let (mut failed, mut wrong) = (0, 0);
            for [inputs, outputs, state] in &golden {
                let mut inputs = inputs.iter();
                simulator.step(|_| *inputs.next().expect("every step reads the same inputs"));
                failed = simulator.outputs().zip(outputs).fold(failed, differing);
                wrong = simulator.state.iter().copied().zip(state).fold(0, differing);
                steps += 1;
                if wrong & !failed == 0 {
                    break;
                }
            }
            for number in run {
                let Hit { outcomes, lane, .. } = &mut hits[number];
                outcomes[1] |= failed >> *lane & 1 == 1;
                outcomes[2] |= (failed | wrong) >> *lane & 1 == 1;
            }
        }
        steps * (1 + simulator.size() / OPERATIONS_PER_GATE) as u64
    }
}
