//! Which shards of a run are done, queued or still wanted, and the jobs that finish it.

use std::collections::BTreeSet;
use std::path::Path;
use std::{fs, io};

use super::jobs::Jobs;
use crate::base::wording::printable;
use crate::cli::{scratch, warn};
use crate::cluster::slurm::{self, Job, ranges};
use crate::cluster::{Header, ShardFile};
use crate::{Error, ErrorKind, Result};

/// How far a run has come.
#[derive(Default)]
pub struct State {
    done: Vec<u32>,
    queued: Vec<u32>,
    /// Neither done nor queued.
    wanted: Vec<u32>,
    /// The jobs that the queued shards belong to.
    arrays: BTreeSet<u64>,
    merges: Vec<u64>,
}

impl State {
    pub fn of(jobs: &Jobs, header: &Header, queued: &[Job]) -> Self {
        let mut state = Self::default();
        let tasks: BTreeSet<u32> = queued.iter().filter_map(|job| job.task).collect();
        for job in queued {
            match job.task {
                Some(_) => drop(state.arrays.insert(job.id)),
                None => state.merges.push(job.id),
            }
        }
        for index in 1..=jobs.shards {
            let path = jobs.shard_file(index);
            let file = path.exists().then(|| ShardFile::open(&path));
            let list = match file {
                Some(Ok(file)) if file.header == header.numbered(index) => &mut state.done,
                _ if tasks.contains(&index) => &mut state.queued,
                None => &mut state.wanted,
                Some(file) => {
                    let stale = |file: ShardFile| format!("{} is from another run", file.name);
                    let fault = file.map_or_else(|error| error.cause().to_owned(), stale);
                    warn(&format!("{fault}; it is run again"));
                    &mut state.wanted
                }
            };
            list.push(index);
        }
        state
    }

    fn earlier_arrays(&self) -> Vec<String> {
        self.arrays.iter().map(u64::to_string).collect()
    }

    pub fn scripts(&self, jobs: &Jobs) -> String {
        let mut arrays = self.earlier_arrays();
        if self.wanted.is_empty() {
            return jobs.merge(&arrays).to_string();
        }
        arrays.push("ID_OF_THE_ARRAY_ABOVE".to_owned());
        format!("{}\n{}", jobs.array(&self.wanted), jobs.merge(&arrays))
    }

    /// Queues what is wanted, and tells what was done.
    pub fn submit(&self, jobs: &Jobs) -> Result<String> {
        let array = (!self.wanted.is_empty()).then(|| jobs.array(&self.wanted));
        self.prepare_folder(jobs).map_err(|error| unwritable(jobs.folder, &error))?;

        let mut lines = Vec::new();
        let mut tell = |what: &str, shards: &[u32]| {
            if !shards.is_empty() {
                lines.push(format!("Shards {} of {}: {what}", ranges(shards), jobs.shards));
            }
        };
        tell("done", &self.done);
        tell("already queued or running", &self.queued);
        let array = array.map(|array| slurm::submit(&array, jobs.folder)).transpose()?;
        let mut arrays = self.earlier_arrays();
        if let Some(id) = array {
            tell(&format!("submitted as job {id}"), &self.wanted);
            arrays.push(id.to_string());
        }
        // `sbatch --test-only` refuses a job for which no node is up, so it cannot try both first.
        let id = slurm::submit(&jobs.merge(&arrays), jobs.folder).inspect_err(|_| {
            if let Some(Err(fault)) = array.map(slurm::cancel) {
                warn(&format!("the shards stay queued: {}", fault.cause()));
            }
        })?;
        // An earlier merge knows nothing of the new shards, nor of new flags for the report.
        self.merges.iter().copied().try_for_each(slurm::cancel)?;
        let replaced = self.merges.iter().map(|id| format!(", in place of job {id}"));
        lines.push(format!("Merge: submitted as job {id}{}", replaced.collect::<String>()));
        lines.push(format!("Report: {}", jobs.report.display()));
        lines.push(format!("Shards and logs: {}\n", jobs.folder.display()));
        Ok(printable(&lines.join("\n")))
    }

    /// Clears away invalid shards, and what killed jobs left where files cannot be nameless.
    fn prepare_folder(&self, jobs: &Jobs) -> io::Result<()> {
        fs::create_dir_all(jobs.folder)?;
        let invalid = self.wanted.iter().map(|&index| jobs.shard_file(index));
        invalid.filter(|path| path.exists()).try_for_each(fs::remove_file)?;
        if self.arrays.is_empty() && self.merges.is_empty() {
            for entry in fs::read_dir(jobs.folder)? {
                let entry = entry?;
                if entry.file_name().to_string_lossy().starts_with(scratch::PREFIX) {
                    fs::remove_file(entry.path())?;
                }
            }
        }
        Ok(())
    }
}

pub fn unwritable(folder: &Path, error: &io::Error) -> Error {
    let cause = format!("cannot write in {}: {error}", folder.display());
    Error::new(ErrorKind::Options, cause, "give `--dir` a folder that every node can write to")
}
