//! Folds repeated warnings or notes into one line with a count.

use indexmap::IndexMap;

use super::source::{Source, Span};
use crate::base::wording::more_like_it;

/// Of each kind of remark, the first one and how many there were.
#[derive(Default)]
pub struct Remarks(IndexMap<&'static str, (Span, String, usize)>);

impl Remarks {
    pub fn add(&mut self, kind: &'static str, span: Span, message: impl FnOnce() -> String) {
        self.0.entry(kind).or_insert_with(|| (span, message(), 0)).2 += 1;
    }

    pub fn lines<'a>(self, source: impl Fn(Span) -> &'a Source) -> impl Iterator<Item = String> {
        self.0.into_values().map(move |(span, message, count)| {
            source(span).warning(span, message + &more_like_it(count - 1))
        })
    }
}
