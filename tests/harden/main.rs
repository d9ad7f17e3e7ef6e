//! `ionsight harden`, run as a user runs it.

#[path = "../common/mod.rs"]
mod common;
mod copies;
mod frame;
mod harmless;
mod placement;
mod programs;
mod protect;
mod redundancy;
mod remap;
mod safeguards;
mod synth;

use std::fs;

use common::{number, run, succeed};
use serde_json::Value;
use tempfile::TempDir;

const KIT: &str = "--liberty tests/harden/kit.lib";
const COUNTER: &str = "tests/harden/counter.v";
const PAIR: &str = "tests/harden/pair.v --black-box sensor";

/// A folder, for which `@` stands in a command line.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn words(&self, line: &str) -> Vec<String> {
        let path = self.0.path().to_str().unwrap();
        line.split_whitespace().map(|word| word.replace('@', path)).collect()
    }

    fn text(&self, line: &str) -> String {
        succeed(&self.words(line))
    }

    fn json(&self, line: &str) -> Value {
        common::json(&self.words(line))
    }

    /// The error of a run that must be refused, and must write nothing.
    fn refusal(&self, line: &str) -> String {
        let before = self.files();
        let (code, _, error) = run(&self.words(line));
        assert_eq!((code, self.files()), (2, before), "{line}: {error}");
        error
    }

    fn files(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }
}
