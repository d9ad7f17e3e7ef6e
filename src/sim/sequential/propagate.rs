//! Event-driven simulation of the differences from the golden run, through one cycle.

use fearless_simd::Simd;

use super::circuit::Circuit;
use super::errors::ErrorBlock;
use super::outcomes::OutcomeLog;
use crate::sim::block::{Block, any, fill, mask};
use crate::sim::layout::Fate;
use crate::sim::queue::{EMPTY, Queue};
use crate::sim::simd::{SimdPath, Vectorized};

/// The differences of one cycle that fit a near cache. Each further one costs as much as so many events.
const NEAR: usize = 1024;
const FAR_EVENTS: u64 = 4;

/// The circuit and the golden values of one cycle.
#[derive(Clone, Copy)]
pub struct Cycle<'a, const N: usize> {
    pub circuit: &'a Circuit,
    pub values: &'a [Block<N>],
    pub is_last: bool,
}

pub struct Propagator<const N: usize> {
    path: SimdPath,
    queue: Queue,
    /// The first queued operation.
    next: u32,
    /// The first is all zeros. Those from `used` on are free.
    differences: Vec<Block<N>>,
    used: usize,
    /// An operation's difference is at its stamp minus `epoch`; an older stamp means none.
    stamps: Vec<u32>,
    epoch: u32,
    /// The registers that take a difference, each with its place.
    loaded: Vec<(u32, u32)>,
    /// The lanes whose outcome is open. Of the others, those that are not `latent` have failed.
    open: Block<N>,
    latent: Block<N>,
    /// The operations visited so far, in all cycles, and what far caches add.
    pub events: u64,
}

impl<const N: usize> Propagator<N> {
    pub fn new(ops: usize, path: SimdPath) -> Self {
        Self {
            path,
            queue: Queue::new(ops),
            next: EMPTY,
            differences: vec![Block::ZEROS; 2],
            used: 1,
            stamps: vec![0; ops],
            epoch: 0,
            loaded: Vec::new(),
            open: Block::ZEROS,
            latent: Block::ZEROS,
            events: 0,
        }
    }

    /// Injects a fault at `root` in `lanes`. If it narrows to a difference at one later root, whose
    /// outcome is known, and it `may_stop`, this returns that root and the difference.
    pub fn flip(
        &mut self,
        cycle: Cycle<N>,
        root: usize,
        lanes: &Block<N>,
        may_stop: bool,
    ) -> Option<(usize, Block<N>)> {
        self.start(lanes);
        self.differences[self.used] = *lanes;
        self.arrive(cycle, root);
        let mut stop = None;
        self.path.dispatch(Propagation(self, cycle, may_stop.then_some(&mut stop)));
        stop.map(|at| (at, self.differences[self.used]))
    }

    /// Takes the wrong bits of `errors` through the cycle.
    pub fn carry(&mut self, cycle: Cycle<N>, errors: &ErrorBlock<N>) {
        self.start(&errors.live);
        for (register, wrong) in errors.bits() {
            self.differences[self.used] = *wrong;
            self.arrive(cycle, 1 + register as usize);
        }
        self.events += self.used as u64;
        self.path.dispatch(Propagation(self, cycle, None));
    }

    /// Logs the lanes of `errors` that have failed or are latent, and stores the wrong bits of the
    /// others in it.
    pub fn finish(&self, cycle: Cycle<N>, errors: &mut ErrorBlock<N>, log: &mut OutcomeLog<N>) {
        let outcome = &mut log.outcomes[errors.entry as usize];
        if cycle.is_last {
            outcome.latent.include(&self.latent, &self.latent);
            errors.live.exclude(&self.latent);
        }
        if errors.live.exclude(&self.open) {
            outcome.failed.include(&errors.live, &errors.live);
        }
        errors.clear();
        for &(register, place) in &self.loaded {
            let difference = &self.differences[place as usize];
            if cycle.is_last {
                outcome.latent.include(difference, &self.open);
            } else if let Some(wrong) = difference.shared(&self.open) {
                errors.push(register, wrong);
            }
        }
    }

    fn start(&mut self, lanes: &Block<N>) {
        self.epoch += self.used as u32;
        if self.epoch > u32::MAX / 2 {
            self.stamps.fill(0);
            self.epoch = 0;
        }
        self.loaded.clear();
        (self.used, self.open, self.latent) = (1, *lanes, Block::ZEROS);
    }

    /// Takes the first free block as the difference at `at`, and schedules its readers. At an
    /// output, its lanes fail instead. Once they can no longer fail, one wrong register settles them too.
    #[inline(always)]
    fn arrive(&mut self, cycle: Cycle<N>, at: usize) {
        let Circuit { ops, readers, loads, past_outputs, .. } = cycle.circuit;
        if ops[at].fate == Fate::Endpoint {
            if ops[at].shows_in <= u8::from(!cycle.is_last) {
                self.open.exclude(&self.differences[self.used]);
                return;
            } else if cycle.is_last && at >= *past_outputs {
                self.latent.include(&self.differences[self.used], &self.open);
                self.open.exclude(&self.latent);
                return;
            }
            self.loaded.extend(loads.get(at).iter().map(|&register| (register, self.used as u32)));
        }
        self.stamps[at] = self.epoch + self.used as u32;
        self.used += 1;
        if self.used == self.differences.len() {
            self.differences.push(Block::ZEROS);
        }
        for &reader in readers.get(at) {
            self.queue.push(reader);
            self.next = self.next.min(reader);
        }
    }

    #[inline(always)]
    fn spread<S: Simd>(&mut self, simd: S, cycle: Cycle<N>, may_stop: bool) -> Option<usize> {
        let ops = &cycle.circuit.ops;
        while self.next != EMPTY {
            let at = self.next as usize;
            self.next = self.queue.pop(self.next, ops.len() as u32 - 1);
            self.events += 1;
            let op = &ops[at];
            let [first, second] = op.inputs;
            let a = self.stamps[first.index()].saturating_sub(self.epoch) as usize;
            let b = self.stamps[second.index()].saturating_sub(self.epoch) as usize;
            // An input's value matters only if the other input differs. Plane 0 is in the cache.
            let x = &cycle.values[if b == 0 { 0 } else { first.index() }];
            let y = &cycle.values[if a == 0 { 0 } else { second.index() }];
            let (earlier, later) = self.differences.split_at_mut(self.used);
            let (a, b, open) = (&earlier[a], &earlier[b], &self.open);
            let union = if op.is_xor {
                fill!(simd, later[0], |r| (a.row(simd, r) ^ b.row(simd, r)) & open.row(simd, r))
            } else {
                let (not_x, not_y) = (mask(simd, first.inverted()), mask(simd, second.inverted()));
                fill!(simd, later[0], |r| {
                    let (x, y) = (x.row(simd, r) ^ not_x, y.row(simd, r) ^ not_y);
                    ((x ^ a.row(simd, r)) & (y ^ b.row(simd, r)) ^ x & y) & open.row(simd, r)
                })
            };
            if !any(simd, union) {
                continue;
            }
            if may_stop && self.next == EMPTY && op.fate != Fate::Inner && self.loaded.is_empty() {
                return Some(at);
            }
            self.arrive(cycle, at);
        }
        None
    }
}

/// The arguments of a propagation, with the place for the root at which it stops early, if it may.
struct Propagation<'a, const N: usize>(
    &'a mut Propagator<N>,
    Cycle<'a, N>,
    Option<&'a mut Option<usize>>,
);

impl<const N: usize> Vectorized for Propagation<'_, N> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(propagator, cycle, note) = self;
        let stop = propagator.spread(simd, cycle, note.is_some());
        propagator.events += FAR_EVENTS * propagator.used.saturating_sub(NEAR) as u64;
        if let Some(note) = note {
            *note = stop;
        }
    }
}
