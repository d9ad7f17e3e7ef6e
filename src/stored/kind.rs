//! Tells which command wrote a result, by the fields of its outermost object.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::StoredResult;
use crate::read::data::DataFile;
use crate::{Error, ErrorKind, Result};

fn parse<'a, T: Deserialize<'a>>(file: &'a DataFile) -> Result<T> {
    serde_json::from_str(&file.text).map_err(|error| damaged(file, &error))
}

impl StoredResult {
    /// Tells the kind by one scan that parses no value below the outermost object, and then reads
    /// the text as that kind.
    pub(super) fn of(file: &DataFile) -> Result<Self> {
        let name = &file.record.path;
        let refuse = |kind, what: &str, remedy: &str| {
            Err(Error::new(kind, format!("{name} {what}"), remedy).in_file(name))
        };
        let no_result = || {
            let what = "is no result of `analyze`, `campaign`, `synth`, `harden` or `compare`";
            refuse(ErrorKind::Syntax, what, "write one with `ionsight analyze FILE -o RESULT.json`")
        };
        if !file.text.trim_start().starts_with('{') {
            return no_result();
        }
        let fields: BTreeMap<String, &RawValue> = parse(file)?;
        let has = |names: &[&str]| names.iter().all(|&name| fields.contains_key(name));
        if has(&["shard_format"]) {
            let remedy = "join the shards first, with `ionsight merge SHARD... -o RESULT.json`";
            return refuse(
                ErrorKind::Syntax,
                "is a shard, which holds only part of a result",
                remedy,
            );
        }
        let Some(schema) = fields.get("schema").and_then(|raw| raw.get().parse::<u64>().ok())
        else {
            return no_result();
        };
        file.check_schema(schema)?;
        if has(&["candidates", "chosen"]) {
            parse(file).map(Self::Synthesis)
        } else if has(&["curve", "instances"]) {
            parse(file).map(Self::Hardening)
        } else if has(&["observation"]) || has(&["classes", "kinds"]) {
            parse(file).map(Self::Campaign)
        } else if has(&["differences", "old", "new"]) {
            parse(file).map(Self::CampaignComparison)
        } else if has(&["kind", "old", "new"]) {
            parse(file).map(Self::Comparison)
        } else if has(&["gate_types"]) || has(&["totals", "dynamic"]) {
            parse(file).map(Self::Analysis)
        } else {
            no_result()
        }
    }
}

/// The error for a file that is no JSON, or does not match its kind of result.
fn damaged(file: &DataFile, error: &serde_json::Error) -> Error {
    let name = &file.record.path;
    // Serde reports a file that ends inside a number as a bad number, at the last character.
    let last_line = file.text.lines().enumerate().last();
    let end = last_line.map(|(at, line)| (at + 1, line.len()));
    let is_in_last_number = end == Some((error.line(), error.column()))
        && file.text.ends_with(['.', 'e', 'E', '+', '-']);
    let cause = match error.is_eof() || is_in_last_number {
        true => format!("{name} is cut short, at line {}", error.line()),
        false => format!("{name} is damaged: {error}"),
    };
    let remedy = "restore it, or run the command that wrote it again";
    Error::new(ErrorKind::Syntax, cause, remedy).in_file(name)
}
