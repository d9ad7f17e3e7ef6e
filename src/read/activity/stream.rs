//! A file as a stream of bytes or of words, gunzipped and hashed on the way.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::ops::Range;
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use sha2::{Digest, Sha256};

use super::Refusal;
use crate::base::file::text::{Decoder, decode};
use crate::base::file::{self, InputFile};
use crate::read::limits::BUS_WIDTH;
use crate::read::words::TRUNCATED;
use crate::{Error, ErrorKind, Location, Message, Result};

const CHUNK: usize = 1 << 18;
/// The value of the widest memory that a simulator might dump as one vector.
const LONGEST_WORD: usize = 16 * BUS_WIDTH;

pub struct Stream {
    /// As the user named it.
    pub name: String,
    reader: Box<dyn Read>,
    hash: Sha256,
    /// What has been read and not yet dropped.
    buffer: Vec<u8>,
    /// The last byte that was added to the buffer.
    last: Option<u8>,
    /// Present while the file is read as text, up to its end.
    decoder: Option<Decoder>,
}

impl Stream {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let unreadable = |error: io::Error| {
            let cause = format!("cannot read {name}: {error}");
            Error::new(ErrorKind::Io, cause, "check the path and its permissions").in_file(path)
        };
        let mut file = File::open(path).map_err(unreadable)?;
        let mut magic = Vec::new();
        file.by_ref().take(2).read_to_end(&mut magic).map_err(unreadable)?;
        let is_gzip = magic == [0x1f, 0x8b];
        let whole = Cursor::new(magic).chain(file);
        let reader: Box<dyn Read> = match is_gzip {
            true => Box::new(MultiGzDecoder::new(BufReader::new(whole))),
            false => Box::new(whole),
        };
        let (hash, buffer) = (Sha256::new(), Vec::new());
        let mut stream = Self { name, reader, hash, buffer, last: None, decoder: None };
        if !stream.more()? {
            let remedy = "check that the tool that wrote it finished";
            return Err(file::error(ErrorKind::Syntax, &stream.name, "is empty", remedy));
        }
        Ok(stream)
    }

    /// The first bytes, until any are dropped.
    pub fn start(&self) -> &[u8] {
        &self.buffer
    }

    /// Adds to the buffer, unless the file has ended.
    fn more(&mut self) -> Result<bool> {
        let mut piece = Vec::with_capacity(CHUNK);
        self.reader.by_ref().take(CHUNK as u64).read_to_end(&mut piece).map_err(|error| {
            let cause = format!("{} is damaged or truncated: {error}", self.name);
            Error::new(ErrorKind::Syntax, cause, "copy or compress the file again")
                .in_file(&self.name)
        })?;
        self.hash.update(&piece);
        Ok(self.append(&piece))
    }

    /// Tells whether the file goes on. An empty `piece` is its end.
    fn append(&mut self, piece: &[u8]) -> bool {
        let before = self.buffer.len();
        match &mut self.decoder {
            Some(decoder) => decoder.append(piece, &mut self.buffer),
            None => self.buffer.extend(piece),
        }
        self.decoder.take_if(|_| piece.is_empty());
        self.last = self.buffer[before..].last().copied().or(self.last);
        !piece.is_empty() || self.buffer.len() > before
    }

    /// Hands all that is left to `take`, piece by piece.
    pub fn drain(&mut self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        loop {
            take(&self.buffer)?;
            self.buffer.clear();
            if !self.more()? {
                return Ok(());
            }
        }
    }

    /// The record of a file that has been read to its end.
    pub fn digest(&self) -> InputFile {
        InputFile::new(&self.name, &self.hash.clone().finalize())
    }
}

/// The words of a text. Control characters are white space.
pub struct Words {
    pub stream: Stream,
    word: Range<usize>,
    line: usize,
    /// The line ends before the buffer.
    lines_dropped: usize,
    /// Whether the current word touches the end of the file.
    pub is_open: bool,
}

impl Words {
    pub fn new(mut stream: Stream) -> Self {
        let start = std::mem::take(&mut stream.buffer);
        stream.decoder = Some(Decoder::new());
        stream.append(&start);
        Self { stream, word: 0..0, line: 0, lines_dropped: 0, is_open: false }
    }

    /// The current word, which is empty at the end of the file.
    #[inline]
    pub fn word(&self) -> &[u8] {
        &self.stream.buffer[self.word.clone()]
    }

    /// Moves to the next run of characters between white space.
    #[inline]
    pub fn advance(&mut self) -> Result<()> {
        self.advance_by(|text| text.iter().position(|&byte| byte <= b' '))
    }

    /// Moves to the next word. `length` is given the text from its start, and tells its length,
    /// which is at least 1, unless more text is needed.
    #[inline]
    pub fn advance_by(&mut self, length: impl Fn(&[u8]) -> Option<usize>) -> Result<()> {
        let mut at = self.word.end;
        loop {
            let buffer = &self.stream.buffer;
            at += buffer[at..].iter().take_while(|&&byte| byte <= b' ').count();
            if at < buffer.len()
                && let Some(length) = length(&buffer[at..])
            {
                self.word = at..at + length;
                return Ok(());
            }
            if !self.refill(at)? {
                return Ok(());
            }
            at = 0;
        }
    }

    /// Drops the text before `at`, and reads on. At the end of the file, what is left is the word.
    #[cold]
    fn refill(&mut self, at: usize) -> Result<bool> {
        let ends = |text: &[u8]| memchr::memchr_iter(b'\n', text).count();
        if !self.word.is_empty() {
            self.line = self.lines_dropped + ends(&self.stream.buffer[..self.word.start]);
        }
        self.lines_dropped += ends(&self.stream.buffer[..at]);
        self.stream.buffer.drain(..at);
        self.word = 0..self.stream.buffer.len();
        if self.word.end > LONGEST_WORD {
            let cause = format!("a word exceeds the limit of {LONGEST_WORD} characters");
            return Err(self.refuse((
                ErrorKind::Limit,
                cause,
                "check that this is the right file",
            )));
        }
        let more = self.stream.more()?;
        // A crash leaves zeros where the end of a file should have been written.
        if !more && self.stream.last == Some(0) {
            let cause = format!("{} is truncated: it ends in zero bytes", self.stream.name);
            return Err(Error::new(ErrorKind::Syntax, cause, TRUNCATED).in_file(&self.stream.name));
        }
        self.is_open |= !more && !self.word.is_empty();
        Ok(more)
    }

    /// A syntax error at the current word.
    pub fn error(&self, cause: impl Into<String>, remedy: impl Into<Message>) -> Error {
        self.error_of(ErrorKind::Syntax, cause.into(), remedy.into())
    }

    /// The error for a refusal of what the current word ends.
    pub fn refuse(&self, (kind, cause, remedy): Refusal) -> Error {
        self.error_of(kind, cause, remedy.into())
    }

    /// An error at the current word, which blames truncation if the file stops there.
    #[cold]
    fn error_of(&self, kind: ErrorKind, cause: String, remedy: Message) -> Error {
        let buffer = &self.stream.buffer;
        let start = memchr::memrchr(b'\n', &buffer[..self.word.start]).map_or(0, |at| at + 1);
        let shown =
            |range: Range<usize>| decode(&buffer[range]).replace(|c: char| c.is_control(), " ");
        let before = shown(start.max(self.word.start.saturating_sub(80))..self.word.start);
        let text =
            before.clone() + &shown(self.word.start..self.word.end.min(self.word.start + 80));
        let line = 1 + match self.word.is_empty() {
            true => self.line,
            false => self.lines_dropped + memchr::memchr_iter(b'\n', &buffer[..start]).count(),
        };
        let location = Location::on_line(&self.stream.name, line, &text, before.len()..text.len());
        let remedy = if self.is_open || self.word.is_empty() { TRUNCATED.into() } else { remedy };
        Error::new(kind, cause, remedy).at(location, "")
    }

    /// An error for a word that is not `wanted`.
    pub fn expected(&self, wanted: &str, remedy: &str) -> Error {
        match self.word.is_empty() || self.is_open {
            true => self.error(format!("the file is truncated where {wanted} should be"), remedy),
            false => self.error(format!("expected {wanted}"), remedy),
        }
    }
}
