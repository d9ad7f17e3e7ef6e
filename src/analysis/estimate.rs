//! A figure with its 95% interval: Wilson's for one probability, Student's for a weighted sum.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::result::{Interval, Outcomes};

/// The normal quantile of a two-sided 95% interval.
const Z: f64 = 1.959_963_984_540_054;

/// The vectors after which the interval of any share is within ±0.01.
pub const VECTORS_FOR_SHARES: u64 = (Z * Z * 0.25 / (0.01 * 0.01)) as u64 + 1;

/// A figure, and its interval if it was sampled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub value: f64,
    pub interval: Option<Interval>,
}

impl Estimate {
    /// Its interval, which for an exact figure is one point.
    pub fn ends(self) -> Interval {
        self.interval.unwrap_or([self.value; 2])
    }

    pub fn times(self, factor: f64) -> Self {
        let interval = self.interval.map(|ends| ends.map(|end| end * factor));
        Self { value: self.value * factor, interval }
    }

    /// The sum. The ends of the intervals are added, which holds however the two are correlated.
    pub fn plus(self, other: Self) -> Self {
        let ends = [0, 1].map(|end| self.ends()[end] + other.ends()[end]);
        Self {
            value: self.value + other.value,
            interval: self.interval.or(other.interval).and(Some(ends)),
        }
    }
}

impl Outcomes {
    /// As [`Self::lasting`], given the intervals of both if they were sampled.
    pub(crate) fn lasting_within(self, ends: Option<Outcomes<Interval>>) -> Estimate {
        let interval = ends.map(|of| [0, 1].map(|end| of.failure[end] + of.latent[end]));
        Estimate { value: self.lasting(), interval }
    }
}

/// Wilson's interval. Unlike the normal one, it gives a share that was never seen an upper bound.
pub fn share_interval(hits: u64, vectors: u64) -> Interval {
    wilson_interval(hits as f64, vectors as f64)
}

/// As [`share_interval`], for the effective counts of a weighted sample.
pub fn wilson_interval(hits: f64, vectors: f64) -> Interval {
    let half = Z * (hits * (vectors - hits) / vectors + Z * Z / 4.0).sqrt();
    let end = |offset: f64| (hits + Z * Z / 2.0 + offset) / (vectors + Z * Z);
    let low = if hits == 0.0 { 0.0 } else { end(-half) };
    let high = if hits == vectors { 1.0 } else { end(half) };
    outward([low, high])
}

/// Rounds the ends away from each other to six digits, since more would only bloat a report.
fn outward([low, high]: Interval) -> Interval {
    let mut scale = 1e6;
    while high * scale < 1e5 {
        scale *= 10.0;
    }
    [(low * scale).floor() / scale, (high * scale).ceil() / scale]
}

/// The weights of the terms of a sum, which bound it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    pub total: f64,
    pub heaviest: f64,
}

/// Student's quantile: the number of standard errors by which the mean of so many `batches` is too
/// high with the probability `tail`.
pub fn student_quantile(batches: u64, tail: f64) -> Option<f64> {
    // Past this the quantile is normal to three digits, and slow to find.
    let freedom = batches.saturating_sub(1).min(10_000) as f64;
    let quantile = StudentsT::new(0.0, 1.0, freedom).ok()?.inverse_cdf(1.0 - tail);
    // Rounded, so that the last bits of the platform's logarithm cannot reach a report.
    Some((quantile * 1e4).ceil() / 1e4)
}

/// Student's intervals of the sums of one run.
#[derive(Clone, Copy)]
pub struct SumIntervals {
    /// `None` with a single batch, which says nothing of the spread.
    quantile: Option<f64>,
    vectors: f64,
}

impl SumIntervals {
    pub fn new(batches: u64, vectors: u64) -> Self {
        Self { quantile: student_quantile(batches, 0.025), vectors: vectors as f64 }
    }

    pub fn around(&self, mean: f64, standard_error: f64, bounds: Bounds) -> Interval {
        let Some(quantile) = self.quantile else { return [0.0, bounds.total] };
        // An event too rare to have been drawn leaves no spread; the rule of three covers it.
        let (seen, unseen) = (quantile * standard_error, 3.0 * bounds.heaviest / self.vectors);
        let half = (seen * seen + unseen * unseen).sqrt();
        [(mean - half).max(0.0), (mean + half).min(bounds.total).max(mean)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wilson_matches_its_closed_form() {
        for (hits, trials, expected) in [(81, 263, [0.2553, 0.3662]), (0, 20, [0.0, 0.1611])] {
            let found = share_interval(hits, trials);
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 6e-5), "{found:?}");
        }
    }

    #[test]
    fn far_tails_match_their_closed_forms() {
        // One degree of freedom is Cauchy's distribution, and many are nearly normal.
        let cauchy = 1.0 / (std::f64::consts::PI * 1e-6).tan();
        assert!((student_quantile(2, 1e-6).unwrap() / cauchy - 1.0).abs() < 1e-4);
        assert!((student_quantile(u64::MAX, 1e-9).unwrap() - 5.998).abs() < 0.01);
        assert_eq!(student_quantile(1, 0.025), None);
    }

    #[test]
    fn the_widest_share_meets_its_target() {
        let [low, high] = share_interval(VECTORS_FOR_SHARES / 2, VECTORS_FOR_SHARES);
        assert!((0.0199..=0.02).contains(&(high - low)));
    }
}
