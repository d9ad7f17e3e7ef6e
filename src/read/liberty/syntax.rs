//! Parses Liberty's statements, one level of groups at a time.
//!
//! A group's body is only matched for its braces until someone asks for it. Most of a library is
//! tables that nobody asks for, and an error in them is never reported. This also avoids recursion.

use nom::branch::alt;
use nom::bytes::complete::take_while1;
use nom::character::complete::char;
use nom::combinator::{cut, opt};
use nom::error::ParseError;
use nom::multi::many0;
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};

use crate::ErrorKind;
use crate::base::file::text::{garbled, is_garbled};
use crate::read::limits::NESTING_DEPTH;

/// The statements that give a name to something that is read. Others have free text, or use names.
const NAMING: [&str; 13] = [
    "cell",
    "pin",
    "pg_pin",
    "bus",
    "bundle",
    "members",
    "type",
    "ff",
    "ff_bank",
    "latch",
    "latch_bank",
    "statetable",
    "lu_table_template",
];

/// An error at a slice of a file's text. If it states no cause, the token there was not expected.
#[derive(Debug)]
pub struct SyntaxError<'a> {
    pub at: &'a str,
    pub kind: ErrorKind,
    pub cause: Option<String>,
}

pub type Outcome<'a, T> = Result<T, SyntaxError<'a>>;
pub type Parsed<'a, T> = IResult<&'a str, T, SyntaxError<'a>>;

impl<'a> SyntaxError<'a> {
    pub fn new(at: &'a str, cause: impl Into<String>) -> Self {
        Self::of(ErrorKind::Syntax, at, cause)
    }

    /// The text is well formed, but describes no cell.
    pub fn design(at: &'a str, cause: impl Into<String>) -> Self {
        Self::of(ErrorKind::Design, at, cause)
    }

    pub fn of(kind: ErrorKind, at: &'a str, cause: impl Into<String>) -> Self {
        Self { at, kind, cause: Some(cause.into()) }
    }

    fn unexpected(at: &'a str) -> Self {
        Self { at, kind: ErrorKind::Syntax, cause: None }
    }

    pub fn fatal(self) -> nom::Err<Self> {
        nom::Err::Failure(self)
    }
}

impl<'a> ParseError<&'a str> for SyntaxError<'a> {
    fn from_error_kind(at: &'a str, _: nom::error::ErrorKind) -> Self {
        Self::unexpected(at)
    }

    fn append(_: &'a str, _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'a> From<nom::Err<Self>> for SyntaxError<'a> {
    fn from(error: nom::Err<Self>) -> Self {
        match error {
            nom::Err::Error(error) | nom::Err::Failure(error) => error,
            nom::Err::Incomplete(_) => unreachable!("the parsers take complete input"),
        }
    }
}

/// `name : value`, `name (values)` or `name (values) { body }`. Values have lost their quotes.
#[derive(Debug)]
pub struct Statement<'a> {
    pub name: &'a str,
    pub values: Vec<&'a str>,
    pub body: Option<&'a str>,
}

impl<'a> Statement<'a> {
    /// The first value, which names a group.
    pub fn title(&self) -> Outcome<'a, &'a str> {
        let title = self.values.first().map(|title| title.trim()).filter(|title| !title.is_empty());
        title.ok_or_else(|| {
            SyntaxError::design(self.name, format!("this `{}` has no name", self.name))
        })
    }

    pub fn group(&self) -> Outcome<'a, Group<'a>> {
        Group::of(self.body.unwrap_or(&self.name[..0]))
    }
}

/// The statements of one group.
#[derive(Debug, Default)]
pub struct Group<'a>(pub Vec<Statement<'a>>);

impl<'a> Group<'a> {
    pub fn of(body: &'a str) -> Outcome<'a, Self> {
        match statements(body)? {
            ("", group) => Ok(group),
            (rest, _) => Err(SyntaxError::unexpected(rest)),
        }
    }

    /// The values of an attribute. If it is given twice, the last counts.
    pub fn list(&self, name: &str) -> Option<&[&'a str]> {
        self.0.iter().rfind(|s| s.name == name && s.body.is_none()).map(|s| &s.values[..])
    }

    pub fn text(&self, name: &str) -> Option<&'a str> {
        self.list(name)?.first().map(|value| value.trim())
    }

    pub fn is_true(&self, name: &str) -> bool {
        self.text(name).is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }

    pub fn groups(&self, kind: &str) -> impl Iterator<Item = &Statement<'a>> {
        self.0.iter().filter(move |s| s.name == kind && s.body.is_some())
    }
}

pub fn number(text: &str) -> Outcome<'_, f64> {
    let value = text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| SyntaxError::new(text, format!("`{text}` is not a number")))
}

/// The entries of a list inside one string.
pub fn entries(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || c == ',' || c == '\\').filter(|e| !e.is_empty())
}

/// The `library` groups of a file.
pub fn file(mut input: &str) -> Outcome<'_, Vec<Group<'_>>> {
    let mut libraries = Vec::new();
    loop {
        input = separators(input)?.0;
        if input.is_empty() {
            return Ok(libraries);
        }
        let (rest, group) = library(input)?;
        libraries.push(group);
        input = rest;
    }
}

/// The first `include_file` of `input`, at any depth: the whole statement, and the path in it.
pub fn include(mut input: &str) -> Outcome<'_, Option<(&str, &str)>> {
    loop {
        input = gap(input)?.0;
        input = match first_token(input) {
            "" => return Ok(None),
            "\"" => string(input)?.0,
            "include_file" => match statement(input) {
                Ok((rest, found)) if found.body.is_none() => {
                    return Ok(Some((&input[..input.len() - rest.len()], found.title()?)));
                }
                _ => &input["include_file".len()..],
            },
            token => &input[token.len()..],
        };
    }
}

fn library(input: &str) -> Parsed<'_, Group<'_>> {
    let Ok((rest, keyword @ "library")) = word(input) else {
        return Err(SyntaxError::new(first_token(input), "expected `library (name) {`").fatal());
    };
    let (rest, (.., group)) = (gap, arguments, gap, char('{'), statements).parse(rest)?;
    match rest.strip_prefix('}') {
        Some(rest) => Ok((rest, group)),
        None if rest.is_empty() => Err(unclosed(keyword, "library")),
        None => Err(SyntaxError::unexpected(rest).fatal()),
    }
}

fn statements(input: &str) -> Parsed<'_, Group<'_>> {
    preceded(separators, many0(terminated(statement, separators))).map(Group).parse(input)
}

fn statement(input: &str) -> Parsed<'_, Statement<'_>> {
    let (rest, name) = terminated(word, gap).parse(input)?;
    let simple = preceded((char(':'), gap), cut(alt((string, bare_value))));
    let simple = simple.map(|value| (vec![value], None));
    let (rest, (values, body)) =
        cut(alt((simple, (arguments, opt(preceded(gap, body)))))).parse(rest)?;
    if let Some(value) = values.iter().find(|value| NAMING.contains(&name) && is_garbled(value)) {
        return Err(SyntaxError::new(value, garbled(value)).fatal());
    }
    Ok((rest, Statement { name, values, body }))
}

fn arguments(input: &str) -> Parsed<'_, Vec<&str>> {
    let bare = take_while1(|c: char| !c.is_whitespace() && !",(){};\"\\".contains(c));
    let argument = terminated(alt((string, bare)), (gap, opt(char(',')), gap));
    preceded((char('('), gap), cut(terminated(many0(argument), char(')')))).parse(input)
}

fn word(input: &str) -> Parsed<'_, &str> {
    take_while1(|c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.').parse(input)
}

fn string(input: &str) -> Parsed<'_, &str> {
    let (inside, _) = char('"').parse(input)?;
    let end = string_end(inside.as_bytes()).ok_or_else(|| unclosed(&input[..1], "string"))?;
    Ok((&inside[end + 1..], &inside[..end]))
}

fn string_end(inside: &[u8]) -> Option<usize> {
    memchr::memchr_iter(b'"', inside).find(|&at| at == 0 || inside[at - 1] != b'\\')
}

/// A value without quotes. Where its semicolon is missing, the line or the next attribute ends it.
fn bare_value(input: &str) -> Parsed<'_, &str> {
    let bytes = input.as_bytes();
    let mut end = 0;
    while let Some(&byte) = bytes.get(end) {
        match byte {
            b';' | b'}' | b'{' => break,
            b'\n' if !input[..end].trim_end_matches([' ', '\t']).ends_with('\\') => break,
            b'/' if matches!(bytes.get(end + 1), Some(b'*' | b'/')) => break,
            b' ' | b'\t' if starts_attribute(&input[end + 1..]) => break,
            _ => end += 1,
        }
    }
    let (value, rest) = (input[..end].trim_end(), &input[end..]);
    // The value may go on after a comment. That is refused, since no statement starts that way.
    if rest.starts_with('{') {
        return Err(SyntaxError::new(value, "expected `;` after this value").fatal());
    }
    Ok((rest, value))
}

fn starts_attribute(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && word(text).is_ok_and(|(rest, _)| rest.trim_start_matches([' ', '\t']).starts_with(':'))
}

/// The text between a brace and its match.
fn body(input: &str) -> Parsed<'_, &str> {
    let (inside, _) = char('{').parse(input)?;
    let bytes = inside.as_bytes();
    let (mut at, mut next, mut depth) = (0, 0, 1);
    loop {
        // A mark that was found beyond a comment is still the next one.
        if next <= at {
            let found = memchr::memchr3(b'{', b'}', b'"', &bytes[at..]);
            next = at + found.ok_or_else(|| unclosed(&input[..1], "group"))?;
        }
        if let Some(comment) = comment_start(&inside[at..next]) {
            at = inside.len() - gap(&inside[at + comment..])?.0.len();
            continue;
        }
        at = next + 1;
        match bytes[next] {
            b'"' => {
                let end = string_end(&bytes[at..]);
                at += 1 + end.ok_or_else(|| unclosed(&inside[next..at], "string"))?;
            }
            b'{' if depth == NESTING_DEPTH => {
                let cause = format!("groups exceed the limit on nesting, {NESTING_DEPTH} deep");
                return Err(SyntaxError::of(ErrorKind::Limit, &inside[next..at], cause).fatal());
            }
            b'{' => depth += 1,
            _ if depth == 1 => return Ok((&inside[at..], &inside[..next])),
            _ => depth -= 1,
        }
    }
}

fn comment_start(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    memchr::memchr_iter(b'/', bytes).find(|&at| matches!(bytes.get(at + 1), Some(b'*' | b'/')))
}

/// White space, comments and the backslashes that join lines.
fn gap(mut input: &str) -> Parsed<'_, ()> {
    loop {
        input = input.trim_ascii_start();
        input = match input.as_bytes() {
            [b'\\', after, ..] if after.is_ascii_whitespace() => &input[1..],
            [b'/', b'/', ..] => input.split_once('\n').map_or("", |(_, rest)| rest),
            [b'/', b'*', ..] => {
                input[2..].split_once("*/").ok_or_else(|| unclosed(&input[..2], "comment"))?.1
            }
            _ => return Ok((input, ())),
        };
    }
}

fn separators(input: &str) -> Parsed<'_, ()> {
    (gap, many0((char(';'), gap).map(drop))).map(drop).parse(input)
}

fn unclosed<'a>(at: &'a str, what: &str) -> nom::Err<SyntaxError<'a>> {
    SyntaxError::new(at, format!("this {what} is never closed; the file may be truncated")).fatal()
}

/// The word or the one character that `text` starts with.
pub fn first_token(text: &str) -> &str {
    word(text).map_or_else(|_| &text[..text.chars().next().map_or(0, char::len_utf8)], |(_, w)| w)
}
