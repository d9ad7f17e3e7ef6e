//! Text macros: their definitions, and the text that a use of one stands for.

use nom::Parser;
use nom::character::complete::{char, multispace0};
use nom::multi::separated_list0;
use nom::sequence::delimited;

use super::error::{Budget, Outcome, Parsed, SyntaxError};
use super::token::{find, is_word_byte, space, word};

pub struct Macro {
    /// `None` if the macro takes no brackets.
    parameters: Option<Vec<String>>,
    body: String,
}

pub fn macro_name(input: &str) -> Parsed<'_, &str> {
    let input = input.trim_start_matches([' ', '\t']);
    match word(input) {
        "" => Err(nom::Err::Error(SyntaxError::expected(input, "a name"))),
        name => Ok((&input[name.len()..], name)),
    }
}

/// What follows `define`.
pub fn macro_definition(input: &str) -> Parsed<'_, (&str, Macro)> {
    let (mut rest, name) = macro_name(input)?;
    let mut parameters = None;
    if let Some(list) = rest.strip_prefix('(') {
        let parameter = delimited(multispace0, macro_name, multispace0).map(str::to_owned);
        let (after, names) = separated_list0(char(','), parameter).parse(list)?;
        rest = after.strip_prefix(')').ok_or_else(|| SyntaxError::expected(after, "`)`").stop())?;
        parameters = Some(names);
    }
    let mut body = String::new();
    loop {
        let (line, after) = rest.split_at(find(rest, |_, b| b == b'\n').unwrap_or(rest.len()));
        let continued = line.strip_suffix('\\').filter(|_| !after.is_empty());
        let line = continued.unwrap_or(line);
        let comment = find(line, |at, byte| byte == b'/' && line[at..].starts_with("//"));
        body.push_str(&line[..comment.unwrap_or(line.len())]);
        if continued.is_none() {
            return Ok((after, (name, Macro { parameters, body: trimmed(&body).to_owned() })));
        }
        body.push('\n');
        rest = &after[1..];
    }
}

/// `text` without the space around it, unless that may be what ends an escaped name or a comment.
fn trimmed(text: &str) -> &str {
    if text.contains(['\\', '/']) { text.trim_start() } else { text.trim() }
}

/// The arguments of a use of a macro, split at the commas that are in no inner bracket.
fn macro_arguments(input: &str) -> Parsed<'_, Vec<&str>> {
    let input = space(input);
    let mut rest =
        input.strip_prefix('(').ok_or_else(|| SyntaxError::expected(input, "`(`").stop())?;
    let mut arguments = Vec::new();
    loop {
        let mut depth = 0usize;
        let end = find(rest, |_, byte| {
            match byte {
                b',' | b')' if depth == 0 => return true,
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            false
        });
        let end = end.ok_or_else(|| SyntaxError::expected(&rest[rest.len()..], "`)`").stop())?;
        arguments.push(trimmed(&rest[..end]));
        if rest[end..].starts_with(')') {
            return Ok((&rest[end + 1..], arguments));
        }
        rest = &rest[end + 1..];
    }
}

impl Macro {
    /// Takes the arguments off `input`, and gives what is left of it and the macro's text.
    pub fn expand<'a>(
        &self,
        name: &'a str,
        input: &'a str,
        budget: &mut Budget,
    ) -> Outcome<'a, (&'a str, String)> {
        budget.spend(name, self.body.len() + 1)?;
        let Some(parameters) = &self.parameters else { return Ok((input, self.body.clone())) };
        let (rest, arguments) = macro_arguments(input)?;
        if arguments.len() != parameters.len() && !(parameters.is_empty() && arguments == [""]) {
            let (wanted, given) = (parameters.len(), arguments.len());
            let cause = format!("the macro `{name}` takes {wanted} arguments, not {given}");
            return Err(SyntaxError::design(name, cause, "give one for each parameter"));
        }
        let mut text = String::new();
        let mut body = self.body.as_str();
        while let Some(start) = find(body, |_, byte| is_word_byte(byte)) {
            let found = word(&body[start..]);
            let argument = parameters.iter().position(|parameter| parameter == found);
            let replacement = argument.map_or(found, |index| arguments[index]);
            budget.spend(name, replacement.len() + parameters.len())?;
            // Two backticks paste words together.
            text.push_str(body[..start].strip_suffix("``").unwrap_or(&body[..start]));
            text.push_str(replacement);
            body = &body[start + found.len()..];
        }
        Ok((rest, text + body))
    }
}
