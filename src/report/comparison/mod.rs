//! The report of a comparison. `findings` gives one of analyses and one of campaigns the same form,
//! `words` has the sentences and tables that all formats share, and `markdown` and `csv` arrange
//! those two formats.

mod csv;
mod findings;
mod markdown;
pub mod words;

pub use self::csv::comparison_csv;
pub use self::findings::Findings;
pub use self::markdown::comparison_markdown;
use super::document::{Document, Fact, Section};
use super::figures::count;
use crate::compare::result::Table;

/// Leads the list of what differs between two campaigns besides their designs.
pub const DIFFERENT: &str = "the campaigns differ in more than their designs";

/// A report that fits a screen, with at most `most` rows in each table below the totals. The `more`
/// facts end its heading.
pub fn document(comparison: Findings, more: Option<Fact>, most: usize) -> Document {
    let mut lines = differences(&comparison);
    lines.push(Fact::new("Verdict", words::headline(&comparison)));
    let check = words::check_line(&comparison, &str::to_owned);
    lines.extend(check.map(|line| Fact::new("Check", line)));
    lines.extend(comparison.sides(&str::to_owned));
    let others = comparison.tables.iter().map(|(title, noun, of)| section(title, noun, of, most));
    let notes = Section::notes(words::notes(&comparison).map(str::to_owned).collect());
    let sections: Vec<_> = [totals(&comparison)].into_iter().chain(others).chain(notes).collect();
    Document::new(lines.into_iter().chain(comparison.model).chain(more), sections)
}

/// What differs besides the designs, if anything does.
pub fn differences(comparison: &Findings) -> Vec<Fact> {
    let lead = (!comparison.differences.is_empty()).then(|| DIFFERENT.to_owned());
    Fact::lines("Beware", lead.into_iter().chain(comparison.differences.iter().cloned()))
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
