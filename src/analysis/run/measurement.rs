//! What the fault simulation found, and the weighted sums that follow from it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::plan::{InjectionPlan, Observation, Sum};
use super::setup::RunSetup;
use super::statistics::{Event, SiteStatistics};
use super::timed::tally::TimedTally;
use crate::analysis::estimate::{Bounds, Estimate, SumIntervals};
use crate::analysis::result::MethodUsed;
use crate::sim::{Risk, Term};

/// The statistics of each observation, and how they were obtained.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Measurement {
    pub method: MethodUsed,
    #[serde(rename = "shares")]
    pub statistics: BTreeMap<Observation, SiteStatistics>,
    /// If transients are timed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub timed: Option<TimedTally>,
}

impl Measurement {
    /// Adds another shard of the same run.
    pub fn absorb(&mut self, other: &Self) {
        let pairs = self.statistics.values_mut().zip(other.statistics.values());
        pairs.for_each(|(mine, theirs)| mine.absorb(theirs));
        self.timed.iter_mut().zip(&other.timed).for_each(|(mine, theirs)| mine.absorb(theirs));
    }

    /// Whether it has counted all of its vectors, in every row and sum that `setup` calls for.
    pub fn fits(&self, setup: &RunSetup) -> bool {
        let is_timed =
            self.timed.as_ref().map_or(setup.settings.timing.is_none(), |timed| timed.fits(setup));
        is_timed
            && InjectionPlan::all(setup).all(|plan| {
                let Some(SiteStatistics::Counted { vectors, rows, spread }) =
                    self.statistics.get(&plan.observation)
                else {
                    return false;
                };
                let outputs =
                    if plan.observation == Observation::Data { setup.outputs.len() } else { 0 };
                *vectors == self.method.vectors
                    && rows.len() == plan.injections.len() + outputs
                    && spread.as_ref().is_none_or(|spread| spread.sums() == plan.sums.count)
            })
    }
}

/// The figures of one observation, with their intervals.
pub struct Estimates<'a> {
    pub plan: &'a InjectionPlan,
    pub statistics: &'a SiteStatistics,
    /// The exposed and observed value of each of the plan's sums.
    sums: Vec<[Estimate; 2]>,
}

impl<'a> Estimates<'a> {
    pub fn new(plan: &'a InjectionPlan, statistics: &'a SiteStatistics) -> Self {
        let classes = &plan.sums.classes;
        let class_of = || plan.injections.iter().map(|injection| injection.class as usize);
        let mut members = vec![0u64; classes.len()];
        class_of().for_each(|class| members[class] += 1);

        let mut totals = FxHashMap::default();
        let mut sums = vec![([0.0; 2], Bounds::default(), true); plan.sums.count];
        for (index, class) in classes.iter().enumerate() {
            for &Term { sum, risk, weight } in &class.terms {
                let totals = totals.entry(risk).or_insert_with(|| {
                    [Event::Exposed(risk), Event::Observed(risk)]
                        .map(|event| statistics.totals(classes.len(), class_of(), event))
                });
                let (values, bounds, always_exposed) = &mut sums[sum as usize];
                for (value, totals) in values.iter_mut().zip(totals) {
                    *value += weight * totals[index];
                }
                bounds.total += weight * members[index] as f64;
                bounds.heaviest = bounds.heaviest.max(weight);
                *always_exposed &= risk == Risk::Either;
            }
        }
        let sample = statistics.sample();
        let intervals = sample.map(|(spread, vectors)| SumIntervals::new(spread.batches, vectors));
        let sums = sums.into_iter().enumerate().map(|(sum, (values, bounds, always_exposed))| {
            let errors = sample.map(|(spread, vectors)| spread.standard_errors(sum, vectors));
            [0, 1].map(|level| {
                let value = values[level];
                let interval = intervals.as_ref().zip(errors).map(|(of, errors)| match level {
                    0 if always_exposed => [value; 2],
                    _ => of.around(value, errors[level], bounds),
                });
                Estimate { value, interval }
            })
        });
        Self { plan, statistics, sums: sums.collect() }
    }

    /// The exposed and the observed level of a sum.
    pub fn sum(&self, sum: Sum) -> [Estimate; 2] {
        let empty = Estimate { value: 0.0, interval: self.statistics.sample().map(|_| [0.0; 2]) };
        self.plan.names.get_index_of(&sum).map_or([empty; 2], |index| self.sums[index])
    }

    pub fn observed(&self, sum: Sum) -> Estimate {
        self.sum(sum)[1]
    }

    /// The probability of `event` at a site, if a fault is injected there.
    pub fn site(&self, site: usize, event: Event) -> Option<Estimate> {
        self.plan.row(site).map(|row| self.statistics.share(row, event))
    }
}
