//! A file's text after preprocessing, and the way back from it to places in the file.

use std::borrow::Cow;

use super::error::{Problem, SyntaxError};
use super::token::first_token;
use crate::Error;
use crate::read::source::{Source, Span, offset_in};

pub struct Text<'s> {
    pub source: &'s Source,
    pub content: Cow<'s, str>,
    /// In order. There are none if the content is the file's own.
    pieces: Vec<Piece>,
}

/// A run of the content that has one origin.
struct Piece {
    start: usize,
    origin: Span,
    /// Whether it is a copy of its origin, and not what a macro there stands for.
    copied: bool,
}

impl<'s> Text<'s> {
    pub fn unchanged(source: &'s Source) -> Self {
        Self { source, content: Cow::Borrowed(&source.text), pieces: Vec::new() }
    }

    pub fn empty(source: &'s Source) -> Self {
        Self { source, content: Cow::Owned(String::new()), pieces: Vec::new() }
    }

    /// Appends `text`, which comes from the macro used at `call`, or else is a slice of the file.
    pub fn push(&mut self, text: &str, call: Option<Span>) {
        let origin = call.unwrap_or_else(|| self.source.span(text));
        if self.pieces.last().is_none_or(|last| last.origin != origin) {
            self.pieces.push(Piece { start: self.content.len(), origin, copied: call.is_none() });
        }
        self.content.to_mut().push_str(text);
    }

    /// Where `part`, a slice of the content, was written.
    pub fn span(&self, part: &str) -> Span {
        let start = offset_in(&self.content, part);
        let Some(index) = self.pieces.partition_point(|piece| piece.start <= start).checked_sub(1)
        else {
            return self.source.span(part);
        };
        let Piece { start: piece_start, origin, copied } = self.pieces[index];
        if !copied {
            return origin;
        }
        let start = origin.start + (start - piece_start) as u32;
        Span { start, end: origin.end.min(start.saturating_add(part.len() as u32)), ..origin }
    }

    pub fn error(&self, error: SyntaxError) -> Error {
        let at = match error.problem {
            Problem::Expected(_) => first_token(error.at),
            Problem::Stated(_) => error.at,
        };
        error_at(self.source, self.span(at), error)
    }
}

/// The error for `error`, shown at `span`.
pub fn error_at(source: &Source, span: Span, error: SyntaxError) -> Error {
    match error.problem {
        Problem::Stated(stated) => source.error_of(stated.0, span, stated.1, stated.2),
        Problem::Expected(what) => {
            let cause = match first_token(error.at) {
                "" => format!("expected {what}, but the text ends"),
                found => format!("expected {what}, found `{found:.60}`"),
            };
            source.error(span, cause, "correct the syntax here or just before")
        }
    }
}
