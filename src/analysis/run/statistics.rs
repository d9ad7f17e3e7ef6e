//! The signal probability and the observability of each site, as counts or as exact probabilities.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::analysis::estimate::{Estimate, share_interval};

use crate::sim::{Counts, Risk, Spread};

/// What can be the case at a site in one input state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    One,
    /// A fault on it reaches an observation point.
    Propagated,
    /// It is at risk.
    Exposed(Risk),
    /// It is at risk, and the fault reaches an observation point.
    Observed(Risk),
}

/// What one observation found, in the rows of its plan. A row says how often its net is 1, how
/// often a fault on it is observed, and how often both hold. The row of an output has only the
/// first, and then zeros.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum SiteStatistics {
    Counted {
        vectors: u64,
        rows: Vec<[u64; 3]>,
        /// The variance of the sums, if the vectors are a sample.
        spread: Option<Spread>,
    },
    /// Probabilities.
    Exact(Vec<[f64; 3]>),
}

impl SiteStatistics {
    pub fn share(&self, row: usize, event: Event) -> Estimate {
        let &Self::Counted { vectors, ref rows, ref spread } = self else {
            return Estimate { value: self.amount(row, event), interval: None };
        };
        let hits = event.count(vectors, rows[row]);
        let interval = spread.as_ref().map(|_| match event {
            Event::Exposed(Risk::Either) => [1.0; 2],
            _ => share_interval(hits, vectors),
        });
        Estimate { value: hits as f64 / vectors as f64, interval }
    }

    /// A number in proportion to the probability of `event`. It is free of rounding, so sites rank
    /// the same on every machine.
    pub fn amount(&self, row: usize, event: Event) -> f64 {
        match self {
            Self::Counted { vectors, rows, .. } => event.count(*vectors, rows[row]) as f64,
            Self::Exact(rows) => event.probability(rows[row]),
        }
    }

    /// The probabilities of `event`, summed for each of `groups` groups. `group_of` gives each
    /// row's group.
    pub fn totals(
        &self,
        groups: usize,
        group_of: impl Iterator<Item = usize>,
        event: Event,
    ) -> Vec<f64> {
        match self {
            Self::Counted { vectors, rows, .. } => {
                // Whole counts first, so that the order of the rows cannot move a total's last bits.
                let mut totals = vec![0u128; groups];
                for (group, &row) in group_of.zip(rows) {
                    totals[group] += u128::from(event.count(*vectors, row));
                }
                totals.into_iter().map(|total| total as f64 / *vectors as f64).collect()
            }
            Self::Exact(rows) => {
                let mut totals = vec![0.0; groups];
                group_of
                    .zip(rows)
                    .for_each(|(group, &row)| totals[group] += event.probability(row));
                totals
            }
        }
    }

    /// Adds the counts of another shard. Exact probabilities are never split into shards.
    pub fn absorb(&mut self, other: &Self) {
        if let Self::Counted { vectors, rows, spread } = self
            && let Self::Counted { vectors: more, rows: more_rows, spread: more_spread } = other
        {
            *vectors += more;
            let pairs = rows.as_flattened_mut().iter_mut().zip(more_rows.as_flattened());
            pairs.for_each(|(mine, theirs)| *mine += theirs);
            spread.iter_mut().zip(more_spread).for_each(|(mine, theirs)| mine.absorb(theirs));
        }
    }

    /// The spread of the sums and the number of vectors, if those are a sample.
    pub fn sample(&self) -> Option<(&Spread, u64)> {
        match self {
            Self::Counted { vectors, spread, .. } => Some((spread.as_ref()?, *vectors)),
            Self::Exact(_) => None,
        }
    }
}

impl Event {
    fn count(self, vectors: u64, [ones, seen, seen_ones]: [u64; 3]) -> u64 {
        let counts = Counts { vectors, ones, seen, seen_ones };
        match self {
            Self::One => ones,
            Self::Propagated => seen,
            Self::Exposed(risk) => counts.exposed(risk),
            Self::Observed(risk) => counts.observed(risk),
        }
    }

    fn probability(self, [one, seen, seen_one]: [f64; 3]) -> f64 {
        match self {
            Self::One | Self::Exposed(Risk::One) => one,
            Self::Exposed(Risk::Zero) => (1.0 - one).max(0.0),
            Self::Exposed(Risk::Either) => 1.0,
            Self::Observed(Risk::One) => seen_one,
            Self::Observed(Risk::Zero) => (seen - seen_one).max(0.0),
            Self::Propagated | Self::Observed(Risk::Either) => seen,
        }
    }
}
