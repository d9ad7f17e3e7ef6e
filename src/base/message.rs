//! Text for a user that names options, and leaves their spelling to whoever shows it.

use super::option::{Mention, Opt, Spelling, as_flags};

/// A sentence in parts. Build one with [`message!`](crate::message!), or convert plain text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message(Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    /// Options that are given together. They are shown in one pair of backticks, ready to paste.
    Options(Vec<Mention>),
    /// An option that is shown without backticks.
    Bare(Mention),
}

/// Joins text, options and other messages: `message!["add ", Opt::Cut.with(net), " to open it"]`.
#[macro_export]
macro_rules! message {
    ($($part:expr),* $(,)?) => {
        $crate::Message::default()$(.then($part))*
    };
}

impl Message {
    /// An option without the backticks around it, as at the head of a cause.
    pub fn bare(mention: impl Into<Mention>) -> Self {
        Self(vec![Part::Bare(mention.into())])
    }

    /// This message followed by `more`.
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    /// The text, with options in the given spelling.
    pub fn spelled(&self, spelling: Spelling) -> String {
        let text = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Bare(mention) => spelling(std::slice::from_ref(mention)),
            Part::Options(mentions) => format!("`{}`", spelling(mentions)),
        };
        self.0.iter().map(text).collect()
    }

    /// The text as a result stores its warnings and notes, with options as flags.
    pub fn stored(&self) -> String {
        self.spelled(&as_flags)
    }

    /// The options that it names.
    pub fn mentions(&self) -> impl Iterator<Item = &Mention> {
        self.0.iter().flat_map(|part| match part {
            Part::Text(_) => &[][..],
            Part::Options(mentions) => mentions,
            Part::Bare(mention) => std::slice::from_ref(mention),
        })
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Part::Text(text)])
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<&String> for Message {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<Vec<Mention>> for Message {
    fn from(mentions: Vec<Mention>) -> Self {
        Self(vec![Part::Options(mentions)])
    }
}

impl From<Mention> for Message {
    fn from(mention: Mention) -> Self {
        vec![mention].into()
    }
}

impl From<Opt> for Message {
    fn from(option: Opt) -> Self {
        Mention::from(option).into()
    }
}
