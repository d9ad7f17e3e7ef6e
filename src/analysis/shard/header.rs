//! What tells the shards of one run from those of another.
//!
//! Settings are compared as JSON and the design by a digest of its setup, so whatever a result
//! comes to record is compared without a word about it here.

use std::mem::swap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::digest::{SHORT, digest, short_digest};
use crate::analysis::choices::Strike;
use crate::analysis::result::{FileDigest, MethodUsed, SettingsUsed};
use crate::analysis::run::setup::RunSetup;
use crate::analysis::run::shard_index::ShardIndex;
use crate::analysis::settings::Settings;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Header {
    /// The version of ionsight.
    pub version: String,
    pub shard: ShardIndex,
    files: Vec<FileDigest>,
    #[schemars(with = "Run")]
    run: Value,
    /// The digest of the rest of the setup, without the texts that can name a file.
    design_sha256: String,
}

/// The settings, the strike mode and the method, as a result gives them.
#[derive(Serialize, JsonSchema)]
struct Run {
    settings: SettingsUsed,
    strike: Strike,
    method: MethodUsed,
}

impl Header {
    /// Leaves `setup` as it was.
    pub fn new(setup: &mut RunSetup, method: &MethodUsed, shard: ShardIndex) -> Self {
        // What the digest leaves out is swapped away meanwhile, since a copy of the rest is large.
        let mut aside = (Vec::new(), Vec::new(), Vec::new(), Settings::default().used());
        let mut exchange = |setup: &mut RunSetup| {
            swap(&mut setup.files, &mut aside.0);
            swap(&mut setup.warnings, &mut aside.1);
            swap(&mut setup.notes, &mut aside.2);
            swap(&mut setup.settings, &mut aside.3);
        };
        exchange(setup);
        let design_sha256 = digest(setup);
        exchange(setup);
        // Equal settings make one run, whether they came from a settings file or from flags.
        let settings = SettingsUsed { settings_file: None, ..setup.settings.clone() };
        let run = json!(Run { settings, strike: setup.strike, method: method.clone() });
        Self::of(shard, setup.files.clone(), run, design_sha256)
    }

    /// The header of a shard of any command, whose settings are `run`.
    pub fn of(
        shard: ShardIndex,
        files: Vec<FileDigest>,
        run: Value,
        design_sha256: String,
    ) -> Self {
        Self { version: env!("CARGO_PKG_VERSION").to_owned(), shard, files, run, design_sha256 }
    }

    /// The command that wrote it.
    pub fn command(&self) -> &'static str {
        if self.run.get("campaign").is_some() { "campaign" } else { "analyze" }
    }

    /// The header of another shard of the same run.
    pub fn numbered(&self, index: u32) -> Self {
        Self { shard: ShardIndex { index, ..self.shard }, ..self.clone() }
    }

    /// A short name that all shards of this run share.
    pub fn run_name(&self) -> String {
        short_digest(&self.numbered(0))
    }

    /// What keeps the two from being merged, each as "WHAT is THIS, not OTHER". Input files count
    /// by their content, since each machine may keep them elsewhere.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        if self.command() != other.command() {
            return vec![format!("the command is {}, not {}", self.command(), other.command())];
        }
        let mut found = Vec::new();
        let mut compare = |what: &str, mine, theirs| differ(what, &mine, &theirs, &mut found);
        compare("the version of ionsight", json!(self.version), json!(other.version));
        compare("the number of shards", json!(self.shard.count), json!(other.shard.count));
        compare("the number of input files", json!(self.files.len()), json!(other.files.len()));
        if self.files.len() == other.files.len() {
            for (mine, theirs) in self.files.iter().zip(&other.files) {
                let what = format!("the content of {}", mine.path);
                compare(&what, json!(mine.sha256), json!(theirs.sha256));
            }
        }
        differ("", &self.run, &other.run, &mut found);
        if found.is_empty() {
            let [mine, theirs] = [self, other].map(|header| json!(header.design_sha256));
            differ("the design as it was read", &mine, &theirs, &mut found);
        }
        found
    }
}

fn differ(path: &str, mine: &Value, theirs: &Value, found: &mut Vec<String>) {
    match (mine, theirs) {
        (Value::Object(my), Value::Object(their)) => {
            let keys = my.keys().chain(their.keys().filter(|&key| !my.contains_key(key)));
            let names_a_file =
                |key: &str| matches!(key, "path" | "name") && my.contains_key("sha256");
            for key in keys.filter(|key| !names_a_file(key)) {
                let inner = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
                differ(&inner, &mine[key], &theirs[key], found);
            }
        }
        (Value::Array(my), Value::Array(their)) if my.len() == their.len() => {
            for (at, (mine, theirs)) in my.iter().zip(their).enumerate() {
                differ(&format!("{path}[{at}]"), mine, theirs, found);
            }
        }
        _ if mine != theirs => {
            found.push(format!("{path} is {}, not {}", show(mine), show(theirs)))
        }
        _ => {}
    }
}

fn show(value: &Value) -> String {
    const MOST_CHARACTERS: usize = 100;
    let is_digest = |text: &str| text.len() == 64 && text.bytes().all(|b| b.is_ascii_hexdigit());
    let text = match value {
        Value::Null => "unset".to_owned(),
        Value::String(text) if is_digest(text) => format!("SHA-256 {}", &text[..SHORT]),
        Value::String(text) => text.clone(),
        _ => value.to_string(),
    };
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_setting_is_compared_and_a_file_by_its_content() {
        let run =
            |path, sha256, new| json!({"a": {"file": {"path": path, "sha256": sha256}}, "b": new});
        let mut found = Vec::new();
        differ("", &run("x", "1", json!([1])), &run("y", "1", json!([1])), &mut found);
        assert_eq!(found, [""; 0]);
        differ("", &run("x", "1", json!([1])), &run("x", "2", json!(null)), &mut found);
        assert_eq!(found, ["a.file.sha256 is 1, not 2", "b is [1], not unset"]);
    }
}
