//! One cell's rate in some environments, as `model rate` gives it.

use std::io::{self, Write};

use serde::Serialize;

use super::facts::environment;
use super::table::{csv_io_error, csv_text, text_table};
use crate::analysis::result::{EnvironmentUsed, Quantity};
use crate::base::units::{self, HOURS_PER_FIT, duration, rounded, significant};
use crate::base::wording::printable;
use crate::radiation::Weibull;

#[derive(Serialize)]
pub struct OneCell {
    pub schema: u32,
    pub version: &'static str,
    pub curve: Weibull,
    /// Of the curve's onset and width.
    pub unit: &'static str,
    /// Of the sensitive volume, where the method has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth_cm: Option<Quantity>,
    #[serde(flatten)]
    pub total: Events,
    pub environments: Vec<InEnvironment>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

#[derive(Serialize)]
pub struct InEnvironment {
    #[serde(flatten)]
    pub environment: EnvironmentUsed,
    #[serde(flatten)]
    pub events: Events,
}

/// A rate in each of its forms.
#[derive(Clone, Copy, Serialize)]
pub struct Events {
    pub rate_per_h: f64,
    rate_per_day: f64,
    fit: f64,
    mean_time_to_upset_h: Option<f64>,
}

impl Events {
    pub fn per_hour(rate: f64) -> Self {
        let [rate_per_h, rate_per_day, fit, hours] =
            [rate, rate * 24.0, rate * HOURS_PER_FIT, 1.0 / rate].map(rounded);
        Self {
            rate_per_h,
            rate_per_day,
            fit,
            mean_time_to_upset_h: Some(hours).filter(|h| h.is_finite()),
        }
    }
}

impl OneCell {
    /// Each environment, and their total if there are several.
    fn rows(&self) -> impl Iterator<Item = (&str, Option<&EnvironmentUsed>, Events)> {
        let each = self
            .environments
            .iter()
            .map(|e| (&*e.environment.name, Some(&e.environment), e.events));
        each.chain((self.environments.len() > 1).then_some(("total", None, self.total)))
    }
}

pub fn cell_rate_text(out: &mut impl Write, cell: &OneCell) -> io::Result<()> {
    let (Weibull { onset, width, shape, saturation_cm2 }, unit) = (cell.curve, cell.unit);
    let saturation = units::AREA.show(saturation_cm2);
    writeln!(
        out,
        "Curve   onset {onset} and width {width} {unit}, shape {shape}, saturation {saturation}"
    )?;
    if let Some(depth) = cell.depth_cm {
        writeln!(out, "Depth   {}", super::figures::quantity(&units::LENGTH, depth))?;
    }
    for InEnvironment { environment: used, .. } in &cell.environments {
        writeln!(out, "Flux    {}: {}", printable(&used.name), environment(used))?;
    }
    writeln!(out, "\nUpset rate of one cell, before any masking")?;
    let rows = cell.rows().map(|(name, _, events)| {
        let rates = [events.rate_per_h, events.rate_per_day, events.fit].map(|r| significant(r, 4));
        let mean = events.mean_time_to_upset_h.map_or("never".to_owned(), duration);
        [name.to_owned()].into_iter().chain(rates).chain([mean]).collect()
    });
    text_table(out, &["<environment", "per hour", "per day", "FIT", "mean time"], rows)?;
    cell.notes.iter().try_for_each(|note| writeln!(out, "  Note: {}", printable(note)))
}

pub fn cell_rate_csv(out: &mut impl Write, cell: &OneCell) -> io::Result<()> {
    let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(out);
    let headings = [
        "environment",
        "particle",
        "method",
        "rate_per_h",
        "rate_per_day",
        "fit",
        "mean_time_to_upset_h",
    ];
    table.write_record(headings).map_err(csv_io_error)?;
    for (name, used, events) in cell.rows() {
        let row =
            (csv_text(name), used.map(|used| used.particle), used.map(|used| used.method), events);
        table.serialize(row).map_err(csv_io_error)?;
    }
    table.flush()
}
