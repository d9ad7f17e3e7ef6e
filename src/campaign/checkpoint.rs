//! Keeps the work of the finished batches in a file, from which a run that was killed goes on.
//!
//! The file has the form of a shard, with its checksums. One that is damaged, or is of other files
//! or options, is never used, and is replaced.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::outcomes::Written;
use super::plan::Plan;
use super::tally::Entries;
use crate::Result;
use crate::analysis::shard::{Header, ShardFile, write_shard};
use crate::base::output::OutputFile;

/// How far a run has come.
#[derive(Serialize, Deserialize)]
pub struct Saved {
    pub plan: Plan,
    /// The limit on a batch that the caller gave.
    pub batch: Option<u64>,
    /// How many batches are done.
    pub batches: usize,
    pub counts: Entries,
    pub outcomes: Option<Written>,
}

pub struct Checkpoint<'a> {
    pub path: &'a Path,
    /// That of the run.
    pub header: Header,
}

impl Checkpoint<'_> {
    /// Where the rows of the outcomes wait.
    pub fn spool(&self) -> PathBuf {
        let mut path = self.path.as_os_str().to_owned();
        path.push(".csv");
        path.into()
    }

    /// What an earlier run of the same campaign left.
    pub fn load(&self) -> Option<Saved> {
        let file = ShardFile::open(self.path).ok()?;
        let is_same = file.header.shard == self.header.shard
            && file.header.differences(&self.header).is_empty();
        is_same.then(|| file.body().ok())?
    }

    pub fn save(&self, saved: &Saved) -> Result<()> {
        OutputFile::new(self.path, &[""; 0])?.write(|out| write_shard(out, &self.header, saved))
    }

    pub fn remove(&self) {
        // A run of one batch has written neither, and one that stays behind does no harm.
        _ = std::fs::remove_file(self.path);
        _ = std::fs::remove_file(self.spool());
    }
}
