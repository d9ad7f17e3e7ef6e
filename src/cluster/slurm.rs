//! Asks Slurm what is queued, and submits and cancels jobs.
//!
//! A job's name tells its folder, its run and its role, so the queue itself is the record of what
//! was submitted, and no file of ours can fall out of step with it.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use super::Script;
use super::digest::short_digest;
use crate::{Error, ErrorKind, Result};

/// Settings in the environment that would hide jobs from `squeue` or `scancel`, send them or their
/// errors elsewhere, make an array of the merge, or keep `sbatch` from returning.
const MEDDLING: [&str; 6] =
    ["SQUEUE_", "SCANCEL_", "SBATCH_ARRAY_INX", "SBATCH_CLUSTERS", "SBATCH_ERROR", "SBATCH_WAIT"];

/// A job, or one task of an array, that waits or runs.
pub struct Job {
    /// For a task, that of its array.
    pub id: u64,
    pub task: Option<u32>,
    /// The name of its run.
    pub run: String,
}

/// The jobs that write to one folder.
pub struct Queue {
    prefix: String,
}

impl Queue {
    pub fn of(folder: &Path) -> Self {
        Self {
            prefix: format!("ionsight-{}-", short_digest(&folder.as_os_str().as_encoded_bytes())),
        }
    }

    /// The option that marks a job as one of these.
    pub fn name_option(&self, run: &str) -> String {
        format!("--job-name={}{run}", self.prefix)
    }

    /// One that is only being cleared away after its end is left out.
    pub fn jobs(&self) -> Result<Vec<Job>> {
        let options = ["--me", "--all", "--array", "--noheader", "--format=%F|%K|%T|%j"];
        let listing = call(Command::new("squeue").args(options), "")?;
        let jobs = listing.lines().filter_map(|line| {
            let [id, task, state, name] = line.trim().split('|').collect::<Vec<_>>()[..] else {
                return None;
            };
            let run = name.strip_prefix(&self.prefix).filter(|_| state != "COMPLETING")?;
            Some(Job { id: id.parse().ok()?, task: task.parse().ok(), run: run.to_owned() })
        });
        Ok(jobs.collect())
    }
}

/// Queues a script whose logs go to `folder`, and returns the job's id.
pub fn submit(script: &Script, folder: &Path) -> Result<u64> {
    // `SBATCH_*` variables outrank the script's own options, and only the command line outranks them.
    let mut sbatch = Command::new("sbatch");
    sbatch.arg("--parsable").args(&script.options).current_dir(folder);
    let answer = call(&mut sbatch, &script.to_string()).map_err(|error| {
        let is_array = error.cause().contains("Invalid job array specification");
        if is_array { too_many_shards(&error) } else { error }
    })?;
    let id = answer.lines().rev().find_map(|line| line.split(';').next()?.trim().parse().ok());
    let id = id.ok_or_else(|| {
        let cause = format!("sbatch gave no job id, but `{}`", answer.trim());
        Error::new(ErrorKind::Options, cause, "see with `squeue --me` whether it was queued")
    })?;
    withdraw_if_hopeless(id).map(|()| id)
}

/// Slurm may queue a job that no node of its partition could run even when all are up.
fn withdraw_if_hopeless(id: u64) -> Result<()> {
    let options = ["--noheader", "--format=%r", &format!("--jobs={id}")];
    let reasons = call(Command::new("squeue").args(options), "").unwrap_or_default();
    if !reasons.lines().any(|reason| reason.trim() == "PartitionConfig") {
        return Ok(());
    }
    cancel(id)?;
    let cause = "no node of the partition can ever run these jobs, so they are not left queued";
    Err(Error::new(
        ErrorKind::Options,
        cause,
        "ask for fewer `--cpus` or less `--mem`, or give another `--partition`",
    ))
}

/// Slurm does not say why it refuses an array, but ours can only be too large.
fn too_many_shards(refusal: &Error) -> Error {
    let settings = call(Command::new("scontrol").args(["show", "config"]), "").unwrap_or_default();
    let number = |name: &str| -> Option<u32> {
        let value = settings.split_once(name)?.1.trim_start_matches([' ', '=']);
        value.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    let cause = format!("{}: there are more shards than an array may have", refusal.cause());
    let remedy = match (number("MaxArraySize"), number("max_array_tasks")) {
        (Some(size @ ..2), _) => format!(
            "this cluster's MaxArraySize of {size} allows none; run `analyze --shard I/N` in jobs \
             of your own"
        ),
        (Some(size), Some(tasks)) if tasks < size - 1 => format!(
            "this cluster's max_array_tasks is {tasks}, below its MaxArraySize of {size}, so give \
             `--shards {tasks}` or fewer"
        ),
        (Some(size), _) => {
            format!(
                "this cluster's MaxArraySize is {size}, so give `--shards {}` or fewer",
                size - 1
            )
        }
        (None, _) => "keep `--shards` below the MaxArraySize of `scontrol show config`".to_owned(),
    };
    Error::new(ErrorKind::Options, cause, remedy)
}

pub fn cancel(id: u64) -> Result<()> {
    call(Command::new("scancel").args(["--quiet", &id.to_string()]), "").map(drop)
}

/// Rising numbers as `--array` takes them, such as `1-3,7`.
pub fn ranges(numbers: &[u32]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
}

/// The output of a program that is given `input`.
fn call(command: &mut Command, input: &str) -> Result<String> {
    let program = command.get_program().display().to_string();
    for (name, _) in std::env::vars_os() {
        if MEDDLING.iter().any(|prefix| name.as_encoded_bytes().starts_with(prefix.as_bytes())) {
            command.env_remove(name);
        }
    }
    let mut run = || -> io::Result<_> {
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn()?;
        // One that stops reading early says why in its exit status.
        let _ = child.stdin.take().map(|mut stdin| stdin.write_all(input.as_bytes()));
        child.wait_with_output()
    };
    let output = run().map_err(|error| {
        let remedy = "submit from a node of a Slurm cluster, or print the scripts with `--dry-run`";
        Error::new(ErrorKind::Options, format!("cannot run {program}: {error}"), remedy)
    })?;
    if !output.status.success() {
        let cause = format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim());
        return Err(Error::new(
            ErrorKind::Options,
            cause,
            "correct that, and submit again: no shard is run twice",
        ));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
