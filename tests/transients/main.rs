//! Transients in time, and the files that give a design its timing.

mod characterize;
#[path = "../common/mod.rs"]
mod common;
mod layout;
mod programs;
mod pulses;
mod sdc;

use serde_json::Value;
use tempfile::TempDir;

const DOMAINS: &str = "tests/transients/domains.v --liberty netlists/mapped.lib";
const SDC: &str = "--sdc tests/transients/domains.sdc";

/// A folder of files. In a command, `@` stands for it.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        files
            .iter()
            .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    fn words(&self, line: &str) -> Vec<String> {
        let path = format!("{}/", self.0.path().display());
        line.split_whitespace().map(|word| word.replace('@', &path)).collect()
    }

    fn json(&self, line: &str) -> Value {
        common::json(&self.words(line))
    }

    #[track_caller]
    fn refusal(&self, line: &str) -> String {
        common::refusal(&self.words(line))
    }

    fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

fn json(line: &str) -> Value {
    common::json(&Vec::from_iter(line.split_whitespace()))
}

#[track_caller]
fn row<'a>(list: &'a Value, key: &str, name: &str) -> &'a Value {
    list.as_array().unwrap().iter().find(|row| row[key] == name).expect(name)
}

/// In picoseconds.
#[track_caller]
fn arrival(report: &Value, pin: &str) -> f64 {
    (common::number(&row(&report["timing"]["arrivals"], "pin", pin)["time_s"]) * 1e15).round() / 1e3
}
