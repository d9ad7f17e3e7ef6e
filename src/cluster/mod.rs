//! Runs the shards of an analysis on a Slurm cluster.
//!
//! `submit` decides which jobs a run needs, `script` writes a job script, and `slurm` calls Slurm's
//! programs. The shard files and their merge are in `analysis::shard`.

mod script;
mod slurm;
pub mod submit;
