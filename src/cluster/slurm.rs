//! Asks Slurm what is queued, and submits and cancels jobs.
//!
//! A job's name encodes its folder and its run. The queue itself is therefore the record of what was
//! submitted, and we keep no file that could disagree with it.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Output, Stdio};

use super::script::Script;
use crate::analysis::shard::short_digest;
use crate::{Error, ErrorKind, Message, Opt, Result, message};

/// Prefixes of variables that would hide jobs from `squeue` or `scancel`, send them or their
/// errors elsewhere, make an array of the merge, or keep `sbatch` from returning.
const HARMFUL_VARIABLES: [&str; 6] =
    ["SQUEUE_", "SCANCEL_", "SBATCH_ARRAY_INX", "SBATCH_CLUSTERS", "SBATCH_ERROR", "SBATCH_WAIT"];

/// A job, or one task of an array, that waits or runs.
pub struct Job {
    /// For a task, the id of its array.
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
        let digest = short_digest(&folder.as_os_str().as_encoded_bytes());
        Self { prefix: format!("ionsight-{digest}-") }
    }

    /// The option that marks a job as one of these.
    pub fn name_option(&self, run: &str) -> String {
        format!("--job-name={}{run}", self.prefix)
    }

    /// The waiting and running jobs. One that has ended and is being cleaned up is left out.
    pub fn jobs(&self) -> Result<Vec<Job>> {
        let options = ["--me", "--all", "--array", "--noheader", "--format=%F|%K|%T|%j"];
        let listing = call(Command::new("squeue").args(options))?;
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
    let output = run(&mut sbatch, &script.to_string())?;
    // sbatch gives the same exit code for every refusal, so its message is all that we have.
    let is_too_large =
        String::from_utf8_lossy(&output.stderr).contains("Invalid job array specification");
    let answer = answer(&sbatch, &output)
        .map_err(|error| if is_too_large { too_many_shards(error) } else { error })?;
    let id = answer.lines().rev().find_map(|line| line.split(';').next()?.trim().parse().ok());
    let id = id.ok_or_else(|| {
        let cause = format!("sbatch gave no job id, but `{}`", answer.trim());
        Error::new(ErrorKind::External, cause, "see with `squeue --me` whether it was queued")
    })?;
    withdraw_if_hopeless(id).map(|()| id)
}

/// Cancels a job that no node of its partition could ever run. Slurm would leave it queued.
fn withdraw_if_hopeless(id: u64) -> Result<()> {
    let options = ["--noheader", "--format=%r", &format!("--jobs={id}")];
    let reasons = call(Command::new("squeue").args(options)).unwrap_or_default();
    if !reasons.lines().any(|reason| reason.trim() == "PartitionConfig") {
        return Ok(());
    }
    cancel(id)?;
    let cause = "no node of the partition can ever run these jobs, so they are not left queued";
    let smaller = message!["ask for fewer ", Opt::Cpus, " or less ", Opt::Mem];
    let remedy = message![smaller, ", or give another ", Opt::Partition];
    Err(Error::new(ErrorKind::External, cause, remedy))
}

/// Slurm does not say why it refuses an array, but the only thing that can be wrong with ours is
/// its size.
fn too_many_shards(refusal: Error) -> Error {
    let settings = call(Command::new("scontrol").args(["show", "config"])).unwrap_or_default();
    let number = |name: &str| -> Option<u32> {
        let value = settings.split_once(name)?.1.trim_start_matches([' ', '=']);
        value.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    let at_most = |limit: String, most: u32| {
        message!["this cluster's ", limit, ", so give ", Opt::Shards.with(most), " or fewer"]
    };
    let remedy = match (number("MaxArraySize"), number("max_array_tasks")) {
        (Some(size @ ..2), _) => message![
            format!("this cluster's MaxArraySize of {size} allows none; run `analyze "),
            Message::bare(Opt::Shard.with("I/N")),
            "` in jobs of your own"
        ],
        (Some(size), Some(tasks)) if tasks < size - 1 => {
            at_most(format!("max_array_tasks is {tasks}, below its MaxArraySize of {size}"), tasks)
        }
        (Some(size), _) => at_most(format!("MaxArraySize is {size}"), size - 1),
        (None, _) => {
            message!["keep ", Opt::Shards, " below the MaxArraySize of `scontrol show config`"]
        }
    };
    refusal
        .amended(|cause, _| (cause.then(": there are more shards than an array may have"), remedy))
}

pub fn cancel(id: u64) -> Result<()> {
    call(Command::new("scancel").args(["--quiet", &id.to_string()])).map(drop)
}

/// Rising numbers as `--array` takes them, such as `1-3,7`.
pub fn ranges(numbers: &[u32]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
}

/// The standard output of a program that takes no input and must succeed.
fn call(command: &mut Command) -> Result<String> {
    let output = run(command, "")?;
    answer(command, &output)
}

/// Runs a program on `input`. It is an error only if the program cannot be run.
fn run(command: &mut Command, input: &str) -> Result<Output> {
    let program = command.get_program().display().to_string();
    for (name, _) in std::env::vars_os() {
        let is_prefix = |prefix: &&str| name.as_encoded_bytes().starts_with(prefix.as_bytes());
        if HARMFUL_VARIABLES.iter().any(is_prefix) {
            command.env_remove(name);
        }
    }
    let mut spawn = || -> io::Result<_> {
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn()?;
        // If the program stops reading early, its exit status says why.
        let _ = child.stdin.take().map(|mut stdin| stdin.write_all(input.as_bytes()));
        child.wait_with_output()
    };
    spawn().map_err(|error| {
        let remedy = message![
            "submit from a node of a Slurm cluster, or print the scripts with ",
            Opt::DryRun
        ];
        Error::new(ErrorKind::External, format!("cannot run {program}: {error}"), remedy)
    })
}

/// The standard output of a program, or an error with its message if it failed.
fn answer(command: &Command, output: &Output) -> Result<String> {
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let (program, why) = (command.get_program().display(), String::from_utf8_lossy(&output.stderr));
    let remedy = "correct that, and submit again: no shard is run twice";
    Err(Error::new(ErrorKind::External, format!("{program} failed: {}", why.trim()), remedy))
}
