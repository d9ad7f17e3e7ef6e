//! Loads an input file: checks its size, gunzips it, decodes it and takes its digest.
//!
//! `text` turns bytes into text, and `memory` refuses an input that would not fit in memory. An
//! error about a file as a whole names it in [`Error::file`].

pub mod memory;
pub mod text;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use serde::Serialize;
use sha2::{Digest, Sha256};

use super::error::{Error, ErrorKind, Result};
use super::message::Message;

/// The limit on the bytes in one file, after gunzip.
pub const FILE_BYTES: u64 = 1 << 30;
/// So many gunzipped bytes are stored before the size of the whole file is known.
const TRUSTED_BYTES: u64 = 128 << 20;

/// What a file should hold, which decides how its errors are worded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileKind<'a> {
    Netlist,
    Liberty,
    /// Settings or a table of numbers. Messages put the given word before "file".
    Data(&'a str),
}

/// A file that a netlist was read from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, schemars::JsonSchema)]
pub struct InputFile {
    /// As the user named it.
    pub path: String,
    /// The SHA-256 of its content (after gunzip), in hexadecimal.
    pub sha256: String,
}

impl InputFile {
    pub(crate) fn new(path: &str, sha256: &[u8]) -> Self {
        let sha256 = sha256.iter().map(|byte| format!("{byte:02x}")).collect();
        Self { path: path.to_owned(), sha256 }
    }

    /// The record of the file at `path`, whose content is `bytes`.
    pub(crate) fn of(path: &str, bytes: &[u8]) -> Self {
        Self::new(path, &Sha256::digest(bytes))
    }
}

/// An error whose cause is the name of a file followed by `complaint`.
pub fn error(kind: ErrorKind, name: &str, complaint: &str, remedy: impl Into<Message>) -> Error {
    Error::new(kind, format!("{name} {complaint}"), remedy).in_file(name)
}

/// The content of the file at `path`, after gunzip.
pub fn bytes(path: &Path, kind: FileKind) -> Result<Vec<u8>> {
    let name = &path.display().to_string();
    if path.is_dir() {
        let kind = match kind {
            FileKind::Netlist => "netlist",
            FileKind::Liberty => "Liberty",
            FileKind::Data(word) => word,
        };
        let complaint = format!("is a directory, not a {kind} file");
        let remedy = format!("name the {kind} files inside it");
        return Err(error(ErrorKind::Io, name, &complaint, remedy));
    }
    let unreadable = |error: io::Error| {
        let (why, remedy) = match error.kind() {
            io::ErrorKind::NotFound => ("no such file".to_owned(), "check the path"),
            _ => (error.to_string(), "check the file's permissions"),
        };
        Error::new(ErrorKind::Io, format!("cannot read {name}: {why}"), remedy).in_file(path)
    };
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    check_size(name, size)?;
    // A pipe has no size until it has been read.
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(FILE_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.starts_with(&[0x1f, 0x8b]) { gunzip(name, &bytes) } else { Ok(bytes) }
}

/// The text in `bytes`, which are the content of the file `name`. Binary or empty content is
/// refused.
pub fn text(name: &str, bytes: Vec<u8>, kind: FileKind) -> Result<String> {
    const GIVE_LIBERTY: &str =
        "give a Liberty (.lib) file, plain or gzipped; a compiled .db is not read";
    let text = text::decode(&bytes).into_owned();
    drop(bytes);
    let is_control = |byte: &u8| matches!(byte, 1..=8 | 14..=25 | 28..=31);
    if text.contains('\0') || text.bytes().take(512).filter(is_control).count() > 4 {
        let (wanted, remedy) = match kind {
            FileKind::Netlist => (
                "a text netlist",
                "give a netlist as UTF-8 text or as binary AIGER, gzipped or not",
            ),
            FileKind::Liberty => ("Liberty text", GIVE_LIBERTY),
            FileKind::Data(_) => ("text", "save it as UTF-8 text; a spreadsheet, as CSV"),
        };
        let complaint = format!("is a binary file, not {wanted}");
        return Err(error(ErrorKind::Syntax, name, &complaint, remedy));
    }
    let text = text::normalize(text);
    if text.trim_start().is_empty() {
        let remedy = match kind {
            FileKind::Liberty => GIVE_LIBERTY,
            _ => "check that the tool that wrote it finished",
        };
        return Err(error(ErrorKind::Syntax, name, "is empty", remedy));
    }
    Ok(text)
}

/// Fails if a file of `size` bytes is over the limit, or too large for the memory at hand.
pub fn check_size(name: &str, size: u64) -> Result<()> {
    if size < FILE_BYTES {
        // Decoding and mending line ends each make a copy.
        return memory::check(3 * size, name).map_err(|error| error.in_file(name));
    }
    let complaint = format!("exceeds the limit on file size, {} GiB", FILE_BYTES >> 30);
    let remedy = "split the design into several files; the limit applies after gunzip";
    Err(error(ErrorKind::Limit, name, &complaint, remedy))
}

fn gunzip(name: &str, packed: &[u8]) -> Result<Vec<u8>> {
    let damaged = |error: io::Error| {
        let cause = format!("{name} is a damaged or truncated gzip file: {error}");
        Error::new(ErrorKind::Syntax, cause, "copy or compress the file again").in_file(name)
    };
    let mut bytes = Vec::new();
    let mut decoder = MultiGzDecoder::new(packed);
    decoder.by_ref().take(TRUSTED_BYTES).read_to_end(&mut bytes).map_err(damaged)?;
    // The rest is measured before it is stored, so that a gzip bomb costs time but no memory.
    let rest = io::copy(&mut decoder.take(FILE_BYTES), &mut io::sink()).map_err(damaged)?;
    if rest > 0 {
        check_size(name, TRUSTED_BYTES + rest)?;
        bytes.clear();
        bytes.reserve_exact((TRUSTED_BYTES + rest) as usize);
        MultiGzDecoder::new(packed).read_to_end(&mut bytes).map_err(damaged)?;
    }
    Ok(bytes)
}
