//! A curve of dose in CSV.

use std::path::Path;

use crate::Result;
use crate::base::units::DOSE;
use crate::netlist::InputFile;
use crate::read::data::{Column, DataFile, Sheet};
use crate::reliability::numeric::{RANGE, positive};
use crate::reliability::unit::without_material;
use crate::reliability::{DoseCurve, Shape, Swing};

const COLUMNS: [&[&str]; 3] =
    [&["dose", "total dose", "tid"], &["level", "low level"], &["spread", "sigma", "σ"]];

/// Reads the columns `dose`, `level` and `spread`. The rows may come in any order.
pub fn read_curve(path: &Path, shape: Shape) -> Result<(DoseCurve, InputFile)> {
    let file = DataFile::read(path, "curve")?;
    let sheet = file.sheet(&COLUMNS, "dose (krad),level,spread")?;
    let column = |index: usize| -> Result<Column> {
        Ok(sheet.column(COLUMNS[index])?.expect("the header has every wanted column"))
    };
    let (mut dose, level, spread) = (column(0)?, column(1)?, column(2)?);
    dose.unit = dose.unit.as_deref().map(dose_unit);
    let doses = sheet.quantities(&dose, &DOSE)?;
    let (levels, spreads) = (shares(&sheet, &level)?, shares(&sheet, &spread)?);
    let mut rows: Vec<usize> = (0..doses.len()).collect();
    rows.sort_by(|&a, &b| doses[a].total_cmp(&doses[b]));
    let mut points: Vec<(f64, Swing)> = Vec::new();
    for row in rows {
        let placed =
            |column, error: crate::Error| sheet.error(row, column, error.cause(), error.remedy());
        positive("spread", spreads[row]).map_err(|error| placed(&spread, error))?;
        let swing = Swing::new(levels[row], spreads[row], shape).map_err(|e| placed(&level, e))?;
        if !(0.0..RANGE[1]).contains(&doses[row]) {
            let cause = "this dose is negative or absurd";
            return Err(sheet.error(row, &dose, cause, "give doses from 0 up"));
        }
        match points.last() {
            Some(&last) if last == (doses[row], swing) => {}
            Some(last) if last.0 == doses[row] => {
                let remedy = "keep one row for each dose: the mean of the samples, or the worst";
                return Err(sheet.error(row, &dose, "an earlier row has this dose too", remedy));
            }
            _ => points.push((doses[row].abs(), swing)),
        }
    }
    if points.len() < 2 {
        return Err(sheet.error(0, &dose, "a curve needs two doses or more", "add a row"));
    }
    Ok((DoseCurve::new(points)?, file.record.clone()))
}

/// The usual spelling of a heading's unit of dose.
fn dose_unit(written: &str) -> String {
    let unit = without_material(written.trim_start_matches(['/', ' ']));
    // Only its capital tells Mrad from mrad.
    let is_meant = |known: &&str| known.eq_ignore_ascii_case(unit) && !unit.starts_with('m');
    ["rad", "krad", "Mrad", "Gy", "kGy", "MGy"]
        .into_iter()
        .find(is_meant)
        .unwrap_or(unit)
        .to_owned()
}

/// A column of shares of the supply, as fractions or in per cent.
fn shares(sheet: &Sheet, column: &Column) -> Result<Vec<f64>> {
    let has_sign = sheet.text(0, column).ends_with('%');
    match column.unit.as_deref() {
        Some("%") => sheet.quantities(column, &crate::base::units::PERCENTAGE),
        None if has_sign => sheet.quantities(column, &crate::base::units::PERCENTAGE),
        None | Some("a" | "σ" | "sigma" | "-" | "1") => sheet.numbers(column),
        Some(unit) => Err(sheet.heading_error(
            column,
            format!("the {} is given in `{unit}`, not as a share of the supply", column.name),
            "divide by the supply voltage, and remove the unit from the heading",
        )),
    }
}
