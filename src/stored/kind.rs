//! Tells which command wrote a result, by the fields at its top.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use crate::read::data::DataFile;
use crate::{Error, ErrorKind, Result};

/// The newest layout that this version reads.
const SCHEMA: u64 = 1;
const WRITE_AGAIN: &str = "restore it, or run the command that wrote it again";

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Analysis,
    Synthesis,
    Hardening,
    Comparison,
}

impl Kind {
    /// Passes once over the text, and builds nothing below its top.
    pub fn of(file: &DataFile) -> Result<Self> {
        let name = &file.record.path;
        let refuse = |what: &str, remedy: &str| {
            Err(Error::new(ErrorKind::Syntax, format!("{name} {what}"), remedy))
        };
        let no_result = || {
            refuse(
                "is no result of `analyze`, `synth`, `harden` or `compare`",
                "write one with `ionsight analyze FILE -o RESULT.json`",
            )
        };
        if !file.text.trim_start().starts_with('{') {
            return no_result();
        }
        let fields: BTreeMap<String, &RawValue> =
            serde_json::from_str(&file.text).map_err(|fault| damaged(file, &fault))?;
        let has = |names: &[&str]| names.iter().all(|&name| fields.contains_key(name));
        if has(&["shard_format"]) {
            return refuse(
                "is a shard, which holds only part of a result",
                "join the shards first, with `ionsight merge SHARD... -o RESULT.json`",
            );
        }
        let Some(schema) = fields.get("schema").and_then(|raw| raw.get().parse::<u64>().ok())
        else {
            return no_result();
        };
        if schema != SCHEMA {
            return refuse(
                &format!("has schema {schema}, and this version of ionsight reads {SCHEMA}"),
                "read it with the version that wrote it, or a later one",
            );
        }
        let kind = if has(&["candidates", "chosen"]) {
            Self::Synthesis
        } else if has(&["curve", "instances"]) {
            Self::Hardening
        } else if has(&["kind", "old", "new"]) {
            return Ok(Self::Comparison);
        } else if has(&["gate_types"]) || has(&["totals", "dynamic"]) {
            return Ok(Self::Analysis);
        } else {
            return no_result();
        };
        if !has(&["analysis"]) {
            return refuse("lacks the analysis of the netlist that was built", WRITE_AGAIN);
        }
        Ok(kind)
    }
}

/// The error for a text that is no JSON, or not that of its kind. `fault` has the line.
pub fn damaged(file: &DataFile, fault: &serde_json::Error) -> Error {
    let name = &file.record.path;
    // A cut inside a number is reported as a bad number, at the last character.
    let last_line = file.text.lines().enumerate().last();
    let end = last_line.map(|(at, line)| (at + 1, line.len()));
    let is_in_last_number = end == Some((fault.line(), fault.column()))
        && file.text.ends_with(['.', 'e', 'E', '+', '-']);
    match fault.is_eof() || is_in_last_number {
        true => Error::new(
            ErrorKind::Syntax,
            format!("{name} is cut short, at line {}", fault.line()),
            WRITE_AGAIN,
        ),
        false => Error::new(ErrorKind::Syntax, format!("{name} is damaged: {fault}"), WRITE_AGAIN),
    }
}
