//! Spectrum files: CREME96's, SPENVIS's and CSV, told apart by their content.

mod creme;
mod spenvis;
mod table;
mod unit;

use std::path::Path;

use super::Particle;
use super::spectrum::{Fault, Spectrum};
use crate::base::units;
use crate::base::wording::flags;
use crate::read::data::DataFile;
use crate::{Error, ErrorKind, Result};

/// The remedy for a file that is not as its tool wrote it.
const AGAIN: &str = "download the file again, and leave it as it is";

/// What a file leaves open, and the user says after its name: `FILE:protons:block=2:mission=5y`.
#[derive(Default)]
pub struct Choices<'a> {
    /// The file with its choices, to which a remedy adds one.
    text: &'a str,
    particle: Option<Particle>,
    block: Option<usize>,
    mission_h: Option<f64>,
}

impl<'a> Choices<'a> {
    /// The path in `text`, and the choices after it.
    pub fn split(text: &'a str) -> Result<(&'a str, Self)> {
        let (mut path, mut choices) = (text, Self { text, ..Self::default() });
        while let Some((before, word)) = path.rsplit_once(':').filter(|_| !Path::new(path).exists())
        {
            let is_understood = match word.split_once('=') {
                Some(("block", number)) => {
                    choices.block = number.parse().ok();
                    choices.block.is_some()
                }
                Some(("mission", time)) => {
                    let hours = units::DURATION.parse(time).ok();
                    choices.mission_h = hours.filter(|hours| (1e-12..1e12).contains(hours));
                    choices.mission_h.is_some()
                }
                _ => Particle::named(word).map(|named| choices.particle = Some(named)).is_some(),
            };
            if !is_understood && Path::new(before).is_file() {
                let remedy = "after a file's name, write `:protons`, `:neutrons`, `:block=2` or \
                              `:mission=5y`";
                return Err(Error::new(
                    ErrorKind::Syntax,
                    format!("`:{word}` in `{text}` is not understood"),
                    remedy,
                ));
            } else if !is_understood {
                break;
            }
            path = before;
        }
        Ok((path, choices))
    }

    /// The flag with one more choice.
    fn with(&self, choice: &str) -> String {
        flags("environment", [format!("{}:{choice}", self.text)])
    }

    /// The particle, from what the file says of it and what the user does.
    fn particle(&self, stated: Option<Particle>) -> Result<Particle> {
        let (cause, remedy) = match (stated, self.particle) {
            (Some(stated), chosen) if chosen.is_none_or(|chosen| chosen == stated) => {
                return Ok(stated);
            }
            (Some(stated), _) => (format!("is a spectrum of {stated}"), "drop the particle".into()),
            (None, Some(Particle::Ions)) => {
                ("is against energy".into(), "for ions, give a spectrum against LET".into())
            }
            (None, Some(chosen)) => return Ok(chosen),
            (None, None) => (
                "does not say which particle it is of".into(),
                format!("use {} or {}", self.with("protons"), self.with("neutrons")),
            ),
        };
        Err(Error::new(ErrorKind::Syntax, format!("{} {cause}", self.text), remedy))
    }

    /// What turns values in `unit` into a flux: 1, or for a fluence 1 over the mission's hours.
    fn per_hour(&self, unit: unit::FluxUnit, stated_h: Option<f64>) -> Result<f64> {
        match (unit.is_fluence, self.mission_h.or(stated_h)) {
            (true, Some(hours)) => Ok(1.0 / hours),
            (true, None) => Err(Error::new(
                ErrorKind::Syntax,
                format!("{} gives a fluence, with no time in its unit", self.text),
                format!("say over how long, as in {}", self.with("mission=5y")),
            )),
            (false, _) if self.mission_h.is_some() => Err(Error::new(
                ErrorKind::Syntax,
                format!("{} gives a flux, which needs no mission time", self.text),
                "drop `:mission`",
            )),
            (false, _) => Ok(1.0),
        }
    }
}

/// What a file holds.
pub struct Found {
    pub particle: Particle,
    pub spectrum: Spectrum,
    /// What it leaves out.
    pub note: Option<String>,
}

pub fn read(file: &DataFile, choices: &Choices) -> Result<Found> {
    if spenvis::is_one(&file.text) {
        spenvis::read(file, choices)
    } else if choices.block.is_some() {
        Err(Error::new(
            ErrorKind::Syntax,
            format!("{} has no blocks", file.record.path),
            "drop `:block`",
        ))
    } else if creme::is_one(&file.text) {
        creme::read(file, choices)
    } else {
        table::read(file, choices)
    }
}

/// A number as Fortran writes it, with `D` for `E`, or with no letter before a long exponent.
fn fortran_number(file: &DataFile, word: &str) -> Result<f64> {
    let spelt = word.replace(['D', 'd'], "E");
    let with_letter = || {
        let (digits, exponent) = spelt.split_at(spelt.rfind(['+', '-'])?);
        format!("{digits}E{exponent}").parse().ok().filter(|_| exponent.len() == 4)
    };
    spelt.parse().ok().or_else(with_letter).filter(|value: &f64| value.is_finite()).ok_or_else(
        || {
            let remedy = "use the file as it was downloaded";
            file.error(file.span(word), format!("`{word}` is not a number"), remedy)
        },
    )
}

impl Fault {
    /// As an error, given a piece of the file's text for each row.
    fn among(self, file: &DataFile, rows: &[&str]) -> Error {
        let span = rows.get(self.row).map_or(0..0, |row| file.span(row));
        file.error(span, self.cause, self.remedy)
    }
}

/// The lines that are not blank, trimmed.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty())
}
