//! The report of a comparison. `findings` gives one of analyses and one of campaigns the same form,
//! `opening` has its answer, `words` the sentences and tables that all formats share, and `markdown` and `csv` arrange
//! those two formats.

mod csv;
mod findings;
mod markdown;
mod opening;
pub mod words;

pub use self::csv::comparison_csv;
pub use self::findings::Findings;
pub use self::markdown::comparison_markdown;
pub use self::opening::opening;
use super::document::{Document, Fact, Section};
use super::figures::count;
use crate::compare::result::Table;

/// A report that fits a screen, with at most `most` rows in each table below the totals. The `more`
/// facts end its heading.
pub fn document(comparison: Findings, more: Option<Fact>, most: usize) -> Document {
    let others = comparison.tables.iter().map(|(title, noun, of)| section(title, noun, of, most));
    let sections: Vec<_> = [totals(&comparison)].into_iter().chain(others).collect();
    let (opening, sides) = (opening(&comparison), comparison.sides(&str::to_owned));
    Document::new(sides.into_iter().chain(comparison.model).chain(more), sections).after(opening)
}

pub fn totals(comparison: &Findings) -> Section {
    Section::new("Totals", words::table(None, comparison.totals, &str::to_owned))
}

/// The first `most` rows of a table. `noun` heads the column of names.
pub fn section(title: &str, noun: &str, table: &Table, most: usize) -> Section {
    let shown = &table.rows[..most.min(table.rows.len())];
    let rows = (!shown.is_empty()).then(|| words::table(Some(noun), shown, &str::to_owned));
    let more = (table.rows.len() - shown.len()).saturating_add(table.left_out);
    Section { lead: vec![words::tally(table)], ..Section::new(title, rows.unwrap_or_default()) }
        .with_remarks((more > 0).then(|| format!("and {}", count(more, "more row"))))
}
