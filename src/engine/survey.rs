//! Finds the stems that are cheaper to sweep than to follow event by event.
//!
//! It tries each stem on one row of random vectors. To follow every long flip to its end would
//! cost more than the sweeps, so only some are, and each speaks for the long flips next to it.
//! The choice changes the work of a run and none of its counts.

use fearless_simd::Simd;

use super::block::Block;
use super::kernel::{Kernel, OVERHEAD};
use super::layout::Fate;
use super::simd::{SimdPath, Vectorized};
use super::sweep::{STEMS, STEP_WORK};
use super::{Held, Program, Vectors};
use crate::netlist::Netlist;

/// A flip that settles within this many events is never swept.
const SHORT: u64 = 128;
/// One in this many long flips is followed further.
const PROBE_EVERY: usize = 16;

/// The stems to sweep, in rising order.
pub fn stems_to_sweep(netlist: &Netlist, program: &Program) -> Vec<u32> {
    let mut stems = Vec::new();
    let candidates = (0..program.ops.len()).filter(|&at| break_even(program, at) > SHORT);
    if candidates.count() >= PROBE_EVERY * STEMS {
        let vectors = Vectors::random(netlist, &Held::default(), 0);
        SimdPath::available()[0].dispatch(Survey { program, vectors: &vectors, stems: &mut stems });
        stems.reverse();
    }
    stems
}

/// The events that cost as much as a stem's part of a sweep; 0 for any other operation.
fn break_even(program: &Program, at: usize) -> u64 {
    let (op, rows) = (&program.ops[at], program.rows as u64);
    let span = if op.fate == Fate::Stem { u64::from(op.horizon) - at as u64 } else { 0 };
    span * STEP_WORK * rows / (STEMS as u64 * (rows + OVERHEAD))
}

struct Survey<'a> {
    program: &'a Program,
    vectors: &'a Vectors,
    stems: &'a mut Vec<u32>,
}

impl Vectorized for Survey<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let mut kernel = Kernel::<1>::new(self.program, SimdPath::Portable);
        kernel.simulate(simd, self.vectors, 0);
        let (mut long_flips, mut sweeping) = (0, false);
        for (at, op) in self.program.ops.iter().enumerate().rev() {
            let (break_even, probing) =
                (break_even(self.program, at), long_flips % PROBE_EVERY == 0);
            let limit = if probing { break_even.max(SHORT) } else { SHORT };
            let events = kernel.sensitize(simd, at, op, &Block::ONES, limit);
            if events > SHORT && break_even > SHORT {
                long_flips += 1;
                if probing {
                    sweeping = events > break_even;
                }
                self.stems.extend(sweeping.then_some(at as u32));
            }
        }
    }
}
