//! The one model of a report for people: facts, sections and tables, apart from their format.
//!
//! `text`, `markdown` and `html` render these parts.

use super::opening::Opening;
use crate::base::units::grouped;

/// A whole report, in reading order. Any part may be empty.
#[derive(Default)]
pub struct Document {
    pub opening: Opening,
    pub facts: Vec<Fact>,
    /// Sentences that follow the facts directly.
    pub sentences: Vec<String>,
    pub sections: Vec<Section>,
}

impl Document {
    pub fn new(
        facts: impl IntoIterator<Item = Fact>,
        sections: impl IntoIterator<Item = Section>,
    ) -> Self {
        let (facts, sections) = (facts.into_iter().collect(), sections.into_iter().collect());
        Self { facts, sections, ..Self::default() }
    }

    pub fn after(mut self, opening: Opening) -> Self {
        self.sections.extend(opening.more_warnings());
        Self { opening, ..self }
    }

    /// Adds each of `notes` as a sentence of its own.
    pub fn add_notes(&mut self, notes: &[String]) {
        self.sentences.extend(notes.iter().map(|note| format!("note: {note}")));
    }
}

/// A labelled line of a report's heading. One with an empty label continues the line before.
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

/// A table whose cells are already worded.
#[derive(Default)]
pub struct ReportTable {
    /// A heading that starts with `<` marks a column of words, which is aligned left.
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl ReportTable {
    pub fn new(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        let headings = headings.iter().map(|&heading| heading.to_owned()).collect();
        Self { headings, rows: rows.into_iter().collect() }
    }

    /// A table that leaves out each column whose heading is `None`.
    pub fn with_optional_columns<const N: usize>(
        headings: [Option<&str>; N],
        rows: impl Iterator<Item = [String; N]>,
    ) -> Self {
        let shown = |row: [String; N]| {
            let cells = row.into_iter().zip(headings);
            cells.filter_map(|(text, shown)| shown.and(Some(text))).collect()
        };
        Self::new(&headings.into_iter().flatten().collect::<Vec<_>>(), rows.map(shown))
    }

    /// Each column's heading, and whether the column holds words and not figures.
    pub fn columns(&self) -> impl Iterator<Item = (&str, bool)> {
        self.headings.iter().map(|text| (text.trim_start_matches('<'), text.starts_with('<')))
    }
}

/// A table with its title and the lines around it, in reading order. Any part may be empty.
#[derive(Default)]
pub struct Section {
    pub title: String,
    pub lead: Vec<String>,
    pub table: ReportTable,
    pub remarks: Vec<String>,
    /// Sentences that end the section. Unlike the lead and the remarks, they are not indented.
    pub sentences: Vec<String>,
}

impl Section {
    pub fn new(title: impl Into<String>, table: ReportTable) -> Self {
        Self { title: title.into(), table, ..Self::default() }
    }

    /// A section of sentences alone.
    pub fn paragraph(sentences: impl IntoIterator<Item = String>) -> Self {
        Self { sentences: sentences.into_iter().collect(), ..Self::default() }
    }

    /// A section of indented lines, with no table.
    pub fn list(title: &str, lines: impl IntoIterator<Item = String>) -> Self {
        Self::new(title, ReportTable::default()).with_remarks(lines)
    }

    /// A section for the worst of `all` rows. Its title says so if some are left out.
    pub fn of_worst(name: &str, table: ReportTable, all: usize) -> Option<Self> {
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
        (!notes.is_empty()).then(|| Self::list("Notes", notes))
    }

    pub fn with_remarks(mut self, remarks: impl IntoIterator<Item = String>) -> Self {
        self.remarks.extend(remarks);
        self
    }
}
