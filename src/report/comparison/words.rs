//! The sentences and the tables that every format of a comparison shares.
//!
//! A function that shows a name from a design takes a [`Quote`], which escapes it for the format.

use super::Findings;
use crate::analysis::result::Interval;
use crate::base::units::{grouped, significant};
use crate::compare::result::{Figure, Outcome, Row, Table, Verdict};
use crate::message;
use crate::report::document::ReportTable;
use crate::report::figures::{count, figure, larger_side};

/// The most figures that a sentence names.
const NAMED: usize = 3;

pub type Quote<'a> = &'a dyn Fn(&str) -> String;

/// The verdict with its reason, such as `worse: SET +5.1%`.
pub fn headline(comparison: &Findings) -> String {
    let moved =
        comparison.totals.iter().filter(|row| row.verdict.is_real() && row.measure.is_judged());
    let moved: Vec<String> =
        moved.map(|row| format!("{} {}", row.measure.label(), rise(row, row.relative))).collect();
    let Table { worse, better, .. } = *comparison.modules;
    let reason = match comparison.verdict {
        _ if !moved.is_empty() => some_of(&moved[..NAMED.min(moved.len())], moved.len()),
        Verdict::Same if comparison.unit.is_some() => "the failures did not change".to_owned(),
        Verdict::Same => "no total changed".to_owned(),
        Verdict::WithinNoise if comparison.unit.is_some() => {
            "the failures changed by no more than sampling explains".to_owned()
        }
        Verdict::WithinNoise => {
            "no total or module changed by more than sampling explains".to_owned()
        }
        Verdict::Mixed if worse == 0 || better == 0 => {
            let (moved, way, back) =
                if worse > 0 { (worse, "rose", "fell") } else { (better, "fell", "rose") };
            let modules = count(moved, "module");
            format!("no total changed, but {modules} {way} and the logic outside {back}")
        }
        _ => {
            format!("no total clearly moved, but {} rose and {better} fell", count(worse, "module"))
        }
    };
    format!("{}: {reason}", comparison.verdict.label())
}

/// The outcome of the check with its reason, if there was a limit.
pub fn check_line(comparison: &Findings, quote: Quote) -> Option<String> {
    let check = comparison.check?;
    let limit = format!("{}%", significant(100.0 * check.limit, 6));
    let rows = comparison.totals.iter().chain(comparison.tables.iter().flat_map(|of| &of.2.rows));
    let rows = rows.filter(|row| row.outcome == Some(check.outcome)).take(NAMED);
    let name = |row: &Row| match &*row.name {
        "" => format!("{} {}", row.measure.label(), rise(row, row.of_total)),
        path => {
            let whole = if row.of_total.is_some() { " of the total" } else { "" };
            format!("{} in {} {}{whole}", row.measure.label(), quote(path), rise(row, row.of_total))
        }
    };
    let named: Vec<String> = rows.map(name).collect();
    Some(match check.outcome {
        Outcome::Passed if comparison.unit.is_some() => {
            format!("passed: the failures rose by no more than {limit}")
        }
        Outcome::Passed => format!("passed: no total rose by more than {limit}"),
        Outcome::Failed => {
            format!("failed: above the limit of {limit}: {}", some_of(&named, check.failed))
        }
        Outcome::Undecided if check.limit == 0.0 => format!(
            "undecided: no sample can show that a figure did not rise at all: {}; \
             allow some rise, or use an exact method",
            some_of(&named, check.undecided)
        ),
        Outcome::Undecided => format!(
            "undecided: the samples are too small for a limit of {limit}: {}; \
             sample with {} or more",
            some_of(&named, check.undecided),
            message![comparison.size.with(check.vectors_to_decide.unwrap_or_default())].stored()
        ),
    })
}

fn some_of(named: &[String], all: usize) -> String {
    match all.saturating_sub(named.len()) {
        0 => named.join(", "),
        _ if named.is_empty() => count(all, "figure"),
        more => format!("{} and {} more", named.join(", "), grouped(more as u64)),
    }
}

/// A change in percent, given the `fraction` that it is of its base. If the base was 0, there is no
/// fraction, and the change is shown as it is.
pub fn rise(row: &Row, fraction: Option<f64>) -> String {
    let Some(fraction) = fraction else {
        let from = if row.change == 0.0 { "" } else { " from 0" };
        return format!("{}{from}", signed(row.change, row.interval, 1.0, ""));
    };
    let whole = match row.change == 0.0 {
        true => row.old.as_ref().filter(|_| row.name.is_empty()).map(|old| old.value),
        false => Some(row.change / fraction),
    };
    whole.map_or("0%".to_owned(), |whole| signed(row.change, row.interval, 100.0 / whole, "%"))
}

/// A change with the larger side of its interval.
pub fn signed(change: f64, interval: Option<Interval>, scale: f64, unit: &str) -> String {
    let sign = if change > 0.0 { "+" } else { "" };
    let half = larger_side(change, interval);
    let value = significant(change * scale, 3);
    match half > 0.0 {
        true => format!("{sign}{value}{unit} ± {}{unit}", significant(half * scale, 2)),
        false => format!("{sign}{value}{unit}"),
    }
}

/// How many names were matched, and how many of those got worse and better.
pub fn tally(table: &Table) -> String {
    let Table { matched, worse, better, only_old, only_new, .. } = *table;
    let [matched, worse, better, only_old, only_new] =
        [matched, worse, better, only_old, only_new].map(|count| grouped(count as u64));
    format!(
        "{matched} matched ({worse} worse, {better} better), \
         {only_old} only in the old, {only_new} only in the new"
    )
}

/// The first rows of a table that tell of a change, and how many rows are not among them.
pub fn changes(table: &Table, most: usize) -> (Vec<&Row>, usize) {
    let tells = |row: &&Row| row.verdict.is_real() || row.outcome > Some(Outcome::Passed);
    let rows: Vec<&Row> = table.rows.iter().filter(tells).take(most).collect();
    let others = table.rows.len() + table.left_out - rows.len();
    (rows, others)
}

/// A table of `rows`. `noun` heads the column of names, which the totals do not have.
pub fn table<'a>(
    noun: Option<&str>,
    rows: impl IntoIterator<Item = &'a Row>,
    quote: Quote,
) -> ReportTable {
    let noun = noun.map(|noun| format!("<{noun}"));
    let headings = [
        noun.as_deref(),
        Some("<measure"),
        Some("old"),
        Some("new"),
        Some("change"),
        Some("relative"),
        noun.as_ref().map(|_| "of total"),
        Some("<verdict"),
    ];
    ReportTable::with_optional_columns(headings, rows.into_iter().map(|row| cells(row, quote)))
}

/// The old or the new figure of a row, or a dash if that design lacks it.
pub fn side_figure(side: &Option<Figure>) -> String {
    side.as_ref().map_or("-".to_owned(), |side| figure(side.value, side.interval))
}

fn cells(row: &Row, quote: Quote) -> [String; 8] {
    let percent = |part: Option<f64>| part.map_or("-".to_owned(), |p| signed(p, None, 100.0, "%"));
    let outcome = match row.outcome {
        Some(Outcome::Failed) => ", above the limit",
        Some(Outcome::Undecided) => ", limit undecided",
        _ => "",
    };
    [
        quote(&row.name),
        row.measure.label().to_owned(),
        side_figure(&row.old),
        side_figure(&row.new),
        signed(row.change, row.interval, 1.0, ""),
        percent(row.relative),
        percent(row.of_total),
        format!("{}{outcome}", verdict(row)),
    ]
}

/// The verdict of a row. A figure of which less need not be better only rises or falls.
pub fn verdict(row: &Row) -> &'static str {
    match row.verdict {
        Verdict::Worse if !row.measure.is_judged() => "rose",
        Verdict::Better if !row.measure.is_judged() => "fell",
        verdict => verdict.label(),
    }
}

/// What the intervals of a comparison mean.
pub const INTERVALS: &str = "± gives the 95% interval; better and worse need more than that, \
                             so that chance alone marks a row in at most 1 table of 100";
