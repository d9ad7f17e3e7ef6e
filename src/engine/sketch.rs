//! Estimates how large the fanout cones are, and how alike, without walking them.
//!
//! Each operation draws some random numbers. A cone's sketch is the least of each among its
//! operations (Cohen, "Size-estimation framework", 1997), so one backward pass gives them all. The
//! larger a cone, the smaller the numbers; and the more two cones overlap, the more they share.

use super::program::Program;
use super::split_mix;

const DRAWS: usize = 16;

/// Sorting by it brings similar cones together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sketch([u32; DRAWS]);

impl Sketch {
    pub const EMPTY: Self = Self([u32::MAX; DRAWS]);

    /// For each operation, the sketch of all that its flip can change, itself included.
    pub fn of_cones(program: &Program) -> Vec<Self> {
        let mut cones = vec![Self::EMPTY; program.ops.len()];
        for at in (0..cones.len()).rev() {
            let draw = |index: usize| (split_mix(0, (at * DRAWS + index) as u64) >> 32) as u32;
            let readers = program.readers.get(at).iter().map(|&reader| cones[reader as usize]);
            cones[at] = readers.fold(Self(std::array::from_fn(draw)), Self::union);
        }
        cones
    }

    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index].min(other.0[index])))
    }

    /// Grows with the share of the two cones' operations that only one of them has.
    pub fn distance(&self, other: &Self) -> u32 {
        self.0.iter().zip(other.0).map(|(&mine, theirs)| u32::from(mine != theirs)).sum()
    }

    /// The number of operations, typically to within a quarter.
    pub fn size(self) -> u64 {
        let sum: u64 = self.0.into_iter().map(u64::from).sum();
        ((DRAWS as u64 - 1) << 32) / sum.max(1)
    }
}
