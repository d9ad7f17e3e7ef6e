//! The words of a file of nested groups in round brackets, as SAIF and SDF are.

use std::path::Path;

use super::activity::{Stream, Words};
use crate::Result;

/// The length of the bracket, string, comment or name at the start of `text`.
pub fn token(text: &[u8]) -> Option<usize> {
    match text {
        [b'(' | b')', ..] => Some(1),
        [b'"', rest @ ..] => memchr::memchr(b'"', rest).map(|at| at + 2),
        [b'/', b'/', rest @ ..] => memchr::memchr2(b'\n', b'\r', rest).map(|at| at + 2),
        [b'/', b'*', rest @ ..] => memchr::memmem::find(rest, b"*/").map(|at| at + 4),
        _ => {
            let mut escaped = false;
            text.iter().position(|&byte| {
                let ends = byte <= b' ' || !escaped && matches!(byte, b'(' | b')');
                escaped = !escaped && byte == b'\\';
                ends
            })
        }
    }
}

pub struct Brackets {
    pub words: Words,
    /// What to do about a syntax error.
    remedy: &'static str,
}

impl Brackets {
    pub fn open(path: &Path, remedy: &'static str) -> Result<Self> {
        Ok(Self { words: Words::new(Stream::open(path)?), remedy })
    }

    pub fn next(&mut self) -> Result<&[u8]> {
        self.words.advance_by(token)?;
        while let [b'/', b'/' | b'*', ..] = self.words.word() {
            self.words.advance_by(token)?;
        }
        Ok(self.words.word())
    }

    /// Whether another group opens, rather than the present one closes. Moves to its first word.
    pub fn opens(&mut self) -> Result<bool> {
        match self.next()? {
            b"(" => self.next().map(|_| true),
            b")" => Ok(false),
            _ => Err(self.words.expected("a bracket", self.remedy)),
        }
    }

    pub fn is(&self, keyword: &str) -> bool {
        self.words.word().eq_ignore_ascii_case(keyword.as_bytes())
    }

    /// Passes the group whose first word is the current one.
    pub fn skipped(&mut self) -> Result<()> {
        let mut depth = 1u64;
        loop {
            match self.words.word() {
                b"(" => depth += 1,
                b")" if depth == 1 => return Ok(()),
                b")" => depth -= 1,
                b"" => return Err(self.words.expected("`)`", self.remedy)),
                _ => {}
            }
            self.next()?;
        }
    }
}
