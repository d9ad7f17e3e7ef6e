//! The two jobs of a run: an array of shards, and their merge.

use std::path::{Path, PathBuf};

use super::resources::Resources;
use super::words::Words;
use crate::cluster::slurm::ranges;
use crate::cluster::{Script, quoted};

/// The number of an array's task, in bash.
const TASK: &str = "\"$SLURM_ARRAY_TASK_ID\"";

pub struct Jobs<'a> {
    pub words: &'a Words,
    pub resources: &'a Resources,
    pub name_option: String,
    pub shards: u32,
    /// This program, and the folder that the user's paths start from.
    pub program: PathBuf,
    pub start: PathBuf,
    /// Where this run's shards and logs are.
    pub folder: &'a Path,
    /// Whether Slurm would read the folder's full path as a pattern, and so fail to open a log.
    pub folder_is_pattern: bool,
    pub report: &'a Path,
}

impl Jobs<'_> {
    pub fn shard_file(&self, index: u32) -> PathBuf {
        self.folder.join(format!("shard-{index}.json"))
    }

    pub fn array(&self, indices: &[u32]) -> Script {
        let throttle = self.resources.throttle.map(|most| format!("%{most}")).unwrap_or_default();
        let array = format!("--array={}{throttle}", ranges(indices));
        let cores = self.resources.cores(self.words.arguments.threads());
        let mut words = vec![
            format!("analyze --no-config --shard={TASK}/{}", self.shards),
            format!("--output={}/shard-{TASK}.json", quoted(self.folder)),
        ];
        words.extend(self.words.shard_flags.iter().cloned());
        words.push(format!("-- {}", self.words.files.join(" ")));
        self.script([array].into_iter().chain(cores), "shard-%a.log", &words)
    }

    /// It follows `arrays` however they end: waiting for success would leave it queued for ever
    /// after a failure, whereas this way its log names the shards that are missing.
    pub fn merge(&self, arrays: &[String]) -> Script {
        let after =
            (!arrays.is_empty()).then(|| format!("--dependency=afterany:{}", arrays.join(":")));
        let mut words =
            vec!["merge --no-config".to_owned(), format!("--output={}", quoted(self.report))];
        words.extend(self.words.merge_flags.iter().cloned());
        words.push(format!("-- {}/shard-*.json", quoted(self.folder)));
        self.script(after.into_iter(), "merge.log", &words)
    }

    fn script(&self, own: impl Iterator<Item = String>, log: &str, words: &[String]) -> Script {
        let folder = quoted(self.folder);
        let mut commands =
            vec![format!("cd {}", quoted(&self.start)), format!("mkdir -p -- {folder}")];
        // Slurm's own log is the better one: it also tells why a job was killed.
        let output = if self.folder_is_pattern {
            commands.push(format!("exec >{folder}/{} 2>&1", log.replace("%a", TASK)));
            "/dev/null"
        } else {
            log
        };
        commands.extend([
            // Slurm does not always confine a job to the cores that it was given.
            "export RAYON_NUM_THREADS=\"${SLURM_CPUS_ON_NODE:-0}\"".to_owned(),
            format!("exec {} {}", quoted(&self.program), words.join(" ")),
        ]);
        let options = [self.name_option.clone(), format!("--output={output}")].into_iter();
        Script { options: options.chain(own).chain(self.resources.options()).collect(), commands }
    }
}
