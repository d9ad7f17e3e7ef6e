//! Reads a settings file into checked values, each with its place.

use std::borrow::Cow;
use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::IgnoredAny;
use serde_json::json;
use sha2::{Digest, Sha256};
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::keys::{KEYS, Key, Shape};
use crate::Result;
use crate::netlist::InputFile;
use crate::read::data::DataFile;

/// The newest version of the format.
const VERSION: u32 = 1;

pub struct SettingsFile {
    pub data: DataFile,
    /// In the order of the text.
    pub entries: Vec<Entry>,
}

/// One flag's worth of a key: its value, an item of its list, or one net of its table.
pub struct Entry {
    pub key: &'static Key,
    /// As the flag takes it, but for the folder before a path. A switch has none.
    pub text: String,
    /// `text` as a path from the current folder, if it is a path.
    pub path: Option<PathBuf>,
    pub span: Range<usize>,
}

impl Entry {
    /// The flag, as one word.
    pub fn word(&self) -> OsString {
        let mut word = OsString::from(format!("--{}", self.key.name()));
        if self.key.shape() != Shape::Switch {
            word.push("=");
            word.push(self.path.as_ref().map_or(self.text.as_ref(), |path| path.as_os_str()));
        }
        word
    }

    /// The net of a value that is for one.
    pub fn net(&self) -> Option<&str> {
        (self.key.shape() == Shape::PerNet).then(|| net_of(&self.text))
    }

    /// The files that it may mean, since choices can follow a spectrum's name after colons.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        std::iter::successors(self.path.clone(), |path| {
            Some(path.with_file_name(path.file_name()?.to_str()?.rsplit_once(':')?.0))
        })
    }
}

/// The net in `NET=VALUE`.
pub fn net_of(text: &str) -> &str {
    text.rsplit_once('=').map_or(text, |(net, _)| net).trim().trim_start_matches('\\')
}

type Value<'a> = Spanned<DeValue<'a>>;

fn in_order<'a, 'i>(table: &'a DeTable<'i>) -> Vec<(&'a Spanned<DeString<'i>>, &'a Value<'i>)> {
    let mut pairs: Vec<_> = table.iter().collect();
    pairs.sort_by_key(|(name, _)| name.span().start);
    pairs
}

impl SettingsFile {
    /// Checks every key, whichever command runs.
    pub fn read(path: &Path) -> Result<Self> {
        // Unlike other files it may be empty, and then only ends the search.
        let bytes = path.is_file().then(|| std::fs::read(path).ok()).flatten();
        let data = match bytes.filter(|bytes| bytes.trim_ascii().is_empty()) {
            Some(blank) => {
                let record = InputFile::new(&path.display().to_string(), &Sha256::digest(blank));
                DataFile { text: String::new(), record }
            }
            None => DataFile::read(path, "settings")?,
        };
        data.versioned_toml::<IgnoredAny>(VERSION)?;
        let entries = {
            let (table, _) = DeTable::parse_recoverable(&data.text);
            let folder = path.parent().unwrap_or(Path::new(""));
            let mut reader = Reader { data: &data, folder, entries: Vec::new() };
            for (name, value) in in_order(table.get_ref()) {
                if name.get_ref() != "version" {
                    reader.key(name, value)?;
                }
            }
            reader.entries
        };
        Ok(Self { data, entries })
    }

    pub fn named_files(&self) -> impl Iterator<Item = PathBuf> {
        self.entries.iter().flat_map(Entry::files)
    }
}

struct Reader<'a> {
    data: &'a DataFile,
    folder: &'a Path,
    entries: Vec<Entry>,
}

impl Reader<'_> {
    fn key(&mut self, name: &Spanned<DeString>, value: &Value) -> Result<()> {
        let key = Key::named(name.get_ref()).map_err(|remedy| {
            let is_section = value
                .get_ref()
                .as_table()
                .is_some_and(|table| table.keys().any(|inner| Key::named(inner.get_ref()).is_ok()));
            let flat = "keys stand at the top of the file, in no section: drop this heading";
            let remedy = if is_section { flat.to_owned() } else { remedy };
            self.data.error(name.span(), format!("unknown key `{}`", name.get_ref()), remedy)
        })?;
        if self.entries.iter().any(|entry| entry.key.name() == key.name()) {
            let cause = format!("`{}` is given twice, under both its names", key.name());
            return Err(self.data.error(name.span(), cause, "keep one"));
        }
        match (key.shape(), value.get_ref()) {
            (Shape::Switch, DeValue::Boolean(is_on)) => {
                let entry = Entry { key, text: String::new(), path: None, span: value.span() };
                self.entries.extend(is_on.then_some(entry));
                Ok(())
            }
            (Shape::List | Shape::PerNet, DeValue::Array(items)) => {
                items.iter().try_for_each(|item| self.add(key, self.text(key, item)?, item.span()))
            }
            (Shape::PerNet, DeValue::Table(nets)) => {
                in_order(nets).into_iter().try_for_each(|(net, value)| self.net(key, net, value))
            }
            _ => self.add(key, self.text(key, value)?, value.span()),
        }
    }

    fn net(&mut self, key: &'static Key, net: &Spanned<DeString>, value: &Value) -> Result<()> {
        let (name, span) = (net.get_ref(), net.span().start..value.span().end);
        if value.get_ref().is_table() {
            let remedy = "put a net's name in quotes if it has a dot, as in \"u1.rst_n\" = 1";
            return Err(self.data.error(net.span(), format!("`{name}` has no value"), remedy));
        }
        let text = self.text(key, value).map(|value| format!("{name}={value}"));
        let added = text.and_then(|text| self.add(key, text, span.clone()));
        if added.is_err() && Key::named(name).is_ok() {
            let cause = format!("`{name}` stands in the table `{}`, as if a net", key.name());
            return Err(self.data.error(span, cause, "move it above the first [heading]"));
        }
        added
    }

    /// A single value, as it would be typed after the flag.
    fn text(&self, key: &Key, value: &Value) -> Result<String> {
        let remedy = match (key.shape(), value.get_ref()) {
            (Shape::Switch, _) => "give true or false, without quotes",
            (_, DeValue::String(text)) => return Ok(text.to_string()),
            (_, DeValue::Float(number)) => return Ok(number.as_str().to_owned()),
            (_, DeValue::Integer(number)) => {
                let decimal = i128::from_str_radix(number.as_str(), number.radix());
                return Ok(decimal.map_or_else(|_| number.to_string(), |n| n.to_string()));
            }
            (Shape::One, _) => "give one value: text in quotes, or a number",
            (Shape::List, _) => "give text in quotes, or a list of such in brackets",
            (Shape::PerNet, _) => "give each net a number or text in quotes, as in { rst_n = 1 }",
        };
        let cause = format!("`{}` takes no {}", key.name(), value.get_ref().type_str());
        Err(self.data.error(value.span(), cause, remedy))
    }

    fn add(&mut self, key: &'static Key, text: String, span: Range<usize>) -> Result<()> {
        let escape = "a backslash starts an escape; write a path with `/`, or in 'single quotes'";
        let fault = text.contains(char::is_control).then(|| escape.to_owned());
        if let Some(remedy) = fault.or_else(|| key.fault(&text)) {
            let cause = format!("`{}` is no value for `{}`", text.escape_debug(), key.name());
            return Err(self.data.error(span, cause, remedy));
        }
        let path = key.names_a_file(&text).then(|| self.folder.join(&text));
        self.entries.push(Entry { key, text, path, span });
        Ok(())
    }
}

/// Written from the flags rather than derived, so that no key is defined twice.
impl JsonSchema for SettingsFile {
    fn schema_name() -> Cow<'static, str> {
        "SettingsFile".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let mut keys = json!({"version": {
            "type": "integer", "minimum": 1, "maximum": VERSION,
            "description": "The version of this format",
        }});
        for key in KEYS.iter() {
            key.names().for_each(|name| keys[name] = key.schema());
        }
        json_schema!({
            "description": "The settings file of ionsight. Each key is a flag of `ionsight analyze`.",
            "type": "object",
            "properties": keys,
            "additionalProperties": false,
        })
    }
}
