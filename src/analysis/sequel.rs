//! Puts the plans that follow flips over many cycles to the engine, as one campaign.

use super::experiment;
use super::plan::{Plan, WATCHES, Watch};
use super::shares::Shares;
use super::timeline::Timeline;
use crate::netlist::Netlist;
use crate::sim::sequential::{FaultSimulation, OUTCOMES};
use crate::sim::{Sums, Tally};

/// The campaign behind the [`WATCHES`].
pub struct Sequel<'a> {
    pub timeline: &'a Timeline,
    /// That of any of them: they differ only in name.
    pub plan: Plan,
    /// Those of the plan, once for each.
    pub sums: Sums,
    pub campaign: FaultSimulation,
}

impl<'a> Sequel<'a> {
    pub fn new(netlist: &Netlist, plan: Plan, timeline: &'a Timeline) -> Self {
        let Sums { count, classes } = &plan.sums;
        let mut sums = Sums { count: OUTCOMES * count, classes: Vec::new() };
        for first in (0..OUTCOMES).map(|outcome| (outcome * count) as u32) {
            sums.classes.extend(classes.iter().cloned().map(|mut class| {
                class.terms.iter_mut().for_each(|term| term.sum += first);
                class
            }));
        }
        let (sites, schedule) = (experiment::sites(netlist, &plan), timeline.schedule.clone());
        let campaign = FaultSimulation::compile(netlist, &sites, classes.len(), schedule);
        Self { timeline, plan, sums, campaign }
    }

    pub fn shares(&self, tally: &Tally, sampled: bool) -> [(Watch, Shares); OUTCOMES] {
        let (sites, sums) = (self.plan.members.len(), self.plan.sums.count);
        std::array::from_fn(|at| {
            let rows = tally.rows()[at * sites..][..sites].to_vec();
            let spread = sampled.then(|| tally.spread.of_sums(at * sums..(at + 1) * sums));
            (WATCHES[at], Shares::Counted { vectors: tally.vectors, rows, spread })
        })
    }
}
