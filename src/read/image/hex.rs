//! Reads the text of `$readmemh`. `grammar/image.ebnf` has its syntax.

use super::{Content, Shape};
use crate::base::units::grouped;
use crate::base::wording::counted;
use crate::read::data::DataFile;
use crate::{Error, ErrorKind, Location, Result};

/// So many words tell what kind of text a file is.
const SAMPLE: usize = 4096;

/// The words and addresses of a text. A comment that is never closed comes as `/*`.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_ascii_start();
            if let Some(comment) = rest.strip_prefix("//") {
                rest = comment.split_once('\n').map_or("", |(_, after)| after);
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let Some((_, after)) = comment.split_once("*/") else {
                    return Some(&std::mem::take(&mut rest)[..2]);
                };
                rest = after;
            } else {
                let ends = |c: char| c.is_ascii_whitespace() || c == '/' || c == '@';
                let end = rest.char_indices().skip(1).find(|&(_, c)| ends(c));
                let token;
                (token, rest) = rest.split_at(end.map_or(rest.len(), |(at, _)| at));
                return (!token.is_empty()).then_some(token);
            }
        }
    })
}

fn digits(token: &str) -> impl DoubleEndedIterator<Item = char> {
    token.chars().filter(|&c| c != '_')
}

fn is_unknown(digit: char) -> bool {
    matches!(digit, 'x' | 'X' | 'z' | 'Z' | '?')
}

/// Whether `token` is a word. `0x1f` would be one with an unknown digit, but is meant otherwise.
fn is_word(token: &str) -> bool {
    let is_c = token.strip_prefix("0x").or(token.strip_prefix("0X"));
    let is_c = is_c.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_hexdigit()));
    !is_c
        && digits(token).next().is_some()
        && digits(token).all(|digit| digit.is_ascii_hexdigit() || is_unknown(digit))
}

/// `base` is the address that the text gives to the first word of the memory.
pub fn read(
    file: &DataFile,
    instance: &str,
    shape: Shape,
    base: Option<u64>,
    warnings: &mut Vec<String>,
) -> Result<Content> {
    let reader =
        Reader { file, instance, shape, first: base.unwrap_or(shape.first_address.into()) };
    warnings.extend(reader.check_style()?);
    let (mut content, mut address, mut unknown) = (Content::empty(shape), reader.first, 0);
    let mut jump = None;
    for token in tokens(&file.text) {
        if token.starts_with('@') {
            (address, jump) = (reader.address(token)?, Some(token));
            continue;
        }
        let word = address.checked_sub(reader.first).filter(|&word| word < shape.words.into());
        let word = word.ok_or_else(|| reader.outside(token, address, jump))?;
        reader.word(token, content.give(word as usize))?;
        unknown += usize::from(token.contains(is_unknown));
        (address, jump) = (address.saturating_add(1), None);
    }
    if unknown > 0 {
        let (path, words) = (&file.record.path, counted(unknown, "word"));
        warnings.push(format!("{path} has x or z digits in {words}; they are taken as 0"));
    }
    Ok(content)
}

struct Reader<'a> {
    file: &'a DataFile,
    instance: &'a str,
    shape: Shape,
    first: u64,
}

impl Reader<'_> {
    fn error(&self, token: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        self.file.error(self.file.span(token), cause.into(), remedy.into())
    }

    /// An error in well-formed text that is not meant for this memory.
    fn misfit(&self, token: &str, cause: String, remedy: impl Into<String>) -> Error {
        let place = Location::new(&self.file.record.path, &self.file.text, self.file.span(token));
        Error::new(ErrorKind::Mismatch, cause, remedy.into()).at(place, "")
    }

    fn address(&self, token: &str) -> Result<u64> {
        let number = String::from_iter(digits(&token[1..]));
        let number = u64::from_str_radix(&number, 16).ok().filter(|_| !number.starts_with('+'));
        let remedy = "write hexadecimal digits straight after the @, as in @1f0";
        number.ok_or_else(|| self.error(token, "this is no address", remedy))
    }

    /// Refuses text of another kind, which may well be made of hexadecimal digits. Returns a
    /// warning if the words look like those of a narrower memory.
    fn check_style(&self) -> Result<Option<String>> {
        let (text, instance, width) = (&self.file.text, self.instance, self.shape.image_width);
        let words = || tokens(text).filter(|token| !token.starts_with('@')).take(SAMPLE);
        if let Some(token) = words().find(|token| !is_word(token)) {
            return Err(self.no_word(token));
        }
        let Some(first) = words().next() else {
            let remedy = "check that the tool that wrote it finished";
            return Err(self.error(text.trim_start(), "this image has no words", remedy));
        };
        let length = digits(first).count();
        if words().any(|word| digits(word).count() != length) {
            return Ok(None);
        }
        let is_binary = |word| digits(word).all(|c| matches!(c, '0' | '1') || is_unknown(c));
        if length > 1
            && [width, self.shape.width].contains(&(length as u32))
            && words().all(is_binary)
        {
            let cause = format!("these words have {length} binary digits, as for `$readmemb`");
            return Err(self.error(first, cause, "write them in hexadecimal, as for `$readmemh`"));
        }
        let from_objcopy = tokens(text).next().is_some_and(|t| t.starts_with('@') && t.len() > 8);
        if from_objcopy && length == 2 && width > 8 {
            let cause =
                format!("this image lists bytes, but a word of `{instance}` has {width} bits");
            let remedy = format!(
                "give the ELF file itself, or add `--verilog-data-width={}` to `objcopy -O verilog`",
                width.div_ceil(8)
            );
            return Err(self.misfit(first, cause, remedy));
        }
        let is_narrow = length > 1 && 8 * length <= width as usize && words().nth(15).is_some();
        Ok(is_narrow.then(|| {
            let (path, bits) = (&self.file.record.path, 4 * length);
            format!(
                "the words of {path} have {bits} bits, and those of `{instance}` have {width}; \
                 the upper bits are taken as 0"
            )
        }))
    }

    fn no_word(&self, token: &str) -> Error {
        let is_record = |rest: &str| rest.len() >= 8 && rest.chars().all(|c| c.is_ascii_hexdigit());
        let convert = |format: &str| {
            format!("give the ELF file, or convert this one with `objcopy -I {format} -O binary`")
        };
        if token == "/*" {
            self.error(token, "this comment is never closed", "end it with `*/`")
        } else if token.strip_prefix(':').is_some_and(is_record) {
            self.error(token, "this is Intel HEX, not the text of `$readmemh`", convert("ihex"))
        } else if token.strip_prefix('S').is_some_and(is_record) {
            self.error(token, "these are S-records, not the text of `$readmemh`", convert("srec"))
        } else {
            let remedy = "write words as for `$readmemh`: bare hexadecimal digits such as 00a00513, \
                          with no 0x and no commas; a comment starts with //";
            self.error(token, format!("`{token:.40}` is no hexadecimal word"), remedy)
        }
    }

    fn word(&self, token: &str, limbs: &mut [u64]) -> Result<()> {
        if !is_word(token) {
            return Err(self.no_word(token));
        }
        limbs.fill(0);
        for (place, digit) in digits(token).rev().enumerate() {
            let Some(value) = digit.to_digit(16).filter(|&value| value > 0) else { continue };
            if 4 * place + value.ilog2() as usize >= self.shape.width as usize {
                let (name, bits) = (self.instance, counted(self.shape.width as usize, "bit"));
                let cause = format!("this word is wider than those of `{name}`, which have {bits}");
                let remedy = "check that the image was made for this memory, with white space \
                              between its words";
                return Err(self.misfit(token, cause, remedy));
            }
            limbs[place / 16] |= u64::from(value) << (place % 16 * 4);
        }
        Ok(())
    }

    /// The error for a word that the memory lacks. `jump` is the address just before it, if any.
    fn outside(&self, token: &str, address: u64, jump: Option<&str>) -> Error {
        let (name, first) = (self.instance, self.first);
        let Some(jump) = jump else {
            let given = tokens(&self.file.text).filter(|token| !token.starts_with('@')).count();
            let (words, given) =
                (counted(self.shape.words as usize, "word"), grouped(given as u64));
            let cause = format!("this word is past the end of `{name}`, which has {words}");
            let remedy = format!("the image has {given}; check that it was made for this memory");
            return self.misfit(token, cause, remedy);
        };
        let last = first.saturating_add(u64::from(self.shape.words) - 1);
        let cause = format!("`{name}` has no word @{address:x}: it has @{first:x} to @{last:x}");
        let remedy = format!(
            "an address counts words, not bytes; if the memory starts at this one, name the image \
             as {}@{address:#x}",
            self.file.record.path
        );
        self.misfit(jump, cause, remedy)
    }
}
