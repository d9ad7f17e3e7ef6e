//! Turns a file into text: gunzips it, and undoes what editors and operating systems do to it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use sha2::{Digest, Sha256};

use super::aiger;
use super::limits::FILE_BYTES;
use super::memory;
use super::source::Source;
use super::text;
use crate::netlist::InputFile;
use crate::{Error, ErrorKind, Result};

/// A file's text, and the record of it that a result keeps.
pub type Loaded = (Source, InputFile);

/// Gunzipped bytes that are kept before the size of the whole is known.
const TRUSTED_BYTES: u64 = 128 << 20;

/// Loads the netlist at `path` as the input numbered `index`.
pub fn file(index: u32, path: &Path) -> Result<Loaded> {
    let name = path.display().to_string();
    content(index, &name, bytes(path, &name, "netlist")?)
}

/// Loads the Liberty file at `path` as the library numbered `index`.
pub fn library(index: u32, path: &Path) -> Result<Loaded> {
    let name = path.display().to_string();
    let bytes = bytes(path, &name, "Liberty")?;
    check_size(&name, bytes.len() as u64)?;
    content(index, &name, bytes).map_err(|error| {
        let cause = error.cause().replace("a text netlist", "Liberty text");
        Error::new(
            ErrorKind::Syntax,
            cause,
            "give a Liberty (.lib) file, plain or gzipped; a compiled .db is not read",
        )
    })
}

/// The content of a file of some `kind`, after gunzip.
pub fn bytes(path: &Path, name: &str, kind: &str) -> Result<Vec<u8>> {
    if path.is_dir() {
        let cause = format!("{name} is a directory, not a {kind} file");
        return Err(Error::new(
            ErrorKind::Syntax,
            cause,
            format!("name the {kind} files inside it"),
        ));
    }
    let unreadable = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => Error::new(
            ErrorKind::Syntax,
            format!("cannot read {name}: no such file"),
            "check the path",
        ),
        _ => Error::new(
            ErrorKind::Syntax,
            format!("cannot read {name}: {error}"),
            "check the file's permissions",
        ),
    };
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    check_size(name, size)?;
    // A pipe has no size until it has been read.
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(FILE_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        bytes = gunzip(name, &bytes)?;
    }
    Ok(bytes)
}

/// Loads `bytes` as the content of the file `name`.
pub fn content(index: u32, name: &str, bytes: Vec<u8>) -> Result<Loaded> {
    check_size(name, bytes.len() as u64)?;
    let file = InputFile::new(name, &Sha256::digest(&bytes));
    let is_binary = aiger::is_binary(&bytes);
    let text = match is_binary {
        true => bytes.into_iter().map(char::from).collect(),
        false => normalize(plain_text(name, bytes)?),
    };
    if text.trim_start().is_empty() {
        let remedy = "check that the tool that wrote it finished";
        return Err(Error::new(ErrorKind::Syntax, format!("{name} is empty"), remedy));
    }
    let mut source = Source::new(index, name, text);
    source.is_binary = is_binary;
    Ok((source, file))
}

pub fn check_size(name: &str, size: u64) -> Result<()> {
    if size < FILE_BYTES {
        // Decoding and mending line ends each make a copy.
        return memory::check(3 * size, name);
    }
    let cause = format!("{name} exceeds the limit on file size, {} GiB", FILE_BYTES >> 30);
    Err(Error::new(
        ErrorKind::Syntax,
        cause,
        "split the design into several files; the limit applies after gunzip",
    ))
}

fn gunzip(name: &str, packed: &[u8]) -> Result<Vec<u8>> {
    let damaged = |error: io::Error| {
        let cause = format!("{name} is a damaged or truncated gzip file: {error}");
        Error::new(ErrorKind::Syntax, cause, "copy or compress the file again")
    };
    let mut bytes = Vec::new();
    let mut decoder = MultiGzDecoder::new(packed);
    decoder.by_ref().take(TRUSTED_BYTES).read_to_end(&mut bytes).map_err(damaged)?;
    // The rest is measured before it is stored, so that a bomb costs time but no memory.
    let rest = io::copy(&mut decoder.take(FILE_BYTES), &mut io::sink()).map_err(damaged)?;
    if rest > 0 {
        check_size(name, TRUSTED_BYTES + rest)?;
        bytes.clear();
        bytes.reserve_exact((TRUSTED_BYTES + rest) as usize);
        MultiGzDecoder::new(packed).read_to_end(&mut bytes).map_err(damaged)?;
    }
    Ok(bytes)
}

fn plain_text(name: &str, bytes: Vec<u8>) -> Result<String> {
    let text = text::decode(&bytes).into_owned();
    let is_control = |byte: &u8| matches!(byte, 1..=8 | 14..=25 | 28..=31);
    if text.contains('\0') || text.bytes().take(512).filter(is_control).count() > 4 {
        let remedy = "give a netlist as UTF-8 text or as binary AIGER, gzipped or not";
        return Err(Error::new(
            ErrorKind::Syntax,
            format!("{name} is a binary file, not a text netlist"),
            remedy,
        ));
    }
    Ok(text)
}

/// Leaves `\n` as the only line end, and no white space beyond ASCII's.
fn normalize(mut text: String) -> String {
    if text.trim_end().ends_with('\x1a') {
        text.truncate(text.trim_end().trim_end_matches('\x1a').len());
    }
    if text.contains('\r') {
        // Converting to CRLF twice leaves two CRs.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.contains('\x1b') {
        text = without_colours(&text);
    }
    if !text.is_ascii() {
        let visible = text.chars().filter(|c| !matches!(c, '\u{feff}' | '\u{200b}'));
        text = visible.map(|c| if c.is_whitespace() && !c.is_ascii() { ' ' } else { c }).collect();
    }
    text
}

/// Removes the colour codes that text picks up when it is captured from a terminal.
fn without_colours(text: &str) -> String {
    let mut parts = text.split("\x1b[");
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let code_end = part.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        match code_end.strip_prefix(['m', 'K']) {
            Some(rest) => plain.push_str(rest),
            None => plain.extend(["\x1b[", part]),
        }
    }
    plain
}
