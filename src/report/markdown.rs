//! Renders the parts of a report as blocks of Markdown, which blank lines must set apart.
//!
//! Nothing is escaped here, so whoever words a part passes each name from a design through [`code`].

use super::document::{Fact, ReportTable, Section};
use crate::base::wording::printable;

/// The longest name that is shown whole.
const MOST_CHARACTERS: usize = 80;
/// What could end a code span or a table's cell in some reader, or open a tag outside one.
const UNSAFE: [char; 6] = ['`', '|', '\\', '<', '>', '&'];

pub fn list(facts: &[Fact]) -> String {
    let items = facts.iter().map(|Fact { label, text }| format!("- {label}: {text}"));
    items.collect::<Vec<_>>().join("\n")
}

pub fn table(table: &ReportTable) -> String {
    let line = |cells: Vec<&str>| format!("| {} |", cells.join(" | "));
    let headings = table.columns().map(|(heading, _)| heading).collect();
    let rule = table.columns().map(|(_, is_words)| if is_words { "---" } else { "--:" }).collect();
    let rows = table.rows.iter().map(|row| row.iter().map(String::as_str).collect());
    [headings, rule].into_iter().chain(rows).map(line).collect::<Vec<_>>().join("\n")
}

/// The title in bold with the lead on the same line, then the table, then each other line.
pub fn section(section: Section) -> Vec<String> {
    let mut blocks = vec![format!("**{}:** {}.", section.title, section.lead.join(" "))];
    blocks.extend((!section.table.rows.is_empty()).then(|| table(&section.table)));
    blocks.extend(section.remarks.into_iter().chain(section.sentences));
    blocks
}

/// `text` in code spans, where a forge finds no links, mentions or emoji. Readers disagree on how
/// to escape within one, so an unsafe character stands between two spans as a numeric reference.
/// A long name loses its start, since paths differ at their ends.
pub fn code(text: &str) -> String {
    let text = printable(text).replace('\n', "\\n");
    let start = text.char_indices().nth_back(MOST_CHARACTERS - 1).map_or(0, |(at, _)| at);
    let mut shown = String::from(if start > 0 { "…" } else { "" });
    for part in text[start..].split_inclusive(UNSAFE) {
        let safe = part.trim_end_matches(UNSAFE);
        // A span loses one space at each end if it has both, unless it is all spaces.
        let is_padded = safe.starts_with(' ') && safe.ends_with(' ');
        let pad = if is_padded && !safe.trim_matches(' ').is_empty() { " " } else { "" };
        if !safe.is_empty() {
            shown += &format!("`{pad}{safe}{pad}`");
        }
        shown.extend(part[safe.len()..].bytes().map(|byte| format!("&#{byte};")));
    }
    shown
}
