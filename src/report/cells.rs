//! The cells of a library as they are read, as text, JSON and CSV.

use std::io::{self, Write};

use super::table::{csv_io_error, csv_text, text_table};
use crate::base::units::significant;
use crate::netlist::library::list::{CellList, Defined, Row};

/// Such as `Y(A, B) = 0x7`, or the fault.
fn logic(row: &Row) -> String {
    let spelt = row.functions.iter().map(|Defined { name, inputs, truth_table }| {
        format!("{name}({}) = {}", inputs.join(", "), truth_table.as_deref().unwrap_or("?"))
    });
    row.fault.clone().unwrap_or_else(|| spelt.collect::<Vec<_>>().join("; "))
}

pub fn cells_text(out: &mut impl Write, list: &CellList) -> io::Result<()> {
    let number = |value: Option<f64>| value.map_or("-".to_owned(), |value| significant(value, 4));
    let rows = list.cells.iter().map(|row| {
        vec![
            row.name.clone(),
            format!("{}{}", row.kind, if row.dont_use { ", dont_use" } else { "" }),
            number(row.area),
            number(row.weight),
            number(row.delay_s.map(|seconds| seconds * 1e12)),
            logic(row),
        ]
    });
    text_table(out, &["<cell", "<kind", "area", "weight", "delay/ps", "<logic"], rows)
}

pub fn cells_csv(out: &mut impl Write, list: &CellList) -> io::Result<()> {
    let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(out);
    let headings = ["name", "kind", "area", "weight", "dont_use", "delay_s", "logic"];
    table.write_record(headings).map_err(csv_io_error)?;
    for row in &list.cells {
        let figures = (row.kind, row.area, row.weight, row.dont_use, row.delay_s);
        table
            .serialize((csv_text(&row.name), figures, csv_text(&logic(row))))
            .map_err(csv_io_error)?;
    }
    table.flush()
}
