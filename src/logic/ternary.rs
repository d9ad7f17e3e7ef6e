//! Three-valued logic: 0, 1 and unknown.

use std::array::from_fn;

use super::Algebra;

/// The dual-rail form of `64 * N` values: the lanes that are known to be 0, and those that are known
/// to be 1. A lane that is in neither is unknown.
pub type Rails<const N: usize> = [[u64; N]; 2];

/// Evaluates over [`Rails`]. A result may be unknown although every completion of the unknown
/// operands would give the same bit.
pub struct Ternary<const N: usize>;

impl<const N: usize> Algebra for Ternary<N> {
    type Value = Rails<N>;

    fn zero(&mut self) -> Rails<N> {
        [[!0; N], [0; N]]
    }

    fn not(&mut self, [low, high]: Rails<N>) -> Rails<N> {
        [high, low]
    }

    fn and(&mut self, values: &[Rails<N>]) -> Rails<N> {
        let and = |a: Rails<N>, b: &Rails<N>| {
            [from_fn(|at| a[0][at] | b[0][at]), from_fn(|at| a[1][at] & b[1][at])]
        };
        values[1..].iter().fold(values[0], and)
    }

    fn xor(&mut self, values: &[Rails<N>]) -> Rails<N> {
        let xor = |a: Rails<N>, b: &Rails<N>| {
            [0, 1].map(|rail| from_fn(|at| a[0][at] & b[rail][at] | a[1][at] & b[1 - rail][at]))
        };
        values[1..].iter().fold(values[0], xor)
    }
}
