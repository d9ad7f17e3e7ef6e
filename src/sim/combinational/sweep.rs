//! Simulates the faults of stems that travel far, by evaluating their whole fanout cone.
//!
//! The event queue skips what does not change, but each event costs fetches from far caches and
//! branches that cannot be predicted. A *sweep* is straight-line code for the common cone of some
//! stems, which runs once for each. As machine code it keeps most values in registers. The golden values
//! that a tile's sweeps read are first copied out row by row, so that those of one row lie close together.

use fearless_simd::Simd;
use rayon::prelude::*;

use crate::sim::SimdPath;
use crate::sim::block::{Block, ROW_WORDS, fill};
use crate::sim::code::{Instruction, Lanes, Native, Operator, REGISTERS, Slot};

/// The slot that holds ones, the one for the lanes that are observed, and the first of those that flip
/// a stem.
pub const ONES: usize = REGISTERS;
pub const OBSERVED: usize = ONES + 1;
pub const FLIPS: usize = OBSERVED + 1;

/// One instruction on one row is a *tick*, and so many are one unit of work.
pub const TICKS: u64 = 16;
/// The ticks of starting the code, and of fetching one side.
pub const CALL_TICKS: u64 = 32;
const SIDE_TICKS: u64 = 12;

/// The code of one cone. As it is compiled, its sides follow the flips, and its spare slots follow those.
pub struct Sweep {
    pub code: Vec<Instruction>,
    /// Each stem, with its sensitivity plane.
    pub stems: Vec<(u32, u32)>,
    /// The value planes that the code reads.
    pub sides: Vec<u32>,
    pub slots: usize,
}

/// The sweeps of a tile, in which each side has one slot for all.
#[derive(Default)]
pub struct Sweeps {
    pub all: Vec<Sweep>,
    /// The value planes of the last slots.
    sides: Vec<u32>,
    pub slots: usize,
}

impl Sweeps {
    /// For a tile of so many value `planes`.
    pub fn new(mut all: Vec<Sweep>, planes: usize) -> Self {
        let mut is_side = vec![false; planes];
        all.iter().flat_map(|sweep| &sweep.sides).for_each(|&plane| is_side[plane as usize] = true);
        let sides = Vec::from_iter((0..planes as u32).filter(|&plane| is_side[plane as usize]));
        let first_side = all.iter().map(|sweep| sweep.slots - sweep.sides.len()).max().unwrap_or(0);
        let mut places = vec![0; planes];
        (first_side..).zip(&sides).for_each(|(at, &plane)| places[plane as usize] = at as u32);
        all.par_iter_mut().for_each(|Sweep { code, stems, sides, .. }| {
            let moved = |slot: u32| match (slot as usize).checked_sub(FLIPS + stems.len()) {
                None => slot,
                Some(side) if side < sides.len() => places[sides[side] as usize],
                Some(_) => slot - sides.len() as u32,
            };
            code.iter_mut().for_each(|it| (it.to, it.b) = (moved(it.to), moved(it.b)));
        });
        Self { all, slots: first_side + sides.len(), sides }
    }

    /// Each value plane that is a side, with its slot.
    fn sides(&self) -> impl Iterator<Item = (usize, usize)> {
        self.sides.iter().map(|&plane| plane as usize).zip(self.slots - self.sides.len()..)
    }
}

/// The golden values, and the sensitivities.
type Planes<'a, const N: usize> = (&'a [Block<N>], &'a mut [Block<N>]);

/// Machine code with a section for each sweep, for the widest registers of a path.
pub enum MachineCode {
    Rows(Native<Block<1>>),
    Halves(Native<Lanes>),
}

impl MachineCode {
    pub fn new<'a>(
        sweeps: impl Iterator<Item = &'a Sweep> + Clone,
        path: SimdPath,
    ) -> Option<Self> {
        let sections = sweeps.map(|sweep| &sweep.code[..]);
        let rows = Native::new(sections.clone(), path).map(Self::Rows);
        rows.or_else(|| Native::new(sections, path).map(Self::Halves))
    }
}

/// How one thread runs sweeps, with its slots.
pub enum Sweeper<'a, const N: usize> {
    /// Each row of a block, or each half of one, has its own slots.
    Rows(&'a Native<Block<1>>, Vec<Block<1>>),
    Halves(&'a Native<Lanes>, Vec<Lanes>),
    /// Whole blocks pay for the decoding of each instruction.
    Interpreted(Vec<Block<N>>),
}

impl Sweep {
    /// The work on one row.
    pub fn work(&self) -> u64 {
        let passes = (self.code.len() as u64 + CALL_TICKS) * self.stems.len() as u64;
        (passes + self.sides.len() as u64 * SIDE_TICKS) / TICKS
    }
}

impl<'a, const N: usize> Sweeper<'a, N> {
    /// For tiles with at most so many `slots`.
    pub fn new(code: Option<&'a MachineCode>, slots: usize) -> Self {
        match code {
            Some(MachineCode::Rows(code)) => Self::Rows(code, vec![Block::ONES; N * slots]),
            Some(MachineCode::Halves(code)) => Self::Halves(code, vec![Lanes::ALL; 2 * N * slots]),
            None => Self::Interpreted(vec![Block::ONES; slots]),
        }
    }

    /// Fills the first `rows` rows of the stems' sensitivity planes. Earlier tiles have `first` sweeps.
    #[inline(always)]
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        (first, sweeps): (usize, &Sweeps),
        (values, sensitivities): Planes<N>,
        rows: usize,
    ) {
        let planes = (values, &mut *sensitivities);
        match self {
            Self::Rows(code, slots) => run_native((code, first), sweeps, slots, planes, rows),
            Self::Halves(code, slots) => run_native((code, first), sweeps, slots, planes, rows),
            Self::Interpreted(slots) => {
                sweeps.sides().for_each(|(plane, slot)| slots[slot] = values[plane]);
                for sweep in &sweeps.all {
                    interpret(simd, sweep, slots, sensitivities);
                }
            }
        }
    }
}

#[inline(always)]
fn run_native<T: Slot, const N: usize>(
    (native, first): (&Native<T>, usize),
    sweeps: &Sweeps,
    slots: &mut [T],
    (values, sensitivities): Planes<N>,
    rows: usize,
) {
    let each = slots.len() / (N * ROW_WORDS / T::WORDS);
    for (plane, slot) in sweeps.sides() {
        for (part, words) in values[plane].0.as_flattened().chunks_exact(T::WORDS).enumerate() {
            slots[part * each + slot].words().copy_from_slice(words);
        }
    }
    for (section, Sweep { stems, .. }) in (first..).zip(&sweeps.all) {
        for (part, slots) in
            slots.chunks_exact_mut(each).take(rows * ROW_WORDS / T::WORDS).enumerate()
        {
            for slot in &mut slots[FLIPS..][..stems.len()] {
                slot.words().fill(0);
            }
            for (flip, &(_, plane)) in (FLIPS..).zip(stems) {
                slots[flip].words().fill(!0);
                native.run(section, slots);
                slots[flip].words().fill(0);
                let words = sensitivities[plane as usize].0.as_flattened_mut();
                words[part * T::WORDS..][..T::WORDS].copy_from_slice(slots[OBSERVED].words());
            }
        }
    }
}

#[inline(always)]
fn interpret<S: Simd, const N: usize>(
    simd: S,
    Sweep { code, stems, .. }: &Sweep,
    slots: &mut [Block<N>],
    sensitivities: &mut [Block<N>],
) {
    slots[FLIPS..][..stems.len()].fill(Block::ZEROS);
    for (flip, &(_, plane)) in (FLIPS..).zip(stems) {
        slots[flip] = Block::ONES;
        for &Instruction { operator, to, a, b } in code {
            let [to, a, b] = [to, a.into(), b].map(|slot| slot as usize);
            match operator {
                Operator::And => {
                    fill!(simd, slots[to], |r| slots[a].row(simd, r) & slots[b].row(simd, r))
                }
                Operator::AndNot => {
                    fill!(simd, slots[to], |r| !slots[a].row(simd, r) & slots[b].row(simd, r))
                }
                Operator::Or => {
                    fill!(simd, slots[to], |r| slots[a].row(simd, r) | slots[b].row(simd, r))
                }
                Operator::Xor => {
                    fill!(simd, slots[to], |r| slots[a].row(simd, r) ^ slots[b].row(simd, r))
                }
                Operator::Copy => fill!(simd, slots[to], |r| slots[b].row(simd, r)),
            };
        }
        slots[flip] = Block::ZEROS;
        sensitivities[plane as usize] = slots[OBSERVED];
    }
}
