//! The tokens of AIGER: lines of decimal numbers, and the packed numbers of a binary file.

use crate::read::source::Source;
use crate::read::words::TRUNCATED;
use crate::{Error, ErrorKind, Result};

/// The remedy for a binary file whose bytes make no sense.
pub const DAMAGED: &str = "copy or write the file again, and never edit or convert it as text";

fn number(word: &str) -> Option<u64> {
    let is_decimal = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    // Every count and literal has a limit, which makes the better message for too many digits.
    is_decimal.then(|| word.parse().unwrap_or(u64::MAX))
}

pub struct Cursor<'a> {
    pub source: &'a Source,
    pub rest: &'a str,
    /// The line last read, without the blanks around it.
    pub line: &'a str,
    /// The numbers on it.
    pub numbers: Vec<u64>,
    /// Whether the file ends on that line, with no line end.
    pub is_open: bool,
    /// Whether the binary section has begun, from where errors have no line number.
    is_past_text: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Source) -> Self {
        let (rest, line) = (&source.text, &source.text[..0]);
        Self { source, rest, line, numbers: Vec::new(), is_open: false, is_past_text: false }
    }

    /// Moves to the next line that is not blank, if there is one.
    pub fn advance(&mut self) -> Option<&'a str> {
        let rest = Some(self.rest.trim_ascii_start()).filter(|rest| !rest.is_empty())?;
        let end = memchr::memchr(b'\n', rest.as_bytes());
        self.is_open = end.is_none();
        let (line, rest) = rest.split_at(end.map_or(rest.len(), |end| end + 1));
        (self.line, self.rest) = (line.trim_ascii_end(), rest);
        Some(self.line)
    }

    /// Takes `text` as from `least` to `most` numbers, and tells whether it is that.
    pub fn numbers(&mut self, text: &str, least: usize, most: usize) -> bool {
        self.numbers.clear();
        let mut words = text.split_ascii_whitespace().take(most + 1);
        words.all(|word| number(word).map(|number| self.numbers.push(number)).is_some())
            && (least..=most).contains(&self.numbers.len())
    }

    /// Reads a line that holds `what`, as from `least` to `most` numbers.
    pub fn expect(&mut self, what: &str, least: usize, most: usize) -> Result<()> {
        let Some(line) = self.advance() else {
            let cause = format!("the file ends where its header promises {what}");
            return Err(self.error(cause, TRUNCATED));
        };
        if self.numbers(line, least, most) {
            return Ok(());
        }
        let count = match most - least {
            0 if least == 1 => "one number".to_owned(),
            0 => format!("{least} numbers"),
            _ => format!("{least} or {most} numbers"),
        };
        let remedy = if self.is_open { TRUNCATED } else { "check the counts in the header" };
        Err(self.error(format!("expected {what}, which is a line of {count}"), remedy))
    }

    /// Reads a packed number: `None` at the end of the file, and `u64::MAX` if it has too many
    /// bytes.
    pub fn delta(&mut self) -> Option<u64> {
        self.is_past_text = true;
        let mut bytes = self.rest.chars();
        let mut value = 0;
        for shift in (0..35).step_by(7) {
            let byte = u64::from(bytes.next()?);
            value |= (byte & 0x7f) << shift;
            if byte < 0x80 {
                self.rest = bytes.as_str();
                return Some(value);
            }
        }
        Some(u64::MAX)
    }

    /// A syntax error in the line last read.
    pub fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        self.error_of(ErrorKind::Syntax, cause, remedy)
    }

    pub fn error_of(
        &self,
        kind: ErrorKind,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Error {
        let (path, cause) = (&self.source.path, cause.into());
        if self.is_past_text {
            return Error::new(kind, format!("{path}: {cause}"), DAMAGED).in_file(path);
        }
        self.source.error_of(kind, self.source.span(self.line), cause, remedy.into())
    }
}
