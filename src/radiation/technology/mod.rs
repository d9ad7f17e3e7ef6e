//! The technology file, which gives cells their cross-sections, pulse widths and weights by
//! patterns of names. `file` is its TOML layout, `entry` one checked `[[cell]]`, and `pulses`
//! its tables of transients.

mod entry;
mod file;
mod pulses;

use std::path::Path;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

pub use entry::Entry;
pub use pulses::PulseRow;

use crate::Result;
use crate::base::pattern;
use crate::base::wording::{did_you_mean, list};
use crate::netlist::InputFile;
use crate::read::data::DataFile;

const VERSION: u32 = 2;

/// What a strike hits.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// The output of a gate.
    Gate,
    /// A stored bit.
    Register,
    /// A bit of a memory's array.
    Memory,
}

/// A cell, or a type of gate or register, as a technology file knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell<'a> {
    pub kind: Kind,
    pub name: &'a str,
}

/// The sensitive areas, cross-sections, pulse widths and weights of cells (`--tech`).
///
/// ```
/// let text = "version = 1\n[[cell]]\nmatch = 'NAND*'\nsensitive_area = '2um2'\n";
/// let mut settings = ionsight::Settings::default();
/// settings.technology = Some(ionsight::Technology::read_str("process.toml", text)?);
/// settings.flux_per_cm2_h = Some(10.0);
///
/// let text = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = NAND(a, b)\n";
/// let netlist = ionsight::read_str("nand.bench", text, &Default::default())?;
/// let fit = ionsight::analyze(&netlist, &settings)?.fit.unwrap();
/// // 200 strikes in 10^9 hours, of which a tenth are captured.
/// assert!((fit.total - 20.0).abs() < 1e-9);
/// # Ok::<(), ionsight::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Technology {
    file: Arc<DataFile>,
    used: TechnologyUsed,
    entries: Arc<[Entry]>,
}

/// A technology file, as a result records it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct TechnologyUsed {
    /// As the user named it.
    pub path: String,
    /// The SHA-256 of its content.
    pub sha256: String,
    /// The SHA-256 of its entries alone, which comments, layout and the order of keys leave as it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entries_sha256: Option<String>,
    /// The version of its format.
    pub version: u32,
    /// The name that it gives itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Whether it says that its figures are made up.
    pub illustrative: bool,
}

impl Technology {
    /// Reads the TOML file at `path`.
    ///
    /// # Errors
    ///
    /// If it cannot be read, or has an unknown key, a wrong unit or an entry that can never apply.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(DataFile::read(path.as_ref(), "technology")?)
    }

    /// Reads `text`, as if it were the content of the file `file_name`.
    ///
    /// # Errors
    ///
    /// As for [`Self::read`].
    pub fn read_str(file_name: &str, text: &str) -> Result<Self> {
        Self::new(DataFile::new(file_name, text)?)
    }

    /// The JSON Schema of the file, which editors check it against.
    pub fn json_schema() -> String {
        crate::base::schema::of::<file::File>()
    }

    fn new(file: DataFile) -> Result<Self> {
        let file::File { version, name, illustrative, cell } = file.versioned_toml(VERSION)?;
        let mut entries: Vec<Entry> = Vec::new();
        for cell in cell {
            let entry = Entry::new(&file, cell)?;
            if entry.is_hidden_by(&entries) {
                let cause = "this entry can never apply: earlier ones give its cells all its keys";
                let remedy = "the first match wins, so put particular entries before general ones";
                return Err(file.error(entry.span, cause, remedy));
            }
            entries.push(entry);
        }
        let (path, sha256) = (file.record.path.clone(), file.record.sha256.clone());
        let written = file.toml::<serde_json::Value>()?["cell"].to_string();
        let entries_sha256 = Some(InputFile::new(&path, &Sha256::digest(written)).sha256);
        let used = TechnologyUsed { path, sha256, entries_sha256, version, name, illustrative };
        Ok(Self { file: Arc::new(file), used, entries: entries.into() })
    }

    pub(crate) fn file(&self) -> &InputFile {
        &self.file.record
    }

    pub(crate) fn used(&self) -> &TechnologyUsed {
        &self.used
    }

    /// The rise and fall time of the strike for which its first table of pulses was made.
    pub(crate) fn current_s(&self) -> Option<[f64; 2]> {
        self.entries.iter().find_map(|entry| Some(entry.pulses.as_ref()?.current_s))
    }

    /// An error in `entry`.
    pub(crate) fn error(&self, entry: &Entry, cause: String, remedy: &str) -> crate::Error {
        self.file.error(entry.span.clone(), cause, remedy)
    }

    /// The first entry that matches `cell` and has `key`, with that key's value. A bit of a memory
    /// for which there is none is taken as a register.
    pub(crate) fn find<'a, T>(
        &'a self,
        cell: Cell,
        key: impl Fn(&'a Entry) -> Option<T>,
    ) -> Option<(&'a Entry, T)> {
        let find = |cell| {
            let mut matching = self.entries.iter().filter(|entry| entry.matches(cell));
            matching.find_map(|entry| Some((entry, key(entry)?)))
        };
        let as_register =
            (cell.kind == Kind::Memory).then_some(Cell { kind: Kind::Register, ..cell });
        find(cell).or_else(|| find(as_register?))
    }

    /// Refuses a pattern that matches no cell of its entry's kind in a `design`, and none of the
    /// other cells of its `library`.
    pub(crate) fn check_patterns(&self, design: &[Cell], library: &[&str]) -> Result<()> {
        let mut names: Vec<&str> = design.iter().map(|cell| cell.name).collect();
        names.sort_unstable();
        names.dedup();
        let unused = library.iter().copied().filter(|name| names.binary_search(name).is_err());
        let unused: Vec<&str> = unused.collect();
        for entry in self.entries.iter().filter(|entry| !entry.optional) {
            let used = names.iter().copied().filter(|&name| {
                entry.kind.is_none_or(|kind| design.contains(&Cell { kind, name }))
            });
            let names: Vec<&str> = used.chain(unused.iter().copied()).collect();
            let is_idle = |wanted: &&String| {
                *wanted != "*" && !names.iter().any(|name| pattern::matches(wanted, name))
            };
            if let Some(wanted) = entry.patterns.iter().find(is_idle) {
                let what = match entry.kind {
                    None => "cell",
                    Some(Kind::Gate) => "gate",
                    Some(Kind::Register) => "register",
                    Some(Kind::Memory) => "memory",
                };
                let known = list(&names);
                let near =
                    did_you_mean(wanted, names.iter().copied(), format!("there are: {known}"));
                return Err(self.file.error(
                    entry.span.clone(),
                    format!("`{wanted}` matches no {what} of the design or its library"),
                    format!("{near}\nif other designs need it, add `optional = true` to the entry"),
                ));
            }
        }
        Ok(())
    }
}
