//! The options that `submit` passes on to `sbatch`.

use std::num::{NonZeroU32, NonZeroUsize};

/// The options by which `submit` finds its jobs and their logs again, and orders them.
const OURS: [&str; 8] =
    ["array", "chdir", "clusters", "dependency", "job-name", "output", "wait", "wrap"];

#[derive(clap::Args)]
#[command(next_help_heading = "Slurm")]
pub struct Resources {
    /// The partition of the jobs
    #[arg(long, value_name = "NAME", value_parser = plain)]
    pub partition: Option<String>,
    /// The account that they are charged to
    #[arg(long, value_name = "NAME", value_parser = plain)]
    pub account: Option<String>,
    /// The time limit of each, as sbatch takes it: MINUTES, HH:MM:SS or DAYS-HH:MM:SS
    #[arg(long, value_parser = time)]
    pub time: Option<String>,
    /// The memory of each, such as 2G
    #[arg(long, visible_alias = "memory", value_name = "SIZE", value_parser = size)]
    pub mem: Option<String>,
    /// The cores of each shard, all of which it uses [default: its --threads, else Slurm's]
    #[arg(long, visible_alias = "cpus", value_name = "N")]
    pub cpus_per_task: Option<NonZeroUsize>,
    /// Run at most this many shards at a time
    #[arg(long, value_name = "N")]
    pub throttle: Option<NonZeroU32>,
    /// Any other option of sbatch, as in --sbatch=--qos=long; repeat the flag for several
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true, value_parser = other)]
    pub sbatch: Vec<String>,
}

impl Resources {
    /// The options of every job.
    pub fn options(&self) -> Vec<String> {
        let Self { partition, account, time, mem, .. } = self;
        let named = [("partition", partition), ("account", account), ("time", time), ("mem", mem)];
        let given = named.iter().filter_map(|(name, v)| Some(format!("--{name}={}", v.as_ref()?)));
        given.chain(self.sbatch.iter().cloned()).collect()
    }

    /// The option for the cores of a shard that was told to run on `threads`.
    pub fn cores(&self, threads: Option<NonZeroUsize>) -> Option<String> {
        self.cpus_per_task.or(threads).map(|cores| format!("--cpus-per-task={cores}"))
    }
}

fn plain(text: &str) -> Result<String, &'static str> {
    let is_odd = |c: char| c.is_control() || "\"'\\".contains(c);
    match text.is_empty() || text.contains(is_odd) {
        true => Err("give text without quotes, backslashes or control characters"),
        false => Ok(text.to_owned()),
    }
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn time(text: &str) -> Result<String, &'static str> {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let is_time = is_number(days) && clock.splitn(3, ':').all(is_number);
    let is_valid = is_time || text.eq_ignore_ascii_case("unlimited");
    is_valid.then(|| text.to_owned()).ok_or("write it as in `--time 2:30:00` or `--time 1-12`")
}

fn size(text: &str) -> Result<String, &'static str> {
    let upper = text.to_ascii_uppercase();
    let number = upper.strip_suffix('B').unwrap_or(&upper).strip_suffix(['K', 'M', 'G', 'T']);
    let is_valid = text == "0" || number.is_some_and(is_number);
    is_valid.then_some(upper).ok_or("write a whole number and a unit, as in `--mem 2G`")
}

fn other(text: &str) -> Result<String, &'static str> {
    let name = text.strip_prefix("--").and_then(|option| option.split('=').next());
    match name.filter(|name| !name.is_empty() && !name.contains(' ')) {
        None => Err("write a long option, as in `--sbatch=--qos=long`"),
        // sbatch takes any start of an option's name.
        Some(name) if OURS.iter().any(|ours| ours.starts_with(name)) => {
            Err("`submit` depends on that option, so it cannot be passed")
        }
        Some(_) => plain(text),
    }
}
