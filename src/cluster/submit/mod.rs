//! Submits an analysis or a campaign as a Slurm job array, or only the shards of it that are still missing.
//!
//! `options` says what to submit, `jobs` writes the two scripts, and `state` finds out how far an
//! earlier submission has come and queues the rest.

mod jobs;
mod options;
mod state;

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use self::jobs::Jobs;
pub use self::options::{JobCommand, SlurmOptions, SubmitOptions};
pub use self::state::Submission;
use self::state::{State, unwritable};
use super::slurm::{Job, Queue};
use crate::analysis::shard::Header;
use crate::{CampaignOptions, campaign_shard};
use crate::{Error, ErrorKind, Netlist, Opt, Result, Settings, ShardIndex, analyze_shard, message};

/// An analysis or a campaign that was checked and is ready to be submitted to Slurm.
///
/// ```
/// use ionsight::{ClusterRun, Settings, SubmitOptions};
///
/// let netlist = ionsight::read(&["netlists/counter.v"], &Default::default())?;
/// let mut options = SubmitOptions::default();
/// options.shards = 4;
/// options.command.files = vec!["netlists/counter.v".into()];
/// let mut run = ClusterRun::new(&netlist, &Settings::default(), options)?;
/// // `run.submit()` would queue these scripts.
/// assert!(run.scripts()?.contains("#SBATCH --array=1-4"));
/// # Ok::<(), ionsight::Error>(())
/// ```
pub struct ClusterRun {
    /// The warnings of the analysis. The methods add their own, also when they then fail.
    pub warnings: Vec<String>,
    options: SubmitOptions,
    resources: Vec<String>,
    /// What every shard of this run has in its header.
    header: Header,
    /// The folder that has a subfolder for each run.
    home: PathBuf,
}

impl ClusterRun {
    /// Does everything that a shard does except run vectors, so that any mistake shows before a job
    /// is queued. It writes nothing.
    pub fn new(netlist: &Netlist, settings: &Settings, options: SubmitOptions) -> Result<Self> {
        Self::prepare(settings, options, |dry_run| {
            let trial = analyze_shard(netlist, settings, dry_run)?;
            Ok((trial.warnings().to_vec(), trial.header))
        })
    }

    /// As [`Self::new`], for a campaign. Its golden run is simulated and checked.
    pub fn of_campaign(
        netlist: &Netlist,
        settings: &Settings,
        campaign: &CampaignOptions,
        options: SubmitOptions,
    ) -> Result<Self> {
        Self::prepare(settings, options, |dry_run| {
            let trial = campaign_shard(netlist, settings, campaign, dry_run)?;
            Ok((trial.warnings().to_vec(), trial.header))
        })
    }

    /// `trial` gives the warnings and the header of a shard.
    fn prepare(
        settings: &Settings,
        mut options: SubmitOptions,
        trial: impl FnOnce(ShardIndex) -> Result<(Vec<String>, Header)>,
    ) -> Result<Self> {
        let (count, most) = (options.shards, SubmitOptions::MOST_SHARDS);
        if !(1..=most).contains(&count) {
            let cause = format!("the number of shards must be from 1 to {most}");
            let remedy = message!["give one such as ", Opt::Shards.with(8)];
            return Err(Error::new(ErrorKind::Options, cause, remedy));
        }
        let resources = options.slurm.shared()?;
        options.slurm.cpus_per_task = options.slurm.cpus_per_task.or(settings.threads);
        let (warnings, header) = trial(ShardIndex { index: 0, count })?;
        let home = options.folder.clone().unwrap_or_else(|| {
            let mut name = options.report.clone().unwrap_or("ionsight".into()).into_os_string();
            name.push(".shards");
            name.into()
        });
        Ok(Self { warnings, options, resources, header, home })
    }

    /// The scripts that [`Self::submit`] would queue. It writes nothing, and works without Slurm.
    pub fn scripts(&mut self) -> Result<String> {
        let has_home = self.home.exists();
        let ask =
            |queue: &Queue| Ok(has_home.then(|| queue.jobs().ok()).flatten().unwrap_or_default());
        self.with_state(ask, |state, jobs, _| Ok(state.scripts(jobs)))
    }

    /// Queues the shards that are neither done nor queued, and a merge that waits for all of them.
    pub fn submit(&mut self) -> Result<Submission> {
        let _lock = lock(&self.home)?;
        self.with_state(Queue::jobs, State::submit)
    }

    /// Finds how far the run has come, from the jobs that `ask` lists and from the files, and then
    /// calls `act`.
    fn with_state<T>(
        &mut self,
        ask: impl FnOnce(&Queue) -> Result<Vec<Job>>,
        act: impl FnOnce(State, &Jobs, &mut Vec<String>) -> Result<T>,
    ) -> Result<T> {
        let Self { warnings, options, resources, header, home } = self;
        let lost = |error| {
            let cause = format!("cannot tell a path: {error}");
            Error::new(ErrorKind::Io, cause, "start from a folder that exists")
        };
        let full = fs::canonicalize(&home).or_else(|_| std::path::absolute(&home)).map_err(lost)?;
        let queue = Queue::of(&full);
        // Each run has a folder of its own, so that none replaces or picks up another's shards.
        let run = header.run_name();
        let folder = home.join(&run);
        let beside_shards = folder.join("report").with_extension(options.format.extension());
        let jobs = Jobs {
            options,
            command: header.command(),
            name_option: queue.name_option(&run),
            resources,
            start: std::env::current_dir().map_err(lost)?,
            folder,
            folder_is_pattern: full.to_string_lossy().contains(['%', '\\']),
            report: options.report.clone().unwrap_or(beside_shards),
        };
        // The queue is asked before the files, so that a shard that ends in between is not run twice.
        let queued = ask(&queue)?;
        refuse_other_runs(&queued, &run, home)?;
        act(State::of(&jobs, header, &queued, warnings), &jobs, warnings)
    }
}

/// Makes the folder, and keeps other submissions out of it if the file system has locks.
fn lock(home: &Path) -> Result<File> {
    let open = || fs::create_dir_all(home).and_then(|()| File::create(home.join(".lock")));
    let file = open().map_err(|error| unwritable(home, &error))?;
    let _ = file.lock();
    Ok(file)
}

/// The merge of another run would write the same report, perhaps after this one's.
fn refuse_other_runs(queued: &[Job], run: &str, home: &Path) -> Result<()> {
    let others: BTreeSet<u64> = queued.iter().filter(|job| job.run != run).map(|j| j.id).collect();
    if others.is_empty() {
        return Ok(());
    }
    let ids = others.iter().map(u64::to_string).collect::<Vec<_>>().join(" ");
    let cause = format!("jobs with other files, flags or shards still work in {}", home.display());
    let choices = format!("wait for them, end them with `scancel {ids}`, or give another ");
    Err(Error::new(ErrorKind::Mismatch, cause, message![choices, Opt::Output, " and ", Opt::Dir]))
}
