//! The two jobs of a run: an array of shards, and their merge.

use std::path::{Path, PathBuf};

use super::resources::Resources;
use super::words::Words;
use crate::cluster::slurm::ranges;
use crate::cluster::{Script, quoted};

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
    pub report: &'a Path,
}

impl Jobs<'_> {
    pub fn shard_file(&self, index: u32) -> PathBuf {
        self.folder.join(format!("shard-{index}.json"))
    }

    pub fn array(&self, indices: &[u32]) -> Script {
        let throttle = self.resources.throttle.map(|most| format!("%{most}")).unwrap_or_default();
        let array = format!("--array={}{throttle}", ranges(indices));
        let options = [array, "--output=shard-%a.log".to_owned()];
        let cores = self.resources.cores(self.words.arguments.threads());
        let analyze = format!(
            "analyze {} -- {}",
            self.words
                .shard_flags
                .iter()
                .cloned()
                .chain(self.own_flags())
                .collect::<Vec<_>>()
                .join(" "),
            self.words.files.join(" ")
        );
        self.script(options.into_iter().chain(cores), &analyze)
    }

    fn own_flags(&self) -> [String; 2] {
        const TASK: &str = "\"$SLURM_ARRAY_TASK_ID\"";
        let file = format!("--output={}/shard-{TASK}.json", quoted(self.folder));
        [format!("--shard={TASK}/{}", self.shards), file]
    }

    /// It follows `arrays` however they end: waiting for success would leave it queued for ever
    /// after a failure, whereas this way its log names the shards that are missing.
    pub fn merge(&self, arrays: &[String]) -> Script {
        let after =
            (!arrays.is_empty()).then(|| format!("--dependency=afterany:{}", arrays.join(":")));
        let mut words = vec!["merge".to_owned(), format!("--output={}", quoted(self.report))];
        words.extend(self.words.merge_flags.iter().cloned());
        words.push(format!("-- {}/shard-*.json", quoted(self.folder)));
        self.script(after.into_iter().chain(["--output=merge.log".to_owned()]), &words.join(" "))
    }

    fn script(&self, options: impl Iterator<Item = String>, arguments: &str) -> Script {
        let options = [self.name_option.clone()].into_iter().chain(options);
        let commands = vec![
            format!("cd {}", quoted(&self.start)),
            format!("mkdir -p -- {}", quoted(self.folder)),
            // Slurm does not always confine a job to the cores that it was given.
            "export RAYON_NUM_THREADS=\"${SLURM_CPUS_ON_NODE:-0}\"".to_owned(),
            format!("exec {} {arguments}", quoted(&self.program)),
        ];
        Script { options: options.chain(self.resources.options()).collect(), commands }
    }
}
