//! Functions with don't-cares, and the entry to the minimiser. A don't-care state is called open.

use std::sync::OnceLock;

use super::minimise::minimise;
use super::problem::{Output, Problem};
use super::set::INLINE;
use super::sum::complement;
use super::{Cover, Product, Work};

/// Steps for the complement of one output, and for those of all outputs.
const COMPLEMENT_STEPS: usize = 150_000_000;
const ALL_COMPLEMENTS_STEPS: usize = 500_000_000;
/// Steps for one minimisation: a few seconds.
const MINIMISE_STEPS: usize = 800_000_000;
/// The same with complemented outputs, of which a search tries many choices.
const INVERTED_STEPS: usize = 200_000_000;
/// Steps for the last tidying, which is worth having even when the search has used up its own.
const TIDYING_STEPS: usize = 100_000_000;
/// How much longer a step takes on cubes that do not fit a word.
const WIDE_STEP: usize = 5;

/// A function of several outputs, each of which may have don't-cares.
#[derive(Clone, Debug)]
pub struct PartialFunction {
    inputs: usize,
    on: Vec<Vec<Product>>,
    /// The don't-cares that were listed. Where they overlap the on-set, the function is 1.
    dont_care: Vec<Vec<Product>>,
    /// Whether there may be don't-cares beyond those.
    has_unlisted: bool,
    /// The off-set of each output, unless it is too large.
    off: OnceLock<Vec<Option<Vec<Product>>>>,
}

impl PartialFunction {
    /// The function that is 1 in `on`, and 0 elsewhere.
    pub fn complete(on: &Cover) -> Self {
        let (dont_care, off) = (vec![Vec::new(); on.outputs()], OnceLock::new());
        Self { inputs: on.inputs(), on: on.sums(), dont_care, has_unlisted: false, off }
    }

    /// The function that is 1 in `on`, open in the rest of `dont_care`, and 0 elsewhere.
    pub fn with_dont_cares(on: &Cover, dont_care: &Cover) -> Self {
        Self { dont_care: dont_care.sums(), ..Self::complete(on) }
    }

    /// The function that is 1 in `on`, 0 in `off`, and open elsewhere. The two do not overlap.
    pub fn with_off_set(on: &Cover, off: &Cover) -> Self {
        let off: Vec<_> = off.sums().into_iter().map(Some).collect();
        Self { has_unlisted: true, off: off.into(), ..Self::complete(on) }
    }

    /// The same function, as if each off-set had been too large to build.
    #[cfg(test)]
    pub(super) fn without_off_sets(self) -> Self {
        Self { off: vec![None; self.on.len()].into(), ..self }
    }

    fn work(&self, steps: usize) -> Work {
        let is_wide = (2 * self.inputs).max(self.on.len()) > INLINE;
        Work::new(if is_wide { steps / WIDE_STEP } else { steps })
    }

    fn off(&self) -> &[Option<Vec<Product>>] {
        self.off.get_or_init(|| {
            let mut work = self.work(ALL_COMPLEMENTS_STEPS);
            let sums = self.on.iter().zip(&self.dont_care);
            let sums = sums.map(|(on, open)| [&on[..], &open[..]].concat());
            sums.map(|sum| work.at_most(COMPLEMENT_STEPS, |work| complement(&sum, work))).collect()
        })
    }

    /// A cover with few products, and then few literals, in which the outputs marked in `inverted`
    /// are complemented. `None` if the complement of a marked output is too large.
    pub fn minimise(&self, inverted: &[bool]) -> Option<Cover> {
        let steps = if inverted.contains(&true) { INVERTED_STEPS } else { MINIMISE_STEPS };
        self.minimise_within(inverted, steps)
    }

    /// As [`Self::minimise`], with the best cover that is found in `steps` steps.
    pub(super) fn minimise_within(&self, inverted: &[bool], steps: usize) -> Option<Cover> {
        let outputs = self.off().iter().enumerate().map(|(index, off)| {
            let (mut on, mut off) = (&self.on[index][..], off.as_deref());
            let mut dont_care = &self.dont_care[index][..];
            let is_open = self.has_unlisted || !dont_care.is_empty();
            if inverted.get(index) == Some(&true) {
                // The listed don't-cares may overlap what is now the off-set.
                (on, off, dont_care) = (off?, Some(on), &[]);
            }
            Some(Output { on, off, dont_care, is_open })
        });
        let problem = Problem::new(self.inputs, outputs.collect::<Option<_>>()?);
        Some(minimise(problem, &mut self.work(steps), &mut self.work(TIDYING_STEPS)))
    }
}
