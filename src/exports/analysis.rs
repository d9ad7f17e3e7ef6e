//! Public names.

pub use crate::analysis::shard::{Shard, analyze_shard, merge};
pub use crate::analysis::{ShardIndex, analyze_owned};
