//! Pairs the rows of two results by name, compares each pair, and keeps those that matter most.

use std::cmp::{Ordering, Reverse};

use rayon::prelude::*;

use super::CompareOptions;
use super::measures::Measured;
use super::noise::{Change, Noise, Sample};
use super::own_logic::OwnLogic;
use super::result::{Check, Figure, Measure, Outcome, Row, Table, Verdict};
use crate::analysis::Estimate;

/// The advice on an undecided check never asks for more vectors than this.
const MOST_VECTORS: f64 = (1u64 << 40) as f64;

/// One name, in the old design and in the new. At least one has it.
type Pair<'a, T> = [Option<&'a T>; 2];

/// Builds the tables of one comparison, and counts the rows that do not pass its limit.
pub struct TableBuilder<'a, W> {
    /// The two whole designs.
    results: [&'a W; 2],
    samples: [Option<Sample>; 2],
    most_rows: usize,
    pub check: Option<Check>,
}

/// A row that still borrows its names. Few of a million rows are kept, and only those copy them.
struct Finding<'a, T> {
    pair: Pair<'a, T>,
    measure: Measure,
    change: Change,
    of_total: Option<f64>,
    outcome: Option<Outcome>,
}

impl<'a, W: Measured> TableBuilder<'a, W> {
    pub fn new(
        results: [&'a W; 2],
        samples: [Option<Sample>; 2],
        options: &CompareOptions,
    ) -> Self {
        let check = options.fail_above.map(|limit| Check {
            limit,
            outcome: Outcome::Passed,
            failed: 0,
            undecided: 0,
            vectors_to_decide: None,
        });
        Self { results, samples, most_rows: options.rows, check }
    }

    pub fn totals(&mut self, measures: &[Measure]) -> Vec<Row> {
        let pair = [self.results.map(Some)];
        let findings = self.findings(&pair, measures, &mut Table::default());
        findings.iter().map(Finding::row).collect()
    }

    pub fn table<T: Measured>(&mut self, rows: [&[T]; 2], measures: &[Measure]) -> Table {
        let mut table = Table::default();
        if measures.is_empty() {
            return table;
        }
        let mut findings = self.findings(&pairs(rows), measures, &mut table);
        findings.retain(|finding| !T::IS_SITE || finding.change.verdict != Verdict::Same);
        // The sort is stable, so ties stay in the order of their names.
        findings.par_sort_by_key(|finding| Reverse(finding.importance()));
        table.rows = findings.iter().take(self.most_rows).map(Finding::row).collect();
        table.left_out = findings.len() - table.rows.len();
        table
    }

    /// Checks the logic outside the matched modules against the limit too. Where it does not pass,
    /// its row goes to the head of `modules`.
    pub fn own_logic<M: Measured>(
        &mut self,
        modules: &mut Table,
        rows: [&[M]; 2],
        measures: &[Measure],
    ) {
        if self.check.is_none() {
            return;
        }
        let own_logic = OwnLogic::of(self.results, rows);
        let pairs: Vec<Pair<OwnLogic>> =
            own_logic.iter().map(|pair| pair.each_ref().map(Some)).collect();
        let mut findings = self.findings(&pairs, measures, &mut Table::default());
        findings.retain(|finding| finding.outcome != Some(Outcome::Passed));
        findings.sort_by_key(|finding| Reverse(finding.importance()));
        modules.rows.splice(0..0, findings.iter().map(Finding::row));
        modules.rows.sort_by_key(|row| Reverse(row.outcome.unwrap_or(Outcome::Passed)));
        modules.left_out += modules.rows.len().saturating_sub(self.most_rows);
        modules.rows.truncate(self.most_rows);
    }

    /// Compares each pair in each measure, and counts the pairs in `table`.
    fn findings<'r, T: Measured>(
        &mut self,
        pairs: &[Pair<'r, T>],
        measures: &[Measure],
        table: &mut Table,
    ) -> Vec<Finding<'r, T>> {
        let matched = pairs.iter().filter(|pair| pair.iter().all(Option::is_some));
        let tests = matched.map(|&pair| figures(pair, measures).count()).sum();
        let noise = Noise::new(self.samples, tests, !T::IS_SITE);
        let mut findings = Vec::new();
        for &pair in pairs {
            let (count, unmatched) = match pair {
                [None, _] => (&mut table.only_new, Some(Verdict::Added)),
                [_, None] => (&mut table.only_old, Some(Verdict::Removed)),
                _ => (&mut table.matched, None),
            };
            *count += 1;
            let first = findings.len();
            for (measure, [old, new]) in figures(pair, measures) {
                let mut change = noise.change(old, new);
                change.verdict = unmatched.unwrap_or(change.verdict);
                let total = self.results[0].figure(measure).map_or(0.0, |total| total.value);
                // A name that only one design has may be a mere renaming, so it is left to the
                // totals.
                let is_checked = T::IS_CHECKED && measure.is_judged() && unmatched.is_none();
                let outcome = is_checked.then(|| self.check(&change, total)).flatten();
                let of_total = fraction(change.value, total);
                findings.push(Finding { pair, measure, change, of_total, outcome });
            }
            let has = |verdict| findings[first..].iter().any(|f| f.change.verdict == verdict);
            table.worse += usize::from(has(Verdict::Worse));
            table.better += usize::from(has(Verdict::Better) && !has(Verdict::Worse));
        }
        findings
    }

    /// Checks one change against the limit, if there is one, and counts its outcome.
    fn check(&mut self, change: &Change, total: f64) -> Option<Outcome> {
        let check = self.check.as_mut()?;
        let allowed = check.limit * total;
        let outcome = change.against(allowed);
        check.outcome = check.outcome.max(outcome);
        check.failed += usize::from(outcome == Outcome::Failed);
        if outcome == Outcome::Undecided {
            check.undecided += 1;
            let vectors =
                self.samples.iter().flatten().map(|sample| sample.size).min().unwrap_or(1) as f64;
            // The interval of a batch or two says little of the spread, and would ask for too many.
            let vectors = (vectors * change.vectors_factor(allowed).min(256.0)).min(MOST_VECTORS);
            let vectors = Some((vectors as u64).next_power_of_two());
            check.vectors_to_decide = check.vectors_to_decide.max(vectors);
        }
        Some(outcome)
    }
}

/// Pairs the old and the new rows, in the order of their names. Rows of one name pair up in turn.
fn pairs<T: Measured>(rows: [&[T]; 2]) -> Vec<Pair<'_, T>> {
    let [mut old, mut new] = rows.map(|rows| {
        let mut sorted: Vec<&T> = rows.iter().collect();
        sorted.par_sort_by(|a, b| a.name().cmp(b.name()));
        sorted.into_iter().peekable()
    });
    let next = || {
        let order = match (old.peek(), new.peek()) {
            (None, None) => return None,
            (Some(old), Some(new)) => old.name().cmp(new.name()),
            (Some(_), None) => Ordering::Less,
            (None, Some(_)) => Ordering::Greater,
        };
        Some([old.next_if(|_| order.is_le()), new.next_if(|_| order.is_ge())])
    };
    std::iter::from_fn(next).collect()
}

/// The old and the new figure of each measure that gets a row. A figure that one side lacks is
/// exactly 0 there, except for a rate: an older result may have rates only for the whole design.
fn figures<T: Measured>(
    pair: Pair<'_, T>,
    measures: &[Measure],
) -> impl Iterator<Item = (Measure, [Estimate; 2])> {
    measures.iter().filter_map(move |&measure| {
        let figures = pair.map(|row| row?.figure(measure));
        let is_total = pair.iter().flatten().all(|row| row.name().is_empty());
        let counts = |figure: &Estimate| figure.value > 0.0 || is_total;
        let is_rate = matches!(measure, Measure::FitSet | Measure::FitSeu | Measure::FitTotal);
        let lacks = |side: usize| pair[side].is_some() && figures[side].is_none();
        let is_unknown = is_rate && !is_total && (lacks(0) || lacks(1));
        let is_worth_it = !is_unknown && figures.iter().flatten().any(counts);
        is_worth_it.then(|| (measure, figures.map(Option::unwrap_or_default)))
    })
}

fn fraction(part: f64, whole: f64) -> Option<f64> {
    Some(part / whole).filter(|fraction| fraction.is_finite())
}

impl<T: Measured> Finding<'_, T> {
    /// The sort key: the outcome, then whether the change is real, then its part of the total.
    fn importance(&self) -> (Outcome, bool, u64) {
        let of_nothing = if self.change.value == 0.0 { 0.0 } else { f64::INFINITY };
        let size = self.of_total.map_or(of_nothing, f64::abs);
        (self.outcome.unwrap_or(Outcome::Passed), self.change.verdict.is_real(), size.to_bits())
    }

    fn row(&self) -> Row {
        let Self { pair, measure, change, of_total, outcome } = *self;
        let figure = |row: &T| {
            let Estimate { value, interval } = row.figure(measure).unwrap_or_default();
            let of_type = row.of_type().map(str::to_owned);
            Figure { value, interval, of_type, gates: row.gates() }
        };
        let [old, new] = pair.map(|row| row.map(figure));
        Row {
            name: pair[0].or(pair[1]).map_or("", T::name).to_owned(),
            measure,
            change: change.value,
            interval: change.interval,
            noise: change.noise,
            relative: old.as_ref().and_then(|old| fraction(change.value, old.value)),
            of_total,
            verdict: change.verdict,
            outcome,
            old,
            new,
        }
    }
}
