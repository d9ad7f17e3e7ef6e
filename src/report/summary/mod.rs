//! The report of a reliability model. Every model fills a [`Summary`], so each format is written
//! once: text here, JSON and CSV in `data`, and the plot of a sweep in `svg`.

mod data;
mod svg;

use super::document::{Document, ReportTable, Section};
use super::format::{ReportFormat, impl_report};
use super::json;
use crate::Result;
use crate::base::units::grouped;
use crate::base::wording::printable;
use crate::reliability::summary::{Field, Summary, SummaryTable, Value};

const FIGURE_DIGITS: usize = 10;
const TABLE_DIGITS: usize = 4;

impl_report!(Summary, |summary, out, _| {
        Text => document(summary).write_text(out),
        Json => json(out, summary),
        Csv => data::summary_csv(out, summary),
        Svg => svg::summary_svg(out, summary),
    }

    fn check_report(&self, format: ReportFormat) -> Result<()> {
        format.check_among(Self::FORMATS)?;
        if format == ReportFormat::Svg { svg::check_plot(self) } else { Ok(()) }
    }
);

fn shown(field: &Field, value: &Value, digits: usize) -> String {
    match value {
        Value::Number(number) => field.unit.show(*number, digits),
        Value::Count(count) => grouped(*count),
        Value::Text(text) => text.clone(),
        Value::Flag(flag) => if *flag { "yes" } else { "no" }.to_owned(),
        Value::Absent(reason) => (*reason).to_owned(),
    }
}

fn document(summary: &Summary) -> Document {
    let settings = summary.settings.iter().map(|setting| {
        let value = setting.field.unit.show(setting.value, FIGURE_DIGITS);
        (&setting.field, if setting.assumed { format!("{value} (assumed)") } else { value })
    });
    let figures = summary.figures.iter().filter(|(field, _)| !field.label.is_empty());
    let figures = figures.map(|(field, value)| (field, shown(field, value, FIGURE_DIGITS)));
    let blocks: [Vec<(&Field, String)>; 2] = [settings.collect(), figures.collect()];
    let width = blocks.iter().flatten().map(|line| line.0.label.chars().count()).max().unwrap_or(0);
    let blocks = blocks.iter().filter(|block| !block.is_empty()).map(|block| {
        let lines = block.iter().map(|(field, value)| (printable(&field.label), value));
        Section::list("", lines.map(|(label, value)| format!("{label:width$}  {value}")))
    });
    let assumptions = summary.assumptions.iter().map(|line| format!("- {line}"));
    let assumptions = Section::list("Assumptions", assumptions);
    let sections = blocks.chain(summary.tables.iter().map(section)).chain([assumptions]);
    Document { sentences: vec![summary.title.clone()], ..Document::new([], sections) }
}

fn section(table: &SummaryTable) -> Section {
    let columns = || table.fields.iter().enumerate().filter(|(_, field)| !field.label.is_empty());
    let headings = columns().map(|(column, field)| {
        let is_text = table.rows.iter().any(|row| matches!(row[column], Value::Text(_)));
        if is_text { format!("<{}", field.label) } else { field.label.trim_start().to_owned() }
    });
    let rows = table.rows.iter().take(table.shown);
    let rows =
        rows.map(|row| columns().map(|(at, field)| shown(field, &row[at], TABLE_DIGITS)).collect());
    let more = table.rows.len().saturating_sub(table.shown) as u64;
    Section::new(&table.title, ReportTable { headings: headings.collect(), rows: rows.collect() })
        .with_remarks((more > 0).then(|| format!("and {} more, which JSON lists", grouped(more))))
}
