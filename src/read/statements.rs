//! The words of LEF and DEF, whose statements end in a semicolon.

use std::ops::Range;

use super::data::DataFile;
use crate::{Error, Result};

const REMEDY: &str = "give the file as the tool wrote it, with a space before each `;`";
/// No coordinate is larger, in any unit.
const LARGEST: f64 = 1e12;

pub struct Statements<'t> {
    pub file: &'t DataFile,
    rest: &'t str,
    /// The last word that was taken. It is empty at the end of the file.
    pub word: &'t str,
}

impl<'t> Statements<'t> {
    pub fn of(file: &'t DataFile) -> Self {
        Self { file, rest: &file.text, word: &file.text[..0] }
    }

    /// A text in quotes is one word. So is a semicolon, even at the end of another.
    pub fn next(&mut self) -> &'t str {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..].trim_start();
        }
        let rest = self.rest;
        let quoted = rest.strip_prefix('"').and_then(|text| text.find('"')).map(|end| end + 2);
        let plain = || {
            let word = &rest[..rest.find(char::is_whitespace).unwrap_or(rest.len())];
            word.strip_suffix(';')
                .filter(|it| !it.is_empty() && !it.ends_with('\\'))
                .unwrap_or(word)
                .len()
        };
        (self.word, self.rest) = rest.split_at(quoted.unwrap_or_else(plain));
        self.word
    }

    pub fn is(&self, keyword: &str) -> bool {
        self.word.eq_ignore_ascii_case(keyword)
    }

    /// Takes the next word, and tells whether it is `keyword`.
    pub fn next_is(&mut self, keyword: &str) -> bool {
        self.next().eq_ignore_ascii_case(keyword)
    }

    pub fn span(&self) -> Range<usize> {
        self.file.span(self.word)
    }

    pub fn expected(&self, wanted: &str) -> Error {
        match self.word {
            "" => self.file.error(
                self.span(),
                format!("expected {wanted}, but the file ends"),
                "check that it is whole",
            ),
            _ => self.file.error(self.span(), format!("expected {wanted}"), REMEDY),
        }
    }

    pub fn take(&mut self, keyword: &str) -> Result<()> {
        if self.next_is(keyword) { Ok(()) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    pub fn name(&mut self) -> Result<&'t str> {
        if matches!(self.next(), "" | ";") { Err(self.expected("a name")) } else { Ok(self.word) }
    }

    pub fn number(&mut self) -> Result<f64> {
        let number = self.next().parse().ok().filter(|it: &f64| it.abs() < LARGEST);
        number.ok_or_else(|| self.expected("a number"))
    }

    /// Takes the next word, and tells whether the statement goes on.
    pub fn goes_on(&mut self) -> Result<bool> {
        if self.next().is_empty() { Err(self.expected("`;`")) } else { Ok(self.word != ";") }
    }

    /// Passes the rest of the statement of the current word.
    pub fn skipped(&mut self) -> Result<()> {
        while self.word != ";" && self.goes_on()? {}
        Ok(())
    }

    /// Passes all up to `END` and `name`, or with no name up to `ENDEXT`.
    pub fn block(&mut self, name: Option<&str>) -> Result<()> {
        loop {
            let is_at_end = self.is("END");
            if self.next().is_empty() {
                return Err(self.expected(
                    &name.map_or("`ENDEXT`".to_owned(), |name| format!("`END {name}`")),
                ));
            } else if name.map_or(self.is("ENDEXT"), |name| is_at_end && self.is(name)) {
                return Ok(());
            }
        }
    }
}
