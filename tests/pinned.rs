//! Pins what the program writes, byte for byte, so that a change of structure changes no output.
//!
//! Each file in `tests/pinned` lists commands, one on a line, which run in turn in a scratch copy of
//! the samples. Its snapshot has their exit codes, what they print, and the files that they write.
//! A long output is pinned by its digest.

mod common;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

/// An output of more bytes than this is pinned by its digest.
const LONG: usize = 12_000;
const SAMPLES: [&str; 7] = [
    "netlists",
    "docs",
    "tests/harden",
    "tests/stored",
    "tests/workload",
    "tests/cases",
    "tests/pinned",
];

fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let content = |path: PathBuf| match fs::read(&path) {
        Ok(bytes) => BTreeMap::from([(path, bytes)]),
        Err(_) => files(&path),
    };
    paths.flat_map(content).collect()
}

fn add(transcript: &mut String, title: &str, bytes: &[u8]) {
    if bytes.len() > LONG {
        let digest: String = Sha256::digest(bytes).iter().map(|b| format!("{b:02x}")).collect();
        writeln!(transcript, "--- {title}: {} bytes, SHA-256 {digest}", bytes.len()).unwrap();
    } else if !bytes.is_empty() {
        write!(transcript, "--- {title}\n{}", String::from_utf8_lossy(bytes)).unwrap();
    }
}

fn pin(name: &str) {
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    for (path, bytes) in SAMPLES.iter().flat_map(|samples| files(&root.join(samples))) {
        let copy = folder.path().join(path.strip_prefix(root).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).and_then(|()| fs::write(copy, bytes)).unwrap();
    }
    let (mut transcript, mut before) = (String::new(), files(folder.path()));
    for line in fs::read_to_string(root.join(format!("tests/pinned/{name}.txt"))).unwrap().lines() {
        let mut command = common::ionsight();
        command.current_dir(&folder).env("COLUMNS", "100").args(line.split(' '));
        let output = command.output().unwrap();
        writeln!(transcript, "\n$ {line}\nexit code {}", output.status.code().unwrap()).unwrap();
        add(&mut transcript, "standard output", &output.stdout);
        add(&mut transcript, "standard error", &output.stderr);
        let after = files(folder.path());
        for (path, bytes) in after.iter().filter(|(path, bytes)| before.get(*path) != Some(bytes)) {
            add(&mut transcript, &path.strip_prefix(&folder).unwrap().to_string_lossy(), bytes);
        }
        before = after;
    }
    insta::with_settings!({snapshot_path => "pinned", prepend_module_to_snapshot => false}, {
        insta::assert_snapshot!(name, transcript);
    });
}

macro_rules! pinned {
    ($($name:ident),*) => {
        $(#[test]
        fn $name() {
            pin(stringify!($name));
        })*
    };
}

pinned!(analyze, campaign, stored, check, convert, harden, synth, model, program);
