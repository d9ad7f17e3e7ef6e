//! Memory with a Hamming code and scrubbing, or regeneration (P. and N. Urbanovich).
//!
//! A word survives a period if at most one of its cells was hit, and is then written back correct.

use super::numeric::{Longest, RANGE, failure, fraction, hazard, positive, two_or_more};
use super::system::period_warning;
use crate::Result;
use crate::base::units::significant;

/// With more hits in a word and a period than this, the gain is mostly gone.
const MANY_HITS: f64 = 0.1;

/// The error-correcting code of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Code {
    /// Corrects one wrong bit.
    Hamming,
    /// Has one more check bit, with which it also detects two wrong bits.
    SecDed,
}

/// A memory whose words are corrected and written back at a fixed period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scrub {
    words: u64,
    data_bits: u64,
    cell_rate_per_h: f64,
    code: Code,
}

impl Scrub {
    /// A memory of `words` words. The rate of a cell is the flux times its area.
    pub fn new(words: u64, data_bits: u64, cell_rate_per_h: f64, code: Code) -> Result<Self> {
        positive("number of words", words as f64)?;
        positive("number of data bits", data_bits as f64)?;
        positive("cell rate", cell_rate_per_h)?;
        Ok(Self { words, data_bits, cell_rate_per_h, code })
    }

    /// The same data in words of another width, of which the last may be partly empty.
    pub(crate) fn with_width(&self, data_bits: u64) -> Result<Self> {
        let words = (self.words as f64 * self.data_bits as f64 / data_bits as f64).ceil();
        Self::new(words as u64, data_bits, self.cell_rate_per_h, self.code)
    }

    /// The check bits of a word.
    pub fn check_bits(&self) -> u32 {
        let is_too_few = |r: &u32| 1u128 << r <= u128::from(self.data_bits) + u128::from(*r);
        (0..).take_while(is_too_few).count() as u32 + u32::from(self.code == Code::SecDed)
    }

    /// The check bits for each data bit.
    pub fn overhead(&self) -> f64 {
        f64::from(self.check_bits()) / self.data_bits as f64
    }

    /// The upset rate of the data bits alone, with no code.
    pub fn unprotected_rate_per_h(&self) -> f64 {
        self.words as f64 * self.data_bits as f64 * self.cell_rate_per_h
    }

    /// The rate of words that cannot be corrected.
    pub fn protected_rate_per_h(&self, period_h: f64) -> Result<f64> {
        positive("period", period_h).map(|period_h| self.rate_at(period_h))
    }

    /// An upper bound on the rate of wrong words that pass unnoticed: under SEC-DED those with
    /// three or more hits, and else all that cannot be corrected.
    pub fn undetected_rate_per_h(&self, period_h: f64) -> Result<f64> {
        let protected = self.protected_rate_per_h(period_h)?;
        if self.code == Code::Hamming {
            return Ok(protected);
        }
        let (cells, hits) = (self.cells(), self.cell_rate_per_h * period_h);
        let (hit, spared) = (failure(hits), (-hits).exp());
        // The chances of the counts of hits, with e^(−(n − 2) c t) taken out of each.
        let (two, common) = (cells * (cells - 1.0) / 2.0 * hit * hit, (cells - 2.0) * hits);
        let of_word = if cells * hit > 0.5 {
            common - (spared * (spared + cells * hit) + two).ln()
        } else {
            let ratio = |k: f64| (cells - k + 1.0).max(0.0) / k * hits.exp_m1();
            let more = (3..24).rev().fold(0.0, |rest, k| ratio(f64::from(k)) * (1.0 + rest));
            hazard(more * two * (-common).exp())
        };
        Ok(protected.min(self.words as f64 * of_word / period_h))
    }

    /// Warns where the model is outside its range. Without a period, words are never written back.
    pub(crate) fn warnings(&self, period_h: Option<f64>, mission_h: Option<f64>) -> Vec<String> {
        let span_h = period_h.into_iter().chain(mission_h).fold(f64::INFINITY, f64::min);
        let hits = self.cells() * self.cell_rate_per_h * span_h;
        let crowded = (hits > MANY_HITS).then(|| {
            format!(
                "a word expects {} hits in a period: the code buys little, and the rate is only a \
                 mean over the period",
                significant(hits, 3)
            )
        });
        let uneven = period_h.zip(mission_h).and_then(|(t, end)| period_warning(t, end));
        uneven.into_iter().chain(crowded).collect()
    }

    /// The longest period at which the protected rate is at most `target_per_h`.
    pub fn longest_period(&self, target_per_h: f64) -> Result<Longest> {
        positive("target rate", target_per_h)?;
        Ok(Longest::search(RANGE[1], |period_h| self.rate_at(period_h) <= target_per_h))
    }

    /// The longest period at which a mission fails with a probability of at most `target`.
    pub fn longest_period_over(&self, mission_h: f64, target: f64) -> Result<Longest> {
        let allowed = hazard(fraction("target", target)?) / positive("mission", mission_h)?;
        Ok(Longest::search(mission_h, |period_h| self.rate_at(period_h) <= allowed))
    }

    fn cells(&self) -> f64 {
        self.data_bits as f64 + f64::from(self.check_bits())
    }

    fn rate_at(&self, period_h: f64) -> f64 {
        self.words as f64 * two_or_more(self.cells(), self.cell_rate_per_h * period_h) / period_h
    }
}
