//! The report of `check`.

use std::io::{self, Write};

use super::figures::count;
use super::table::{csv_io_error, csv_text, text_table};
use crate::base::wording::printable;
use crate::verify::result::{Effect, Point, WeakPoints};

fn row<'a>(point: &'a Point) -> [&'a str; 6] {
    let effect = match point.effect {
        Effect::Output => "output",
        Effect::State => "state",
        Effect::Control => "control",
        Effect::Undecided => "undecided",
    };
    let [instance, cell] = [point.instance.as_deref(), point.cell].map(Option::unwrap_or_default);
    [point.net, point.kind, effect, instance, cell, if point.allowed { "yes" } else { "no" }]
}

pub fn weak_points_text(out: &mut impl Write, report: &WeakPoints) -> io::Result<()> {
    let WeakPoints { points, cycles, safe, .. } = report;
    let (design, sites) = (printable(report.design), count(report.sites, "site"));
    writeln!(out, "Design  {design}: {sites}, each upset once and followed for {cycles} cycles")?;
    let undecided = points.iter().filter(|point| point.effect == Effect::Undecided).count();
    let found = count(points.len() - undecided, "single point");
    write!(out, "Result  {found} of failure; {} proved safe", count(*safe, "site"))?;
    if undecided > 0 {
        write!(out, "; {undecided} undecided, for want of a higher `--effort`")?;
    }
    writeln!(out)?;
    report.notes.iter().try_for_each(|note| writeln!(out, "note: {}", printable(note)))?;
    if points.is_empty() {
        return Ok(());
    }
    writeln!(out)?;
    let headings = ["<net", "<kind", "<reaches", "<instance", "<cell", "<allowed"];
    let shown = headings.len() - usize::from(!points.iter().any(|point| point.allowed));
    let row = |point: &Point| row(point)[..shown].iter().map(|&text| text.to_owned()).collect();
    text_table(out, &headings[..shown], points.iter().map(row))
}

pub fn weak_points_csv(out: &mut impl Write, report: &WeakPoints) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    let rows = report.points.iter().map(row);
    for row in [["net", "kind", "effect", "instance", "cell", "allowed"]].into_iter().chain(rows) {
        table.write_record(row.map(|text| csv_text(text).into_owned())).map_err(csv_io_error)?;
    }
    table.flush()
}
