//! A comparison as Markdown for a pull request: the verdict first, and then only what changed.

use std::io::{self, Write};

use super::words;
use crate::base::wording::printable;
use crate::compare::result::{Comparison, Row};
use crate::report::document::ReportTable;
use crate::report::figures::count;

/// These two keep any report below the 65,536 characters that a comment on GitHub may have.
const MOST_ROWS: usize = 25;
const MOST_CHARACTERS: usize = 80;
/// What could end a code span or a table's cell in some reader, or open a tag outside one.
const UNSAFE: [char; 6] = ['`', '|', '\\', '<', '>', '&'];

/// Writes the report, with at most `most` rows in each table below the totals.
pub fn comparison_markdown(
    out: &mut impl Write,
    comparison: &Comparison,
    most: usize,
) -> io::Result<()> {
    writeln!(out, "### Sensitivity to single events, {}\n", words::headline(comparison))?;
    if let Some(line) = words::check_line(comparison, &name) {
        let (outcome, reason) = line.split_once(':').unwrap_or((&line, ""));
        writeln!(out, "**Check {outcome}:**{reason}.\n")?;
    }
    rows(out, None, &comparison.totals)?;
    writeln!(out, "\n- Old: {}", words::side_line(&comparison.old, &name))?;
    writeln!(out, "- New: {}", words::side_line(&comparison.new, &name))?;
    writeln!(out, "- Strike: {}", comparison.strike)?;
    for (title, noun, table) in words::tables(comparison) {
        writeln!(out, "\n**{title}:** {}.", words::tally(table))?;
        let (shown, others) = words::changes(table, most.min(MOST_ROWS));
        if !shown.is_empty() {
            writeln!(out)?;
            rows(out, Some(noun), shown)?;
            if others > 0 {
                writeln!(
                    out,
                    "\nLeft out: {} of smaller change, or of none that is real.",
                    count(others, "row")
                )?;
            }
        }
    }
    words::notes(comparison).try_for_each(|note| writeln!(out, "\nNote: {note}."))
}

fn rows<'a>(
    out: &mut impl Write,
    noun: Option<&str>,
    rows: impl IntoIterator<Item = &'a Row>,
) -> io::Result<()> {
    let ReportTable { headings, rows } = words::table(noun, rows, &name);
    let rule = headings.iter().map(|heading| if heading.starts_with('<') { "---" } else { "--:" });
    let rule = rule.map(String::from).collect();
    let headings = headings.iter().map(|heading| heading.trim_start_matches('<').into()).collect();
    let mut lines = [headings, rule].into_iter().chain(rows);
    lines.try_for_each(|cells: Vec<String>| writeln!(out, "| {} |", cells.join(" | ")))
}

/// `text` in code spans, where a forge finds no links, mentions or emoji. Readers disagree on how
/// to escape within one, so an unsafe character stands between two spans as a numeric reference.
/// A long name loses its start, since paths differ at their ends.
fn name(text: &str) -> String {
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
