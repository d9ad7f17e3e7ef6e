//! The report of `model fan-in`.

use std::io::{self, Write};

use super::csv::csv_io_error;
use super::document::{Document, Fact, ReportTable, Section};
use super::figures::{count, quantity};
use super::format::impl_report;
use super::{facts, json};
use crate::base::units::{self, grouped, significant};
use crate::synth::formula::{FanInRow, FanInTable};

impl_report!(FanInTable, |table, out, _| {
    Text => document(table).write_text(out),
    Json => json(out, table),
    Csv => fan_in_csv(out, table),
});

fn document(table: &FanInTable) -> Document {
    let FanInTable { chip, settings, .. } = table;
    let products = count(chip.terms as usize, "product");
    let mut heading = vec![Fact::new("Sum", format!("{products} of rank {}", chip.rank))];
    if (chip.or_trees, chip.product_sets) != (1, 1) {
        let trees = count(chip.or_trees as usize, "OR tree");
        let sets = count(chip.product_sets as usize, "set");
        heading.push(Fact::new("Chip", format!("{trees}, {sets} of products")));
    }
    heading.extend([facts::strike(table.strike), facts::timing(settings, None)]);
    let mut headings = vec!["fan-in", "AND gates", "OR gates", "formula", "dynamic ν", "gain"];
    if let Some((flux, area)) = settings.flux_per_cm2_h.zip(settings.sensitive_area_cm2) {
        let (flux, area) = (quantity(&units::FLUX, flux), quantity(&units::AREA, area));
        heading.push(Fact::new("Rates", format!("at {flux} and {area} a gate")));
        headings.extend(["per hour", "FIT"]);
    }
    let row = |row: &FanInRow| {
        let counts = [row.fan_in as u64, row.and_gates, row.or_gates].map(grouped);
        let figures =
            [significant(row.formula, 12), significant(row.dynamic, 6), format!("{:.3}", row.gain)];
        let rates = row.rate_per_h.into_iter().chain(row.fit).map(|rate| significant(rate, 4));
        counts.into_iter().chain(figures).chain(rates).collect()
    };
    let rows = ReportTable::new(&headings, table.rows.iter().map(row));
    let best = table.best_fan_in;
    let best = format!("The best fan-in is {best}. The gain is over two-input gates.");
    let caveat = "That is only the best of this range: the formula falls further above it.";
    let best = [best].into_iter().chain(table.wider_is_better.then(|| caveat.to_owned()));
    Document::new(heading, [Section::new("", rows), Section::paragraph(best)])
}

/// The headings are the fields of a row, which has rates only if the settings give them.
fn fan_in_csv(out: &mut impl Write, table: &FanInTable) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    table.rows.iter().try_for_each(|row| csv.serialize(row)).map_err(csv_io_error)?;
    csv.flush()
}
