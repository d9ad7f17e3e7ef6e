//! The search's random choices.

use super::bits::Ones;
use crate::sim::split_mix;

pub struct Rng {
    state: u64,
    drawn: u64,
}

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self { state: split_mix(!seed, 1), drawn: 0 }
    }

    /// Another stream of choices.
    pub fn fork(&mut self) -> Self {
        self.drawn += 1;
        Self::new(split_mix(self.state, self.drawn))
    }

    #[inline(always)]
    fn word(&mut self) -> u32 {
        self.drawn += 1;
        split_mix(self.state, self.drawn) as u32
    }

    #[inline(always)]
    pub fn below(&mut self, count: usize) -> usize {
        ((u64::from(self.word()) * count as u64) >> 32) as usize
    }

    /// One of the ones of `set`.
    #[inline(always)]
    pub fn pick(&mut self, set: u64) -> Option<usize> {
        Ones(set).nth(self.below(set.count_ones() as usize))
    }

    /// Nearly exponential, with a mean of 1: the bits of a float are nearly its logarithm.
    #[inline(always)]
    pub fn exponential(&mut self) -> f32 {
        let below_one = 2f32.powi(32).to_bits() - (self.word() as f32 + 1.0).to_bits();
        below_one as f32 * (std::f32::consts::LN_2 / (1 << 23) as f32)
    }
}
