//! The vectors in which the fault is injected: those of the analysis, or as many as a plain
//! simulator can afford.

use super::result::Basis;
use crate::analysis::Sources;
use crate::netlist::{Netlist, NodeId};
use crate::sim::Vectors;
use crate::sim::sequential::{Schedule, WarmUp};
use crate::{Method, Result, Settings};

/// The most work, in nodes times words of vectors: about two seconds.
const BUDGET: u64 = 1 << 23;
/// The analysis of masking in one cycle costs as much as simulating this many.
const CYCLES_PER_MASKING: u64 = 16;

pub struct Sample {
    pub schedule: Schedule,
    vectors: Vectors,
    pub basis: Basis,
    /// The number of vectors to choose from. Those that are run are spread evenly over them.
    count: u64,
    warm_up: WarmUp,
}

impl Sample {
    pub fn new(
        netlist: &Netlist,
        settings: &Settings,
        sources: &Sources,
        schedule: Schedule,
    ) -> Result<Self> {
        let cycles = u64::from(schedule.strike()) + 2 * u64::from(schedule.followed);
        let cost = netlist.node_count() as u64 * (1 + cycles / CYCLES_PER_MASKING);
        let most = 64 * (BUDGET / cost).clamp(16, 1024);
        let (timeline, seed) = (sources.timeline.as_ref(), settings.seed);
        let random =
            || timeline.map_or_else(|| sources.random(netlist, seed), |t| t.random(netlist, seed));
        let counting = timeline.map_or_else(|| sources.counting(netlist), |t| t.counting(netlist));
        let times = timeline.map_or(1, |timeline| timeline.strike_times());
        let (mut vectors, kind, mut count) = match (sources.replay(settings)?, counting) {
            (Some((count, kind)), _) => (random(), kind, count),
            (None, (vectors, bits))
                if bits <= (most / times).max(1).ilog2() && settings.method != Method::Sampled =>
            {
                (vectors, Method::Exhaustive, 1 << bits)
            }
            _ => (random(), Method::Sampled, settings.vectors.unwrap_or(most).min(most)),
        };
        if let Some(timeline) = timeline.filter(|_| kind != Method::Sampled) {
            count = timeline.at_every_time(&mut vectors, count);
        }
        let kind = if count > most { Method::Sampled } else { kind };
        let basis = Basis { kind, vectors: count.min(most) };
        let warm_up = WarmUp::new(netlist, &schedule);
        Ok(Self { schedule, vectors, basis, count, warm_up })
    }

    /// The number of each word, and its lanes that count.
    pub fn words(&self) -> impl Iterator<Item = (u64, u64)> + use<> {
        let (vectors, count) = (self.basis.vectors, u128::from(self.count));
        let spread = move |at| (u128::from(at) * count / u128::from(vectors)) as u64;
        (0..vectors.div_ceil(64))
            .map(move |at| (spread(at), !0 >> (64 - (vectors - 64 * at).min(64))))
    }

    /// The stored bits at the start of the cycle of the injection.
    pub fn start(&mut self, word: u64) -> Vec<u64> {
        self.warm_up.state(&self.vectors, word)
    }

    /// An input, `cycle` cycles after the injection.
    pub fn input(&self, node: NodeId, cycle: u32, word: u64) -> u64 {
        match self.schedule.held.get(&node) {
            Some(&level) => u64::from(level).wrapping_neg(),
            None => self.vectors.word(node, self.schedule.strike() + cycle, word),
        }
    }
}
