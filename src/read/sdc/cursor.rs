//! A place in the text of a Tcl script, and the pieces of it that need no substitution.

use super::script::{Outcome, syntax};

/// The number of a file, and an offset in its text.
pub type Place = Option<(usize, usize)>;

#[derive(Clone, Default)]
pub struct Word {
    pub text: String,
    /// Where that text is, if it stands in a file as it is.
    pub place: Place,
}

/// Text that is being read.
pub struct Cursor<'t> {
    text: &'t str,
    pub at: usize,
    start: Place,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str, start: Place) -> Self {
        Self { text, at: 0, start }
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn take(&mut self, start: &str) -> bool {
        let is_there = self.rest().starts_with(start);
        self.at += if is_there { start.len() } else { 0 };
        is_there
    }

    pub fn take_while(&mut self, mut fits: impl FnMut(char) -> bool) -> &'t str {
        let rest = self.rest();
        let length = rest.find(|c| !fits(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    pub fn next(&mut self) -> Option<char> {
        self.peek().inspect(|c| self.at += c.len_utf8())
    }

    /// The length of a backslash that joins two lines, with any blanks that stray after it.
    pub fn joint(&self) -> Option<usize> {
        let after = self.rest().strip_prefix('\\')?.trim_start_matches([' ', '\t']);
        Some(self.rest().len() - after.strip_prefix('\n')?.len())
    }

    /// Passes white space, and line ends too if `lines`.
    pub fn blank(&mut self, lines: bool) {
        loop {
            self.take_while(|c| c.is_whitespace() && (lines || c != '\n'));
            let Some(length) = self.joint() else { return };
            self.at += length;
        }
    }

    pub fn place(&self) -> Place {
        self.start.map(|(file, offset)| (file, offset + self.at))
    }

    /// The text in braces, of which the first has been taken.
    pub fn braced(&mut self) -> Outcome<Word> {
        let (start, place, mut depth) = (self.at, self.place(), 1usize);
        while depth > 0 {
            match self.next() {
                None => return syntax("a `{` is never closed"),
                Some('\\') => _ = self.next(),
                Some('{') => depth += 1,
                Some('}') => depth -= 1,
                Some(_) => {}
            }
        }
        Ok(Word { text: self.text[start..self.at - 1].to_owned(), place })
    }

    /// What the text after a backslash stands for.
    pub fn escaped(&mut self) -> char {
        match self.next() {
            Some('n') => '\n',
            Some('t') => '\t',
            Some('\n') => ' ',
            other => other.unwrap_or('\\'),
        }
    }
}

impl From<String> for Word {
    fn from(text: String) -> Self {
        Self { text, place: None }
    }
}
