//! The failure and latent figures of a result.

use super::plan::{Sum, Watch};
use super::rates::Rater;
use super::result::{Interval, Outcomes, Sequential, SequentialIntervals};
use super::shares::{Estimate, Event};
use super::tables::Tables;
use crate::netlist::ScopeId;

impl Outcomes<Estimate> {
    pub(super) fn values(self) -> Outcomes {
        Outcomes { failure: self.failure.value, latent: self.latent.value }
    }

    pub(super) fn intervals(self) -> Option<Outcomes<Interval>> {
        Some(Outcomes { failure: self.failure.interval?, latent: self.latent.interval? })
    }
}

impl Tables<'_> {
    /// The shares in which `event` at a site ends in each way, if flips were followed.
    pub fn outcomes(&self, site: usize, event: Event) -> Option<Outcomes<Estimate>> {
        let share = |watch| self.of(watch)?.site(site, event);
        Some(Outcomes { failure: share(Watch::Failure)?, latent: share(Watch::Latent)? })
    }

    /// The totals within a scope, if flips were followed.
    pub fn sequential(&self, scope: ScopeId) -> Option<Sequential> {
        let (failure, latent) = (self.of(Watch::Failure)?, self.of(Watch::Latent)?);
        let sums = match scope == ScopeId::default() {
            true => [Sum::Gates, Sum::Registers],
            false => [Sum::GatesIn(scope), Sum::RegistersIn(scope)],
        };
        let [gates, registers] = sums
            .map(|sum| Outcomes { failure: failure.observed(sum), latent: latent.observed(sum) });
        let intervals = gates.intervals().zip(registers.intervals());
        let rater = self.rater().map(|rater| Rater { errors: failure, ..rater });
        Some(Sequential {
            gates: gates.values(),
            registers: registers.values(),
            intervals: intervals.map(|(gates, registers)| SequentialIntervals { gates, registers }),
            failure_rates: rater.and_then(|rater| rater.module(scope)),
        })
    }
}
