//! The opening of the report of a comparison.

use super::{Findings, words};
use crate::compare::result::{Measure, Outcome, Row, Verdict};
use crate::message;
use crate::report::opening::{NAMED, Opening};

pub fn opening(comparison: &Findings) -> Opening {
    let mut answer =
        Vec::from_iter(rate(comparison).into_iter().chain([words::headline(comparison)]));
    answer
        .extend(words::check_line(comparison, &str::to_owned).map(|line| format!("check {line}")));
    let lead = (!comparison.differences.is_empty()).then(|| comparison.beware.to_owned());
    let shared = |line| comparison.warnings.iter().all(|all| all.contains(line));
    let warnings = ["old", "new"].into_iter().zip(comparison.warnings).flat_map(|(side, lines)| {
        lines.iter().filter_map(move |line| match (shared(line), side) {
            (true, "old") => Some(format!("in both: {line}")),
            (true, _) => None,
            (false, _) => Some(format!("in the {side}: {line}")),
        })
    });
    let basis = match comparison.is_sampled {
        true => words::INTERVALS,
        false => "both results are exact, so every change is real",
    };
    let caveats = comparison.caveats.iter().chain(comparison.notes).cloned();
    Opening {
        beware: lead.into_iter().chain(comparison.differences.iter().cloned()).collect(),
        answer,
        warnings: warnings.collect(),
        trust: [basis.to_owned()].into_iter().chain(caveats).collect(),
        next: next(comparison),
        command: None,
    }
}

/// The row of the rate that a user signs off on, if both results have one.
fn rate_row<'a>(comparison: &Findings<'a>) -> Option<(&'static str, &'a Row)> {
    let of = |measure| comparison.totals.iter().find(|row| row.measure == measure);
    let failures =
        of(Measure::Failure).filter(|_| comparison.unit == Some("FIT")).or(of(Measure::FitFailure));
    failures
        .map(|row| ("the rate of failures", row))
        .or(of(Measure::FitTotal).map(|row| ("the total rate", row)))
}

pub fn rate(comparison: &Findings) -> Option<String> {
    let (name, row) = rate_row(comparison)?;
    let [old, new] = [&row.old, &row.new].map(words::side_figure);
    let (by, relative) =
        (words::signed(row.change, row.interval, 1.0, ""), words::rise(row, row.relative));
    let doubt = if row.verdict == Verdict::WithinNoise { ", which may be noise" } else { "" };
    Some(format!("{name} goes from {old} to {new} FIT: {by} FIT, or {relative}{doubt}"))
}

fn next(comparison: &Findings) -> Vec<String> {
    use Measure::{Failure, FitSet, FitSeu, FitTotal};
    let rate = rate_row(comparison).map(|(_, row)| row.verdict);
    let counts = |measure| match rate {
        Some(_) => matches!(measure, Failure | FitTotal | FitSet | FitSeu),
        None => Measure::is_judged(measure),
    };
    let rose = |row: &&Row| counts(row.measure) && row.verdict.is_real() && row.change > 0.0;
    let tables = comparison.tables.iter().filter(|(_, noun, _)| !matches!(*noun, "type" | "kind"));
    let names = tables.map(|(.., table)| {
        indexmap::IndexSet::<_>::from_iter(table.rows.iter().filter(rose).map(|row| &row.name))
    });
    let risen = names.into_iter().find(|names| !names.is_empty()).map(|names| {
        let names = Vec::from_iter(names.iter().take(NAMED).map(|name| format!("`{name}`")));
        format!("look first at what rose most: {}", names.join(", "))
    });
    let doubt = Some("look at the totals below before you accept the new design".to_owned());
    let line = match comparison.verdict {
        _ if !comparison.differences.is_empty() => Some(
            "make sure that the two do the same job, before you go by these figures".to_owned(),
        ),
        Verdict::Mixed if rate == Some(Verdict::Better) => {
            Some("go by the rate, which weighs what rose against what fell".to_owned())
        }
        Verdict::Worse | Verdict::Mixed => risen.or(doubt),
        _ if comparison.check.is_some_and(|check| check.outcome != Outcome::Passed) => doubt,
        Verdict::WithinNoise => {
            Some(message!["to see a smaller change, run both with more ", comparison.size].stored())
        }
        _ => None,
    };
    vec![
        line.unwrap_or_else(|| {
            "keep the new result as the reference for the next change".to_owned()
        }),
    ]
}
