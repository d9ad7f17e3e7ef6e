//! Reads a settings file into checked values, each with its place.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::ops::Range;
use std::path::{Path, PathBuf};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::IgnoredAny;
use serde_json::json;
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::keys::{self, Shape, key_named, parse_memory, shape};
use crate::netlist::InputFile;
use crate::read::data::DataFile;
use crate::workload::memories::{Macros, file_of};
use crate::{Location, Opt, Result};

const NAME: &str = "ionsight.toml";
/// The newest version of the format.
const VERSION: u32 = 1;

/// A settings file whose keys and values are all valid.
#[derive(Debug)]
pub struct SettingsFile {
    pub(super) data: DataFile,
    pub(super) entries: Vec<Entry>,
    pub(super) macros: Macros,
}

/// One value of a settings file: that of a key, one item of its list, or one net of its table.
#[derive(Clone, Debug)]
pub struct Entry {
    /// The key.
    pub option: Opt,
    /// The value as it is written, or `NET=VALUE` for a net. It is empty for a switch and for `macro`.
    pub(super) text: String,
    /// `text` as a path from the current folder, if it is a path.
    path: Option<PathBuf>,
    pub(super) span: Range<usize>,
}

impl Entry {
    /// The value as a user would type it in the current folder. A switch has none.
    pub fn text(&self) -> Option<&OsStr> {
        (!self.text.is_empty()).then(|| self.as_path().as_os_str())
    }

    /// The value, which starts from the current folder if it is a path.
    pub(super) fn as_path(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new(&self.text))
    }

    /// The net, if the key has a value for each net.
    pub(super) fn net(&self) -> Option<&str> {
        matches!(shape(self.option), Shape::PerNet).then(|| net_of(self.option, &self.text))
    }

    /// The inputs that it may name. There can be several, because a spectrum's name may be followed
    /// by choices after colons.
    pub(super) fn files(&self) -> impl Iterator<Item = PathBuf> {
        let image = parse_memory(&self.text).ok().filter(|_| self.option == Opt::Memory);
        let path = image.map(|(_, image)| file_of(&image)).or(self.path.clone());
        let path = path.filter(|_| self.option != Opt::Outcomes);
        std::iter::successors(path, |path| {
            Some(path.with_file_name(path.file_name()?.to_str()?.rsplit_once(':')?.0))
        })
    }
}

/// The net in `NET=VALUE`, or the instance in `INSTANCE=IMAGE`.
pub(super) fn net_of(key: Opt, text: &str) -> &str {
    let parts = if key == Opt::Memory { text.split_once('=') } else { text.rsplit_once('=') };
    parts.map_or(text, |(net, _)| net).trim().trim_start_matches('\\')
}

type Value<'a> = Spanned<DeValue<'a>>;

fn in_order<'a, 'i>(table: &'a DeTable<'i>) -> Vec<(&'a Spanned<DeString<'i>>, &'a Value<'i>)> {
    let mut pairs: Vec<_> = table.iter().collect();
    pairs.sort_by_key(|(name, _)| name.span().start);
    pairs
}

impl SettingsFile {
    /// The `ionsight.toml` of the current folder, or else of the nearest folder above it. The path
    /// starts from the current folder, as in `../ionsight.toml`.
    pub fn find() -> Option<PathBuf> {
        let depth = std::env::current_dir().ok()?.ancestors().count();
        let upwards = std::iter::successors(Some(NAME.into()), |path: &PathBuf| {
            Some(Path::new("..").join(path))
        });
        // A dangling link is found too, so that it is reported and not skipped.
        upwards.take(depth).find(|path| path.symlink_metadata().is_ok() && !path.is_dir())
    }

    /// Reads the file and checks every key, whether or not a run will use it.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        // Unlike other inputs it may be empty, which is how a user ends the search of `find`.
        let bytes = path.is_file().then(|| std::fs::read(path).ok()).flatten();
        let data = match bytes.filter(|bytes| bytes.trim_ascii().is_empty()) {
            Some(blank) => {
                let record = InputFile::of(&path.display().to_string(), &blank);
                DataFile { text: String::new(), record }
            }
            None => DataFile::read(path, "settings")?,
        };
        data.versioned_toml::<IgnoredAny>(VERSION)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let entries = Reader { data: &data, folder, entries: Vec::new() }.all_keys()?;
        let macros = match entries.iter().any(|entry| entry.option == Opt::Macro) {
            true => Macros::from_toml(&data.record.path, &data.text)?,
            false => Macros::default(),
        };
        Ok(Self { data, entries, macros })
    }

    /// Its values, in the order of the text.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The files that its keys name. No output should replace one of them.
    pub fn named_files(&self) -> impl Iterator<Item = PathBuf> {
        self.entries.iter().flat_map(Entry::files)
    }

    /// The JSON Schema of the format, for an editor.
    pub fn json_schema() -> String {
        crate::base::schema::of::<Self>()
    }

    pub(super) fn location(&self, entry: &Entry) -> Location {
        Location::new(&self.data.record.path, &self.data.text, entry.span.clone())
    }
}

struct Reader<'a> {
    data: &'a DataFile,
    folder: &'a Path,
    entries: Vec<Entry>,
}

impl Reader<'_> {
    fn all_keys(mut self) -> Result<Vec<Entry>> {
        let (table, _) = DeTable::parse_recoverable(&self.data.text);
        for (name, value) in in_order(table.get_ref()) {
            if name.get_ref() != "version" {
                self.key(name, value)?;
            }
        }
        Ok(self.entries)
    }

    fn key(&mut self, name: &Spanned<DeString>, value: &Value) -> Result<()> {
        let key = key_named(name.get_ref()).map_err(|remedy| {
            let is_section = value
                .get_ref()
                .as_table()
                .is_some_and(|table| table.keys().any(|inner| key_named(inner.get_ref()).is_ok()));
            let flat = "keys stand at the top of the file, in no section: drop this heading";
            let remedy = if is_section { flat.to_owned() } else { remedy };
            self.data.error(name.span(), format!("unknown key `{}`", name.get_ref()), remedy)
        })?;
        if self.entries.iter().any(|entry| entry.option == key) {
            let cause = format!("`{}` is given twice, under both its names", key.name());
            return Err(self.data.error(name.span(), cause, "keep one"));
        }
        match (shape(key), value.get_ref()) {
            (Shape::Macros, _) => self.add(key, String::new(), name.span()),
            (Shape::Switch, DeValue::Boolean(true)) => self.add(key, String::new(), value.span()),
            (Shape::Switch, DeValue::Boolean(false)) => Ok(()),
            (Shape::List | Shape::PerNet, DeValue::Array(items)) => {
                items.iter().try_for_each(|item| self.add(key, self.text(key, item)?, item.span()))
            }
            (Shape::PerNet, DeValue::Table(nets)) => {
                in_order(nets).into_iter().try_for_each(|(net, value)| self.net(key, net, value))
            }
            _ => self.add(key, self.text(key, value)?, value.span()),
        }
    }

    fn net(&mut self, key: Opt, net: &Spanned<DeString>, value: &Value) -> Result<()> {
        let (name, span) = (net.get_ref(), net.span().start..value.span().end);
        if value.get_ref().is_table() {
            let remedy = "put a net's name in quotes if it has a dot, as in \"u1.rst_n\" = 1";
            return Err(self.data.error(net.span(), format!("`{name}` has no value"), remedy));
        }
        let text = self.text(key, value).map(|value| format!("{name}={value}"));
        let added = text.and_then(|text| self.add(key, text, span.clone()));
        if added.is_err() && key_named(name).is_ok() {
            let cause = format!("`{name}` stands in the table `{}`, as if a net", key.name());
            return Err(self.data.error(span, cause, "move it above the first [heading]"));
        }
        added
    }

    /// A single value as text, which is how the parsers of the options take it.
    fn text(&self, key: Opt, value: &Value) -> Result<String> {
        let remedy = match (shape(key), value.get_ref()) {
            (Shape::Switch, _) => "give true or false, without quotes",
            (_, DeValue::String(text)) => return Ok(text.to_string()),
            (_, DeValue::Float(number)) => return Ok(number.as_str().to_owned()),
            (_, DeValue::Integer(number)) => {
                let decimal = i128::from_str_radix(number.as_str(), number.radix());
                return Ok(decimal.map_or_else(|_| number.to_string(), |n| n.to_string()));
            }
            (Shape::List, _) => "give text in quotes, or a list of such in brackets",
            (Shape::PerNet, _) => "give each net a number or text in quotes, as in { rst_n = 1 }",
            _ => "give one value: text in quotes, or a number",
        };
        let cause = format!("`{}` takes no {}", key.name(), value.get_ref().type_str());
        Err(self.data.error(value.span(), cause, remedy))
    }

    fn add(&mut self, key: Opt, text: String, span: Range<usize>) -> Result<()> {
        let escape = "a backslash starts an escape; write a path with `/`, or in 'single quotes'";
        let text = match parse_memory(&text) {
            Ok((instance, image)) if key == Opt::Memory => {
                format!("{instance}={}", self.folder.join(image).display())
            }
            _ => text,
        };
        let path = keys::names_a_file(key, &text).then(|| self.folder.join(&text));
        let entry = Entry { option: key, text, path, span };
        let checked = if entry.text.contains(char::is_control) {
            Err(escape.into())
        } else if entry.text.is_empty() && !matches!(shape(key), Shape::Switch | Shape::Macros) {
            Err("give a value, or drop the key".into())
        } else {
            entry.set(&mut Default::default(), &mut Default::default())
        };
        if let Err(remedy) = checked {
            let cause = format!("`{}` is no value for `{}`", entry.text.escape_debug(), key.name());
            return Err(self.data.error(entry.span, cause, remedy));
        }
        self.entries.push(entry);
        Ok(())
    }
}

/// Built from the table of keys and not derived, so that no key is defined twice.
impl JsonSchema for SettingsFile {
    fn schema_name() -> Cow<'static, str> {
        "SettingsFile".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let mut properties = json!({"version": {
            "type": "integer", "minimum": 1, "maximum": VERSION,
            "description": "The version of this format",
        }});
        keys::schemas().for_each(|(name, schema)| properties[name] = schema);
        json_schema!({
            "description": "The settings file of ionsight. Each key is a flag of `ionsight analyze`, `ionsight campaign` or `ionsight characterize`.",
            "type": "object",
            "properties": properties,
            "additionalProperties": false,
        })
    }
}
