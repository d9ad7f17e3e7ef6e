//! Parses a file as JSON, and explains the error if it is not JSON or not a Yosys netlist.

use serde::Deserialize;
use serde_json::error::Category;

use super::schema::{Entries, Module, Text, Value};
use crate::base::file;
use crate::read::limits::NESTING_DEPTH;
use crate::read::source::{Source, Span};
use crate::read::words::TRUNCATED;
use crate::{Error, ErrorKind, Result};

const WRITE_AGAIN: &str = "give a netlist as Yosys's `write_json` writes it";

#[derive(Deserialize)]
struct File<'a> {
    #[serde(borrow)]
    modules: Entries<'a, Module<'a>>,
}

/// Checks the depth of the brackets. If the file has comments, as `write_json -aig` leaves and
/// JSON forbids, returns it with spaces in their place.
pub fn without_comments(source: &Source) -> Result<Option<Source>> {
    let bytes = source.text.as_bytes();
    let mut plain: Option<Vec<u8>> = None;
    let (mut at, mut depth, mut in_string) = (0, 0usize, false);
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' => at += 1,
            _ if in_string => {}
            b'[' | b'{' if depth == NESTING_DEPTH => {
                let cause = format!("brackets are nested deeper than the limit of {NESTING_DEPTH}");
                let span = byte_at(source, at);
                return Err(source.error_of(ErrorKind::Limit, span, cause, WRITE_AGAIN));
            }
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'/' if bytes.get(at + 1) == Some(&b'*') => {
                let Some(length) = source.text[at + 2..].find("*/") else { break };
                let comment = &mut plain.get_or_insert_with(|| bytes.to_vec())[at..at + length + 4];
                comment.iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
                at += length + 3;
            }
            _ => {}
        }
        at += 1;
    }
    let text = plain.map(|bytes| String::from_utf8(bytes).expect("whole characters were blanked"));
    Ok(text.map(|text| Source::new(source.index, &source.path, text)))
}

/// The modules of the file, of which there is at least one.
pub fn modules(source: &Source) -> Result<Vec<(Text<'_>, Module<'_>)>> {
    match serde_json::from_str::<File>(&source.text) {
        Ok(file) if file.modules.0.is_empty() => {
            let remedy = "check that Yosys had read the design before `write_json`";
            Err(file::error(ErrorKind::Design, &source.path, "holds no module", remedy))
        }
        Ok(file) => Ok(file.modules.0),
        Err(error) => Err(other_json(source).unwrap_or_else(|| located(source, &error))),
    }
}

/// The error for valid JSON that is not a netlist.
fn other_json(source: &Source) -> Option<Error> {
    let whole: Value = serde_json::from_str(&source.text).ok()?;
    let fields: Entries<Value> = serde_json::from_str(whole.raw()).unwrap_or_default();
    let (complaint, remedy) = if fields.get("schema").and(fields.get("totals")).is_some() {
        ("is a result of ionsight, not a netlist", "give the netlist that it was made from")
    } else if fields.get("modules").is_none_or(|modules| !modules.raw().starts_with('{')) {
        ("is JSON, but not a Yosys netlist: it has no object `modules`", WRITE_AGAIN)
    } else {
        return None;
    };
    Some(file::error(ErrorKind::Syntax, &source.path, complaint, remedy))
}

fn located(source: &Source, error: &serde_json::Error) -> Error {
    if error.classify() == Category::Eof {
        let last = byte_at(source, source.text.trim_end().len().saturating_sub(1));
        return source.error(last, "the file ends before its JSON does", TRUNCATED);
    }
    let lines = source.text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let at = (lines.map(str::len).sum::<usize>() + error.column()).saturating_sub(1);
    let message = error.to_string();
    let message = message.rsplit_once(" at line ").map_or(&*message, |(message, _)| message);
    let cause = match error.classify() {
        Category::Data => format!("cannot read this as a Yosys netlist: {message}"),
        _ => format!("invalid JSON: {message}"),
    };
    source.error(byte_at(source, at), cause, WRITE_AGAIN)
}

fn byte_at(source: &Source, at: usize) -> Span {
    Span { file: source.index, start: at as u32, end: at as u32 + 1 }
}
