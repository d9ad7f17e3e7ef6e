//! Flips stems whose flips never die, as in deep arithmetic, by evaluating all that follows them.
//!
//! There the event queue saves nothing and costs much: each event fetches planes from far caches.
//! A sweep takes one row of vectors and gives each of eight stems its own copy of it. It keeps
//! only the values that are still to be read, in a small file of registers that stays near.

use fearless_simd::Simd;

use super::block::{Block, any, fill, mask};
use super::layout::Fate;
use super::lower::Wire;
use super::program::{Code, Op};

/// The stems in one sweep.
pub const STEMS: usize = 8;
/// The work of one operation in a sweep.
pub const STEP_WORK: u64 = 3;

/// One row for each stem of a sweep.
pub type Register = Block<STEMS>;

#[derive(Clone, Copy)]
struct Step {
    code: Code,
    is_endpoint: bool,
    /// Registers. A copy reads its operand twice.
    inputs: [Wire; 2],
    output: u32,
    /// The last operation that reads this one, or itself.
    last_use: u32,
}

/// The stems to sweep, and the operations with their registers.
#[derive(Default)]
pub struct Sweeps {
    stems: Vec<u32>,
    steps: Vec<Step>,
    pub registers: usize,
}

impl Sweeps {
    /// `stems` is in rising order.
    pub fn new(ops: &[Op], stems: Vec<u32>) -> Self {
        if stems.is_empty() {
            return Self::default();
        }
        let mut last_use: Vec<u32> = (0..ops.len() as u32).collect();
        for (at, op) in (0..).zip(ops) {
            op.operands.iter().for_each(|&operand| last_use[operand as usize] = at);
        }
        let mut sweeps = Self { stems, steps: Vec::with_capacity(ops.len()), registers: 0 };
        let mut free: Vec<u32> = Vec::new();
        for (at, op) in (0..).zip(ops) {
            let mut inputs = [Wire::default(); 2];
            for pin in (0..2).filter(|&pin| op.operands[pin] != at) {
                let operand = op.operands[pin] as usize;
                let register = sweeps.steps[operand].output;
                let inverted = op.inputs[pin].inverted() ^ ops[operand].value.inverted();
                inputs[pin..].fill(Wire::new(register as usize, inverted));
                if last_use[operand] == at && free.last() != Some(&register) {
                    free.push(register);
                }
            }
            let output = free.pop().unwrap_or_else(|| {
                sweeps.registers += 1;
                sweeps.registers as u32 - 1
            });
            let (is_endpoint, last_use) = (op.fate == Fate::Endpoint, last_use[at as usize]);
            if last_use == at {
                free.push(output);
            }
            sweeps.steps.push(Step { code: op.code, is_endpoint, inputs, output, last_use });
        }
        sweeps
    }

    /// Fills the first `rows` rows of the stems' sensitivity planes, and gives the work done.
    #[inline(always)]
    pub fn run<S: Simd, const N: usize>(
        &self,
        simd: S,
        ops: &[Op],
        (values, sensitivities): (&[Block<N>], &mut [Block<N>]),
        registers: &mut [Register],
        rows: usize,
    ) -> u64 {
        let mut steps = 0;
        // The operations before a sweep that are read within it.
        let (mut inherited, mut passed) = (Vec::new(), 0);
        for stems in self.stems.chunks(STEMS) {
            inherited.extend(passed..stems[0] as usize);
            inherited.retain(|&at| self.steps[at].last_use >= stems[0]);
            passed = stems[0] as usize;
            for row in 0..rows {
                let mut sweep = Sweep { steps: &self.steps, ops, values, registers, row };
                for &at in &inherited {
                    sweep.load(simd, at);
                }
                let (unseen, evaluated) = sweep.flip(simd, stems);
                steps += evaluated;
                for (copy, &stem) in stems.iter().enumerate() {
                    let plane = &mut sensitivities[ops[stem as usize].from_root as usize];
                    plane.set_row(row, !unseen.row(simd, copy));
                }
            }
        }
        steps as u64 * STEP_WORK
    }
}

/// One row of vectors on its way through the operations.
struct Sweep<'a, const ROWS: usize> {
    steps: &'a [Step],
    ops: &'a [Op],
    values: &'a [Block<ROWS>],
    registers: &'a mut [Register],
    row: usize,
}

impl<const ROWS: usize> Sweep<'_, ROWS> {
    #[inline(always)]
    fn fault_free<S: Simd>(&self, simd: S, at: usize) -> fearless_simd::u64x8<S> {
        let plane = self.ops[at].value;
        self.values[plane.index()].row(simd, self.row) ^ mask(simd, plane.inverted())
    }

    #[inline(always)]
    fn load<S: Simd>(&mut self, simd: S, at: usize) {
        let value = self.fault_free(simd, at);
        fill!(simd, self.registers[self.steps[at].output as usize], |_copy| value);
    }

    /// For each stem, the lanes in which its flip changes no endpoint; and the steps that it took.
    #[inline(always)]
    fn flip<S: Simd>(&mut self, simd: S, stems: &[u32]) -> (Register, usize) {
        let first = stems[0] as usize;
        let horizon = stems.iter().map(|&stem| self.ops[stem as usize].horizon as usize).max();
        let horizon = horizon.unwrap_or(first);
        let mut unseen = Register::first(stems.len() as u64 * super::block::ROW);
        let mut flipped = 0;
        for (at, step) in (first..).zip(&self.steps[first..=horizon]) {
            let ([x, y], output) = (step.inputs, step.output as usize);
            let (invert_x, invert_y) = (mask(simd, x.inverted()), mask(simd, y.inverted()));
            let (x, y, file) = (x.index(), y.index(), &mut *self.registers);
            match step.code {
                Code::And | Code::Copy => {
                    fill!(simd, file[output], |c| {
                        (file[x].row(simd, c) ^ invert_x) & (file[y].row(simd, c) ^ invert_y)
                    });
                }
                Code::Xor => {
                    fill!(simd, file[output], |c| {
                        file[x].row(simd, c) ^ file[y].row(simd, c) ^ (invert_x ^ invert_y)
                    });
                }
                Code::Zero | Code::Source => self.load(simd, at),
            }
            if stems.get(flipped) == Some(&(at as u32)) {
                let register = &mut self.registers[output];
                register.set_row(flipped, !register.row(simd, flipped));
                flipped += 1;
            }
            if step.is_endpoint {
                let (good, faulty) = (self.fault_free(simd, at), &self.registers[output]);
                let left =
                    fill!(simd, unseen, |c| unseen.row(simd, c) & !(faulty.row(simd, c) ^ good));
                if !any(simd, left) {
                    return (unseen, at - first);
                }
            }
        }
        (unseen, horizon - first)
    }
}
