//! The scripts of a run's two jobs: an array of shards, and their merge.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::options::SubmitOptions;
use crate::Opt;
use crate::cluster::script::{Script, quoted};
use crate::cluster::slurm::ranges;

/// The number of an array's task, in bash.
const TASK: &str = "\"$SLURM_ARRAY_TASK_ID\"";

pub struct Jobs<'a> {
    pub options: &'a SubmitOptions,
    /// The command of the shards.
    pub command: &'static str,
    /// The option of `sbatch` that names both jobs.
    pub name_option: String,
    /// The user's options of `sbatch`, for both jobs.
    pub resources: &'a [String],
    /// The folder that the user's paths start from.
    pub start: PathBuf,
    /// The folder of this run's shards and logs.
    pub folder: PathBuf,
    /// Whether Slurm would read the folder's full path as a pattern, and so fail to open a log.
    pub folder_is_pattern: bool,
    pub report: PathBuf,
}

fn flag((name, value): &(String, Option<OsString>)) -> String {
    let value = value.as_ref().map(|value| format!("={}", quoted(value)));
    format!("--{}{}", quoted(name), value.unwrap_or_default())
}

impl Jobs<'_> {
    pub fn shard_file(&self, index: u32) -> PathBuf {
        self.folder.join(format!("shard-{index}.json"))
    }

    /// The job array that runs the shards `indices`.
    pub fn array(&self, indices: &[u32]) -> Script {
        let SubmitOptions { shards, command, slurm, .. } = self.options;
        let throttle = slurm.throttle.map(|most| format!("%{most}")).unwrap_or_default();
        let array = format!("--array={}{throttle}", ranges(indices));
        let cores = slurm.cpus_per_task.map(|cores| format!("--cpus-per-task={cores}"));
        let mut words = vec![
            format!("{} --no-config --shard={TASK}/{shards}", self.command),
            format!("--output={}/shard-{TASK}.json", quoted(&self.folder)),
        ];
        if command.merge_flags.iter().any(|(name, _)| name == Opt::Outcomes.name()) {
            words.push(format!("--outcomes={}/outcomes-{TASK}.csv", quoted(&self.folder)));
        }
        words.extend(command.analyze_flags.iter().map(flag));
        words.push("--".to_owned());
        words.extend(command.files.iter().map(quoted));
        self.script([array].into_iter().chain(cores), "shard-%a.log", &command.variables, &words)
    }

    /// The merge starts after `arrays`, however they end. If it waited for their success, a failed
    /// shard would leave it queued for ever. This way its log names the missing shards.
    pub fn merge(&self, arrays: &[String]) -> Script {
        let after =
            (!arrays.is_empty()).then(|| format!("--dependency=afterany:{}", arrays.join(":")));
        let mut words =
            vec!["merge --no-config".to_owned(), format!("--output={}", quoted(&self.report))];
        words.extend(self.options.command.merge_flags.iter().map(flag));
        words.push(format!("-- {}/shard-*.json", quoted(&self.folder)));
        self.script(after.into_iter(), "merge.log", &[], &words)
    }

    fn script(
        &self,
        own_options: impl Iterator<Item = String>,
        log: &str,
        variables: &[(String, String)],
        words: &[String],
    ) -> Script {
        let folder = quoted(&self.folder);
        let mut commands =
            vec![format!("cd {}", quoted(&self.start)), format!("mkdir -p -- {folder}")];
        // Slurm's own log is used where possible, because it also tells why a job was killed.
        let output = if self.folder_is_pattern {
            commands.push(format!("exec >{folder}/{} 2>&1", log.replace("%a", TASK)));
            "/dev/null"
        } else {
            log
        };
        for (name, value) in variables {
            commands.push(format!("export {}={}", quoted(name), quoted(value)));
        }
        let program = self.options.command.program.as_deref().unwrap_or(Path::new("ionsight"));
        commands.extend([
            // Slurm does not always confine a job to the cores that it was given.
            "export RAYON_NUM_THREADS=\"${SLURM_CPUS_ON_NODE:-0}\"".to_owned(),
            format!("exec {} {}", quoted(program), words.join(" ")),
        ]);
        let options = [self.name_option.clone(), format!("--output={output}")].into_iter();
        let options = options.chain(own_options).chain(self.resources.iter().cloned());
        Script { options: options.collect(), commands }
    }
}
