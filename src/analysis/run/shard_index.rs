//! The vectors that one shard of a run takes.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::analysis::settings::Settings;
use crate::sim::PAGE;
use crate::{Error, ErrorKind, Opt, Result, message};

/// One of `count` shards, numbered from 1. Shard 0 is a dry run: it simulates nothing, but chooses
/// its method as the others will.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct ShardIndex {
    /// Which shard this is.
    pub index: u32,
    /// How many shards the run has.
    pub count: u32,
}

impl ShardIndex {
    pub(crate) const WHOLE: Self = Self { index: 1, count: 1 };

    /// Refuses a shard that does not exist, and settings under which a run cannot be split.
    /// [`analyze_shard`](crate::analyze_shard) does this itself; call it to learn of a mistake
    /// before reading a large netlist.
    pub fn check(self, settings: &Settings) -> Result<()> {
        settings.check()?;
        if self.count == 0 || self.index > self.count {
            return Err(no_such_shard(self));
        } else if settings.asks_for_symbolic() {
            let cause = "the symbolic method runs no vectors, so it cannot be split into shards";
            let or_sample = message![", or use ", Opt::Method.with("sampled")];
            let remedy = message!["drop ", Opt::Shard, " and run it on one machine", or_sample];
            return Err(Error::new(ErrorKind::Options, cause, remedy));
        }
        Ok(())
    }

    /// Its share of the first `vectors` vectors. That is whole pages, which keeps the statistical
    /// batches of a single run.
    pub(crate) fn range(self, vectors: u64) -> Range<u64> {
        let end_of = |index: u32| {
            let pages = u128::from(vectors.div_ceil(PAGE)) * u128::from(index);
            pages.div_ceil(u128::from(self.count)) as u64 * PAGE
        };
        let start = end_of(self.index.saturating_sub(1));
        start..end_of(self.index).min(vectors).max(start)
    }
}

fn no_such_shard(shard: impl fmt::Display) -> Error {
    let remedy = message!["write I/N with I from 1 to N, as in ", Opt::Shard.with("3/8")];
    Error::new(ErrorKind::Options, format!("there is no shard {shard}"), remedy)
}

impl FromStr for ShardIndex {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => Err(no_such_shard(text)),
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
