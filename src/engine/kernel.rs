//! One block of vectors through each tile: values forwards, then sensitivities backwards.
//!
//! Inside a fanout-free region a flip has one path, so it passes where every side input lets it
//! (critical path tracing). Only stems, whose branches may meet again and cancel, are simulated.

use std::ops::Range;

use fearless_simd::{Simd, SimdBase, SimdInt, u64x8};

use super::block::{Block, ROW, ROW_WORDS, fill, mask};
use super::layout::Fate;
use super::propagate::Propagator;
use super::simd::{SimdPath, Vectorized};
use super::sweep::Scratch;
use super::tally::Tally;
use super::tile::{ALWAYS, Code, Feed, NEVER, Op, Tile};
use super::{Program, Vectors, split_mix};

/// A kernel of any width.
pub trait Runner: Send {
    /// Adds the vectors in `range` to the open page of `tally`. The range starts with a row.
    fn run(&mut self, vectors: &Vectors, range: Range<u64>, tally: &mut Tally);
}

/// The working memory of one thread, for blocks of `N` rows.
pub struct Kernel<'a, const N: usize> {
    program: &'a Program,
    path: SimdPath,
    planes: Planes<N>,
    scratch: Scratch,
    /// All zeros between blocks.
    carries: Vec<Block<N>>,
}

/// The planes of whichever tile is being run.
pub struct Planes<const N: usize> {
    values: Vec<Block<N>>,
    sensitivities: Vec<Block<N>>,
    relays: Vec<Block<N>>,
    propagator: Propagator<N>,
}

/// Random values for a relay that is not there, since a survey runs each tile alone.
fn stand_in(relay: u32) -> [u64; ROW_WORDS] {
    std::array::from_fn(|word| split_mix(relay.into(), word as u64))
}

/// What scheduling an operation costs, in rows of vector work.
pub const OVERHEAD: u64 = 4;

impl<const N: usize> Runner for Kernel<'_, N> {
    fn run(&mut self, vectors: &Vectors, range: Range<u64>, tally: &mut Tally) {
        for first in range.clone().step_by(N * ROW as usize) {
            let lanes = (range.end - first).min(N as u64 * ROW);
            self.path.dispatch(Pass { kernel: self, vectors, first, lanes, tally });
        }
    }
}

struct Pass<'k, 'a, const N: usize> {
    kernel: &'k mut Kernel<'a, N>,
    vectors: &'k Vectors,
    first: u64,
    /// How many lanes hold a vector of the run.
    lanes: u64,
    tally: &'k mut Tally,
}

impl<const N: usize> Vectorized for Pass<'_, '_, N> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { kernel, vectors, first, lanes, tally } = self;
        let Kernel { program, planes, scratch, carries, .. } = kernel;
        let (valid, rows) = (Block::first(lanes), lanes.div_ceil(ROW) as usize);
        let mut counter = 0;
        for tile in &program.tiles {
            planes.simulate(simd, tile, vectors, first);
            for &(wire, relay) in &tile.exports {
                let (value, invert) = (&planes.values[wire.index()], mask(simd, wire.inverted()));
                fill!(simd, planes.relays[relay as usize], |r| value.row(simd, r) ^ invert);
            }
            for sweep in &tile.sweeps {
                let planes = (&planes.values[..], &mut planes.sensitivities[..]);
                tally.work += sweep.run(simd, planes, scratch, rows);
            }
            let mut events = 2 * tile.ops.len() as u64;
            for (at, op) in tile.ops.iter().enumerate().rev() {
                events += planes.sensitize(simd, tile, at, &valid, u64::MAX);
                let to_root = &planes.sensitivities[op.to_root as usize];
                let from_root = &planes.sensitivities[op.from_root as usize];
                let mut seen = [to_root, from_root];
                if let Some(carry) = op.carry {
                    let carry = &mut carries[carry as usize];
                    fill!(simd, carry, |r| {
                        carry.row(simd, r) | to_root.row(simd, r) & from_root.row(simd, r)
                    });
                    seen = [carry; 2];
                }
                if op.counted {
                    let counts = planes.count(simd, op, seen, &valid);
                    tally.add(simd, counter, program.classes.get(counter), counts);
                    counter += 1;
                    if let Some(carry) = op.carry {
                        carries[carry as usize] = Block::ZEROS;
                    }
                }
            }
            tally.work += events * (N as u64 + OVERHEAD);
        }
    }
}

impl<'a, const N: usize> Kernel<'a, N> {
    pub fn new(program: &'a Program, path: SimdPath) -> Self {
        let scratch = Scratch::new(program.tiles.iter().flat_map(|tile| &tile.sweeps), N);
        let carries = vec![Block::ZEROS; program.carries];
        Self {
            program,
            path,
            planes: Planes::new(&program.tiles, program.relays),
            scratch,
            carries,
        }
    }
}

impl<const N: usize> Planes<N> {
    /// Enough for any of `tiles`.
    pub fn new(tiles: &[Tile], relays: usize) -> Self {
        let most = |count: fn(&Tile) -> usize| tiles.iter().map(count).max().unwrap_or(0);
        let mut sensitivities = vec![Block::ZEROS; most(|tile| tile.sensitivity_planes)];
        sensitivities[ALWAYS as usize] = Block::ONES;
        let values = vec![Block::ZEROS; most(|tile| tile.value_planes)];
        let relays = vec![Block::ZEROS; relays];
        Self {
            values,
            sensitivities,
            relays,
            propagator: Propagator::new(most(|tile| tile.ops.len())),
        }
    }

    #[inline(always)]
    pub fn simulate<S: Simd>(&mut self, simd: S, tile: &Tile, vectors: &Vectors, first: u64) {
        let mut feeds = tile.feeds.iter();
        for op in &tile.ops {
            let (earlier, later) = self.values.split_at_mut(op.value.index());
            let value = &mut later[0];
            let [x, y] = op.inputs;
            let (invert_x, invert_y) = (mask(simd, x.inverted()), mask(simd, y.inverted()));
            match op.code {
                Code::Zero | Code::Copy => {}
                Code::Source => match *feeds.next().expect("each source operation has a feed") {
                    Feed::Node(node) => vectors.fill(node, first / 64, value.0.as_flattened_mut()),
                    Feed::Relay(relay) => match self.relays.get(relay as usize) {
                        Some(relayed) => *value = *relayed,
                        None => *value = Block(std::array::from_fn(|_| stand_in(relay))),
                    },
                },
                Code::And => {
                    let (x, y) = (&earlier[x.index()], &earlier[y.index()]);
                    fill!(simd, value, |r| (x.row(simd, r) ^ invert_x)
                        & (y.row(simd, r) ^ invert_y));
                }
                Code::Xor => {
                    let (x, y) = (&earlier[x.index()], &earlier[y.index()]);
                    fill!(simd, value, |r| x.row(simd, r) ^ y.row(simd, r) ^ (invert_x ^ invert_y));
                }
            }
        }
    }

    /// Fills the sensitivity plane that the operation `at` owns, if any, and gives the events that it took.
    /// Past `limit` events, the plane is left unfinished.
    #[inline(always)]
    pub fn sensitize<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        at: usize,
        valid: &Block<N>,
        limit: u64,
    ) -> u64 {
        let op = &tile.ops[at];
        if op.from_root == NEVER || op.swept {
            return 0;
        }
        let mut events = 0;
        if op.fate == Fate::Stem {
            let mut open = *valid;
            let planes = (&self.values[..], &self.sensitivities[..]);
            events = self.propagator.flip(simd, tile, planes, at, &mut open, limit);
            fill!(simd, self.sensitivities[op.from_root as usize], |r| !open.row(simd, r));
        } else if op.fate == Fate::Inner {
            let reader = &tile.ops[tile.readers.get(at)[0] as usize];
            if reader.code == Code::And {
                let other = reader.inputs[usize::from(reader.operands[0] as usize == at)];
                let (side, invert) = (&self.values[other.index()], mask(simd, other.inverted()));
                let (earlier, later) = self.sensitivities.split_at_mut(op.to_root as usize);
                let onward = &earlier[reader.to_root as usize];
                fill!(simd, later[0], |r| (side.row(simd, r) ^ invert) & onward.row(simd, r));
            }
        }
        events
    }

    /// For each word of a row: the lanes in which `op` is 1, in which its flip is seen, and both.
    /// It is seen where both planes of `seen` are 1.
    #[inline(always)]
    fn count<S: Simd>(
        &self,
        simd: S,
        op: &Op,
        seen: [&Block<N>; 2],
        valid: &Block<N>,
    ) -> [u64x8<S>; 3] {
        let (value, invert) = (&self.values[op.value.index()], mask(simd, op.value.inverted()));
        let [to_root, from_root] = seen;
        let [mut ones, mut seen, mut both] = [u64x8::load_array(simd, [0; ROW_WORDS]); 3];
        for r in 0..N {
            let is_one = (value.row(simd, r) ^ invert) & valid.row(simd, r);
            let is_seen = to_root.row(simd, r) & from_root.row(simd, r) & valid.row(simd, r);
            ones += is_one.count_ones();
            seen += is_seen.count_ones();
            both += (is_one & is_seen).count_ones();
        }
        [ones, seen, both]
    }
}
