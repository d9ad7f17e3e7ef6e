//! Turns the sums of timed strikes into figures with their intervals.

use super::tally::{Measure, Moments, ONE, OUTCOMES, TimedTally, key};
use crate::analysis::choices::Method;
use crate::analysis::derating::response::Effect;
use crate::analysis::estimate::{Bounds, Estimate, SumIntervals};
use crate::analysis::result::MethodUsed;
use crate::analysis::run::plan::Observation;
use crate::base::units::rounded;
use crate::netlist::ScopeId;

/// The figures of a tally.
#[derive(Clone, Copy)]
pub struct TimedEstimates<'a> {
    pub tally: &'a TimedTally,
    /// Absent if they are exact.
    intervals: Option<SumIntervals>,
    /// The sweeps, or the vectors of an exact run.
    count: f64,
}

impl<'a> TimedEstimates<'a> {
    pub fn of(tally: &'a TimedTally) -> Self {
        let MethodUsed { kind, vectors, .. } = tally.method;
        let sweeps = (kind == Method::Sampled).then_some(vectors / 64);
        Self {
            tally,
            intervals: sweeps.map(|count| SumIntervals::new(count, count)),
            count: sweeps.unwrap_or(vectors) as f64,
        }
    }

    pub fn is_sampled(self) -> bool {
        self.intervals.is_some()
    }

    /// Whether any site can have `effect`.
    pub fn has(self, effect: Effect) -> bool {
        self.tally.has_effects[usize::from(effect == Effect::Control)]
    }

    /// The most that one strike is expected to add, for each unit that its site counts for.
    fn greatest(self, effect: Effect) -> f64 {
        if effect == Effect::Set && self.tally.greatest > 0.0 { self.tally.greatest } else { 1.0 }
    }

    /// `terms` are moments with their factors, of which no two are above 0 in one sweep.
    fn estimate(
        self,
        terms: impl Iterator<Item = (Option<&'a Moments>, f64)>,
        bounds: Bounds,
    ) -> Estimate {
        let (mut mean, mut square) = (0.0, 0.0);
        for (Moments(sum, squares), factor) in
            terms.filter_map(|(moments, factor)| Some((*moments?, factor / ONE)))
        {
            mean += sum as f64 * factor / self.count;
            square += squares as f64 * factor * factor / self.count;
        }
        let error = ((square - mean * mean).max(0.0) / (self.count - 1.0)).sqrt();
        Estimate {
            value: rounded(mean),
            interval: self.intervals.map(|of| of.around(mean, error, bounds).map(rounded)),
        }
    }

    fn place(outcome: Observation) -> usize {
        OUTCOMES.iter().position(|&it| it == outcome).expect("it is an outcome of a hit")
    }

    /// A sum within a scope. Only the rate has scopes below the top.
    pub fn sum(
        self,
        measure: Measure,
        effect: Effect,
        outcome: Observation,
        scope: ScopeId,
    ) -> Estimate {
        let [total, heaviest] =
            self.tally.bounds[measure.number()].map(|it| if self.has(effect) { it } else { 0.0 });
        let moments = self.tally.sums.get(&key(
            scope.0 as usize,
            measure.number(),
            effect,
            Self::place(outcome),
        ));
        self.estimate(
            [(moments, total)].into_iter(),
            Bounds { total, heaviest: heaviest * self.greatest(effect) },
        )
    }

    /// The share of a site's strikes that end in `outcome`, times `factors`: while it is 1, and 0.
    pub fn site(
        self,
        site: usize,
        effect: Effect,
        outcome: Observation,
        factors: [f64; 2],
    ) -> Estimate {
        let moments = |side: usize| {
            (self.tally.sites.get(&key(site, side, effect, Self::place(outcome))), factors[side])
        };
        // A strike stands for the lanes that are open, of which the sample may have missed one.
        let open = (self.tally.open[site] as f64 / self.count).max(1.0) / 64.0;
        let total = factors[0].max(factors[1]);
        self.estimate(
            (0..2).map(moments),
            Bounds { total, heaviest: total * open * self.greatest(effect) },
        )
    }
}
