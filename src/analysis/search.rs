//! The vectors and deratings that guide a search for a harder netlist. They use another seed than
//! the result does, so that the search cannot fit the sample that judges it.

use super::run::measure;
use super::run::plan::Observation;
use super::run::statistics::Event;
use super::settings::Settings;
use super::sources::Sources;
use crate::sim::{Risk, Vectors};
use crate::{Netlist, Result};

impl Settings {
    /// Random vectors for `netlist` under the workload.
    pub(crate) fn search_vectors(&self, netlist: &Netlist) -> Result<Vectors> {
        Ok(Sources::of(netlist, self)?.random(netlist, !self.seed))
    }

    /// For each node, the probability that it is 0 and a fault on it is observed, and the same for
    /// 1.
    pub(crate) fn logical_derating(&self, netlist: &Netlist) -> Result<Vec<[f64; 2]>> {
        let settings = Self { seed: !self.seed, ..self.clone() };
        let (_, found) = measure(netlist, &settings, &Sources::of(netlist, &settings)?, None)?;
        let found = &found.statistics
            [if self.cycles.is_some() { &Observation::Lasting } else { &Observation::Data }];
        let mut statistics = vec![[0.0; 2]; netlist.node_count()];
        for (row, node) in netlist.sites().enumerate() {
            let share = |risk| found.share(row, Event::Observed(risk)).value;
            statistics[node.index()] = [Risk::Zero, Risk::One].map(share);
        }
        Ok(statistics)
    }
}
