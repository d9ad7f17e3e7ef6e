//! Which shards of a run are done, queued or missing, and the jobs that finish it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use super::jobs::Jobs;
use crate::analysis::shard::{Header, ShardFile};
use crate::base::output::staged::HIDDEN_PREFIX;
use crate::cluster::slurm::{self, Job, ranges};
use crate::{Error, ErrorKind, Opt, Result, message};

/// What a submission found and queued. Shards are numbered from 1. `Display` gives a short report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Submission {
    /// The shards whose files were there already.
    pub done: Vec<u32>,
    /// The shards that were queued or running already.
    pub queued: Vec<u32>,
    /// The id of the new job array and its shards, if any shard was missing.
    pub array: Option<(u64, Vec<u32>)>,
    /// The id of the job that merges the shards.
    pub merge: u64,
    /// The earlier merge jobs, which were cancelled.
    pub replaced_merges: Vec<u64>,
    /// The file that the merge will write.
    pub report: PathBuf,
    /// The folder of the shards and logs.
    pub folder: PathBuf,
}

impl fmt::Display for Submission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut groups = vec![
            ("done".to_owned(), &self.done),
            ("already queued or running".into(), &self.queued),
        ];
        groups.extend(self.array.as_ref().map(|(id, new)| (format!("submitted as job {id}"), new)));
        let count: usize = groups.iter().map(|(_, shards)| shards.len()).sum();
        for (what, shards) in groups.iter().filter(|(_, shards)| !shards.is_empty()) {
            writeln!(f, "Shards {} of {count}: {what}", ranges(shards))?;
        }
        write!(f, "Merge: submitted as job {}", self.merge)?;
        self.replaced_merges.iter().try_for_each(|id| write!(f, ", in place of job {id}"))?;
        writeln!(f, "\nReport: {}", self.report.display())?;
        writeln!(f, "Shards and logs: {}", self.folder.display())
    }
}

/// How far a run has come.
#[derive(Default)]
pub struct State {
    done: Vec<u32>,
    queued: Vec<u32>,
    /// The shards that are neither done nor queued.
    missing: Vec<u32>,
    /// The jobs that the queued shards belong to.
    arrays: BTreeSet<u64>,
    merges: Vec<u64>,
}

impl State {
    pub fn of(jobs: &Jobs, header: &Header, queued: &[Job], warnings: &mut Vec<String>) -> Self {
        let mut state = Self::default();
        let tasks: BTreeSet<u32> = queued.iter().filter_map(|job| job.task).collect();
        for job in queued {
            match job.task {
                Some(_) => drop(state.arrays.insert(job.id)),
                None => state.merges.push(job.id),
            }
        }
        for index in 1..=jobs.options.shards {
            let path = jobs.shard_file(index);
            let file = path.exists().then(|| ShardFile::open(&path));
            let list = match file {
                Some(Ok(file)) if file.header == header.numbered(index) => &mut state.done,
                _ if tasks.contains(&index) => &mut state.queued,
                None => &mut state.missing,
                Some(file) => {
                    let stale = |file: ShardFile| format!("{} is from another run", file.name);
                    let why = file.map_or_else(|error| error.cause().to_owned(), stale);
                    warnings.push(format!("{why}; it is run again"));
                    &mut state.missing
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
        if self.missing.is_empty() {
            return jobs.merge(&arrays).to_string();
        }
        arrays.push("ID_OF_THE_ARRAY_ABOVE".to_owned());
        format!("{}\n{}", jobs.array(&self.missing), jobs.merge(&arrays))
    }

    /// Queues the missing shards and a new merge. If Slurm refuses the merge, the shards are
    /// cancelled again.
    pub fn submit(self, jobs: &Jobs, warnings: &mut Vec<String>) -> Result<Submission> {
        self.prepare_folder(jobs).map_err(|error| unwritable(&jobs.folder, &error))?;
        let array = (!self.missing.is_empty()).then(|| jobs.array(&self.missing));
        let array = array.map(|array| slurm::submit(&array, &jobs.folder)).transpose()?;
        let mut arrays = self.earlier_arrays();
        arrays.extend(array.map(|id| id.to_string()));
        // Trying both jobs first with `sbatch --test-only` would fail while no node is up.
        let merge = slurm::submit(&jobs.merge(&arrays), &jobs.folder).inspect_err(|_| {
            if let Some(Err(error)) = array.map(slurm::cancel) {
                warnings.push(format!("the shards stay queued: {}", error.cause()));
            }
        })?;
        // An earlier merge does not wait for the new shards, and may have other flags for the report.
        self.merges.iter().copied().try_for_each(slurm::cancel)?;
        Ok(Submission {
            done: self.done,
            queued: self.queued,
            array: array.map(|id| (id, self.missing)),
            merge,
            replaced_merges: self.merges,
            report: jobs.report.clone(),
            folder: jobs.folder.clone(),
        })
    }

    /// Removes invalid shards, and the unfinished files that killed jobs leave on NFS.
    fn prepare_folder(&self, jobs: &Jobs) -> io::Result<()> {
        fs::create_dir_all(&jobs.folder)?;
        let invalid = self.missing.iter().map(|&index| jobs.shard_file(index));
        invalid.filter(|path| path.exists()).try_for_each(fs::remove_file)?;
        if self.arrays.is_empty() && self.merges.is_empty() {
            for entry in fs::read_dir(&jobs.folder)? {
                let entry = entry?;
                if entry.file_name().to_string_lossy().starts_with(HIDDEN_PREFIX) {
                    fs::remove_file(entry.path())?;
                }
            }
        }
        Ok(())
    }
}

pub fn unwritable(folder: &Path, error: &io::Error) -> Error {
    let cause = format!("cannot write in {}: {error}", folder.display());
    let remedy = message!["give ", Opt::Dir, " a folder that every node can write to"];
    Error::new(ErrorKind::Io, cause, remedy)
}
