//! Reads input files other than netlists.
//!
//! `toml_file` reads TOML into serde types, whose fields with units are in `quantity`. `sheet`
//! reads a table of numbers from CSV, and `number` the numbers in it.

mod number;
pub mod quantity;
mod sheet;
#[cfg(test)]
mod tests;
mod toml_file;

use std::ops::Range;
use std::path::Path;

pub use sheet::{Column, Sheet};

use super::source::{Loaded, Source};
use crate::base::file::{FileKind, InputFile, text};
use crate::{Error, ErrorKind, Location, Message, Result};

/// A file's text, whatever its encoding and line ends were.
#[derive(Debug)]
pub struct DataFile {
    pub text: String,
    /// Its name and digest, for a result to keep.
    pub record: InputFile,
}

impl DataFile {
    /// Refuses a result whose layout is not the one that this version reads.
    pub fn check_schema(&self, schema: u64) -> Result<()> {
        const SCHEMA: u64 = 1;
        if schema == SCHEMA {
            return Ok(());
        }
        let name = &self.record.path;
        let cause =
            format!("{name} has schema {schema}, and this version of ionsight reads {SCHEMA}");
        let remedy = "read it with the version that wrote it, or a later one";
        Err(Error::new(ErrorKind::Unsupported, cause, remedy).in_file(name))
    }

    /// Reads the file at `path`, gzipped or not. Messages call it a `kind` file.
    pub fn read(path: &Path, kind: &str) -> Result<Self> {
        Source::load(0, path, FileKind::Data(kind)).map(Self::of)
    }

    /// Takes `bytes` as the content of the file `name`.
    pub fn new(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Source::of_bytes(0, name, bytes.into(), FileKind::Data("text")).map(Self::of)
    }

    fn of((source, record): Loaded) -> Self {
        Self { text: source.text, record }
    }

    /// An error in the bytes `span` of the text.
    pub fn error(
        &self,
        span: Range<usize>,
        cause: impl Into<Message>,
        remedy: impl Into<Message>,
    ) -> Error {
        let is_garbled = self.text.get(span.clone()).is_some_and(text::is_garbled);
        let remedy = if is_garbled { text::SAVE_AS_UTF8.into() } else { remedy.into() };
        Error::new(ErrorKind::Syntax, cause, remedy)
            .at(Location::new(&self.record.path, &self.text, span), "")
    }

    /// Where `part`, which is a slice of the text, lies in it.
    pub fn span(&self, part: &str) -> Range<usize> {
        let start = super::source::offset_in(&self.text, part);
        start..start + part.len()
    }
}
