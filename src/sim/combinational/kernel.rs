//! Runs one block of vectors through each tile: the golden run forwards, then the observability of
//! each site backwards.

use std::ops::Range;

use fearless_simd::Simd;

use super::Program;
use super::planes::Planes;
use super::sweep::{MachineCode, Sweep, Sweeper};
use crate::sim::Vectors;
use crate::sim::block::{Block, ROW, fill, mask};
use crate::sim::run::{Job, Runner};
use crate::sim::simd::{SimdPath, Vectorized};
use crate::sim::tally::Tally;

/// The working memory of one thread, for blocks of `N` rows.
struct Kernel<'a, const N: usize> {
    program: &'a Program,
    path: SimdPath,
    planes: Planes<N>,
    sweeper: Sweeper<'a, N>,
    relays: Vec<Block<N>>,
    /// All zeros between blocks.
    carries: Vec<Block<N>>,
}

/// The cost of scheduling an operation, in operations on one row.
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
        let Kernel { program, planes, sweeper, relays, carries, .. } = kernel;
        let (valid, rows) = (Block::first(lanes), lanes.div_ceil(ROW) as usize);
        let (mut counter, mut swept) = (0, 0);
        for tile in &program.tiles {
            planes.simulate(
                simd,
                tile,
                vectors,
                first,
                #[inline(always)]
                |relay, value| *value = relays[relay as usize],
            );
            for &(edge, relay) in &tile.exports {
                let (value, invert) = (&planes.values[edge.index()], mask(simd, edge.inverted()));
                fill!(simd, relays[relay as usize], |r| value.row(simd, r) ^ invert);
            }
            let both = (&planes.values[..], &mut planes.sensitivities[..]);
            sweeper.run(simd, (swept, &tile.sweeps), both, rows);
            swept += tile.sweeps.all.len();
            tally.work += tile.sweeps.all.iter().map(Sweep::work).sum::<u64>() * rows as u64;
            let mut events = 2 * tile.ops.len() as u64;
            for (at, op) in tile.ops.iter().enumerate().rev() {
                events += planes.sensitize(simd, tile, at, &valid, u64::MAX);
                let to_root = &planes.sensitivities[op.to_root as usize];
                let from_root = &planes.sensitivities[op.from_root as usize];
                let mut observed = [to_root, from_root];
                if let Some(carry) = op.carry {
                    let carry = &mut carries[carry as usize];
                    fill!(simd, carry, |r| {
                        carry.row(simd, r) | to_root.row(simd, r) & from_root.row(simd, r)
                    });
                    observed = [carry; 2];
                }
                if op.counted {
                    let counts = planes.count(simd, op, observed, &valid);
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
    fn new(program: &'a Program, path: SimdPath) -> Self {
        let sweeps = || program.tiles.iter().flat_map(|tile| &tile.sweeps.all);
        let code = program.native[path as usize].get_or_init(|| MachineCode::new(sweeps(), path));
        let slots = program.tiles.iter().map(|tile| tile.sweeps.slots).max();
        let sweeper = Sweeper::new(code.as_ref(), slots.unwrap_or(0));
        let [relays, carries] =
            [program.relays, program.carries].map(|count| vec![Block::ZEROS; count]);
        Self { program, path, planes: Planes::new(&program.tiles), sweeper, relays, carries }
    }
}

impl Job for Program {
    fn tally_rows(&self) -> usize {
        self.counters
    }

    fn site_classes(&self) -> Vec<u32> {
        (0..self.counters).flat_map(|op| self.classes.get(op)).copied().collect()
    }

    fn block(&self) -> u64 {
        Program::block(self)
    }

    fn thread_bytes(&self) -> usize {
        Program::thread_bytes(self)
    }

    fn runner(&self, path: SimdPath, most_rows: usize) -> Box<dyn Runner + '_> {
        match self.rows.min(most_rows) {
            8 => Box::new(Kernel::<8>::new(self, path)),
            4 => Box::new(Kernel::<4>::new(self, path)),
            2 => Box::new(Kernel::<2>::new(self, path)),
            _ => Box::new(Kernel::<1>::new(self, path)),
        }
    }
}
