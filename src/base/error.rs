//! The one error type: what is wrong, where, and what to do about it.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::message::Message;
use super::option::{Mention, Spelling, as_keys};
use super::wording::printable;

/// The result of anything that can fail on a user's input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Something wrong with an input or a request. `Display` shows it in full, with the source text.
///
/// ```
/// use ionsight::{ErrorKind, Opt, option};
///
/// let text = "INPUT(a)\nOUTPUT(y)\ny = AND(a, y)\n";
/// let error = ionsight::read_str("loop.bench", text, &Default::default()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Design);
/// assert_eq!(error.suggestions().next(), Some(&Opt::Cut.with("y")));
/// assert!(error.spelled(&option::as_flags).contains("--cut y"));
/// ```
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read or written.
    Io,
    /// A file breaks the rules of its format, or is of another format.
    Syntax,
    /// The files are well formed but make no design, as with a loop or an unknown cell.
    Design,
    /// An option names a net, a cell or another thing that does not exist.
    NotFound,
    /// An option is missing, is out of range, or does not go with another.
    Options,
    /// Inputs do not belong together, such as shards of two runs.
    Mismatch,
    /// The input is valid, but asks for something that ionsight or the output format cannot do.
    Unsupported,
    /// A limit on size, memory or work was reached, or a budget cannot be met.
    Limit,
    /// Another program, such as Slurm, failed or refused.
    External,
    /// The caller [cancelled](crate::Monitor::cancel) the work.
    Cancelled,
    /// One of ionsight's checks of its own work failed, which is a bug.
    Internal,
}

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    cause: Message,
    remedy: Message,
    /// The cause and the remedy, with options spelled as keys.
    texts: [String; 2],
    /// The value of an option, or the file, that is at fault.
    culprit: Option<Mention>,
    file: Option<PathBuf>,
    /// The first place is where the error is. Each has a label, which may be empty.
    places: Vec<(Location, String)>,
}

/// A place in an input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file as the user named it.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    text: String,
    marked: Range<usize>,
}

impl Location {
    /// The bytes of source text that it holds.
    pub(crate) fn size(&self) -> usize {
        self.text.len()
    }

    /// The place of the bytes `span` in `content`, cut short at the end of their first line.
    pub(crate) fn new(file: &str, content: &str, span: Range<usize>) -> Self {
        let bytes = content.as_bytes();
        let mut at = span.start.min(content.len());
        while !content.is_char_boundary(at) {
            at -= 1;
        }
        let start = memchr::memrchr(b'\n', &bytes[..at]).map_or(0, |i| i + 1);
        let end = memchr::memchr(b'\n', &bytes[at..]).map_or(content.len(), |i| at + i);
        let mut until = span.end.clamp(at, end);
        while !content.is_char_boundary(until) {
            until += 1;
        }
        Self {
            file: file.to_owned(),
            line: memchr::memchr_iter(b'\n', &bytes[..start]).count() + 1,
            column: content[start..at].chars().count() + 1,
            text: content[start..end].to_owned(),
            marked: at - start..until - start,
        }
    }

    /// As [`Self::new`], where `content` is only a part of the file, and the place is on `line`.
    pub(crate) fn on_line(file: &str, line: usize, content: &str, span: Range<usize>) -> Self {
        Self { line, ..Self::new(file, content, span) }
    }
}

impl Error {
    /// An error with its cause and its remedy. Text names no flag: it mentions an [`Opt`](crate::Opt).
    pub fn new(kind: ErrorKind, cause: impl Into<Message>, remedy: impl Into<Message>) -> Self {
        let (cause, remedy) = (cause.into(), remedy.into());
        let texts = [&cause, &remedy].map(|message| message.spelled(&as_keys));
        let (culprit, file, places) = Default::default();
        Self(Box::new(Details { kind, cause, remedy, texts, culprit, file, places }))
    }

    /// A failure to keep data in a temporary file.
    pub(crate) fn scratch(error: std::io::Error) -> Self {
        let remedy = "set TMPDIR to a folder that is writable and has room";
        Self::new(ErrorKind::Io, format!("cannot use a temporary file: {error}"), remedy)
    }

    /// Adds a place. The first one added is where the error is.
    pub(crate) fn at(mut self, location: Location, label: impl Into<String>) -> Self {
        self.0.places.push((location, label.into()));
        self
    }

    /// Notes the option, and the value of it, that is at fault.
    pub fn caused_by(mut self, culprit: impl Into<Mention>) -> Self {
        self.0.culprit = Some(culprit.into());
        self
    }

    /// Notes the file that is at fault as a whole.
    pub fn in_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.file = Some(path.into());
        self
    }

    /// The same error, with the cause and the remedy that `change` makes of its own.
    pub(crate) fn amended(
        self,
        change: impl FnOnce(Message, Message) -> (Message, Message),
    ) -> Self {
        let Details { kind, cause, remedy, culprit, file, places, .. } = *self.0;
        let (cause, remedy) = change(cause, remedy);
        Self(Box::new(Details { culprit, file, places, ..*Self::new(kind, cause, remedy).0 }))
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.0.texts[0]
    }

    /// What to do about it.
    pub fn remedy(&self) -> &str {
        &self.0.texts[1]
    }

    /// The cause and the remedy, for a front end that spells options in its own way.
    pub fn messages(&self) -> [&Message; 2] {
        [&self.0.cause, &self.0.remedy]
    }

    /// The options that the remedy names.
    pub fn suggestions(&self) -> impl Iterator<Item = &Mention> {
        self.0.remedy.mentions()
    }

    /// The option that is at fault, if one is.
    pub fn culprit(&self) -> Option<&Mention> {
        self.0.culprit.as_ref()
    }

    /// The file that is at fault as a whole, if one is.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// Where it is, if it is in an input's text.
    pub fn location(&self) -> Option<&Location> {
        self.0.places.first().map(|(location, _)| location)
    }

    /// The error in full, with options in the given spelling.
    pub fn spelled(&self, spelling: Spelling) -> String {
        let [cause, remedy] = self.messages().map(|message| message.spelled(spelling));
        let mut group = Group::with_title(Level::ERROR.primary_title(&cause));
        for (location, label) in &self.0.places {
            let mark = AnnotationKind::Primary.span(location.marked.clone());
            let mark = if label.is_empty() { mark } else { mark.label(label) };
            let snippet = Snippet::source(&location.text).line_start(location.line);
            group = group.element(snippet.path(&location.file).annotation(mark));
        }
        let remedy = printable(&remedy);
        group = group.element(Level::HELP.message(&remedy));
        Renderer::plain().render(&[group])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(&as_keys))
    }
}

impl std::error::Error for Error {}
