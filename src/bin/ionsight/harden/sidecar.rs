//! The files that go with a hardened netlist: its name map, and its don't-touch script.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf, absolute};

use super::super::output::Destination;
use ionsight::hardening::Hardening;
use ionsight::output::Batch;
use ionsight::{Error, ErrorKind, Hardened, Result};

/// A kind of file that is written beside the netlist.
pub struct SidecarKind {
    what: &'static str,
    flag: &'static str,
    /// Its usual name is that of the netlist with this extension.
    extension: &'static str,
    /// How every such file begins.
    heading: &'static str,
}

pub const NAME_MAP: SidecarKind = SidecarKind {
    what: "name map",
    flag: "--name-map",
    extension: "names.csv",
    heading: Hardening::NAME_MAP_HEADING,
};

pub const SCRIPT: SidecarKind = SidecarKind {
    what: "script",
    flag: "--dont-touch",
    extension: "dont_touch.tcl",
    heading: Hardened::SCRIPT_HEADING,
};

impl SidecarKind {
    /// Whether `path` holds such a file that ionsight wrote.
    fn is_at(&self, path: &Path) -> bool {
        let heading = self.heading.as_bytes();
        let mut start = vec![0; heading.len()];
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == heading
    }
}

/// The files of a run so far, which no further one may replace.
pub struct FilesInUse {
    pub inputs: Vec<PathBuf>,
    /// Each output, with what messages call it.
    pub outputs: Vec<(&'static str, PathBuf)>,
}

impl FilesInUse {
    /// Checks the place of a file: that which was `given`, or else the usual one beside `netlist`.
    pub fn claim(
        &mut self,
        kind: &'static SidecarKind,
        given: Option<&Path>,
        netlist: Option<&Path>,
    ) -> Result<Sidecar> {
        let SidecarKind { what, flag, extension, .. } = *kind;
        let usual = netlist.map(|netlist| netlist.with_extension(extension));
        let mut place = None;
        if let Some(path) = given.or(usual.as_deref()) {
            if path == Path::new("-") {
                let cause = format!("standard output has no room for the {what}");
                let remedy = format!("name a file, as in `{flag} out.{extension}`");
                return Err(Error::new(ErrorKind::Options, cause, remedy));
            }
            let is_same = |other: &Path| absolute(other).ok() == absolute(path).ok();
            if let Some((other, _)) = self.outputs.iter().find(|(_, other)| is_same(other)) {
                let cause = format!("the {other} and the {what} are one file");
                return Err(Error::new(
                    ErrorKind::Options,
                    cause,
                    format!("give `{flag}` another"),
                ));
            }
            self.inputs.extend(self.outputs.last().map(|(_, path)| path.clone()));
            self.outputs.push((what, path.to_owned()));
            place = Some((Destination::new(Some(path), &self.inputs)?, path.to_owned()));
        }
        Ok(Sidecar { kind, is_given: given.is_some(), place, usual })
    }
}

/// Where one such file goes.
pub struct Sidecar {
    kind: &'static SidecarKind,
    is_given: bool,
    /// Absent if the netlist is no file and none was given.
    place: Option<(Destination, PathBuf)>,
    usual: Option<PathBuf>,
}

impl Sidecar {
    /// Writes the file if it was asked for or `is_needed`, and then gives its path. Only a name
    /// that the user gave replaces a file that ionsight did not write.
    pub fn write(&self, batch: &mut Batch, is_needed: bool, text: &str) -> Result<Option<&Path>> {
        let wanted = self.place.as_ref().filter(|_| self.is_given || is_needed);
        let Some((destination, path)) = wanted else { return Ok(None) };
        if !self.is_given && path.is_file() && !self.kind.is_at(path) {
            let what = self.kind.what;
            super::super::warn(&format!(
                "{} is no {what} of ionsight's, and stays",
                path.display()
            ));
            return Ok(None);
        }
        destination.write_in(batch, |out| out.write_all(text.as_bytes()))?;
        Ok(Some(path))
    }

    /// Removes what an earlier run left under the usual name, unless that is among the files just
    /// `written`, and gives a note on that.
    pub fn remove_stale(&self, batch: &mut Batch, written: &[&Path]) -> Option<String> {
        let path = self.usual.as_deref()?;
        let is_same = |other: &&Path| fs::canonicalize(other).ok() == fs::canonicalize(path).ok();
        if !self.kind.is_at(path) || written.iter().any(is_same) {
            return None;
        }
        batch.remove(path);
        Some(format!("removed {}, the {} of an earlier netlist", path.display(), self.kind.what))
    }
}
