//! The variance of each weighted sum, by the method of batch means.
//!
//! Sites share their vectors, so the error of a sum does not follow from the errors of its terms.
//! It comes from the spread of the sum between batches. A batch is every eighth word of one page,
//! which is what one word of a vector register adds up anyway, at any block width.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::block::ROW_WORDS;

/// Weights are fixed-point numbers with this denominator, so that batches add up to the same bits
/// in any order. The rounding affects only the width of an interval, never the estimate.
pub(super) const WEIGHT_PARTS: f64 = 4096.0;

/// Σx, Σx² and Σxn over batches, where x is a batch's sum and n its vectors.
type Moments = [u128; 3];

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Spread {
    pub batches: u64,
    /// Σn² over batches.
    squared_sizes: u128,
    /// For each sum, of its exposed and of its observed counts.
    moments: Vec<[Moments; 2]>,
}

impl Spread {
    pub(super) fn new(sums: usize) -> Self {
        Self { batches: 0, squared_sizes: 0, moments: vec![[[0; 3]; 2]; sums] }
    }

    /// Adds the batches of one page, given their sizes and each sum's two totals in each.
    pub(super) fn add_page(&mut self, sizes: [u64; ROW_WORDS], totals: &[[[u64; ROW_WORDS]; 2]]) {
        self.batches += sizes.iter().filter(|&&size| size > 0).count() as u64;
        self.squared_sizes += sizes.iter().map(|&size| u128::from(size * size)).sum::<u128>();
        for (moments, batches) in
            self.moments.as_flattened_mut().iter_mut().zip(totals.as_flattened())
        {
            for (&x, n) in batches.iter().zip(sizes) {
                let (x, n) = (u128::from(x), u128::from(n));
                *moments = [moments[0] + x, moments[1] + x * x, moments[2] + x * n];
            }
        }
    }

    pub fn sums(&self) -> usize {
        self.moments.len()
    }

    /// The spread of a range of the sums alone.
    pub fn of_sums(&self, sums: std::ops::Range<usize>) -> Self {
        Self { moments: self.moments[sums].to_vec(), ..*self }
    }

    /// Adds the batches of other pages.
    pub fn absorb(&mut self, other: &Self) {
        let mine = self.moments.as_flattened_mut().as_flattened_mut().iter_mut();
        let pairs = mine.zip(other.moments.as_flattened().as_flattened());
        pairs.for_each(|(mine, theirs)| *mine += theirs);
        self.batches += other.batches;
        self.squared_sizes += other.squared_sizes;
    }

    /// The standard errors of a sum's exposed and observed means. These are ratio estimates, since
    /// batches may differ in size.
    pub fn standard_errors(&self, sum: usize, vectors: u64) -> [f64; 2] {
        let (vectors, batches) = (vectors as f64, self.batches as f64);
        self.moments[sum].map(|moments| {
            let [x, xx, xn] = moments.map(|moment| moment as f64);
            let mean = x / vectors;
            let residual =
                (xx - 2.0 * mean * xn + mean * mean * self.squared_sizes as f64).max(0.0);
            let deviation = (residual * batches / (batches - 1.0).max(1.0)).sqrt();
            deviation / vectors / WEIGHT_PARTS
        })
    }
}
