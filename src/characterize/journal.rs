//! Keeps the finished experiments of a characterization, one on each line of a file.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rustc_hash::FxHashMap;

use crate::{Error, ErrorKind, Result};

pub struct Journal {
    /// By the digest of all that decides an experiment.
    known: FxHashMap<String, String>,
    file: Option<(PathBuf, Mutex<File>)>,
}

fn failure(path: &Path, error: &io::Error) -> Error {
    let cause = format!("cannot keep the checkpoint {}: {error}", path.display());
    Error::new(ErrorKind::Io, cause, "write to a folder that is writable and has room")
        .in_file(path)
}

impl Journal {
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path else { return Ok(Self { known: FxHashMap::default(), file: None }) };
        let mut bytes = Vec::new();
        let file = File::options().read(true).append(true).create(true).open(path);
        let file = file.and_then(|mut file| file.read_to_end(&mut bytes).map(|_| file));
        let file = file.map_err(|error| failure(path, &error))?;
        // An interruption may have cut a line short.
        let known = bytes
            .split(|&byte| byte == b'\n')
            .filter_map(|line| serde_json::from_slice::<(String, String)>(line).ok());
        Ok(Self { known: known.collect(), file: Some((path.to_owned(), file.into())) })
    }

    pub fn find(&self, key: &str) -> Option<&str> {
        self.known.get(key).map(String::as_str)
    }

    pub fn add(&self, key: &str, lines: &str) -> Result<()> {
        let Some((path, file)) = &self.file else { return Ok(()) };
        let (mut file, line) = (
            file.lock().expect("writing does not panic"),
            format!("\n{}", serde_json::json!([key, lines])),
        );
        file.write_all(line.as_bytes())
            .and_then(|()| file.sync_data())
            .map_err(|error| failure(path, &error))
    }
}
