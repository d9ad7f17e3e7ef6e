//! A comparison as Markdown for a pull request: the verdict first, and then only what changed.

use std::io::{self, Write};

use super::{Findings, opening, words};
use crate::report::document::{Fact, Section};
use crate::report::figures::count;
use crate::report::markdown::{self, code};

/// With the limit on the length of a name, this keeps any report below the 65,536 characters that a
/// comment on GitHub may have.
const MOST_ROWS: usize = 25;

/// Writes the report, with at most `most` rows in each table below the totals.
pub fn comparison_markdown(
    out: &mut impl Write,
    comparison: &Findings,
    most: usize,
) -> io::Result<()> {
    let mut blocks =
        vec![format!("### Sensitivity to single events, {}", words::headline(comparison))];
    if !comparison.differences.is_empty() {
        let what = comparison.differences.iter().filter_map(|line| line.split(':').next());
        let what: Vec<String> = what.map(code).collect();
        blocks.insert(0, format!("**Beware:** {}: {}.", comparison.beware, what.join(", ")));
    }
    blocks.extend(opening::rate(comparison).map(|line| format!("T{}.", &line[1..])));
    let warnings = comparison.warnings.iter().map(|all| all.len()).sum();
    if warnings > 0 {
        let warnings = count(warnings, "warning");
        blocks.push(format!("**The two results have {warnings}**, which the other formats show."));
    }
    if let Some(line) = words::check_line(comparison, &code) {
        blocks.push(format!("**Check {}.", line.replacen(':', ":**", 1)));
    }
    blocks.push(markdown::table(&words::table(None, comparison.totals, &code)));
    let mut facts = comparison.sides(&code);
    // The first word of the model is the strike or the unit.
    let model =
        comparison.model.first().map(|Fact { label, text }| (*label, text.split(':').next()));
    facts.extend(model.map(|(label, text)| Fact::new(label, text.unwrap_or_default())));
    blocks.push(markdown::list(&facts));
    for &(title, noun, table) in &comparison.tables {
        let (shown, others) = words::changes(table, most.min(MOST_ROWS));
        let left_out = (others > 0 && !shown.is_empty()).then(|| {
            let rows = count(others, "row");
            format!("Left out: {rows} of smaller change, or of none that is real.")
        });
        let section = Section::new(title, words::table(Some(noun), shown, &code));
        let section = Section { lead: vec![words::tally(table)], ..section };
        blocks.extend(markdown::section(section.with_remarks(left_out)));
    }
    let notes = comparison.is_sampled.then_some(words::INTERVALS).into_iter();
    let notes = notes.chain(comparison.notes.iter().map(String::as_str));
    blocks.extend(notes.map(|note| format!("Note: {note}.")));
    writeln!(out, "{}", blocks.join("\n\n"))
}
