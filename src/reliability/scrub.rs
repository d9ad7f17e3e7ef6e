//! Memory with a Hamming code and regeneration (P. and N. Urbanovich).
//!
//! A word survives a period if at most one of its cells was hit, and is then written back correct.

use super::numeric::{Longest, RANGE, failure, hazard, positive, two_or_more};
use crate::Result;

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

    /// The check bits of a word.
    pub fn check_bits(&self) -> u32 {
        let is_too_few = |r: &u32| 1u128 << r <= u128::from(self.data_bits) + u128::from(*r);
        (0..).take_while(is_too_few).count() as u32 + u32::from(self.code == Code::SecDed)
    }

    /// The check bits for each data bit.
    pub fn overhead(&self) -> f64 {
        f64::from(self.check_bits()) / self.data_bits as f64
    }

    /// The upsets of the data bits alone, with no code.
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

    /// The hits that a word expects in a period.
    pub fn hits_per_word(&self, period_h: f64) -> f64 {
        self.cells() * self.cell_rate_per_h * period_h
    }

    /// The longest period at which the protected rate is at most `target_per_h`.
    pub fn longest_period(&self, target_per_h: f64) -> Result<Longest> {
        positive("target rate", target_per_h)?;
        Ok(Longest::search(RANGE[1], |period_h| self.rate_at(period_h) <= target_per_h))
    }

    fn cells(&self) -> f64 {
        self.data_bits as f64 + f64::from(self.check_bits())
    }

    fn rate_at(&self, period_h: f64) -> f64 {
        self.words as f64 * two_or_more(self.cells(), self.cell_rate_per_h * period_h) / period_h
    }
}
