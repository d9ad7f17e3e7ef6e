//! A spectrum in CSV, with its units in the header.

use super::unit::Axis;
use super::{FileOptions, SpectrumFile};
use crate::Result;
use crate::radiation::Particle;
use crate::radiation::spectrum::Spectrum;
use crate::read::data::{Column, DataFile, Sheet};

const AXES: [&str; 4] = ["let", "energy", "proton energy", "neutron energy"];
/// The names of a flux: those that are integral, that only the unit explains, and differential.
const INTEGRAL: [&str; 6] = [
    "integral flux",
    "integral fluence",
    "integral ion flux",
    "integral proton flux",
    "integral neutron flux",
    "iflux",
];
const EITHER: [&str; 8] = [
    "flux",
    "fluence",
    "ion flux",
    "proton flux",
    "neutron flux",
    "ion fluence",
    "proton fluence",
    "neutron fluence",
];
const DIFFERENTIAL: [&str; 6] = [
    "differential flux",
    "differential fluence",
    "differential ion flux",
    "differential proton flux",
    "differential neutron flux",
    "dflux",
];

pub fn read(file: &DataFile, options: &FileOptions) -> Result<SpectrumFile> {
    let fluxes = [&EITHER[..], &INTEGRAL, &DIFFERENTIAL].concat();
    let example = "LET (MeV cm2/mg),flux (1/m2/sr/s)` or `energy (MeV),proton flux (1/cm2/s)";
    let sheet = file.sheet(&[&AXES, &fluxes], example)?;
    let points = sheet.column(&AXES)?.expect("the header has it");
    let kinds =
        [(&INTEGRAL[..], Some(false)), (&EITHER[..], None), (&DIFFERENTIAL[..], Some(true))];
    let mut found = None;
    for (names, is_density) in kinds.into_iter().rev() {
        found = sheet.column(names)?.map(|column| (column, is_density)).or(found);
    }
    let (flux, is_density) = found.expect("the header has it");

    let axis = if points.name == "let" { Axis::Let } else { Axis::Energy };
    let [of_axis, of_flux] = axis.examples();
    let scale = unit(&sheet, &points, of_axis, |text| axis.size(text))?;
    let fits =
        |text: &str| axis.flux(text).filter(|u| is_density.is_none_or(|d| d == u.is_density));
    let unit = unit(&sheet, &flux, of_flux, fits)?;
    let size = unit.size * options.per_hour(unit, None)?;
    let scaled = |column, size: f64| {
        sheet.numbers(column).map(|numbers| numbers.iter().map(|number| number * size).collect())
    };
    let spectrum = Spectrum::new(scaled(&points, scale)?, scaled(&flux, size)?, unit.is_density);

    let words = [points.name, flux.name, flux.unit.as_deref().unwrap_or_default()];
    let mut words = words.iter().flat_map(|text| text.split(|c: char| !c.is_alphabetic()));
    let stated = match axis {
        Axis::Let => Some(Particle::Ions),
        Axis::Energy => words.find_map(Particle::named),
    };
    if axis == Axis::Energy && stated == Some(Particle::Ions) {
        let cause = "this spectrum of ions is against energy";
        return Err(sheet.heading_error(&points, cause, "for ions, give a spectrum against LET"));
    }
    Ok(SpectrumFile {
        spectrum: spectrum.map_err(|f| sheet.error(f.row, &points, f.cause, f.remedy))?,
        particle: options.particle(stated)?,
        note: None,
    })
}

/// What `read` makes of the column's unit. Words may stand before its bracket, as in `flux > E (…)`.
fn unit<T>(
    sheet: &Sheet,
    column: &Column,
    example: &str,
    read: impl Fn(&str) -> Option<T>,
) -> Result<T> {
    let text = column.unit.as_deref().unwrap_or_default();
    let bracketed = || {
        let (words, unit) = text.split_at(text.find(['(', '['])?);
        read(unit).filter(|_| !words.contains(|c: char| c.is_ascii_digit() || c == '/'))
    };
    read(text).or_else(bracketed).ok_or_else(|| {
        let cause = match text {
            "" => format!("the column `{}` has no unit", column.name),
            _ => format!("`{text}` is not a unit of the column `{}`", column.name),
        };
        sheet.heading_error(column, cause, format!("write one in brackets, such as {example}"))
    })
}
