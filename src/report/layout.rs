//! What a report says, apart from its form: facts and sections, which text and HTML both show.

use std::io::{self, Write};

use super::table::text_table;
use crate::base::units::grouped;
use crate::base::wording::printable;

/// A line of a report's heading. One with an empty label goes on from the line before.
pub struct Fact {
    pub label: &'static str,
    pub text: String,
}

impl Fact {
    pub fn new(label: &'static str, text: impl Into<String>) -> Self {
        Self { label, text: text.into() }
    }

    /// Several lines under one label.
    pub fn lines(label: &'static str, lines: impl IntoIterator<Item = String>) -> Vec<Self> {
        let labels = std::iter::once(label).chain(std::iter::repeat(""));
        labels.zip(lines).map(|(label, text)| Self { label, text }).collect()
    }
}

#[derive(Default)]
pub struct Table {
    /// One that starts with `<` heads a column of words, and the others head figures.
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        let headings = headings.iter().map(|&heading| heading.to_owned()).collect();
        Self { headings, rows: rows.into_iter().collect() }
    }

    /// A table of those columns that have a heading.
    pub fn of_some<const N: usize>(
        headings: [Option<&str>; N],
        rows: impl Iterator<Item = [String; N]>,
    ) -> Self {
        let shown = |row: [String; N]| {
            row.into_iter()
                .zip(headings)
                .filter_map(|(text, shown)| shown.and(Some(text)))
                .collect()
        };
        Self::new(&headings.into_iter().flatten().collect::<Vec<_>>(), rows.map(shown))
    }
}

/// A table with its title, and the lines above and below it. Any part may be empty.
#[derive(Default)]
pub struct Section {
    pub title: String,
    pub lead: Vec<String>,
    pub table: Table,
    pub remarks: Vec<String>,
}

impl Section {
    pub fn new(title: impl Into<String>, table: Table) -> Self {
        Self { title: title.into(), table, ..Self::default() }
    }

    /// A section for the first rows of `all`, whose title says so if some are missing.
    pub fn of_worst(name: &str, table: Table, all: usize) -> Option<Self> {
        let title = match table.rows.len() {
            0 => return None,
            shown if shown < all => {
                format!("{name} (the worst {shown} of {})", grouped(all as u64))
            }
            _ => name.to_owned(),
        };
        Some(Self::new(title, table))
    }

    pub fn notes(notes: Vec<String>) -> Option<Self> {
        (!notes.is_empty()).then(|| Self::new("Notes", Table::default()).remarking(notes))
    }

    pub fn remarking(mut self, remarks: impl IntoIterator<Item = String>) -> Self {
        self.remarks.extend(remarks);
        self
    }
}

/// Writes a report as text.
pub fn text(
    out: &mut impl Write,
    facts: impl IntoIterator<Item = Fact>,
    sections: impl IntoIterator<Item = Section>,
) -> io::Result<()> {
    for Fact { label, text } in facts {
        writeln!(out, "{label:7} {}", printable(&text))?;
    }
    for Section { title, lead, table, remarks } in sections {
        writeln!(out)?;
        if !title.is_empty() {
            writeln!(out, "{}", printable(&title))?;
        }
        lead.iter().try_for_each(|line| writeln!(out, "  {}", printable(line)))?;
        if !table.headings.is_empty() {
            let headings: Vec<&str> = table.headings.iter().map(String::as_str).collect();
            text_table(out, &headings, table.rows)?;
        }
        remarks.iter().try_for_each(|line| writeln!(out, "  {}", printable(line)))?;
    }
    Ok(())
}
