//! The vectors that one shard of a run takes.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::sim::PAGE;

/// One of `count` shards, numbered from 1. The one numbered 0 runs nothing, but chooses its method
/// like the others, and so tells what they will do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct ShardIndex {
    pub index: u32,
    pub count: u32,
}

impl ShardIndex {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Its share of the first `vectors` vectors. That is whole pages, which keeps the statistical
    /// batches of a single run.
    pub fn range(self, vectors: u64) -> Range<u64> {
        let end_of = |index: u32| {
            let pages = u128::from(vectors.div_ceil(PAGE)) * u128::from(index);
            pages.div_ceil(u128::from(self.count)) as u64 * PAGE
        };
        let start = end_of(self.index.saturating_sub(1));
        start..end_of(self.index).min(vectors).max(start)
    }
}

impl FromStr for ShardIndex {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => Err("write I/N with I from 1 to N, as in `--shard 3/8`"),
        }
    }
}

impl fmt::Display for ShardIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_take_every_vector_once() {
        for vectors in [1, PAGE, PAGE + 1, 10 * PAGE - 7, 1 << 53] {
            for count in [1, 2, 3, 10, 11, 1000] {
                let mut next = 0;
                for range in (0..=count).map(|index| ShardIndex { index, count }.range(vectors)) {
                    assert!(range.start.is_multiple_of(PAGE));
                    if !range.is_empty() {
                        assert_eq!(std::mem::replace(&mut next, range.end), range.start);
                    }
                }
                assert_eq!(next, vectors);
            }
        }
    }
}
