//! The report of a comparison. `words` has the sentences and tables that all formats share, and
//! `markdown` and `csv` arrange those two formats.

mod csv;
mod markdown;
pub mod words;

pub use self::csv::comparison_csv;
pub use self::markdown::comparison_markdown;
use super::analysis::cycles;
use super::document::{Document, Fact, Section};
use super::facts;
use super::figures::count;
use crate::compare::result::{Comparison, Table};

/// A report that fits a screen, with at most `most` rows in each table below the totals.
pub fn document(comparison: &Comparison, most: usize) -> Document {
    let check = words::check_line(comparison, &str::to_owned);
    let mut lines = vec![Fact::new("Verdict", words::headline(comparison))];
    lines.extend(check.map(|line| Fact::new("Check", line)));
    lines.extend(sides(comparison));
    lines.extend(facts::resets(&comparison.settings));
    let others = words::tables(comparison).map(|(title, noun, of)| section(title, noun, of, most));
    let notes = Section::notes(words::notes(comparison).map(str::to_owned).collect());
    Document::new(lines, [totals(comparison)].into_iter().chain(others).chain(notes))
}

/// The two results, and the model that they share.
pub fn sides(comparison: &Comparison) -> Vec<Fact> {
    let mut lines = vec![
        Fact::new("Old", words::side_line(&comparison.old, &str::to_owned)),
        Fact::new("New", words::side_line(&comparison.new, &str::to_owned)),
        facts::strike(comparison.strike),
    ];
    lines.extend(facts::workload(&comparison.settings));
    lines.extend(cycles::fact(&comparison.settings, &[]));
    lines.extend(facts::environments(&comparison.settings));
    lines
}

pub fn totals(comparison: &Comparison) -> Section {
    Section::new("Totals", words::table(None, &comparison.totals, &str::to_owned))
}

/// The first `most` rows of a table. `noun` heads the column of names.
pub fn section(title: &str, noun: &str, table: &Table, most: usize) -> Section {
    let shown = &table.rows[..most.min(table.rows.len())];
    let rows = (!shown.is_empty()).then(|| words::table(Some(noun), shown, &str::to_owned));
    let more = (table.rows.len() - shown.len()).saturating_add(table.left_out);
    Section { lead: vec![words::tally(table)], ..Section::new(title, rows.unwrap_or_default()) }
        .with_remarks((more > 0).then(|| format!("and {}", count(more, "more row"))))
}
