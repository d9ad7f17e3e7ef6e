//! Puts a plan to the engine, and takes its counts back in the order of the plan.

use super::plan::{Member, Plan, Watch};
use super::shares::Shares;
use crate::netlist::{Direction, Netlist, NodeId};
use crate::sim::{CountRequest, Counts, Program, Site, Tally};

/// Flips at a set of sites, watched at one kind of endpoint.
pub struct Experiment {
    pub plan: Plan,
    /// Its sites, and then its watched nodes, are the rows of the plan.
    pub question: CountRequest,
    pub program: Program,
}

/// The members of a plan, as the engine takes them.
pub fn sites(netlist: &Netlist, plan: &Plan) -> Vec<Site> {
    let nodes: Vec<NodeId> = netlist.sites().collect();
    let site = |&Member { site, class }: &Member| Site { node: nodes[site as usize], class };
    plan.members.iter().map(site).collect()
}

impl Experiment {
    pub fn new(netlist: &Netlist, plan: Plan) -> Self {
        let sites = sites(netlist, &plan);
        let (endpoints, watched) = if plan.watch == Watch::Control {
            (netlist.control_pins().collect(), Vec::new())
        } else {
            let outputs = netlist.port_bits(Direction::Output).map(|(_, node)| node);
            (netlist.data_endpoints().collect(), outputs.collect())
        };
        let question = CountRequest { sites, endpoints, watched };
        Self { program: Program::compile(netlist, &question), plan, question }
    }

    pub fn shares(&self, tally: &Tally, sampled: bool) -> Shares {
        let sites = self.question.sites.iter().map(|site| {
            let Counts { ones, seen, seen_ones, .. } = tally.counts(&self.program, site.node);
            [ones, seen, seen_ones]
        });
        let watched = self.question.watched.iter();
        let watched = watched.map(|&node| [tally.counts(&self.program, node).ones, 0, 0]);
        let spread = sampled.then(|| tally.spread.clone());
        Shares::Counted { vectors: tally.vectors, rows: sites.chain(watched).collect(), spread }
    }
}
