//! A comparison as CSV: the rows of all its tables, the totals first.

use std::io::{self, Write};

use super::Findings;
use crate::compare::result::Figure;
use crate::report::csv::{csv_text, ends, write_csv};

const HEADINGS: &str = "table,name,measure,old,old_low,old_high,new,new_low,new_high,\
    change,change_low,change_high,noise,relative,of_total,verdict,outcome,\
    old_type,new_type,old_gates,new_gates";

pub fn comparison_csv(out: &mut impl Write, comparison: &Findings) -> io::Result<()> {
    let tables = comparison.tables.iter().map(|(title, _, table)| (*title, &table.rows[..]));
    let rows =
        [("Totals", comparison.totals)].into_iter().chain(tables).flat_map(|(title, rows)| {
            rows.iter().map(move |row| (title.to_lowercase().replace(' ', "_"), row))
        });
    let records = rows.map(|(title, row)| {
        let sides = [row.old.as_ref(), row.new.as_ref()];
        let figure = |side: &Figure| (Some(side.value), ends(side.interval));
        (
            (title, csv_text(&row.name), row.measure),
            sides.map(|side| side.map(figure).unwrap_or_default()),
            (row.change, ends(row.interval)),
            (row.noise, row.relative, row.of_total, row.verdict, row.outcome),
            sides.map(|side| side?.of_type.as_deref().map(csv_text)),
            sides.map(|side| side?.gates),
        )
    });
    write_csv(out, HEADINGS.split(','), records)
}
