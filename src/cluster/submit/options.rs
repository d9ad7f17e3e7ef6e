//! What to submit, and the resources to ask Slurm for.

use std::ffi::OsString;
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;

use crate::{Error, ErrorKind, Message, Opt, ReportFormat, Result, message};

/// The options of `sbatch` that we need to find our jobs and their logs again, and to order them.
const RESERVED: [&str; 8] =
    ["array", "chdir", "clusters", "dependency", "job-name", "output", "wait", "wrap"];

/// The options of a [`ClusterRun`](super::ClusterRun).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SubmitOptions {
    /// How many jobs share the work. It must be set, to at most [`Self::MOST_SHARDS`].
    pub shards: u32,
    /// Where shards and logs are kept. By default it is `report` with `.shards` added, or else
    /// `ionsight.shards`.
    pub folder: Option<PathBuf>,
    /// The merged report. By default it is written beside the shards.
    pub report: Option<PathBuf>,
    /// The format that `command` asks for, which gives the default report its extension.
    pub format: ReportFormat,
    /// What the jobs run.
    pub command: JobCommand,
    /// What they ask Slurm for.
    pub slurm: SlurmOptions,
}

/// The command line of the jobs, which run the `ionsight` program.
///
/// It must ask for the same netlist and settings as the [`ClusterRun`](super::ClusterRun) is given.
/// Otherwise the shards count as another run's, and a second submission runs them again.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct JobCommand {
    /// The path of the program on the nodes. By default they find `ionsight` on their `PATH`.
    pub program: Option<PathBuf>,
    /// The files of the netlist.
    pub files: Vec<PathBuf>,
    /// The flags of `ionsight analyze` or `ionsight campaign`: each a name without dashes, and its
    /// value if it has one.
    pub analyze_flags: Vec<(String, Option<OsString>)>,
    /// The flags of `ionsight merge`, in the same form. With `outcomes`, each shard writes its own.
    pub merge_flags: Vec<(String, Option<OsString>)>,
    /// Environment variables for the shards.
    pub variables: Vec<(String, String)>,
}

/// The resources of the jobs. Texts are written as `sbatch` takes them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SlurmOptions {
    /// The partition of the jobs.
    pub partition: Option<String>,
    /// The account that they are charged to.
    pub account: Option<String>,
    /// The time limit of each job, such as `2:30:00`.
    pub time: Option<String>,
    /// The memory of each job, such as `2G`.
    pub mem: Option<String>,
    /// The cores of each shard. By default they are the threads of the settings, or Slurm's default.
    pub cpus_per_task: Option<NonZeroUsize>,
    /// The most shards that run at a time.
    pub throttle: Option<NonZeroU32>,
    /// Any other long options of `sbatch`.
    pub sbatch: Vec<String>,
}

impl SubmitOptions {
    /// The largest array that Slurm can be configured to take.
    pub const MOST_SHARDS: u32 = 4_000_000;
}

impl SlurmOptions {
    /// The value `text` of one of these options as it is passed to `sbatch`, or else a remedy.
    pub fn parse(option: Opt, text: &str) -> Result<String, Message> {
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
        match option {
            Opt::Time => {
                let (days, clock) = text.split_once('-').unwrap_or(("0", text));
                let is_time = is_number(days) && clock.splitn(3, ':').all(is_number);
                if !is_time && !text.eq_ignore_ascii_case("unlimited") {
                    let [hours, days] = ["2:30:00", "1-12"].map(|time| option.with(time));
                    return Err(message!["write it as in ", hours, " or ", days]);
                }
            }
            Opt::Mem => {
                let upper = text.to_ascii_uppercase();
                let bare = upper.strip_suffix('B').unwrap_or(&upper);
                if text == "0" || bare.strip_suffix(['K', 'M', 'G', 'T']).is_some_and(is_number) {
                    return Ok(upper);
                }
                return Err(message!["write a whole number and a unit, as in ", option.with("2G")]);
            }
            Opt::Sbatch => {
                let name = text.strip_prefix("--").and_then(|long| long.split('=').next());
                let Some(name) = name.filter(|name| !name.is_empty() && !name.contains(' ')) else {
                    return Err(message!["write a long option, as in ", option.with("--qos=long")]);
                };
                // sbatch takes any prefix of an option's name.
                if RESERVED.iter().any(|reserved| reserved.starts_with(name)) {
                    return Err("`submit` depends on that option, so it cannot be passed".into());
                }
            }
            _ => {}
        }
        // These characters could break out of a `#SBATCH` line.
        if text.is_empty() || text.contains(|c: char| c.is_control() || "\"'\\".contains(c)) {
            return Err("give text without quotes, backslashes or control characters".into());
        }
        Ok(text.to_owned())
    }

    /// The checked options of `sbatch` that the shards and the merge share.
    pub(super) fn shared(&self) -> Result<Vec<String>> {
        let Self { partition, account, time, mem, .. } = self;
        let named = [
            (Opt::Partition, partition),
            (Opt::Account, account),
            (Opt::Time, time),
            (Opt::Mem, mem),
        ];
        let named = named.into_iter().filter_map(|(option, text)| Some((option, text.as_ref()?)));
        let word = |(option, text): (Opt, &String)| match Self::parse(option, text) {
            Ok(text) if option == Opt::Sbatch => Ok(text),
            Ok(text) => Ok(format!("--{}={text}", option.name())),
            Err(remedy) => {
                let cause = message![format!("`{}` is no value for ", text.escape_debug()), option];
                Err(Error::new(ErrorKind::Options, cause, remedy).caused_by(option.with(text)))
            }
        };
        named.chain(self.sbatch.iter().map(|text| (Opt::Sbatch, text))).map(word).collect()
    }
}
