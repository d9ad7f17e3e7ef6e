//! One block of vectors through a campaign.

use std::ops::Range;

use super::FaultSimulation;
use super::count::Count;
use super::ledger::{Ending, Ledger, Link};
use super::pack::Packer;
use super::track::Track;
use super::wave::{Cycle, Wave};
use crate::sim::block::{Block, ROW, ROW_WORDS};
use crate::sim::run::Runner;
use crate::sim::{SimdPath, Tally, Vectors};

/// What an event costs, in rows of vector work besides its own.
const EVENT_WORK: u64 = 2;

/// The working memory of one thread, for blocks of `N` rows.
pub struct Follower<'a, const N: usize> {
    campaign: &'a FaultSimulation,
    path: SimdPath,
    /// The fault-free state at the flip, and in the cycle at hand.
    start: Vec<Block<N>>,
    state: Vec<Block<N>>,
    values: Vec<Block<N>>,
    /// For each operation, the lanes in which its flip reaches the root of its region.
    reach: Vec<Block<N>>,
    wave: Wave<N>,
    packer: Packer<N>,
    /// Its first entries are those of the roots.
    ledger: Ledger<N>,
    /// From a root to a later one, which is followed first.
    shortcuts: Vec<Link<N>>,
}

/// The block at hand.
#[derive(Clone, Copy)]
struct Lanes<'a, const N: usize> {
    vectors: &'a Vectors,
    /// The number of its first word.
    first: u64,
    /// The lanes that hold a vector of the run.
    valid: Block<N>,
}

impl<const N: usize> Runner for Follower<'_, N> {
    fn run(&mut self, vectors: &Vectors, range: Range<u64>, tally: &mut Tally) {
        for first in range.clone().step_by(N * ROW as usize) {
            let lanes =
                Lanes { vectors, first: first / 64, valid: Block::first(range.end - first) };
            self.block(&lanes, tally);
        }
    }
}

impl<'a, const N: usize> Follower<'a, N> {
    pub fn new(campaign: &'a FaultSimulation, path: SimdPath) -> Self {
        let (ops, registers) = (campaign.most_ops(), campaign.states.len());
        Self {
            campaign,
            path,
            start: vec![Block::ZEROS; registers],
            state: vec![Block::ZEROS; registers],
            values: vec![Block::ZEROS; ops],
            reach: vec![Block::ONES; campaign.struck.ops.len()],
            wave: Wave::new(ops, path),
            packer: Packer::new(registers),
            ledger: Ledger::default(),
            shortcuts: Vec::new(),
        }
    }

    /// The blocks that tracks and ledger may take.
    fn room(&self) -> usize {
        self.campaign.track_bytes / size_of::<Block<N>>() + 2 * self.campaign.roots.len()
    }

    fn block(&mut self, lanes: &Lanes<N>, tally: &mut Tally) {
        let roots = self.campaign.roots.len();
        self.warm_up(lanes);
        self.ledger.endings.clear();
        self.ledger.endings.resize(roots, Ending::MASKED);
        let (mut done, mut most) = (0, roots);
        loop {
            let (struck, at) = (&self.campaign.struck, self.campaign.schedule.strike());
            let inputs = (lanes.vectors, at, lanes.first);
            struck.simulate(self.path, inputs, &self.start, &mut self.values);
            if done == roots {
                break;
            }
            let end = self.strike(&lanes.valid, done..roots.min(done + most));
            if self.follow(lanes, end - done > 1) {
                self.ledger.settle();
                self.ledger.links.extend(self.shortcuts.drain(..).rev());
                self.ledger.settle();
                done = end;
            } else {
                self.ledger.links.clear();
                self.shortcuts.clear();
                self.ledger.endings[done..end].fill(Ending::MASKED);
                most = (end - done).div_ceil(4);
            }
            self.ledger.endings.truncate(roots);
        }
        let Self { campaign, values, reach, ledger, .. } = self;
        let (endings, valid) = (&ledger.endings[..], &lanes.valid);
        self.path.dispatch(Count { campaign, values, endings, valid, reach, tally });
        let events = std::mem::take(&mut self.wave.events);
        tally.work += (events + 4 * self.values.len() as u64) * (N as u64 + EVENT_WORK);
    }

    /// Finds the state at the flip.
    fn warm_up(&mut self, lanes: &Lanes<N>) {
        let FaultSimulation { states, first, running, schedule, .. } = self.campaign;
        for (&node, bit) in states.iter().zip(&mut self.start) {
            lanes.vectors.fill(node, lanes.first, bit.0.as_flattened_mut());
        }
        let words = (lanes.first..).take(if schedule.most_waited > 0 { N * ROW_WORDS } else { 0 });
        let waiting: Vec<Vec<u64>> = words.map(|word| lanes.vectors.times.waiting(word)).collect();
        for at in 0..schedule.strike() {
            let circuit = first.as_ref().filter(|_| at == 0).unwrap_or(running);
            let inputs = (lanes.vectors, at, lanes.first);
            circuit.simulate(self.path, inputs, &self.start, &mut self.values);
            self.wave.events += circuit.ops.len() as u64 / 2;
            let Some(waited) = at.checked_sub(schedule.warmed()) else {
                circuit.clock(&self.values, &mut self.start);
                continue;
            };
            let mut runs = Block::ZEROS;
            for (word, waiting) in runs.0.as_flattened_mut().iter_mut().zip(&waiting) {
                *word = waiting[waited as usize];
            }
            circuit.clock(&self.values, &mut self.state);
            for (bit, next) in self.start.iter_mut().zip(&self.state) {
                bit.update(next, &runs, |bit, next, runs| bit & !runs | next & runs);
            }
        }
    }

    /// Flips `roots`, or as many as leave room to grow, and gives the end of those. What lives on
    /// is left in the packer.
    fn strike(&mut self, valid: &Block<N>, roots: Range<usize>) -> usize {
        let FaultSimulation { struck, schedule, regions, .. } = self.campaign;
        let cycle =
            Cycle { circuit: struck, values: &self.values, is_last: schedule.followed == 1 };
        let mut track = Track::new(0);
        for root in roots.clone() {
            let from = root as u32;
            let stop = self.wave.flip(cycle, self.campaign.roots[root] as usize, valid);
            if let Some((at, lanes)) = stop {
                let to = regions[at].expect("a flip reaches only operations that are seen");
                self.shortcuts.push(Link { from, to, lanes });
            }
            (track.entry, track.live) = (from, *valid);
            self.wave.finish(cycle, &mut track, &mut self.ledger);
            if track.width() > 0 {
                self.packer.add(&track, &mut self.ledger);
            }
            if self.packer.size + self.ledger.size() > self.room() / 2 + self.campaign.roots.len() {
                return root + 1;
            }
        }
        roots.end
    }

    /// Takes the packer's tracks through the cycles after the flip. If it `may_give_up`, it does
    /// so when they outgrow their room, and gives false.
    fn follow(&mut self, lanes: &Lanes<N>, may_give_up: bool) -> bool {
        let FaultSimulation { struck, running, schedule, .. } = self.campaign;
        let room = if may_give_up { self.room() } else { usize::MAX };
        let mut tracks = self.packer.finish();
        struck.clock(&self.values, &mut self.state);
        for age in 1..schedule.followed {
            if tracks.is_empty() {
                break;
            }
            let inputs = (lanes.vectors, schedule.strike() + age, lanes.first);
            running.simulate(self.path, inputs, &self.state, &mut self.values);
            running.clock(&self.values, &mut self.state);
            self.wave.events += running.ops.len() as u64 / 2;
            let is_last = age + 1 == schedule.followed;
            let cycle = Cycle { circuit: running, values: &self.values, is_last };
            // Ever longer gaps keep the ledger short however many cycles there are.
            let regroups = (age + 1).is_power_of_two() && age + 2 < schedule.followed;
            let mut size: usize = tracks.iter().map(Track::size).sum();
            for mut track in std::mem::take(&mut tracks) {
                size -= track.size();
                self.wave.carry(cycle, &track);
                self.wave.finish(cycle, &mut track, &mut self.ledger);
                if track.width() > 0 && regroups {
                    self.packer.add(&track, &mut self.ledger);
                } else if track.width() > 0 {
                    size += track.size();
                    tracks.push(track);
                }
                if size + self.packer.size + self.ledger.size() > room {
                    self.packer.finish();
                    return false;
                }
            }
            tracks.extend(self.packer.finish());
        }
        true
    }
}
