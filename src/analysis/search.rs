//! What a search for a better netlist needs in order to aim at the total that `analyze` reports.

use super::plan::Watch;
use super::shares::Event;
use super::sources::Sources;
use super::{Progress, Settings, Weight, measure};
use crate::radiation::{Cell, Kind};
use crate::sim::{Risk, Vectors};
use crate::{Netlist, Result};

impl Settings {
    /// Random states of the sources of `netlist` under the workload, other than those of a report.
    pub(crate) fn search_vectors(&self, netlist: &Netlist) -> Result<Vectors> {
        Ok(Sources::of(netlist, self)?.random(netlist, !self.seed))
    }

    /// For each node, the shares in which it is 0, or 1, and its flip is an error. They are measured
    /// on other vectors than those of a report.
    pub(crate) fn search_shares(
        &self,
        netlist: &Netlist,
        progress: Progress,
    ) -> Result<Vec<[f64; 2]>> {
        let (_, found) = measure(netlist, &Self { seed: !self.seed, ..self.clone() }, progress)?;
        let found =
            &found.shares[if self.cycles.is_some() { &Watch::Lasting } else { &Watch::Data }];
        let mut shares = vec![[0.0; 2]; netlist.node_count()];
        for (row, node) in netlist.sites().enumerate() {
            let share = |risk| found.share(row, Event::Observed(risk)).value;
            shares[node.index()] = [Risk::Zero, Risk::One].map(share);
        }
        Ok(shares)
    }

    /// What a gate of the library cell `name` weighs, with all its outputs.
    pub(crate) fn cell_weight(&self, netlist: &Netlist, name: &str) -> f64 {
        self.weight_of(netlist, Cell { kind: Kind::Gate, name }, 1)
    }

    /// The weight that the technology gives to `cell`, or else one of so many `parts` of its area.
    pub(super) fn weight_of(&self, netlist: &Netlist, cell: Cell, parts: u32) -> f64 {
        let given = self.technology.as_ref().and_then(|file| file.find(cell, |entry| entry.weight));
        let by_area = || Some(netlist.library.as_ref()?.weight(cell.name)? / f64::from(parts));
        let weight = given.map(|(_, weight)| weight).or_else(by_area);
        weight.filter(|_| self.weight != Some(Weight::Unit)).unwrap_or(1.0)
    }
}
