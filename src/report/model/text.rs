//! A model's answer for people.

use std::io::{self, Write};

use super::{Field, Summary, Table, Value};
use crate::base::units::grouped;
use crate::base::wording::printable;
use crate::report::table::text_table;

const FIGURE_DIGITS: usize = 10;
const TABLE_DIGITS: usize = 4;

fn shown(field: &Field, value: &Value, digits: usize) -> String {
    match value {
        Value::Number(number) => field.unit.show(*number, digits),
        Value::Count(count) => grouped(*count),
        Value::Text(text) => text.clone(),
        Value::Flag(flag) => if *flag { "yes" } else { "no" }.to_owned(),
        Value::Absent(reason) => (*reason).to_owned(),
    }
}

pub fn summary_text(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    writeln!(out, "{}", printable(&summary.title))?;
    let settings = summary.settings.iter().map(|setting| {
        let value = setting.field.unit.show(setting.value, FIGURE_DIGITS);
        (&setting.field, if setting.assumed { format!("{value} (assumed)") } else { value })
    });
    let figures = summary.figures.iter().filter(|(field, _)| !field.label.is_empty());
    let figures = figures.map(|(field, value)| (field, shown(field, value, FIGURE_DIGITS)));
    let blocks: [Vec<(&Field, String)>; 2] = [settings.collect(), figures.collect()];
    let width = blocks.iter().flatten().map(|line| line.0.label.chars().count()).max().unwrap_or(0);
    for block in blocks.iter().filter(|block| !block.is_empty()) {
        writeln!(out)?;
        for (field, value) in block {
            writeln!(out, "  {:width$}  {}", printable(&field.label), printable(value))?;
        }
    }
    summary.tables.iter().try_for_each(|each| table(out, each))?;
    writeln!(out, "\nAssumptions")?;
    summary.assumptions.iter().try_for_each(|line| writeln!(out, "  - {}", printable(line)))
}

fn table(out: &mut impl Write, table: &Table) -> io::Result<()> {
    writeln!(out, "\n{}", printable(&table.title))?;
    let columns = || table.fields.iter().enumerate().filter(|(_, field)| !field.label.is_empty());
    let headings = columns().map(|(column, field)| {
        let is_text = table.rows.iter().any(|row| matches!(row[column], Value::Text(_)));
        format!("{}{}", if is_text { "<" } else { " " }, printable(&field.label))
    });
    let headings: Vec<String> = headings.collect();
    let rows = table.rows.iter().take(table.shown);
    text_table(
        out,
        &headings.iter().map(|heading| heading.trim_start()).collect::<Vec<_>>(),
        rows.map(|row| columns().map(|(at, field)| shown(field, &row[at], TABLE_DIGITS)).collect()),
    )?;
    match table.rows.len().saturating_sub(table.shown) {
        0 => Ok(()),
        more => writeln!(out, "  and {} more, which JSON lists", grouped(more as u64)),
    }
}
