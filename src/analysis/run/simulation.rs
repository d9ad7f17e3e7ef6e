//! Compiles a plan for a simulator, and reads the counts back in the order of the plan.

use super::plan::{Injection, InjectionPlan, MULTI_CYCLE, Observation};
use super::statistics::SiteStatistics;
use crate::analysis::sources::timeline::Timeline;
use crate::netlist::{Direction, Netlist, NodeId};
use crate::sim::sequential::{FaultSimulation, OUTCOMES};
use crate::sim::{CountRequest, Counts, Program, Site, Sums, Tally};

/// Injects a fault at each site of a plan, and observes it in the same cycle.
pub struct SingleCycleSimulation {
    pub plan: InjectionPlan,
    /// Its sites, and then its outputs, are the rows of the plan.
    pub request: CountRequest,
    pub program: Program,
}

/// The injections of a plan, as the simulator takes them.
fn sites(netlist: &Netlist, plan: &InjectionPlan) -> Vec<Site> {
    let nodes: Vec<NodeId> = netlist.sites().collect();
    let site = |&Injection { site, class }: &Injection| Site { node: nodes[site as usize], class };
    plan.injections.iter().map(site).collect()
}

impl SingleCycleSimulation {
    pub fn new(netlist: &Netlist, plan: InjectionPlan) -> Self {
        let sites = sites(netlist, &plan);
        let (endpoints, watched) = if plan.observation == Observation::Control {
            (netlist.control_pins().collect(), Vec::new())
        } else {
            let outputs = netlist.port_bits(Direction::Output).map(|(_, node)| node);
            (netlist.data_endpoints().collect(), outputs.collect())
        };
        let request = CountRequest { sites, endpoints, watched };
        Self { program: Program::compile(netlist, &request), plan, request }
    }

    pub fn statistics(&self, tally: &Tally, sampled: bool) -> SiteStatistics {
        let sites = self.request.sites.iter().map(|site| {
            let Counts { ones, seen, seen_ones, .. } = tally.counts(&self.program, site.node);
            [ones, seen, seen_ones]
        });
        let outputs = self.request.watched.iter();
        let outputs = outputs.map(|&node| [tally.counts(&self.program, node).ones, 0, 0]);
        let spread = sampled.then(|| tally.spread.clone());
        let rows = sites.chain(outputs).collect();
        SiteStatistics::Counted { vectors: tally.vectors, rows, spread }
    }
}

/// Follows each fault for several cycles, and counts failures and latent errors.
pub struct MultiCycleSimulation {
    /// The plan of any of the [`MULTI_CYCLE`] observations, which differ only in name.
    pub plan: InjectionPlan,
    /// The sums of the plan, repeated for each of those observations.
    pub sums: Sums,
    pub program: FaultSimulation,
}

impl MultiCycleSimulation {
    pub fn new(netlist: &Netlist, plan: InjectionPlan, timeline: &Timeline) -> Self {
        let Sums { count, classes } = &plan.sums;
        let mut sums = Sums { count: OUTCOMES * count, classes: Vec::new() };
        for first in (0..OUTCOMES).map(|outcome| (outcome * count) as u32) {
            sums.classes.extend(classes.iter().cloned().map(|mut class| {
                class.terms.iter_mut().for_each(|term| term.sum += first);
                class
            }));
        }
        let (sites, schedule) = (sites(netlist, &plan), timeline.schedule.clone());
        let program = FaultSimulation::compile(netlist, &sites, classes.len(), schedule);
        Self { plan, sums, program }
    }

    pub fn statistics(
        &self,
        tally: &Tally,
        sampled: bool,
    ) -> [(Observation, SiteStatistics); OUTCOMES] {
        let (sites, sums) = (self.plan.injections.len(), self.plan.sums.count);
        std::array::from_fn(|at| {
            let rows = tally.rows()[at * sites..][..sites].to_vec();
            let spread = sampled.then(|| tally.spread.of_sums(at * sums..(at + 1) * sums));
            (MULTI_CYCLE[at], SiteStatistics::Counted { vectors: tally.vectors, rows, spread })
        })
    }
}
