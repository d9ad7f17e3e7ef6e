//! Splits an analysis into shards that run anywhere, and merges them into the result of one run.
//!
//! `file` writes and reads a shard, `header` tells whether two shards are of one run, `merge` adds
//! them up, and `digest` takes the checksums.

mod digest;
mod file;
mod header;
mod merge;

pub use self::digest::{digest, hex, short_digest};
pub use self::file::{Shard, ShardFile, foreign, write_shard};
pub use self::header::Header;
pub use self::merge::{gather, merge, merge_files};
use super::run::measure;
use super::run::shard_index::ShardIndex;
use super::settings::Settings;
use super::sources::Sources;
use crate::{Netlist, Result};

/// Runs one part of the vectors of an analysis. [`merge`] turns the files of all parts into the
/// result that [`analyze`](crate::analyze) gives.
///
/// ```
/// use ionsight::{Method, Settings, ShardIndex};
///
/// let netlist = ionsight::read(&["netlists/alu.v"], &Default::default())?;
/// let mut settings = Settings::default();
/// (settings.method, settings.vectors) = (Method::Sampled, Some(10_000));
/// let folder = tempfile::tempdir()?;
/// let files = [1, 2].map(|index| folder.path().join(format!("{index}.json")));
/// for (index, file) in (1..).zip(&files) {
///     let shard = ionsight::analyze_shard(&netlist, &settings, ShardIndex { index, count: 2 })?;
///     shard.write(&mut std::fs::File::create(file)?)?;
/// }
/// assert_eq!(ionsight::merge(&files)?.totals, ionsight::analyze(&netlist, &settings)?.totals);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// As `analyze`, and if the method is symbolic, or is sampled without a number of vectors.
pub fn analyze_shard(netlist: &Netlist, settings: &Settings, index: ShardIndex) -> Result<Shard> {
    index.check(settings)?;
    let (setup, measurement) = settings
        .on_threads(|| measure(netlist, settings, &Sources::of(netlist, settings)?, Some(index)))?;
    Ok(Shard::new(setup, measurement, index))
}
