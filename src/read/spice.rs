//! SPICE files, as far as a characterization needs them: their text with all that they include, and the
//! ports and inner nodes of their subcircuits. The devices and the models are the simulator's to read.

use std::path::Path;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::data::DataFile;
use super::limits::{FILE_BYTES, INCLUDED_FILES, SCRIPT_DEPTH};
use crate::netlist::InputFile;
use crate::{Error, ErrorKind, Result};

/// The statements of a whole simulation, which the one that is run on these cells has its own of.
const ANALYSIS: [&str; 15] = [
    ".end", ".tran", ".dc", ".ac", ".op", ".temp", ".title", ".print", ".plot", ".save", ".probe",
    ".meas", ".measure", ".four", ".noise",
];

/// Its names are in lower case, as SPICE takes them.
#[derive(Default)]
pub struct Subcircuit {
    pub ports: Vec<String>,
    /// The nodes inside that are on the gate of a transistor.
    pub gates: IndexSet<String>,
}

#[derive(Default)]
pub struct Deck {
    /// One statement on each line, with no comment, analysis or script.
    pub text: String,
    /// By their names, in lower case.
    pub subcircuits: FxHashMap<String, Subcircuit>,
    pub globals: IndexSet<String>,
    pub files: Vec<InputFile>,
    /// The `.lib` sections of the named files, and whether one was taken.
    pub sections: IndexSet<String>,
    pub has_corner: bool,
    /// The subcircuits that have begun and not ended.
    open: Vec<(String, Subcircuit)>,
}

/// The statements of `text`, each as its first line and as the whole without comments.
fn statements(text: &str) -> Vec<(&str, String)> {
    let mut all: Vec<(&str, String)> = Vec::new();
    for line in text.lines().map(str::trim).filter(|line| !line.starts_with('*')) {
        let end = [";", "//", " $", "\t$"].into_iter().filter_map(|mark| line.find(mark)).min();
        let is_path = [".inc", ".lib"]
            .iter()
            .any(|start| line.get(..4).is_some_and(|it| it.eq_ignore_ascii_case(start)));
        let code = line[..end.filter(|_| !is_path).unwrap_or(line.len())].trim_end();
        match (code.strip_prefix('+'), all.last_mut()) {
            (Some(more), Some(last)) => last.1.extend([" ", more]),
            _ if code.is_empty() || code.starts_with('$') => {}
            _ => all.push((line, code.to_owned())),
        }
    }
    all
}

/// The path at the start of `text`, in quotes or not, and what follows it.
fn path(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let quoted =
        ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.split_once(quote));
    quoted.or(text.split_once(char::is_whitespace)).unwrap_or((text, ""))
}

impl Deck {
    /// Of a file that has `.lib` sections, `corner` is taken.
    pub fn read(paths: &[impl AsRef<Path>], corner: Option<&str>) -> Result<Self> {
        let mut deck = Self::default();
        for path in paths {
            deck.has_corner |= deck.file(path.as_ref(), corner, true, 0)?;
        }
        Ok(deck)
    }

    /// Adds a section of a file, and if `is_whole` what is in none. Tells whether it has that section.
    fn file(
        &mut self,
        name: &Path,
        section: Option<&str>,
        is_whole: bool,
        depth: usize,
    ) -> Result<bool> {
        let file = DataFile::read(name, "SPICE")?;
        self.files.push(file.record.clone());
        let (mut is_taken, mut is_script, mut is_found, open) =
            (is_whole, false, false, self.open.len());
        let mut begun = Vec::new();
        for (line, statement) in statements(&file.text) {
            let error = |kind, cause: &str, remedy: &str| {
                Error::new(kind, cause, remedy)
                    .at(crate::Location::new(&file.record.path, &file.text, file.span(line)), "")
            };
            let (keyword, rest) =
                statement.split_once(char::is_whitespace).unwrap_or((&statement, ""));
            let (keyword, (target, after)) = (keyword.to_lowercase(), path(rest));
            let inner =
                after.split_whitespace().next().filter(|word| !word.starts_with([';', '$', '*']));
            match &*keyword {
                ".control" | ".endc" => is_script = keyword == ".control",
                _ if is_script => {}
                ".lib" if inner.is_none() => {
                    is_taken = section.is_some_and(|section| section.eq_ignore_ascii_case(target));
                    is_found |= is_taken;
                    self.sections.extend((depth == 0).then(|| target.to_owned()));
                }
                ".endl" => is_taken = is_whole,
                _ if !is_taken || ANALYSIS.contains(&&*keyword) => {}
                ".include" | ".inc" | ".lib" => {
                    let section = inner.filter(|_| keyword == ".lib");
                    self.include(name, (target, section), depth, &error)?;
                }
                ".ends" if self.open.len() <= open => {
                    return Err(error(ErrorKind::Syntax, "this ends no subcircuit", "remove it"));
                }
                _ => {
                    begun.extend((keyword == ".subckt").then_some(line));
                    begun.truncate(begun.len() - usize::from(keyword == ".ends"));
                    self.statement(&statement);
                }
            }
        }
        match begun.pop() {
            Some(line) => Err(file.error(
                file.span(line),
                "this subcircuit has no `.ends`",
                "check that the file is whole",
            )),
            None => Ok(is_found),
        }
    }

    /// Adds the file `target` that the file `from` names, or a section of it.
    fn include(
        &mut self,
        from: &Path,
        (target, section): (&str, Option<&str>),
        depth: usize,
        error: &dyn Fn(ErrorKind, &str, &str) -> Error,
    ) -> Result<()> {
        let is_large = self.files.len() >= INCLUDED_FILES || self.text.len() as u64 >= FILE_BYTES;
        if depth >= SCRIPT_DEPTH || is_large {
            let cause = "the included files exceed the limit on their depth, number or size";
            return Err(error(ErrorKind::Limit, cause, "look for a file that includes itself"));
        }
        let beside = from.with_file_name(target);
        let found = [&beside, Path::new(target)].into_iter().find(|path| path.is_file());
        let lacking = |cause: String| error(ErrorKind::NotFound, &cause, "check its name");
        let found = found.ok_or_else(|| lacking(format!("there is no file `{target}`")))?;
        match (self.file(found, section, section.is_none(), depth + 1)?, section) {
            (false, Some(name)) => Err(lacking(format!("`{target}` has no section `{name}`"))),
            _ => Ok(()),
        }
    }

    fn statement(&mut self, statement: &str) {
        // Outside all subcircuits, that is a title or a part of someone's test bench.
        if self.open.is_empty() && !statement.starts_with('.') {
            return;
        }
        self.text.extend([statement, "\n"]);
        if statement.get(..6).is_some_and(|start| start.eq_ignore_ascii_case(".model")) {
            return;
        }
        let lower = statement.to_lowercase().replace(" =", "=");
        let words = Vec::from_iter(
            lower.split_whitespace().take_while(|word| !word.contains('=') && *word != "params:"),
        );
        match words[..] {
            [".subckt", ref names @ ..] => {
                let ports = names.iter().skip(1).map(|&port| port.to_owned()).collect();
                self.open.push((
                    names.first().copied().unwrap_or_default().to_owned(),
                    Subcircuit { ports, ..Default::default() },
                ));
            }
            [".global", ref nodes @ ..] => {
                self.globals.extend(nodes.iter().map(|&node| node.to_owned()))
            }
            [".ends", ..] => self.subcircuits.extend(self.open.pop()),
            // A transistor may be a subcircuit of its own.
            [name, _, gate, _, _, _] if name.starts_with(['m', 'x']) => {
                if let Some((_, open)) = self
                    .open
                    .last_mut()
                    .filter(|open| !open.1.ports.iter().any(|port| port == gate))
                {
                    open.gates.insert(gate.to_owned());
                }
            }
            _ => {}
        }
    }
}
