//! Numerics that keep their digits when a probability is 1e-25.
//!
//! The models carry a *hazard*, −ln(reliability). Hazards add over parts and periods, and each is
//! built from terms that are all positive, so no digits are lost to cancellation.

use crate::{Error, ErrorKind, Result};

/// No product of a few values in this range overflows.
pub const RANGE: [f64; 2] = [1e-60, 1e60];
/// Counts up to here are exact in a float.
pub const MOST: f64 = 9e15;

/// `value`, if it is within [`RANGE`].
pub fn positive(name: &str, value: f64) -> Result<f64> {
    if (RANGE[0]..=RANGE[1]).contains(&value) {
        return Ok(value);
    }
    let fault = if value > 0.0 { "outside 1e-60 to 1e60" } else { "not above zero" };
    let shown = crate::base::units::significant(value, 4);
    let cause = format!("the {name} is {shown}, which is {fault}");
    Err(Error::new(ErrorKind::Options, cause, "check its value and unit"))
}

/// As [`positive`], for a value that may be zero.
pub fn zero_or_positive(name: &str, value: f64) -> Result<f64> {
    if value == 0.0 { Ok(0.0) } else { positive(name, value) }
}

/// `value`, if it is a probability other than 0 and 1.
pub fn fraction(name: &str, value: f64) -> Result<f64> {
    if value > 0.0 && value < 1.0 {
        return Ok(value);
    }
    let cause = format!("the {name} is {value}");
    Err(Error::new(ErrorKind::Options, cause, "give a value above 0 and below 1"))
}

/// The probability of failure that goes with a hazard.
pub fn failure(hazard: f64) -> f64 {
    -(-hazard).exp_m1()
}

/// The hazard that goes with a probability of failure.
pub fn hazard(failure: f64) -> f64 {
    -(-failure).ln_1p()
}

/// x − ln(1 + x): the hazard of two or more events where x are expected.
pub fn excess_over_log(x: f64) -> f64 {
    if x > 0.25 {
        return x - x.ln_1p();
    }
    x * x * (2..30).rev().fold(0.0, |rest, k| 1.0 / f64::from(k) - x * rest)
}

/// The hazard of losing two or more of `cells`, each of which expects `hits` hits.
pub fn two_or_more(cells: f64, hits: f64) -> f64 {
    let repeated = if hits > 0.25 {
        hits - failure(hits)
    } else {
        hits * hits / 2.0 * (3..18).rev().fold(1.0, |rest, k| 1.0 - hits * rest / f64::from(k))
    };
    (cells - 1.0) * repeated + excess_over_log((cells - 1.0) * failure(hits))
}

/// The divided difference of exp over rising `nodes`, which may repeat. Sums of exponential
/// waiting times have their distribution in this form, with no special case for equal rates.
pub fn exp_difference(nodes: &[f64]) -> f64 {
    const TERMS: usize = 28;
    let last = nodes.len() - 1;
    let spread = nodes[last] - nodes[0];
    if spread > 2.0 {
        return (exp_difference(&nodes[1..]) - exp_difference(&nodes[..last])) / spread;
    }
    // The series about the lowest node: complete symmetric polynomials over factorials.
    let mut polynomials = [0.0; TERMS];
    polynomials[0] = 1.0;
    for node in &nodes[1..] {
        for degree in 1..TERMS {
            polynomials[degree] += (node - nodes[0]) * polynomials[degree - 1];
        }
    }
    let terms = polynomials.iter().enumerate().rev();
    let sum = terms.fold(0.0, |rest, (degree, term)| term + rest / (degree + last + 1) as f64);
    nodes[0].exp() * sum / (1..=last).product::<usize>() as f64
}

/// The mean life under a `hazard` that never exceeds `time` itself.
///
/// The trapezoid rule in ln(time) converges exponentially here, so about a thousand points give
/// full precision whatever the scale of the answer.
pub fn mean_life(hazard: impl Fn(f64) -> f64) -> f64 {
    const STEP: f64 = 1.0 / 16.0;
    let times = (-640..8000).map(|step| (f64::from(step) * STEP).exp());
    let points = times.map(|time| (time, hazard(time))).take_while(|&(_, hazard)| hazard < 100.0);
    STEP * points.map(|(time, hazard)| time * (-hazard).exp()).sum::<f64>()
}

/// Bisects for the greatest value that `holds`, between `low`, which does, and `high`, which does
/// not. Neither end is negative.
pub fn last_that([low, high]: [f64; 2], holds: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (low.abs().to_bits(), high.to_bits());
    while high - low > 1 {
        let middle = low.midpoint(high);
        *(if holds(f64::from_bits(middle)) { &mut low } else { &mut high }) = middle;
    }
    f64::from_bits(low)
}

/// The longest period between recoveries that meets a target.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Longest {
    /// In hours.
    Period(f64),
    /// The target is met with no recovery at all.
    Unlimited,
    /// No period is short enough.
    Unreachable,
}

impl Longest {
    /// Searches the periods up to `limit_h`. If a period can `meet` the target, so must all shorter
    /// ones.
    pub(super) fn search(limit_h: f64, meet: impl Fn(f64) -> bool) -> Self {
        if meet(limit_h) {
            Self::Unlimited
        } else if meet(RANGE[0]) {
            Self::Period(last_that([RANGE[0], limit_h], meet))
        } else {
            Self::Unreachable
        }
    }
}
