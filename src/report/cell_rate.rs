//! The report of `model rate`: one cell's upset rate in each environment.

use std::io::{self, Write};

use super::csv::{csv_text, write_csv};
use super::document::{Document, Fact, ReportTable, Section};
use super::facts::environment;
use super::figures::quantity;
use super::format::impl_report;
use super::json;
use crate::analysis::result::EnvironmentUsed;
use crate::base::units::{self, duration, significant};
use crate::radiation::Weibull;
use crate::reliability::cell_rate::{CellRate, EnvironmentRate, UpsetRate};

const CSV_HEADINGS: &str =
    "environment,particle,method,rate_per_h,rate_per_day,fit,mean_time_to_upset_h";

impl_report!(CellRate, |cell, out, _| {
    Text => document(cell).write_text(out),
    Json => json(out, cell),
    Csv => cell_rate_csv(out, cell),
});

/// Each environment, and their total if there are several.
fn rows(cell: &CellRate) -> impl Iterator<Item = (&str, Option<&EnvironmentUsed>, UpsetRate)> {
    let each =
        cell.environments.iter().map(|e| (&*e.environment.name, Some(&e.environment), e.events));
    each.chain((cell.environments.len() > 1).then_some(("total", None, cell.total)))
}

fn document(cell: &CellRate) -> Document {
    let (Weibull { onset, width, shape, saturation_cm2 }, unit) = (cell.curve, cell.unit);
    let saturation = units::AREA.show(saturation_cm2);
    let curve =
        format!("onset {onset} and width {width} {unit}, shape {shape}, saturation {saturation}");
    let mut facts = vec![Fact::new("Curve", curve)];
    facts.extend(cell.depth_cm.map(|depth| Fact::new("Depth", quantity(&units::LENGTH, depth))));
    for EnvironmentRate { environment: used, .. } in &cell.environments {
        facts.push(Fact::new("Flux", format!("{}: {}", used.name, environment(used))));
    }
    let rows = rows(cell).map(|(name, _, rate)| {
        let rates = [rate.rate_per_h, rate.rate_per_day, rate.fit].map(|r| significant(r, 4));
        let mean = rate.mean_time_to_upset_h.map_or("never".to_owned(), duration);
        [name.to_owned()].into_iter().chain(rates).chain([mean]).collect()
    });
    let table =
        ReportTable::new(&["<environment", "per hour", "per day", "FIT", "mean time"], rows);
    let section = Section::new("Upset rate of one cell, before any masking", table)
        .with_remarks(cell.notes.iter().map(|note| format!("Note: {note}")));
    Document::new(facts, [section])
}

fn cell_rate_csv(out: &mut impl Write, cell: &CellRate) -> io::Result<()> {
    let rows = rows(cell).map(|(name, used, rate)| {
        (csv_text(name), used.map(|used| used.particle), used.map(|used| used.method), rate)
    });
    write_csv(out, CSV_HEADINGS.split(','), rows)
}
