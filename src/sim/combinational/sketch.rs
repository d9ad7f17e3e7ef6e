//! Estimates how large the fanout cones are, and how alike, without walking them.
//!
//! Each operation draws some random numbers. A cone's sketch is the least of each among its
//! operations (Cohen, "Size-estimation framework", 1997), so one backward pass gives them all. The
//! larger a cone, the smaller the numbers; and the more two cones overlap, the more they share.

use crate::sim::split_mix;

const DRAWS: usize = 16;

/// Sorting by it brings similar cones together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sketch([u32; DRAWS]);

impl Sketch {
    /// For each of `count` operations in topological order, the sketch of itself and all that
    /// depends on it.
    pub fn of_cones<I>(count: usize, operands: impl Fn(usize) -> I) -> Vec<Self>
    where
        I: Iterator<Item = usize>,
    {
        let mut cones = vec![Self([u32::MAX; DRAWS]); count];
        for at in (0..count).rev() {
            let draw = |index: usize| (split_mix(0, (at * DRAWS + index) as u64) >> 32) as u32;
            let cone = cones[at].union(Self(std::array::from_fn(draw)));
            cones[at] = cone;
            operands(at).for_each(|operand| cones[operand] = cones[operand].union(cone));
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
