//! A comparison as CSV: the rows of all its tables, the totals first.

use std::io::{self, Write};

use crate::analysis::result::Interval;
use crate::compare::result::{Comparison, Figure};
use crate::report::csv::{csv_io_error, csv_text};

const HEADINGS: &str = "table,name,measure,old,old_low,old_high,new,new_low,new_high,\
    change,change_low,change_high,noise,relative,of_total,verdict,outcome,\
    old_type,new_type,old_gates,new_gates";

pub fn comparison_csv(out: &mut impl Write, comparison: &Comparison) -> io::Result<()> {
    let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(out);
    table.write_record(HEADINGS.split(',')).map_err(csv_io_error)?;
    let tables = [
        ("totals", &comparison.totals),
        ("modules", &comparison.modules.rows),
        ("gate_types", &comparison.gate_types.rows),
        ("gates", &comparison.gates.rows),
        ("registers", &comparison.registers.rows),
    ];
    for (title, rows) in tables {
        for row in rows {
            let sides = [row.old.as_ref(), row.new.as_ref()];
            let figure = |side: &Figure| with_ends(side.value, side.interval);
            let record = (
                (title, csv_text(&row.name), row.measure),
                sides.map(|side| side.map(figure).unwrap_or_default()),
                with_ends(row.change, row.interval),
                (row.noise, row.relative, row.of_total, row.verdict, row.outcome),
                sides.map(|side| side?.of_type.as_deref().map(csv_text)),
                sides.map(|side| side?.gates),
            );
            table.serialize(record).map_err(csv_io_error)?;
        }
    }
    table.flush()
}

fn with_ends(value: f64, interval: Option<Interval>) -> [Option<f64>; 3] {
    [Some(value), interval.map(|[low, _]| low), interval.map(|[_, high]| high)]
}
