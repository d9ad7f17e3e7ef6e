//! `ionsight submit`.

mod jobs;
mod resources;
mod state;
mod words;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use self::jobs::Jobs;
use self::resources::Resources;
use self::state::{State, unwritable};
use self::words::Words;
use super::format::{self, Full};
use super::output::Destination;
use crate::analysis::ShardIndex;
use crate::cluster::Header;
use crate::cluster::slurm::{Job, Queue};
use crate::{Error, ErrorKind, Result};

/// The largest array that Slurm can be set up to take.
const MOST_SHARDS: u32 = 4_000_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// How many jobs share the vectors
    #[arg(long, value_name = "N", value_parser = shards)]
    pub shards: u32,
    /// Where shards and logs are kept [default: the name of -o with .shards added, else ionsight.shards]
    #[arg(long, value_name = "FOLDER")]
    pub dir: Option<PathBuf>,
    /// Print the job scripts, and submit and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// The `analyze` command, whose -o names the merged report
    #[arg(last = true, required = true, value_name = "analyze ...")]
    pub command: Vec<OsString>,
    #[command(flatten)]
    pub resources: Resources,
}

fn shards(text: &str) -> Result<u32, &'static str> {
    let count = text.parse().ok().filter(|count| (1..=MOST_SHARDS).contains(count));
    count.ok_or("give a whole number from 1 up, and below the cluster's MaxArraySize")
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let words = Words::parse(&arguments.command)?;
    let header = rehearse(&words, arguments.shards)?;
    let output = words.arguments.report.output.as_deref();
    let home = arguments.dir.clone().unwrap_or_else(|| {
        let mut name = output.map_or("ionsight".into(), |path| path.as_os_str().to_owned());
        name.push(".shards");
        name.into()
    });
    // Each run has a folder of its own, so that none replaces or picks up another's shards.
    let run = header.run_name();
    let folder = home.join(&run);
    let report = match output {
        Some(path) => path.to_owned(),
        None => folder.join("report").with_extension(extension(words.arguments.report.format()?)),
    };
    let _lock = (!arguments.dry_run).then(|| lock(&home)).transpose()?;
    let lost = |error| {
        Error::new(
            ErrorKind::Options,
            format!("cannot tell a path: {error}"),
            "start from a folder that exists",
        )
    };
    let full = fs::canonicalize(&home).or_else(|_| std::path::absolute(&home)).map_err(lost)?;
    let queue = Queue::of(&full);
    let jobs = Jobs {
        words: &words,
        resources: &arguments.resources,
        name_option: queue.name_option(&run),
        shards: arguments.shards,
        program: std::env::current_exe().map_err(lost)?,
        start: std::env::current_dir().map_err(lost)?,
        folder: &folder,
        folder_is_pattern: full.to_string_lossy().contains(['%', '\\']),
        report: &report,
    };
    // The queue is asked before the files, so that a shard that ends in between is not run twice.
    let queued = match arguments.dry_run {
        true if home.exists() => queue.jobs().unwrap_or_default(),
        true => Vec::new(),
        false => queue.jobs()?,
    };
    refuse_other_runs(&queued, &run, &home)?;
    let state = State::of(&jobs, &header, &queued);
    let text = if arguments.dry_run { state.scripts(&jobs) } else { state.submit(&jobs)? };
    Destination::Stdout.write(|out| out.write_all(text.as_bytes()))?;
    Ok(ExitCode::SUCCESS)
}

/// Does all that a shard does but run vectors, so that any fault shows before a job is queued.
fn rehearse(words: &Words, count: u32) -> Result<Header> {
    let analyze = &words.arguments;
    if analyze.shard.is_some() {
        return Err(Error::new(
            ErrorKind::Options,
            "`submit` numbers the shards itself",
            "drop `--shard`",
        ));
    }
    let inputs = analyze.inputs()?;
    let is_special =
        |path: &&PathBuf| fs::metadata(path).is_ok_and(|m| !m.is_file() && !m.is_dir());
    let output = analyze.report.output.as_ref();
    let stream =
        inputs.iter().chain(output).find(is_special).or(output.filter(|&path| path == "-"));
    if let Some(path) = stream {
        let cause = format!("{} is no file, so a job cannot use it", path.display());
        return Err(Error::new(ErrorKind::Options, cause, "name a file that every node can reach"));
    }
    analyze.report.reporter(&inputs)?;
    Ok(analyze.run_shard(ShardIndex { index: 0, count })?.header)
}

fn extension(form: Full) -> String {
    if form == Full::Text { "txt".to_owned() } else { format::name(&form) }
}

/// Makes the folder, and keeps other submissions out of it where the file system has locks.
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
    Err(Error::new(
        ErrorKind::Options,
        format!("jobs with other files, flags or shards still work in {}", home.display()),
        format!("wait for them, end them with `scancel {ids}`, or give another `-o` and `--dir`"),
    ))
}
