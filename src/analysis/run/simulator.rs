//! Runs the same range of vectors through every simulation of a design.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::measurement::Measurement;
use super::plan::{InjectionPlan, MULTI_CYCLE};
use super::setup::RunSetup;
use super::shard_index::ShardIndex;
use super::simulation::{MultiCycleSimulation, SingleCycleSimulation};
use crate::analysis::choices::Method;
use crate::analysis::result::{MethodUsed, Stop};
use crate::analysis::settings::Settings;
use crate::analysis::sources::Sources;
use crate::analysis::sources::timeline::Timeline;
use crate::netlist::Netlist;
use crate::sim::{Run, SimdPath, Tally, Vectors};
use crate::{Monitor, Result};

/// A design's compiled simulations, ready to run.
pub struct FaultSimulator<'a> {
    pub netlist: &'a Netlist,
    pub sources: &'a Sources,
    /// That of the data observation comes first.
    pub single_cycle: Vec<SingleCycleSimulation>,
    /// Present in a multi-cycle run. Its vectors, run and tally come last in their lists.
    pub multi_cycle: Option<MultiCycleSimulation>,
    path: SimdPath,
    /// The part of the vectors to run, if the run is split.
    pub shard: Option<ShardIndex>,
    pub monitor: &'a Monitor,
}

impl<'a> FaultSimulator<'a> {
    pub fn new(
        netlist: &'a Netlist,
        setup: &RunSetup,
        sources: &'a Sources,
        settings: &'a Settings,
        shard: Option<ShardIndex>,
    ) -> Result<Self> {
        let (path, monitor) = (settings.simd_path()?, &settings.monitor);
        let (mut followed, cut): (Vec<_>, _) =
            InjectionPlan::all(setup).partition(|plan| MULTI_CYCLE.contains(&plan.observation));
        let single_cycle =
            cut.into_iter().map(|plan| SingleCycleSimulation::new(netlist, plan)).collect();
        let multi_cycle = followed.pop().zip(sources.timeline.as_ref());
        let multi_cycle =
            multi_cycle.map(|(plan, timeline)| MultiCycleSimulation::new(netlist, plan, timeline));
        Ok(Self { netlist, sources, single_cycle, multi_cycle, path, shard, monitor })
    }

    /// Random vectors for the single-cycle simulations, and then for the multi-cycle one.
    pub fn random(&self, seed: u64) -> Vec<Vectors> {
        let followed =
            self.sources.timeline.as_ref().map(|timeline| timeline.random(self.netlist, seed));
        [self.sources.random(self.netlist, seed)].into_iter().chain(followed).collect()
    }

    /// The same for an enumeration, with the number of random bits that covers both.
    pub fn counting(&self) -> (Vec<Vectors>, u32) {
        let followed =
            self.sources.timeline.as_ref().map(|timeline| timeline.counting(self.netlist));
        let all = [self.sources.counting(self.netlist)].into_iter().chain(followed);
        let (vectors, random_bits): (_, Vec<u32>) = all.unzip();
        (vectors, random_bits.into_iter().fold(0, u32::max))
    }

    /// How many distinct injection times there are.
    pub fn strike_times(&self) -> u64 {
        self.sources.timeline.as_ref().map_or(1, Timeline::strike_times)
    }

    /// Runs the first `count` of `vectors` at every injection time.
    pub fn run_exactly(
        &self,
        mut vectors: Vec<Vectors>,
        mut count: u64,
        kind: Method,
    ) -> Result<Measurement> {
        if let Some(timeline) = &self.sources.timeline {
            count = timeline.at_every_time(&mut vectors[1], count);
        }
        self.run_fixed(&vectors, count, kind)
    }

    /// Samples grow in whole steps of this many vectors, which keep two threads busy.
    pub fn step(&self) -> u64 {
        2 * self.single_cycle[0].program.block()
    }

    pub fn start<'r>(&'r self, vectors: &'r [Vectors], first: u64) -> Vec<Run<'r>> {
        let cut = self.single_cycle.iter();
        let cut = cut.map(|e| Run::new(&e.program, &e.plan.sums, &vectors[0], self.path));
        let followed =
            self.multi_cycle.iter().map(|s| Run::new(&s.program, &s.sums, &vectors[1], self.path));
        cut.chain(followed).map(|run| run.starting_at(first).stopped_by(self.monitor)).collect()
    }

    pub fn run_fixed(&self, vectors: &[Vectors], count: u64, kind: Method) -> Result<Measurement> {
        let stop = (kind == Method::Sampled).then_some(Stop::Vectors);
        let range = self.shard.unwrap_or(ShardIndex::WHOLE).range(count);
        let runs = self.start(vectors, range.start).into_iter().map(|run| run.of_at_most(count));
        let tallies = self.advance(&mut runs.collect::<Vec<_>>(), range, 0, self.monitor)?;
        Ok(self.measurement(&tallies, MethodUsed::new(kind, count, stop)))
    }

    /// Takes every run through `range`, after `done` earlier vectors, and returns their counts.
    pub fn advance(
        &self,
        runs: &mut [Run],
        range: Range<u64>,
        done: u64,
        monitor: &Monitor,
    ) -> Result<Vec<Tally>> {
        let planned = done + (range.end - range.start);
        let finished = AtomicU64::new(done);
        let report = |more| {
            monitor.report("vectors", finished.fetch_add(more, Ordering::Relaxed) + more, planned)
        };
        report(0);
        // Only the run that takes longest reports its progress.
        let longest = if self.multi_cycle.is_some() { self.single_cycle.len() } else { 0 };
        for (index, run) in runs.iter_mut().enumerate() {
            run.advance(range.end, if index == longest { &report } else { &|_| () });
            monitor.check()?;
        }
        Ok(runs.iter().map(Run::tally).collect())
    }

    pub fn measurement(&self, tallies: &[Tally], method: MethodUsed) -> Measurement {
        let sampled = method.kind == Method::Sampled;
        let statistics = self.single_cycle.iter().zip(tallies);
        let statistics =
            statistics.map(|(e, tally)| (e.plan.observation, e.statistics(tally, sampled)));
        let followed = self.multi_cycle.iter().zip(tallies.last());
        let followed = followed.flat_map(|(run, tally)| run.statistics(tally, sampled));
        Measurement { method, statistics: statistics.chain(followed).collect(), timed: None }
    }
}

pub fn work(tallies: &[Tally]) -> f64 {
    tallies.iter().map(|tally| tally.work as f64).sum()
}
