//! Reads spectrum files, whose format is told by their content: `creme` for CREME96, `spenvis` for
//! SPENVIS, and else `csv`. `unit` parses the units that they state.

mod creme;
mod csv;
mod spenvis;
mod unit;

use std::path::Path;

use super::Particle;
use super::spectrum::{RowError, Spectrum};
use crate::base::units;

use crate::read::data::DataFile;
use crate::{Error, ErrorKind, Mention, Message, Opt, Result, message};

/// The remedy for a file that is not as its tool wrote it.
const DOWNLOAD_AGAIN: &str = "download the file again, and leave it as it is";

/// What the user adds after a file's name where the file does not say it, as in
/// `FILE:protons:block=2:mission=5y`.
#[derive(Default)]
pub struct FileOptions<'a> {
    /// The path and the options as the user wrote them.
    text: &'a str,
    particle: Option<Particle>,
    block: Option<usize>,
    mission_h: Option<f64>,
}

impl<'a> FileOptions<'a> {
    /// Splits `text` into the path and the options after it.
    pub fn split(text: &'a str) -> Result<(&'a str, Self)> {
        let (mut path, mut options) = (text, Self { text, ..Self::default() });
        while let Some((before, word)) = path.rsplit_once(':').filter(|_| !Path::new(path).exists())
        {
            let is_understood = match word.split_once('=') {
                Some(("block", number)) => {
                    options.block = number.parse().ok();
                    options.block.is_some()
                }
                Some(("mission", time)) => {
                    let hours = units::DURATION.parse(time).ok();
                    options.mission_h = hours.filter(|hours| (1e-12..1e12).contains(hours));
                    options.mission_h.is_some()
                }
                _ => Particle::named(word).map(|named| options.particle = Some(named)).is_some(),
            };
            if !is_understood && Path::new(before).is_file() {
                let remedy = "after a file's name, write `:protons`, `:neutrons`, `:block=2` or \
                              `:mission=5y`";
                let cause = format!("`:{word}` in `{text}` is not understood");
                return Err(Error::new(ErrorKind::Options, cause, remedy));
            } else if !is_understood {
                break;
            }
            path = before;
        }
        Ok((path, options))
    }

    /// The environment with one more option added, for a remedy.
    fn with(&self, choice: &str) -> Mention {
        Opt::Environment.with(format!("{}:{choice}", self.text))
    }

    /// The particle, from what the file says of it and what the user does.
    fn particle(&self, stated: Option<Particle>) -> Result<Particle> {
        match (stated, self.particle) {
            (Some(stated), chosen) if chosen.is_none_or(|chosen| chosen == stated) => Ok(stated),
            (Some(stated), _) => {
                self.refuse(&format!("is a spectrum of {stated}"), "drop the particle")
            }
            (None, Some(Particle::Ions)) => {
                self.refuse("is against energy", "for ions, give a spectrum against LET")
            }
            (None, Some(chosen)) => Ok(chosen),
            (None, None) => {
                let remedy = message!["use ", self.with("protons"), " or ", self.with("neutrons")];
                self.refuse("does not say which particle it is of", remedy)
            }
        }
    }

    fn refuse<T>(&self, what: &str, remedy: impl Into<Message>) -> Result<T> {
        Err(Error::new(ErrorKind::Options, format!("{} {what}", self.text), remedy))
    }

    /// What turns values in `unit` into a flux: 1, or for a fluence 1 over the mission's hours.
    fn per_hour(&self, unit: unit::FluxUnit, stated_h: Option<f64>) -> Result<f64> {
        match (unit.is_fluence, self.mission_h.or(stated_h)) {
            (true, Some(hours)) => Ok(1.0 / hours),
            (true, None) => {
                let remedy = message!["say over how long, as in ", self.with("mission=5y")];
                self.refuse("gives a fluence, with no time in its unit", remedy)
            }
            (false, _) if self.mission_h.is_some() => {
                self.refuse("gives a flux, which needs no mission time", "drop `:mission`")
            }
            (false, _) => Ok(1.0),
        }
    }
}

/// What a file holds.
pub struct SpectrumFile {
    pub particle: Particle,
    pub spectrum: Spectrum,
    /// A note on the parts of the file that were not used.
    pub note: Option<String>,
}

pub fn read(file: &DataFile, options: &FileOptions) -> Result<SpectrumFile> {
    if spenvis::is_this_format(&file.text) {
        spenvis::read(file, options)
    } else if options.block.is_some() {
        let cause = format!("{} has no blocks", file.record.path);
        Err(Error::new(ErrorKind::Options, cause, "drop `:block`"))
    } else if creme::is_this_format(&file.text) {
        creme::read(file, options)
    } else {
        csv::read(file, options)
    }
}

/// A number as Fortran writes it, with `D` for `E`, or with no letter before a long exponent.
fn fortran_number(file: &DataFile, word: &str) -> Result<f64> {
    let spelt = word.replace(['D', 'd'], "E");
    let with_letter = || {
        let (digits, exponent) = spelt.split_at(spelt.rfind(['+', '-'])?);
        format!("{digits}E{exponent}").parse().ok().filter(|_| exponent.len() == 4)
    };
    let number = spelt.parse().ok().or_else(with_letter).filter(|value: &f64| value.is_finite());
    let remedy = "use the file as it was downloaded";
    number.ok_or_else(|| file.error(file.span(word), format!("`{word}` is not a number"), remedy))
}

impl RowError {
    /// The error at its place in the file, given a piece of the file's text for each row.
    fn among(self, file: &DataFile, rows: &[&str]) -> Error {
        let span = rows.get(self.row).map_or(0..0, |row| file.span(row));
        file.error(span, self.cause, self.remedy)
    }
}

/// The lines that are not blank, trimmed.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty())
}
