//! Turns bytes into text, for every reader.
//!
//! Text is UTF-8, or UTF-16 after a byte-order mark. Any other byte becomes the replacement
//! character. That does no harm in a comment, but could make two names one, so each reader refuses
//! a name that is [garbled](is_garbled).

use std::borrow::Cow;

use encoding_rs::UTF_8;

/// The remedy for a name that is garbled.
pub const SAVE_AS_UTF8: &str = "save the file as UTF-8, or convert it with `iconv -t UTF-8 -f` \
    and the name of its encoding";

pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    UTF_8.decode(bytes).0
}

/// As [`decode`], for a file that is too large to be held whole.
pub struct Decoder(encoding_rs::Decoder);

impl Decoder {
    pub fn new() -> Self {
        Self(UTF_8.new_decoder())
    }

    /// Appends the next `piece` to `text`, as UTF-8. An empty piece is the last.
    pub fn append(&mut self, piece: &[u8], text: &mut Vec<u8>) {
        let start = text.len();
        let room = self.0.max_utf8_buffer_length(piece.len()).expect("a piece is small");
        text.resize(start + room, 0);
        let (_, _, written, _) = self.0.decode_to_utf8(piece, &mut text[start..], piece.is_empty());
        text.truncate(start + written);
    }
}

/// Whether some of the bytes behind `text` were no character.
pub fn is_garbled(text: &str) -> bool {
    !text.is_ascii() && text.contains(char::REPLACEMENT_CHARACTER)
}

/// The cause for refusing a garbled `name`.
pub fn garbled(name: &str) -> String {
    format!("`{name:.60}` holds bytes that are not UTF-8")
}

/// Undoes what editors and operating systems do to text. Afterwards `\n` is the only line end, and
/// all white space is ASCII.
pub(super) fn normalize(mut text: String) -> String {
    if text.trim_end().ends_with('\x1a') {
        text.truncate(text.trim_end().trim_end_matches('\x1a').len());
    }
    if text.contains('\r') {
        // Converting to CRLF twice leaves two CRs.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.contains('\x1b') {
        text = without_colours(&text);
    }
    if !text.is_ascii() {
        let visible = text.chars().filter(|c| !matches!(c, '\u{feff}' | '\u{200b}'));
        text = visible.map(|c| if c.is_whitespace() && !c.is_ascii() { ' ' } else { c }).collect();
    }
    text
}

/// Removes the colour codes that text picks up when it is captured from a terminal.
fn without_colours(text: &str) -> String {
    let mut parts = text.split("\x1b[");
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let code_end = part.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        match code_end.strip_prefix(['m', 'K']) {
            Some(rest) => plain.push_str(rest),
            None => plain.extend(["\x1b[", part]),
        }
    }
    plain
}
