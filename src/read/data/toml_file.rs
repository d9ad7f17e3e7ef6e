//! Reads TOML into serde types, and rewords serde's errors for the person who wrote the file.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::DataFile;
use crate::Result;
use crate::base::file::text::{SAVE_AS_UTF8, garbled, is_garbled};
use crate::base::wording::{did_you_mean, list};

impl DataFile {
    /// The file as a `T`, whose tables should have `#[serde(deny_unknown_fields)]`.
    ///
    /// A field of type `toml::Spanned` keeps its place for [`Self::error`]. A `Deserialize` of
    /// our own may give its remedy as the second line of its message.
    pub fn toml<T: DeserializeOwned>(&self) -> Result<T> {
        let document = toml::Deserializer::parse(&self.text).map_err(|error| {
            let cause = format!("this is not valid TOML: {}", error.message());
            let remedy = "write `key = value` once for each key; text, and a number with a unit, \
                          go in straight quotes, as in \"20um2\"; the decimal sign is a point";
            self.error(error.span().unwrap_or_default(), cause, remedy)
        })?;
        self.check_strings()?;
        T::deserialize(document).map_err(|error| {
            let (cause, remedy) = reworded(error.message());
            self.error(error.span().unwrap_or_default(), cause, remedy)
        })
    }

    /// As [`Self::toml`], for a format whose key `version` runs from 1 to `newest`.
    pub fn versioned_toml<T: DeserializeOwned>(&self, newest: u32) -> Result<T> {
        #[derive(Deserialize)]
        struct Versioned {
            version: Option<Spanned<u32>>,
        }
        match self.toml::<Versioned>()?.version {
            Some(version) if !(1..=newest).contains(version.get_ref()) => Err(self.error(
                version.span(),
                format!("version {} of this format is not known", version.get_ref()),
                format!(
                    "this release reads up to version {newest}; a later file needs a later one"
                ),
            )),
            _ => self.toml(),
        }
    }

    /// Refuses the first key or string that is garbled, since any may be a name.
    fn check_strings(&self) -> Result<()> {
        if !is_garbled(&self.text) {
            return Ok(());
        }
        let (table, _) = DeTable::parse_recoverable(&self.text);
        let root = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
        let (mut values, mut spans) = (vec![&root], Vec::new());
        while let Some(value) = values.pop() {
            match value.get_ref() {
                DeValue::String(_) => spans.push(value.span()),
                DeValue::Array(array) => values.extend(array.iter()),
                DeValue::Table(table) => {
                    spans.extend(table.keys().map(Spanned::span));
                    values.extend(table.values());
                }
                _ => {}
            }
        }
        spans.retain(|span| is_garbled(&self.text[span.clone()]));
        match spans.into_iter().min_by_key(|span| span.start) {
            Some(span) => Err(self.error(span.clone(), garbled(&self.text[span]), SAVE_AS_UTF8)),
            None => Ok(()),
        }
    }
}

/// The cause and the remedy for one of serde's messages.
fn reworded(message: &str) -> (String, String) {
    for (opening, noun) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        let parts = message.strip_prefix(opening).and_then(|rest| {
            rest.rsplit_once("`, expected").or_else(|| rest.rsplit_once("`, there are no"))
        });
        if let Some((name, expected)) = parts {
            let known = || expected.split('`').skip(1).step_by(2);
            let otherwise = format!("the {noun}s here are: {}", list(known()));
            return (format!("unknown {noun} `{name}`"), did_you_mean(name, known(), otherwise));
        }
    }
    if let Some(key) = message.strip_prefix("missing field ") {
        return (format!("the key {key} is missing"), format!("add {key} to this table"));
    }
    let mismatch =
        message.strip_prefix("invalid type: ").or(message.strip_prefix("invalid value: "));
    if let Some((found, expected)) = mismatch.and_then(|rest| rest.rsplit_once(", expected ")) {
        let expected = match expected {
            "f64" => "a number, without quotes",
            "u8" | "u16" | "u32" | "u64" | "usize" => "a whole number from 0 up, without quotes",
            "a string" => "text in quotes",
            "a sequence" => "a list in brackets, or tables headed [[like this]]",
            other if other.starts_with("struct ") || other == "a map" => "a table of keys",
            other => other,
        };
        let found = match found {
            "map" => "a table".to_owned(),
            "sequence" => "a list".to_owned(),
            other => format!("the {}", other.replace("floating point", "number")),
        };
        return (format!("{found} does not fit here"), format!("give {expected}"));
    }
    let (cause, remedy) = message.rsplit_once('\n').unwrap_or((message, "correct the value"));
    (cause.to_owned(), remedy.to_owned())
}
