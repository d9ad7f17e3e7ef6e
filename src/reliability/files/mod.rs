//! The files that the models read.
//!
//! `network` and `system` are the layouts of two TOML files, `parts` turns a system into the
//! failure rates of its parts, and `curve` reads level and spread against dose from CSV.

mod curve;
mod network;
mod parts;
mod system;

use schemars::JsonSchema;
use serde::Deserialize;
use toml::Spanned;

pub use self::curve::read_curve;
pub use self::network::NetworkFile;
pub use self::parts::System;
use super::Unit;
use crate::read::data::DataFile;
use crate::{Error, Location, Result};

/// The JSON Schema of a network's TOML file, which editors check it against.
pub fn network_schema() -> String {
    crate::base::schema::of::<NetworkFile>()
}

/// The JSON Schema of a system's TOML file.
pub fn system_schema() -> String {
    crate::base::schema::of::<system::SystemFile>()
}

/// A whole number from 1 up.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(try_from = "u64")]
#[schemars(extend("minimum" = 1))]
pub struct Count(f64);

impl TryFrom<u64> for Count {
    type Error = &'static str;

    fn try_from(count: u64) -> Result<Self, Self::Error> {
        if count == 0 {
            Err("this count is 0\ngive a whole number from 1 up")
        } else {
            Ok(Self(count as f64))
        }
    }
}

impl Count {
    fn or_one(count: Option<Self>) -> u64 {
        count.map_or(1, |count| count.0 as u64)
    }
}

/// A number in a file that a sweep may change.
pub struct FileNumber<'a> {
    /// Such as `ram.period`.
    pub name: String,
    pub unit: Unit,
    pub value: &'a mut f64,
}

impl<'a> FileNumber<'a> {
    fn new(part: &str, key: &str, unit: Unit, value: &'a mut f64) -> Self {
        Self { name: format!("{part}.{key}"), unit, value }
    }
}

/// Adds a [`FileNumber`] for each of these optional keys that the table of a part has.
macro_rules! numbers {
    ($numbers:expr, $part:expr, $table:expr, $($key:ident: $unit:ident),*) => {$(
        $numbers.extend($table.$key.as_mut().map(|value| {
            FileNumber::new(&$part, stringify!($key), Unit::$unit, &mut value.0)
        }));
    )*};
}
use numbers;

/// Places an error at the name of the part that it is about.
fn at_part(file: &DataFile, name: &Spanned<String>, error: &Error) -> Error {
    let [cause, remedy] = error.messages().map(Clone::clone);
    let place = Location::new(&file.record.path, &file.text, name.span());
    Error::new(error.kind(), cause, remedy).at(place, "")
}

fn refuse_repeats<'a>(
    file: &DataFile,
    names: impl Iterator<Item = &'a Spanned<String>>,
) -> Result<()> {
    let mut seen = rustc_hash::FxHashSet::default();
    for name in names {
        if name.get_ref().trim().is_empty() {
            return Err(file.error(name.span(), "this name is empty", "give the part a name"));
        }
        if !seen.insert(name.get_ref()) {
            let cause = format!("two parts are called `{}`", name.get_ref());
            let remedy = "rename one, or give one of them a `count`";
            return Err(file.error(name.span(), cause, remedy));
        }
    }
    Ok(())
}
