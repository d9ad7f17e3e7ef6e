//! CREME96's spectra: a count of comment lines, a logarithmic grid, then bare values.

use super::unit::Axis;
use super::{DOWNLOAD_AGAIN, FileOptions, SpectrumFile, fortran_number, lines};
use crate::Result;
use crate::radiation::spectrum::Spectrum;
use crate::radiation::{Particle, geometric};
use crate::read::data::DataFile;

/// Whether the first line opens with a count and ends with a version and a type code.
pub fn is_this_format(text: &str) -> bool {
    let words: Vec<&str> = lines(text).next().unwrap_or_default().split_whitespace().collect();
    let is_count = |word: &str| word.parse::<usize>().is_ok();
    matches!(words[..], [first, .., version, code] if [first, version, code].into_iter().all(is_count))
}

pub fn read(file: &DataFile, options: &FileOptions) -> Result<SpectrumFile> {
    let mut lines = lines(&file.text);
    let first = lines.next().unwrap_or_default();
    let code = first.split_whitespace().next_back().unwrap_or_default();
    let (axis, unit) = match code {
        "3" | "4" => (Axis::Energy, "1/m2/sr/s/MeV"),
        "5" => (Axis::Let, "1/m2/sr/s"),
        "6" => (Axis::Let, "1/m2/sr/s/(MeV cm2/g)"),
        _ => {
            let cause = format!("a CREME96 file of type {code} is no spectrum that is read");
            let remedy = "give a .let or .dlt file for ions, or a .tfx or .flx file for protons";
            return Err(file.error(file.span(code), cause, remedy));
        }
    };

    let comments = first.split_whitespace().next().and_then(|count| count.parse().ok());
    let Some(grid) = lines.nth(comments.unwrap_or(0)) else {
        return Err(file.error(file.span(""), "the file ends among its comments", DOWNLOAD_AGAIN));
    };
    let numbers: Vec<f64> = grid.split_whitespace().map_while(|word| word.parse().ok()).collect();
    let (least, greatest, count, elements) = match numbers[..] {
        [least, greatest, count, ref elements @ ..] if least < greatest && count >= 2.0 => {
            (least, greatest, count as usize, elements)
        }
        _ => {
            let cause = "this line is not the grid: its least point, its greatest and their count";
            return Err(file.error(file.span(grid), cause, DOWNLOAD_AGAIN));
        }
    };
    let blocks = match (axis, elements) {
        (Axis::Let, _) => 1,
        (Axis::Energy, &[1.0, heaviest, ..]) => (heaviest as usize).max(1),
        (Axis::Energy, _) => {
            let cause = "this energy spectrum has no protons: its elements do not start at 1";
            return Err(file.error(file.span(grid), cause, "for ions, give the .let or .dlt file"));
        }
    };
    let words: Vec<&str> = lines.flat_map(str::split_whitespace).collect();
    let expected = count.saturating_mul(blocks);
    if words.len() != expected {
        let cause = format!("the grid calls for {expected} values, but {} follow", words.len());
        return Err(file.error(file.span(grid), cause, DOWNLOAD_AGAIN));
    }
    let [before, last] = [words[expected - 2], words[expected - 1]];
    if last.len() < before.len() && !file.text.ends_with('\n') {
        let cause = "the file ends inside its last value";
        return Err(file.error(file.span(last), cause, DOWNLOAD_AGAIN));
    }

    let unit = axis.flux(unit).expect("these are units of flux");
    let size = unit.size * options.per_hour(unit, None)?;
    let values = words[..count].iter().map(|word| Ok(size * fortran_number(file, word)?));
    let (particle, scale) =
        if axis == Axis::Let { (Particle::Ions, 1e-3) } else { (Particle::Protons, 1.0) };
    let points = geometric(least * scale, greatest * scale, count - 1).collect();
    let spectrum = Spectrum::new(points, values.collect::<Result<_>>()?, unit.is_density);
    let path = &file.record.path;
    Ok(SpectrumFile {
        particle: options.particle(Some(particle))?,
        spectrum: spectrum.map_err(|error| error.among(file, &words))?,
        note: (blocks > 1)
            .then(|| format!("only the protons of {path} count; ions need its LET spectrum")),
    })
}
