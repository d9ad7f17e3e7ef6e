//! The cells of a library as they are read, as text, JSON and CSV.

use std::io::{self, Write};

use super::csv::{csv_text, write_csv};
use super::document::ReportTable;
use super::format::impl_report;
use super::json;
use crate::base::units::significant;
use crate::netlist::library::list::{CellFunction, CellList, CellSummary};

impl_report!(CellList, |list, out, _| {
    Text => table(list).write_text(out),
    Json => json(out, list),
    Csv => cells_csv(out, list),
});

/// Such as `Y(A, B) = 0x7`, or the reason why the cell is refused.
fn logic(row: &CellSummary) -> String {
    let spelt = row.functions.iter().map(|CellFunction { name, inputs, truth_table }| {
        format!("{name}({}) = {}", inputs.join(", "), truth_table.as_deref().unwrap_or("?"))
    });
    row.refusal.clone().unwrap_or_else(|| spelt.collect::<Vec<_>>().join("; "))
}

fn table(list: &CellList) -> ReportTable {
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
    ReportTable::new(&["<cell", "<kind", "area", "weight", "delay/ps", "<logic"], rows)
}

fn cells_csv(out: &mut impl Write, list: &CellList) -> io::Result<()> {
    let rows = list.cells.iter().map(|row| {
        let figures = (row.kind, row.area, row.weight, row.dont_use, row.delay_s);
        (csv_text(&row.name), figures, csv_text(&logic(row)).into_owned())
    });
    write_csv(out, ["name", "kind", "area", "weight", "dont_use", "delay_s", "logic"], rows)
}
