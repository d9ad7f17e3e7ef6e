//! The words and signs of Verilog. Each parser also takes the blanks that follow its token.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::take_while1;
use nom::combinator::{cut, opt};
use nom::sequence::{preceded, terminated};

use super::error::{Parsed, SyntaxError};
use crate::base::file::text::{SAVE_AS_UTF8, garbled, is_garbled};

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

fn is_space(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == 0x0b
}

/// The run of letters, digits, `_` and `$` that opens `input`; it may be empty.
pub fn word(input: &str) -> &str {
    &input[..input.bytes().position(|byte| !is_word_byte(byte)).unwrap_or(input.len())]
}

/// The part of `input` that comes before its tail `rest`.
pub fn before<'a>(input: &'a str, rest: &str) -> &'a str {
    &input[..input.len() - rest.len()]
}

/// The length of the comment that opens `input`, if one does and is closed.
fn comment(input: &[u8]) -> Option<usize> {
    match input {
        [b'/', b'/', ..] => Some(memchr::memchr(b'\n', input).unwrap_or(input.len())),
        [b'/', b'*', body @ ..] => memchr::memchr_iter(b'/', body)
            .find(|&at| at > 0 && body[at - 1] == b'*')
            .map(|at| at + 3),
        _ => None,
    }
}

/// The length of the string that opens `input`. One that is not closed ends with its line.
pub fn string(input: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = input.get(at) {
        match byte {
            b'"' => return at + 1,
            b'\n' => return at,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    input.len()
}

/// The length of the escaped name that opens `input`, with its backslash.
fn escaped_name(input: &[u8]) -> usize {
    input.iter().position(|&byte| is_space(byte)).unwrap_or(input.len())
}

/// The first offset that is `wanted` and in no comment, string or escaped name.
pub fn find(input: &str, mut wanted: impl FnMut(usize, u8) -> bool) -> Option<usize> {
    let bytes = input.as_bytes();
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        if wanted(at, byte) {
            return Some(at);
        }
        at += match byte {
            b'/' if matches!(bytes.get(at + 1), Some(b'/' | b'*')) => comment(&bytes[at..])?,
            b'"' => string(&bytes[at..]),
            b'\\' => escaped_name(&bytes[at..]),
            _ => 1,
        };
    }
    None
}

/// The text from the first of the keywords `words` on.
pub fn find_keyword<'a>(input: &'a str, words: &[&str]) -> Option<&'a str> {
    let mut opens = [false; 256];
    words.iter().for_each(|word| opens[usize::from(word.as_bytes()[0])] = true);
    let found = find(input, |at, byte| {
        opens[usize::from(byte)]
            && (at == 0 || !is_word_byte(input.as_bytes()[at - 1]))
            && words.contains(&word(&input[at..]))
    });
    found.map(|at| &input[at..])
}

/// The text inside the attribute that opens `input`, and the text after it. `@(*)` is none.
pub fn attribute(input: &str) -> Option<(&str, &str)> {
    let body = input.strip_prefix("(*").filter(|body| !body.trim_start().starts_with(')'))?;
    let end = find(body, |at, byte| byte == b'*' && body[at..].starts_with("*)"))?;
    Some((&body[..end], &body[end + 2..]))
}

/// `input` without the white space and comments that open it.
pub fn space(input: &str) -> &str {
    let bytes = input.as_bytes();
    let mut at = 0;
    loop {
        match bytes.get(at) {
            Some(&byte) if is_space(byte) => at += 1,
            Some(b'/') => match comment(&bytes[at..]) {
                Some(length) => at += length,
                None => break,
            },
            _ => break,
        }
    }
    &input[at..]
}

/// `input` without the white space, comments and attributes that open it.
pub fn blank(input: &str) -> &str {
    let mut rest = space(input);
    while let Some((_, after)) = attribute(rest) {
        rest = space(after);
    }
    rest
}

/// The token that opens `input`, for an error to show.
pub fn first_token(input: &str) -> &str {
    match (input.chars().next(), word(input)) {
        (Some('\\'), _) => &input[..escaped_name(input.as_bytes())],
        (Some(sign), "") => &input[..sign.len_utf8()],
        (_, word) => word,
    }
}

/// A sign, which is given in backticks as an error shows it.
pub fn sign<'a>(quoted: &'static str) -> impl Fn(&'a str) -> Parsed<'a, ()> + Copy {
    move |input| match input.strip_prefix(&quoted[1..quoted.len() - 1]) {
        Some(rest) => Ok((blank(rest), ())),
        None => Err(nom::Err::Error(SyntaxError::expected(input, quoted))),
    }
}

/// One of the keywords `words`.
pub fn keyword<'a>(words: &'static [&'static str]) -> impl Fn(&'a str) -> Parsed<'a, &'a str> {
    move |input| match word(input) {
        word if words.contains(&word) => Ok((blank(&input[word.len()..]), word)),
        _ => Err(nom::Err::Error(SyntaxError::expected(input, "a keyword"))),
    }
}

/// A name. An escaped one comes without its backslash, since `\a ` and `a` are the same.
pub fn identifier(input: &str) -> Parsed<'_, &str> {
    let (name, length) = match input.as_bytes() {
        [b'\\', next, ..] if !is_space(*next) => {
            let length = escaped_name(input.as_bytes());
            (&input[1..length], length)
        }
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
            let name = word(input);
            (name, name.len())
        }
        _ => return Err(nom::Err::Error(SyntaxError::expected(input, "a name"))),
    };
    let is_cut_short = input[length..].starts_with(char::REPLACEMENT_CHARACTER);
    if is_cut_short || input.starts_with('\\') && is_garbled(name) {
        let name = &input[..length + usize::from(is_cut_short) * '\u{fffd}'.len_utf8()];
        return Err(SyntaxError::new(name, garbled(name), SAVE_AS_UTF8).stop());
    }
    Ok((blank(&input[length..]), name))
}

/// One or more `item`s with commas between them.
pub fn commas<'a, T>(
    mut input: &'a str,
    mut item: impl FnMut(&'a str) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    let mut items = Vec::new();
    loop {
        let (rest, (next, comma)) = (cut(&mut item), opt(sign("`,`"))).parse(input)?;
        items.push(next);
        input = rest;
        if comma.is_none() {
            return Ok((input, items));
        }
    }
}

/// Round brackets around a list of `item`s, which may be empty.
pub fn bracketed<'a, T>(
    input: &'a str,
    mut item: impl FnMut(&'a str) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    let empty = sign("`)`").map(|()| Vec::new());
    let list = terminated(|input| commas(input, &mut item), sign("`)`"));
    preceded(sign("`(`"), cut(alt((empty, list)))).parse(input)
}

/// Round brackets with anything between them.
pub fn group(input: &str) -> Parsed<'_, &str> {
    sign("`(`")(input)?;
    let mut depth = 0usize;
    let end = find(input, |_, byte| {
        depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
        depth == 0 || byte == b';'
    });
    let (inside, rest) = input.split_at(end.unwrap_or(input.len()));
    let (after, ()) = cut(sign("`)`")).parse(rest)?;
    Ok((after, &input[..=inside.len()]))
}

/// `#` and what follows it: a delay, or the parameters of an instance.
pub fn delay(input: &str) -> Parsed<'_, &str> {
    let (value, ()) = sign("`#`")(input)?;
    if value.starts_with('(') {
        return group(value);
    }
    let part = |c: char| c.is_ascii() && (is_word_byte(c as u8) || c == '.' || c == '\'');
    let (mut rest, text) = take_while1::<_, _, SyntaxError>(part)(value)
        .map_err(|_| SyntaxError::expected(value, "a delay").stop())?;
    let is_real = text.starts_with(|c: char| c.is_ascii_digit()) && text.ends_with(['e', 'E']);
    if is_real && let Some(exponent) = rest.strip_prefix(['-', '+']) {
        rest = &exponent[word(exponent).len()..];
    }
    Ok((blank(rest), before(value, rest)))
}

/// A drive or charge strength, such as `(strong0, weak1)`. One that lets go of a level is refused.
pub fn strength(input: &str) -> Parsed<'_, ()> {
    const STRENGTHS: &[&str] = &[
        "supply0", "supply1", "strong0", "strong1", "pull0", "pull1", "weak0", "weak1", "highz0",
        "highz1",
    ];
    let second = opt(preceded(sign("`,`"), keyword(STRENGTHS)));
    let (rest, ((), first, second, ())) =
        (sign("`(`"), keyword(STRENGTHS), second, cut(sign("`)`"))).parse(input)?;
    match [Some(first), second].into_iter().flatten().find(|word| word.starts_with("highz")) {
        Some(open) => {
            let cause = format!("the open-drain strength `{open}` is not supported");
            Err(SyntaxError::unsupported(open, cause, "write the driver as `bufif0` or `bufif1`")
                .stop())
        }
        None => Ok((rest, ())),
    }
}
