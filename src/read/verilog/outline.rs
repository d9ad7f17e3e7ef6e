//! Finds the modules of a file without reading their insides, so that each can fail on its own.

use super::error::{Outcome, SyntaxError};
use super::text::Text;
use super::token::{attribute, before, blank, find_keyword, identifier, space, word};

/// A module or a user-defined primitive, as text.
pub struct Definition<'a> {
    pub text: &'a Text<'a>,
    pub keyword: &'a str,
    pub name: &'a str,
    /// From after the name up to and including the closing keyword.
    pub body: &'a str,
    /// The text inside each `(* *)` before it.
    pub attributes: Vec<&'a str>,
}

impl Definition<'_> {
    pub fn is_marked_black_box(&self) -> bool {
        self.attributes.iter().any(|inside| marks_black_box(inside))
    }
}

pub fn source_text<'a>(text: &'a Text<'a>) -> Outcome<'a, Vec<Definition<'a>>> {
    let mut definitions = Vec::new();
    let mut attributes = Vec::new();
    let mut input = space(&text.content);
    while !input.is_empty() {
        let rest = if let Some((inside, rest)) = attribute(input) {
            attributes.push(inside);
            rest
        } else if let Some(rest) = input.strip_prefix(';') {
            rest
        } else {
            let (rest, found) = definition(input, text, std::mem::take(&mut attributes))?;
            definitions.push(found);
            rest
        };
        input = space(rest);
    }
    Ok(definitions)
}

fn marks_black_box(attribute: &str) -> bool {
    find_keyword(attribute, &["blackbox", "black_box", "syn_black_box"]).is_some_and(|found| {
        let value = space(&found[word(found).len()..]).strip_prefix('=');
        value.is_none_or(|value| word(space(value)) != "0")
    })
}

fn definition<'a>(
    input: &'a str,
    text: &'a Text<'a>,
    attributes: Vec<&'a str>,
) -> Outcome<'a, (&'a str, Definition<'a>)> {
    let keyword = word(input);
    let closing = match keyword {
        "module" | "macromodule" => "endmodule",
        "primitive" => "endprimitive",
        "package" | "interface" | "program" | "class" | "config" | "typedef" | "import"
        | "function" | "task" | "parameter" | "localparam" => {
            let what = format_args!("`{keyword}` outside a module");
            return Err(SyntaxError::behavioural(keyword, what));
        }
        _ if input.starts_with("/*") || input.starts_with("(*") => {
            let cause = "the file ends inside this comment or attribute";
            return Err(SyntaxError::new(&input[..2], cause, "check that the file is complete"));
        }
        _ => return Err(SyntaxError::expected(input, "`module`")),
    };
    let header = blank(&input[keyword.len()..]);
    let Some(end) = find_keyword(header, &[closing, "module"]) else {
        let last = input.trim_end();
        let cause = match identifier(header) {
            Ok((_, name)) => format!("the file ends before `{closing}`, inside `{name}`"),
            Err(_) => format!("the file ends before `{closing}`"),
        };
        let remedy = "check that the file is complete, and that its comments are closed";
        return Err(SyntaxError::new(&last[last.len()..], cause, remedy));
    };
    let mut rest = end.strip_prefix(closing).ok_or_else(|| {
        let cause = format!("a module begins before the `{closing}` of the one above");
        SyntaxError::new(word(end), cause, format!("add `{closing}` before this line"))
    })?;
    let (body, name) = identifier(before(header, rest))?;
    if let Some(label) = space(rest).strip_prefix(':').map(space) {
        rest = &label[word(label).len()..];
    }
    Ok((rest, Definition { text, keyword, name, body, attributes }))
}
