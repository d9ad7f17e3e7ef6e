//! Tells a real change from sampling noise and from rounding.
//!
//! A result keeps intervals and not batches, so the interval of a difference is built from the two
//! that it has: the sides that face each other add in quadrature. That holds for skewed intervals
//! too, and takes the samples as independent. Two runs of one seed mostly err alike, which only
//! makes it wider than it need be.

use super::result::{Outcome, Verdict};
use crate::analysis::result::{Analysis, Interval};
use crate::analysis::{Estimate, student_quantile};
use crate::sim::PAGE;

/// The chance that sampling alone makes any row of one table better or worse.
const FALSE_ALARMS: f64 = 0.01;
/// The vectors in one of the batches whose spread gives the interval of a sum.
const BATCH: u64 = PAGE / 8;
/// Exact methods differ by less than this part of a figure.
pub const ROUNDING: f64 = 1e-9;

/// What sampling can do to the rows of one table.
pub struct Noise {
    /// For the old and the new result, from a 95% interval to one that holds for all rows at once.
    widening: [f64; 2],
    same_vectors: bool,
}

/// The difference of two figures.
#[derive(Clone, Copy)]
pub struct Change {
    pub value: f64,
    pub interval: Option<Interval>,
    pub noise: Option<f64>,
    pub verdict: Verdict,
    /// Whether the two agree in a way that chance does not bring about, however wide the interval.
    is_settled: bool,
    rounding: f64,
}

/// Whether the two are samples of one seed and length.
pub fn same_vectors([old, new]: [&Analysis; 2]) -> bool {
    let sample = |result: &Analysis| {
        result.intervals.as_ref().map(|_| (result.settings.seed, result.method.vectors))
    };
    sample(old).is_some() && sample(old) == sample(new)
}

impl Noise {
    /// For a table of so many `tests`, of sums or else of shares. Each gets an equal part of the
    /// false alarms (Bonferroni), which holds however they are correlated.
    pub fn new(results: [&Analysis; 2], tests: usize, of_sums: bool) -> Self {
        let tail = FALSE_ALARMS / 2.0 / tests.max(1) as f64;
        let widening = results.map(|result| {
            let batches = if of_sums { result.method.vectors.div_ceil(BATCH) } else { u64::MAX };
            let quantiles = student_quantile(batches, tail).zip(student_quantile(batches, 0.025));
            // The interval of a single batch is all that the sum can be.
            quantiles.map_or(1.0, |(wide, usual)| wide / usual)
        });
        Self { widening, same_vectors: same_vectors(results) }
    }

    pub fn change(&self, old: Estimate, new: Estimate) -> Change {
        let value = new.value - old.value;
        let rounding = ROUNDING * old.value.max(new.value);
        let is_equal = value.abs() <= rounding;
        let value = if is_equal { 0.0 } else { value };
        let is_sampled = old.interval.or(new.interval).is_some();
        // How far the true change may lie below the value, and above it.
        let reach = |[of_old, of_new]: [f64; 2]| {
            let ([old_down, old_up], [new_down, new_up]) = (sides(old, of_old), sides(new, of_new));
            [libm::hypot(new_down, old_up), libm::hypot(new_up, old_down)]
        };
        let [below, above] = reach([1.0; 2]);
        let noise = reach(self.widening)[usize::from(value < 0.0)];
        let verdict = match value {
            _ if is_equal => Verdict::Same,
            _ if value.abs() <= noise + rounding => Verdict::WithinNoise,
            ..0.0 => Verdict::Better,
            _ => Verdict::Worse,
        };
        Change {
            value,
            interval: is_sampled.then_some([value - below, value + above]),
            noise: is_sampled.then_some(noise),
            verdict,
            is_settled: is_equal && (self.same_vectors || new.value == 0.0),
            rounding,
        }
    }
}

/// How far the truth may lie below a figure and above it. No figure is negative.
fn sides(figure: Estimate, widening: f64) -> [f64; 2] {
    let [low, high] = figure.ends();
    let [down, up] = [figure.value - low, high - figure.value].map(|side| side.max(0.0) * widening);
    [down.min(figure.value), up]
}

impl Change {
    /// A pass needs no widening: it is claimed only if every row passes, which is harder the more
    /// rows there are.
    pub fn against(&self, allowed: f64) -> Outcome {
        let allowed = allowed + self.rounding;
        if self.is_settled || self.interval.map_or(self.value, |[_, high]| high) <= allowed {
            Outcome::Passed
        } else if self.verdict == Verdict::Worse && self.value > allowed {
            Outcome::Failed
        } else {
            Outcome::Undecided
        }
    }

    /// By how much to multiply the vectors, so that a change of 0 would all but surely pass.
    pub fn shortfall(&self, allowed: f64) -> f64 {
        let above = self.interval.map_or(0.0, |[_, high]| high - self.value);
        let times = if allowed > 0.0 { 2.5 * above / allowed } else { 0.0 };
        (times * times).max(4.0)
    }
}
