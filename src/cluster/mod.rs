//! Runs the shards of an analysis on a Slurm cluster.

mod script;

pub mod slurm;

pub use script::{Script, quoted};

use crate::analysis::shard as digest; // TEMPORARY
pub use crate::analysis::shard::{Envelope, Header, ShardFile}; // TEMPORARY
