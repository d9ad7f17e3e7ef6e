//! Wording shared by messages: near names, lists, counts and words that are safe to show.

use std::borrow::Cow;
use std::fmt::Display;

use super::message::Message;
use super::units::grouped;

/// Entries of a list that a message spells out.
const LISTED: usize = 20;

/// Keeps the name most like `wanted` among those that it is offered.
pub(crate) struct Nearest<'a> {
    wanted: &'a str,
    best: Option<(usize, String)>,
}

impl<'a> Nearest<'a> {
    pub fn new(wanted: &'a str) -> Self {
        Self { wanted, best: None }
    }

    fn among<'n>(wanted: &'a str, names: impl IntoIterator<Item = &'n str>) -> Self {
        let mut nearest = Self::new(wanted);
        names.into_iter().for_each(|name| nearest.offer(name));
        nearest
    }

    pub fn offer(&mut self, name: &str) {
        // Comparing takes the product of the lengths, so absurd names are not compared.
        let allowed = self.wanted.len().div_ceil(3);
        let same = name.eq_ignore_ascii_case(self.wanted)
            || name.strip_suffix(self.wanted).is_some_and(|path| path.ends_with('/'));
        let distance = if same {
            0
        } else if name.len().abs_diff(self.wanted.len()) <= allowed && name.len() < 256 {
            strsim::osa_distance(name, self.wanted)
        } else {
            return;
        };
        if distance <= allowed && self.best.as_ref().is_none_or(|(best, _)| distance < *best) {
            self.best = Some((distance, name.to_owned()));
        }
    }

    /// A remedy: the near name if there is one, else `otherwise`.
    pub fn remedy(self, otherwise: impl Into<String>) -> String {
        self.question().unwrap_or_else(|| otherwise.into())
    }

    /// Asks whether the near name was meant, if there is one.
    pub fn question(self) -> Option<String> {
        self.best.map(|(_, name)| format!("did you mean `{name}`?"))
    }
}

/// A remedy: the one of `names` that is most like `wanted`, or else `otherwise`.
pub fn did_you_mean<'a>(
    wanted: &str,
    names: impl IntoIterator<Item = &'a str>,
    otherwise: impl Into<String>,
) -> String {
    Nearest::among(wanted, names).remedy(otherwise)
}

/// As [`did_you_mean`], where `otherwise` may name options.
pub fn near_name_or<'a>(
    wanted: &str,
    names: impl IntoIterator<Item = &'a str>,
    otherwise: Message,
) -> Message {
    Nearest::among(wanted, names).question().map_or(otherwise, Message::from)
}

/// `a, b, c`, ending in `and 7 more` if there are many.
pub fn list(entries: impl IntoIterator<Item = impl Display>) -> String {
    let mut entries = entries.into_iter();
    let shown: Vec<String> = entries.by_ref().take(LISTED).map(|entry| entry.to_string()).collect();
    match entries.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// `1 input`, `2,000 inputs`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as u64), if count == 1 { "" } else { "s" })
}

/// What follows a message that stands for `more` others too.
pub fn more_like_it(more: usize) -> String {
    if more == 0 { String::new() } else { format!(" (and {more} more like it)") }
}

/// `word`, quoted if a shell needs that.
pub fn shell_word(word: &str) -> String {
    if word.chars().all(|c| c.is_ascii_alphanumeric() || "_-./=:+,@%".contains(c)) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

/// `name` as a CSV field that no spreadsheet takes for a formula. A name that starts with the
/// guarding apostrophe gets one too, so that dropping one always gives the name back.
pub fn csv_text(name: &str) -> Cow<'_, str> {
    if name.starts_with(['=', '+', '-', '@', '\t', '\r', '\'']) {
        format!("'{name}").into()
    } else {
        name.into()
    }
}

/// `text` with its control characters spelt out, so that a user's name cannot drive a terminal.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() && c != '\n' {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}
