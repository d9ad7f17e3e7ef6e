//! The text of an input file, and places in it.

use std::fmt::Display;
use std::path::Path;
use std::sync::OnceLock;

use crate::base::file::text::{SAVE_AS_UTF8, garbled, is_garbled};
use crate::base::file::{self, FileKind, InputFile};
use crate::netlist::Origin;
use crate::{Error, ErrorKind, Location, Message, Result};

/// A file's text, and the record of it that a result keeps.
pub type Loaded = (Source, InputFile);

/// A run of bytes in one of the input files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The `index` of the [`Source`].
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

/// One input file, decoded, with every line end turned into `\n`.
#[derive(Debug)]
pub struct Source {
    /// Its position among the inputs.
    pub index: u32,
    /// As the user named it.
    pub path: String,
    pub text: String,
    /// The file is binary AIGER, and `text` has one character for each of its bytes, unchanged.
    pub is_binary: bool,
    /// Where each run of lines came from, in order, if the text includes other files.
    pub pieces: Vec<Piece>,
    line_ends: OnceLock<Vec<u32>>,
}

/// A run of lines that come from one file.
#[derive(Debug)]
pub struct Piece {
    /// Its first line, as the whole text counts it.
    pub start: usize,
    pub path: String,
    /// The same line, as that file counts it.
    pub line: usize,
}

impl Source {
    pub fn new(index: u32, path: impl Into<String>, text: String) -> Self {
        let (pieces, line_ends) = Default::default();
        Self { index, path: path.into(), text, is_binary: false, pieces, line_ends }
    }

    /// Loads the file at `path` as the input numbered `index`.
    pub fn load(index: u32, path: &Path, kind: FileKind) -> Result<Loaded> {
        Self::of_bytes(index, &path.display().to_string(), file::bytes(path, kind)?, kind)
    }

    /// As [`Self::load`], where `bytes` are the content of the file `name`.
    pub fn of_bytes(index: u32, name: &str, bytes: Vec<u8>, kind: FileKind) -> Result<Loaded> {
        file::check_size(name, bytes.len() as u64)?;
        let (record, is_binary) = (InputFile::of(name, &bytes), super::aiger::is_binary(&bytes));
        let text = match is_binary {
            true => bytes.into_iter().map(char::from).collect(),
            false => file::text(name, bytes, kind)?,
        };
        Ok((Self { is_binary, ..Self::new(index, name, text) }, record))
    }

    /// The span of `part`, which is a slice of this file's text.
    pub fn span(&self, part: &str) -> Span {
        let start = offset_in(&self.text, part);
        Span { file: self.index, start: start as u32, end: (start + part.len()) as u32 }
    }

    pub fn origin(&self, span: Span) -> Origin {
        self.origin_near(span, 1)
    }

    /// The origin of `span`, found sooner if it is on or just after the line `near`.
    pub fn origin_near(&self, span: Span, near: u32) -> Origin {
        let line_ends = self.line_ends.get_or_init(|| {
            memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at as u32).collect()
        });
        let is_before = |&end: &u32| end < span.start;
        let skipped = (near as usize).saturating_sub(2);
        let line = 1 + match line_ends.get(skipped..skipped + 8) {
            Some(ends) if is_before(&ends[0]) && !is_before(&ends[7]) => {
                skipped + ends.partition_point(is_before)
            }
            _ => line_ends.partition_point(is_before),
        };
        Origin { file: self.index, line: line as u32 }
    }

    /// The file and the line in which `span` was written.
    pub fn place(&self, span: Span) -> (&str, usize) {
        let line = self.origin(span).line as usize;
        match self.pieces[..self.pieces.partition_point(|piece| piece.start <= line)].last() {
            Some(piece) => (&piece.path, piece.line + (line - piece.start)),
            None => (&self.path, line),
        }
    }

    pub fn location(&self, span: Span) -> Location {
        // Counting lines from the top each time would be slow in a file of many refused modules.
        let before = &self.text.as_bytes()[..self.text.len().min(span.start as usize)];
        let start = memchr::memrchr(b'\n', before).map_or(0, |at| at + 1);
        let marked = span.start as usize - start..(span.end as usize).saturating_sub(start);
        let (path, line) = self.place(span);
        Location::on_line(path, line, &self.text[start..], marked)
    }

    /// A syntax error at `span`.
    pub fn error(
        &self,
        span: Span,
        cause: impl Into<Message>,
        remedy: impl Into<Message>,
    ) -> Error {
        self.error_of(ErrorKind::Syntax, span, cause, remedy)
    }

    /// An error of any kind at `span`.
    pub fn error_of(
        &self,
        kind: ErrorKind,
        span: Span,
        cause: impl Into<Message>,
        remedy: impl Into<Message>,
    ) -> Error {
        Error::new(kind, cause, remedy).at(self.location(span), "")
    }

    /// Refuses `name`, a slice of this file's text, if it is garbled.
    pub fn check_name(&self, name: &str) -> Result<()> {
        match is_garbled(name) {
            true => Err(self.error(self.span(name), garbled(name), SAVE_AS_UTF8)),
            false => Ok(()),
        }
    }

    /// The text of a warning or a note about `span`.
    pub fn warning(&self, span: Span, message: impl Display) -> String {
        let (path, line) = self.place(span);
        format!("{path}:{line}: {message}")
    }
}

/// Where the slice `part` starts in `text`. Parsers give any `""` for "nothing is left", so an
/// empty string from elsewhere stands for the end.
pub fn offset_in(text: &str, part: &str) -> usize {
    let offset = (part.as_ptr() as usize).wrapping_sub(text.as_ptr() as usize);
    debug_assert!(part.is_empty() || offset < text.len());
    offset.min(text.len())
}
