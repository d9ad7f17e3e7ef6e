//! The report of `check`.

use std::io::{self, Write};

use super::csv::{csv_text, write_csv};
use super::document::{Document, Fact, ReportTable, Section};
use super::figures::count;
use super::format::impl_report;
use super::json;
use crate::verify::result::{Effect, Point, WeakPoints};
use crate::{Opt, message};

impl_report!(WeakPoints, |report, out, _| {
    Text => document(report).write_text(out),
    Json => json(out, report),
    Csv => weak_points_csv(out, report),
});

fn row(point: &Point) -> [&str; 6] {
    let effect = match point.effect {
        Effect::Output => "output",
        Effect::State => "state",
        Effect::Control => "control",
        Effect::Undecided => "undecided",
    };
    let [instance, cell] =
        [point.instance.as_deref(), point.cell.as_deref()].map(Option::unwrap_or_default);
    [&point.net, point.kind, effect, instance, cell, if point.allowed { "yes" } else { "no" }]
}

fn document(report: &WeakPoints) -> Document {
    let WeakPoints { design, points, cycles, safe, .. } = report;
    let sites = count(report.sites, "site");
    let design = format!("{design}: {sites}, each upset once and followed for {cycles} cycles");
    let undecided = points.iter().filter(|point| point.effect == Effect::Undecided).count();
    let found = count(points.len() - undecided, "single point");
    let mut result = format!("{found} of failure; {} proved safe", count(*safe, "site"));
    if undecided > 0 {
        let why =
            message!["for want of a higher ", Opt::Effort, ", or before a loop or a pulsed latch"];
        result += &format!("; {undecided} undecided, {}", why.stored());
    }
    let headings = ["<net", "<kind", "<reaches", "<instance", "<cell", "<allowed"];
    let shown = headings.len() - usize::from(!points.iter().any(|point| point.allowed));
    let row = |point: &Point| row(point)[..shown].iter().map(|&text| text.to_owned()).collect();
    let table = ReportTable::new(&headings[..shown], points.iter().map(row));
    let mut document = Document::new(
        [Fact::new("Design", design), Fact::new("Result", result)],
        (!points.is_empty()).then(|| Section::new("", table)),
    );
    document.add_notes(&report.notes);
    document
}

fn weak_points_csv(out: &mut impl Write, report: &WeakPoints) -> io::Result<()> {
    let rows = report.points.iter().map(|point| row(point).map(csv_text));
    write_csv(out, ["net", "kind", "effect", "instance", "cell", "allowed"], rows)
}
