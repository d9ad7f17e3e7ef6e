//! Runs the same range of vectors through every experiment of a design.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::experiment::Experiment;
use super::measurement::Measurement;
use super::outline::RunSetup;
use super::plan::{Plan, WATCHES};
use super::result::{MethodUsed, Stop};
use super::sequel::Sequel;
use super::sources::Sources;
use super::{Method, Progress, Settings, ShardIndex};
use crate::Result;
use crate::netlist::Netlist;
use crate::sim::{Run, SimdPath, Tally, Vectors};

/// A design's experiments, ready to be run.
pub struct Bench<'a> {
    pub netlist: &'a Netlist,
    pub sources: &'a Sources,
    /// The data experiment comes first.
    pub experiments: Vec<Experiment>,
    /// If flips are followed over many cycles. Its vectors, run and tally come last.
    pub sequel: Option<Sequel<'a>>,
    path: SimdPath,
    /// The share of a fixed number of vectors that is run.
    pub part: ShardIndex,
    pub progress: Progress<'a>,
}

impl<'a> Bench<'a> {
    pub fn new(
        netlist: &'a Netlist,
        outline: &RunSetup,
        sources: &'a Sources,
        settings: &Settings,
        progress: Progress<'a>,
    ) -> Result<Self> {
        let (path, part) = (settings.simd_path()?, settings.part.unwrap_or(ShardIndex::WHOLE));
        let (mut followed, cut): (Vec<_>, _) =
            Plan::all(outline).partition(|plan| WATCHES.contains(&plan.watch));
        let experiments = cut.into_iter().map(|plan| Experiment::new(netlist, plan)).collect();
        let sequel = followed.pop().zip(sources.timeline.as_ref());
        let sequel = sequel.map(|(plan, timeline)| Sequel::new(netlist, plan, timeline));
        Ok(Self { netlist, sources, experiments, sequel, path, part, progress })
    }

    /// The random vectors of the cut circuit, and those of the sequel.
    pub fn random(&self, seed: u64) -> Vec<Vectors> {
        let followed = self.sequel.iter().map(|sequel| sequel.timeline.random(self.netlist, seed));
        [self.sources.random(self.netlist, seed)].into_iter().chain(followed).collect()
    }

    /// The same for an enumeration, and the coins that cover both.
    pub fn counting(&self) -> (Vec<Vectors>, u32) {
        let followed = self.sequel.iter().map(|sequel| sequel.timeline.counting(self.netlist));
        let all = [self.sources.counting(self.netlist)].into_iter().chain(followed);
        let (vectors, coins): (_, Vec<u32>) = all.unzip();
        (vectors, coins.into_iter().fold(0, u32::max))
    }

    /// How many times of a strike the sequel can tell apart.
    pub fn strike_times(&self) -> u64 {
        self.sequel.as_ref().map_or(1, |sequel| sequel.timeline.strike_times())
    }

    /// Runs the first `count` of `vectors`, with a strike at each of its times.
    pub fn run_exactly(&self, mut vectors: Vec<Vectors>, count: u64, kind: Method) -> Measurement {
        let timeline = self.sequel.as_ref().map(|sequel| sequel.timeline);
        let count =
            timeline.map_or(count, |timeline| timeline.at_every_time(&mut vectors[1], count));
        self.run_fixed(&vectors, count, kind, None)
    }

    /// The run that takes longest, and whom to tell of its progress.
    pub fn longest(&self) -> (usize, Progress<'a>) {
        (if self.sequel.is_some() { self.experiments.len() } else { 0 }, self.progress)
    }

    /// Samples grow in whole steps of this many vectors, which keep two threads busy.
    pub fn step(&self) -> u64 {
        2 * self.experiments[0].program.block()
    }

    pub fn start<'r>(&'r self, vectors: &'r [Vectors], first: u64) -> Vec<Run<'r>> {
        let cut = self
            .experiments
            .iter()
            .map(|e| Run::new(&e.program, &e.plan.sums, &vectors[0], self.path));
        let followed =
            self.sequel.iter().map(|s| Run::new(&s.campaign, &s.sums, &vectors[1], self.path));
        cut.chain(followed).map(|run| run.starting_at(first)).collect()
    }

    pub fn run_fixed(
        &self,
        vectors: &[Vectors],
        count: u64,
        kind: Method,
        stop: Option<Stop>,
    ) -> Measurement {
        let range = self.part.range(count);
        let runs = self.start(vectors, range.start).into_iter().map(|run| run.of_at_most(count));
        let tallies = advance(&mut runs.collect::<Vec<_>>(), range, 0, self.longest());
        self.measurement(&tallies, MethodUsed::new(kind, count, stop))
    }

    pub fn measurement(&self, tallies: &[Tally], method: MethodUsed) -> Measurement {
        let sampled = method.kind == Method::Sampled;
        let shares = self.experiments.iter().zip(tallies);
        let shares = shares.map(|(e, tally)| (e.plan.watch, e.shares(tally, sampled)));
        let followed = self.sequel.iter().zip(tallies.last());
        let followed = followed.flat_map(|(sequel, tally)| sequel.shares(tally, sampled));
        Measurement { method, shares: shares.chain(followed).collect() }
    }
}

pub fn work(tallies: &[Tally]) -> f64 {
    tallies.iter().map(|tally| tally.work as f64).sum()
}

/// Takes every run through `range`, after `done` earlier vectors. Progress is that of run `lead`.
pub fn advance(
    runs: &mut [Run],
    range: Range<u64>,
    done: u64,
    (lead, progress): (usize, Progress),
) -> Vec<Tally> {
    let target = done + (range.end - range.start);
    let finished = AtomicU64::new(done);
    progress(done, target);
    let report = |page| progress(finished.fetch_add(page, Ordering::Relaxed) + page, target);
    for (index, run) in runs.iter_mut().enumerate() {
        run.advance(range.end, if index == lead { &report } else { &|_| () });
    }
    runs.iter().map(Run::tally).collect()
}
