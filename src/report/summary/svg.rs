//! A sweep as a plot.

use std::io::{self, Write};

use crate::reliability::Unit;
use crate::reliability::summary::{Summary, SummaryTable};
use crate::report::plot::{Axis, Plot, Scale, Series, Style};
use crate::{Error, ErrorKind, Opt, Result, message};

fn plotted_columns(summary: &Summary, sweep: &SummaryTable) -> Vec<usize> {
    let position = |key: &String| sweep.fields.iter().position(|field| field.key == *key);
    summary.plotted.1.iter().filter_map(position).collect()
}

/// Refuses figures that one axis cannot show.
pub fn check_plot(summary: &Summary) -> Result<()> {
    let Some(sweep) = summary.tables.first() else {
        let remedy = message!["add ", Opt::Sweep.with("NAME=FROM..TO")];
        return Err(Error::new(ErrorKind::Options, "there is no sweep to plot", remedy));
    };
    let columns = plotted_columns(summary, sweep);
    for pair in columns.windows(2) {
        let [a, b] = [0, 1].map(|at| &sweep.fields[pair[at]]);
        if a.unit.on_axis(1.0) != b.unit.on_axis(1.0) {
            let (a, b) = (&a.key, &b.key);
            let cause = format!("`{a}` and `{b}` have different units, and a plot has one axis");
            return Err(Error::new(ErrorKind::Options, cause, "plot them one at a time"));
        }
    }
    if !sweep.rows.iter().any(|row| columns.iter().any(|&at| row[at].number().is_some())) {
        let cause = format!("there is no number to plot: the {} has none", summary.plotted.0);
        let text = Opt::Format.with("text");
        let remedy = message!["see why with ", text, ", or ", Opt::Show, " other figures"];
        return Err(Error::new(ErrorKind::Options, cause, remedy));
    }
    Ok(())
}

/// Plots the columns that `summary` names against the first column of its sweep.
pub fn summary_svg(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    let sweep = &summary.tables[0];
    let (label, columns) = (&summary.plotted.0, plotted_columns(summary, sweep));
    let values = |column: usize| sweep.rows.iter().map(move |row| row[column].number());
    let axis = |label: &str, columns: &[usize]| {
        let all = || columns.iter().flat_map(|&column| values(column)).flatten();
        let unit = columns.first().map_or(Unit::Plain, |&column| sweep.fields[column].unit);
        let named = unit.on_axis(all().fold(0.0, f64::max));
        let label = named.map_or(label.to_owned(), |(name, _)| format!("{label} ({name})"));
        (Axis { label, scale: Scale::fitting(all()) }, named.map_or(1.0, |(_, size)| size))
    };
    let ((mut x, x_size), (mut y, y_size)) =
        (axis(&sweep.fields[0].label, &[0]), axis(label, &columns));
    if is_even(&values(0).flatten().collect::<Vec<_>>()) {
        x.scale = Scale::Linear;
    }
    // A quantity that only tails off is no better on a log scale.
    let is_bounded =
        |&column: &usize| matches!(sweep.fields[column].unit, Unit::Degree | Unit::Reliability);
    if columns.iter().any(is_bounded) {
        y.scale = Scale::Linear;
    }
    let series = columns.iter().map(|&column| {
        let scaled = |value: Option<f64>, size: f64| value.map_or(f64::NAN, |value| value / size);
        let points = values(0).zip(values(column));
        let mut points: Vec<_> =
            points.map(|(x, y)| [scaled(x, x_size), scaled(y, y_size)]).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let field = &sweep.fields[column];
        let name = if field.label.is_empty() { &field.key } else { &field.label };
        Series::new(name, Style::Line, points.into_iter().map(|at| (at, None)))
    });
    let plot = Plot { title: summary.title.clone(), x, y, series: series.collect() };
    writeln!(out, "{}", plot.svg(720.0).into_string())
}

/// Whether there are several steps between the values, all about the same.
fn is_even(values: &[f64]) -> bool {
    let &[first, second, _, ..] = values else { return false };
    values.windows(2).all(|pair| ((pair[1] - pair[0]) / (second - first) - 1.0).abs() < 0.5)
}
