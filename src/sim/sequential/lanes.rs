//! Set operations on the lanes of a block.
//!
//! These are not compiled for each set of vector instructions, as the loops over operations are.
//! That keeps the build short.

use crate::sim::block::{Block, ROW_WORDS};

impl<const N: usize> Block<N> {
    /// Sets each word to a function of itself and the words of `a` and `b` in its place, and tells
    /// whether any lane is left.
    #[inline]
    pub(super) fn update(&mut self, a: &Self, b: &Self, f: impl Fn(u64, u64, u64) -> u64) -> bool {
        let (words, a, b) = (self.0.as_flattened_mut(), a.0.as_flattened(), b.0.as_flattened());
        let mut union = 0;
        for at in 0..N * ROW_WORDS {
            words[at] = f(words[at], a[at], b[at]);
            union |= words[at];
        }
        union != 0
    }

    /// The lanes that are in both, if there are any.
    #[inline]
    pub(super) fn shared(&self, other: &Self) -> Option<Self> {
        let mut both = Self::ZEROS;
        both.update(self, other, |_, a, b| a & b).then_some(both)
    }

    /// Adds the lanes of `other` that are also in `within`.
    #[inline]
    pub(super) fn include(&mut self, other: &Self, within: &Self) {
        self.update(other, within, |own, other, within| own | other & within);
    }

    /// Removes the lanes of `other`, and tells whether any are left.
    #[inline]
    pub(super) fn exclude(&mut self, other: &Self) -> bool {
        self.update(other, other, |own, other, _| own & !other)
    }
}
