//! Splits BLIF and PLA text into words: `#` starts a comment, and `\` continues a line.

use nom::bytes::complete::{take_till, take_till1};
use nom::character::complete::char;
use nom::sequence::preceded;
use nom::{IResult, Parser};

use super::source::Source;
use crate::base::file::text::is_garbled;
use crate::{Error, ErrorKind, Result};

/// The remedy for a file that ends too early.
pub const TRUNCATED: &str = "the file seems to be truncated; copy or write it again";

fn comment(input: &str) -> IResult<&str, &str> {
    preceded(char('#'), take_till(|c| c == '\n')).parse(input)
}

/// Works on bytes, which is quicker than decoding, and safe since every separator is ASCII.
fn word(input: &str) -> Option<(&str, &str)> {
    let parsed: IResult<&[u8], &[u8]> =
        take_till1(|byte| matches!(byte, b' ' | b'\t'..=b'\x0c' | b'#')).parse(input.as_bytes());
    parsed.ok().map(|(_, word)| input.split_at(word.len()))
}

/// Skips to the next word or to the end of the line.
#[inline]
fn gap(input: &str) -> &str {
    let is_blank = |byte: &u8| matches!(byte, b' ' | b'\t' | b'\x0b' | b'\x0c');
    let input = &input[input.bytes().take_while(is_blank).count()..];
    if input.starts_with('#') { comment(input).map_or(input, |(rest, _)| rest) } else { input }
}

/// A reader of the lines that have words on them.
pub struct Lines<'a> {
    source: &'a Source,
    rest: &'a str,
    /// The words of the current line, of which there are none at the end of the file.
    pub words: Vec<&'a str>,
    /// Whether the file ends on the current line, with no line end.
    pub is_open: bool,
    /// Whether any part of the file is garbled.
    is_garbled: bool,
}

impl<'a> Lines<'a> {
    /// Starts at the first line of `source`.
    pub fn new(source: &'a Source) -> Result<Self> {
        let (rest, is_garbled) = (&*source.text, is_garbled(&source.text));
        let mut lines = Self { source, rest, words: Vec::new(), is_open: false, is_garbled };
        lines.advance()?;
        if lines.words.is_empty() { Err(super::format::no_netlist(source)) } else { Ok(lines) }
    }

    /// The first word of the current line.
    pub fn first(&self) -> Option<&'a str> {
        self.words.first().copied()
    }

    pub fn advance(&mut self) -> Result<()> {
        self.words.clear();
        self.is_open = false;
        self.rest = gap(self.rest);
        loop {
            if let Some((word, rest)) = word(self.rest) {
                self.rest = gap(rest);
                let stem = self.continuation(word)?.unwrap_or(word);
                self.words.extend(Some(stem).filter(|stem| !stem.is_empty()));
            } else if !self.words.is_empty() || self.rest.is_empty() {
                self.is_open = self.rest.is_empty() && !self.words.is_empty();
                return self.check_names();
            } else {
                self.rest = gap(&self.rest[1..]);
            }
        }
    }

    /// Every word may be a name, except in the statements of BLIF that carry free text.
    fn check_names(&self) -> Result<()> {
        if !self.is_garbled || matches!(self.first(), Some(".attr" | ".attrib" | ".param")) {
            return Ok(());
        }
        self.words.iter().try_for_each(|word| self.source.check_name(word))
    }

    /// If `word` continues its line, moves to the next one and returns it without its backslash.
    fn continuation(&mut self, word: &'a str) -> Result<Option<&'a str>> {
        let Some(stem) = word.strip_suffix('\\') else { return Ok(None) };
        if self.rest.trim_ascii_start().is_empty() {
            let cause = "the file ends inside a statement, after a `\\`";
            return Err(self.error(word, cause, TRUNCATED));
        }
        Ok(self.rest.strip_prefix('\n').map(|next| self.rest = gap(next)).map(|()| stem))
    }

    /// An error of any kind at `word`, which is a slice of the file.
    pub fn error_of(
        &self,
        kind: ErrorKind,
        word: &str,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Error {
        self.source.error_of(kind, self.source.span(word), cause.into(), remedy.into())
    }

    /// A syntax error at `word`.
    pub fn error(&self, word: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        self.error_of(ErrorKind::Syntax, word, cause, remedy)
    }

    /// An error in the current line, which blames truncation if the file stops on that line.
    pub fn malformed(
        &self,
        word: &str,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Error {
        if self.is_open {
            let cause = format!("the file ends inside a statement: {}", cause.into());
            return self.error(word, cause, format!("{TRUNCATED}, or {}", remedy.into()));
        }
        self.error(word, cause.into(), remedy.into())
    }
}
