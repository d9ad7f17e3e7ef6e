//! Event-driven simulation of a fault at a fanout stem, until it is observed or masked in every
//! lane.
//!
//! Only differences from the golden run are stored, in the order in which they arise, so they stay
//! in the cache and need no undoing. The backward pass has already measured everything downstream,
//! which gives two shortcuts. The only difference in a fanout-free region jumps to the region's
//! root. The only difference in a whole cone is observed wherever a single fault there is.

use fearless_simd::Simd;

use super::tile::{ALWAYS, Code, Tile};
use crate::sim::block::{Block, any, fill, mask};
use crate::sim::layout::Fate;
use crate::sim::queue::{EMPTY, Queue};

/// The place of the block of zeros among the differences.
const SAME: usize = 0;

pub struct Propagator<const N: usize> {
    queue: Queue,
    differences: Vec<Block<N>>,
    /// An operation's difference is at its stamp minus `epoch`; an older stamp means none.
    stamps: Vec<u32>,
    epoch: u32,
}

impl<const N: usize> Propagator<N> {
    pub fn new(ops: usize) -> Self {
        Self {
            queue: Queue::new(ops),
            differences: vec![Block::ZEROS, Block::ONES],
            stamps: vec![0; ops],
            epoch: 0,
        }
    }

    /// Flips `stem` in the lanes of `open`, and clears those in which an observation point changes.
    /// Gives the number of events, and leaves the job unfinished if that exceeds `limit`.
    #[inline(always)]
    pub fn flip<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        (values, sensitivities): (&[Block<N>], &[Block<N>]),
        stem: usize,
        open: &mut Block<N>,
        limit: u64,
    ) -> u64 {
        if self.epoch > u32::MAX / 2 {
            self.stamps.fill(0);
            self.epoch = 0;
        }
        let (epoch, horizon) = (self.epoch, tile.ops[stem].horizon);
        // The stem's difference is the block of ones, at place 1.
        let mut places = 2;
        self.stamps[stem] = epoch + 1;
        let mut next = self.schedule(tile, stem, EMPTY);
        let mut events = 0;
        while next != EMPTY && events <= limit {
            let at = next;
            next = self.queue.pop(at, horizon);
            events += 1;
            let op = &tile.ops[at as usize];
            let alone = next > op.root;
            let (target, path) = if alone { (op.root, op.to_root) } else { (at, ALWAYS) };
            let path = &sensitivities[path as usize];

            if places == self.differences.len() {
                self.differences.push(Block::ZEROS);
            }
            let (earlier, later) = self.differences.split_at_mut(places);
            let difference = &mut later[0];
            let [a, b] =
                op.operands.map(|o| self.stamps[o as usize].saturating_sub(epoch) as usize);
            let union = if op.code != Code::And {
                let (a, b) = (&earlier[a], &earlier[b]);
                fill!(simd, difference, |r| {
                    (a.row(simd, r) ^ b.row(simd, r)) & path.row(simd, r) & open.row(simd, r)
                })
            } else if a == SAME || b == SAME {
                let (flip, other) = (&earlier[a + b], op.inputs[usize::from(b == SAME)]);
                let (side, invert) = (&values[other.index()], mask(simd, other.inverted()));
                fill!(simd, difference, |r| {
                    let passed = flip.row(simd, r) & (side.row(simd, r) ^ invert);
                    passed & path.row(simd, r) & open.row(simd, r)
                })
            } else {
                let (a, b, [x, y]) = (&earlier[a], &earlier[b], op.inputs);
                let (invert_x, invert_y) = (mask(simd, x.inverted()), mask(simd, y.inverted()));
                let (x, y) = (&values[x.index()], &values[y.index()]);
                fill!(simd, difference, |r| {
                    let (x, y) = (x.row(simd, r) ^ invert_x, y.row(simd, r) ^ invert_y);
                    let faulty = (x ^ a.row(simd, r)) & (y ^ b.row(simd, r));
                    (faulty ^ (x & y)) & path.row(simd, r) & open.row(simd, r)
                })
            };
            if !any(simd, union) {
                continue;
            }

            if next > op.horizon {
                let onward = &sensitivities[op.from_root as usize];
                let still_open = fill!(simd, open, |r| {
                    open.row(simd, r) & !(difference.row(simd, r) & onward.row(simd, r))
                });
                if !any(simd, still_open) {
                    break;
                }
            } else {
                debug_assert_ne!(tile.ops[target as usize].fate, Fate::Endpoint);
                self.stamps[target as usize] = epoch + places as u32;
                places += 1;
                next = self.schedule(tile, target as usize, next);
            }
        }
        if next != EMPTY {
            self.queue.clear(next, horizon);
        }
        self.epoch += places as u32;
        events
    }

    /// Queues the readers of `op`, and gives the new first of the queue.
    #[inline(always)]
    fn schedule(&mut self, tile: &Tile, op: usize, first: u32) -> u32 {
        let readers = tile.readers.get(op);
        for &reader in readers {
            self.queue.push(reader);
        }
        first.min(readers[0])
    }
}
