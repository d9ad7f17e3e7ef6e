//! Simulates the faults of stems that travel far, by evaluating their whole fanout cone.
//!
//! The event queue skips what does not change, but each event costs a fetch from far caches and
//! branches that cannot be predicted. A *sweep* takes one row of vectors, and gives each of eight
//! stems with much the same cone its own copy of that row. The code is straight-line, and the live
//! values lie in a small file of registers that stays in the nearest cache.

use fearless_simd::{Simd, SimdBase, u64x8};

use crate::logic::Edge;
use crate::sim::block::{Block, ROW, any, fill, mask};

/// The stems that are flipped together.
pub const STEMS: usize = 8;
/// The work of one step.
pub const STEP_WORK: u64 = 3;
/// The register that always holds ones.
pub const ONES: u16 = 0;

type Row = Block<1>;
/// One row for each stem.
pub type Register = Block<STEMS>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    And,
    /// An AND of operands whose sides are all ones.
    BareAnd,
    /// An AND whose second operand is golden.
    Mask,
    Xor,
    /// Marks the lanes in which the first operand differs from the second, which is golden.
    Compare,
}

/// An action on two operands. Each is a register ANDed with a value plane, its side.
#[derive(Clone, Copy)]
pub struct Step {
    action: Action,
    /// For each operand, an index into [`MASKS`].
    inversions: u8,
    inputs: [u16; 2],
    pub output: u16,
    sides: [u32; 2],
}

/// What to XOR with a side, with a register, with their AND, and with a register that has no side.
/// Loading a mask into a vector register is cheaper than making one from a bit.
const MASKS: [[u64; 4]; 8] = {
    let mut masks = [[0; 4]; 8];
    let mut index = 0;
    while index < masks.len() {
        const fn bit(index: usize, bit: u32) -> u64 {
            (index as u64 >> bit & 1).wrapping_neg()
        }
        masks[index] = [bit(index, 0), bit(index, 1), bit(index, 2), bit(index, 1) ^ bit(index, 2)];
        index += 1;
    }
    masks
};

impl Step {
    /// `inversions` tells for each operand whether its register is inverted, and its value.
    pub fn new(
        action: Action,
        inputs: [u16; 2],
        sides: [Edge; 2],
        inversions: [[bool; 2]; 2],
        output: u16,
    ) -> Self {
        let [x, y] = [0, 1].map(|pin| {
            let [before, after] = inversions[pin].map(u8::from);
            u8::from(sides[pin].inverted()) | before << 1 | after << 2
        });
        let sides = sides.map(|side| side.index() as u32);
        Self { action, inversions: x | y << 3, inputs, output, sides }
    }

    #[inline(always)]
    fn mask<S: Simd>(&self, simd: S, pin: usize, which: usize) -> u64x8<S> {
        u64x8::splat(simd, MASKS[usize::from(self.inversions >> (3 * pin) & 7)][which])
    }

    /// The rows `keep` and `flip` with which an operand is `register & keep ^ flip`.
    #[inline(always)]
    fn operand<S: Simd>(&self, simd: S, pin: usize, sides: &[Row]) -> (u64x8<S>, u64x8<S>) {
        let keep = sides[self.sides[pin] as usize].row(simd, 0) ^ self.mask(simd, pin, 0);
        (keep, keep & self.mask(simd, pin, 1) ^ self.mask(simd, pin, 2))
    }

    /// Does the action, and tells whether any lane of `unobserved` is left.
    #[inline(always)]
    fn run<S: Simd>(
        &self,
        simd: S,
        sides: &[Row],
        file: &mut [Register],
        unobserved: &mut Register,
    ) -> bool {
        let ([x, y], output) = (self.inputs.map(usize::from), usize::from(self.output));
        if self.action == Action::BareAnd {
            let (flip_x, flip_y) = (self.mask(simd, 0, 3), self.mask(simd, 1, 3));
            fill!(simd, file[output], |c| {
                (file[x].row(simd, c) ^ flip_x) & (file[y].row(simd, c) ^ flip_y)
            });
            return true;
        }
        let (keep_x, flip_x) = self.operand(simd, 0, sides);
        let (keep_y, flip_y) = self.operand(simd, 1, sides);
        if self.action == Action::And {
            fill!(simd, file[output], |c| {
                (file[x].row(simd, c) & keep_x ^ flip_x) & (file[y].row(simd, c) & keep_y ^ flip_y)
            });
        } else if self.action == Action::Mask {
            let (keep, flip) = (keep_x & (keep_y ^ flip_y), flip_x & (keep_y ^ flip_y));
            fill!(simd, file[output], |c| file[x].row(simd, c) & keep ^ flip);
        } else if self.action == Action::Xor {
            fill!(simd, file[output], |c| {
                file[x].row(simd, c) & keep_x ^ file[y].row(simd, c) & keep_y ^ (flip_x ^ flip_y)
            });
        } else {
            let left = fill!(simd, unobserved, |c| {
                unobserved.row(simd, c) & (file[x].row(simd, c) & keep_x ^ !(flip_x ^ keep_y))
            });
            return any(simd, left);
        }
        true
    }
}

/// A stem in a sweep.
pub struct SweptStem {
    pub stem: u32,
    /// The step that gives its value.
    pub step: u32,
    /// No step from this one on can show its fault.
    pub end: u32,
    /// Its sensitivity plane.
    pub plane: u32,
}

/// A step that comes before a group of stems and is read after the first of them. The group starts
/// later, so it loads the step's golden value.
pub struct Inherited {
    pub step: u32,
    pub last_use: u32,
    /// Its value plane.
    pub value: Edge,
}

/// The code of one cone. Its stems are flipped in groups, each starting at its own first stem.
pub struct Sweep {
    pub steps: Vec<Step>,
    /// By rising step, as are `inherited`.
    pub flips: Vec<SweptStem>,
    pub inherited: Vec<Inherited>,
    /// The value planes that the steps read, in the order of their first use.
    pub sides: Vec<u32>,
    pub registers: usize,
}

/// The working memory of one thread's sweeps.
pub struct Scratch {
    registers: Vec<Register>,
    /// The sides of one sweep, row after row.
    sides: Vec<Row>,
}

impl Scratch {
    pub fn new<'a>(sweeps: impl Iterator<Item = &'a Sweep> + Clone, rows: usize) -> Self {
        let most = |count: fn(&Sweep) -> usize| sweeps.clone().map(count).max().unwrap_or(0);
        Self {
            registers: vec![Register::ONES; most(|sweep| sweep.registers)],
            sides: vec![Row::ZEROS; rows * most(|sweep| sweep.sides.len())],
        }
    }
}

impl Sweep {
    /// Fills the first `rows` rows of the stems' sensitivity planes, and gives the work done.
    #[inline(always)]
    pub fn run<S: Simd, const N: usize>(
        &self,
        simd: S,
        (values, sensitivities): (&[Block<N>], &mut [Block<N>]),
        Scratch { registers, sides }: &mut Scratch,
        rows: usize,
    ) -> u64 {
        // Copying the side inputs first lets many fetches overlap. Among the steps, each would
        // stall the rest.
        let count = self.sides.len();
        for (index, &plane) in self.sides.iter().enumerate() {
            for row in 0..N {
                sides[row * count + index].set_row(0, values[plane as usize].row(simd, row));
            }
        }
        let mut steps = 0;
        let (mut live, mut waiting) = (Vec::new(), self.inherited.iter().peekable());
        for flips in self.flips.chunks(STEMS) {
            let start = flips[0].step;
            live.extend(std::iter::from_fn(|| waiting.next_if(|early| early.step < start)));
            live.retain(|early| early.last_use >= start);
            for row in 0..rows.min(N) {
                for &&Inherited { step, value, .. } in &live {
                    let value = values[value.index()].row(simd, row) ^ mask(simd, value.inverted());
                    let register = usize::from(self.steps[step as usize].output);
                    fill!(simd, registers[register], |_copy| value);
                }
                let mut unobserved = Register::first(flips.len() as u64 * ROW);
                steps += live.len()
                    + self.flip(simd, flips, &sides[row * count..], registers, &mut unobserved);
                for (copy, flip) in flips.iter().enumerate() {
                    sensitivities[flip.plane as usize].set_row(row, !unobserved.row(simd, copy));
                }
            }
        }
        steps as u64 * STEP_WORK
    }

    /// Clears the lanes of `unobserved` in which a fault changes an observation point, and gives the
    /// steps taken.
    #[inline(always)]
    fn flip<S: Simd>(
        &self,
        simd: S,
        flips: &[SweptStem],
        sides: &[Row],
        file: &mut [Register],
        unobserved: &mut Register,
    ) -> usize {
        let start = flips[0].step as usize;
        let end = flips.iter().map(|flip| flip.end as usize).max().unwrap_or(start);
        let mut at = start;
        for copy in 0..=flips.len() {
            let pause = flips.get(copy).map_or(end, |flip| flip.step as usize + 1);
            for (done, step) in (at - start..).zip(&self.steps[at..pause]) {
                if !step.run(simd, sides, file, unobserved) {
                    return done;
                }
            }
            at = pause;
            if copy < flips.len() {
                let register = &mut file[usize::from(self.steps[at - 1].output)];
                register.set_row(copy, !register.row(simd, copy));
            }
        }
        end - start
    }
}
