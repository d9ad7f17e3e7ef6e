//! The vectors and deratings that guide a search for a harder netlist. They use another seed than
//! the result does, so that the search cannot fit the sample that judges it.

use super::derating::exposure::Exposure;
use super::derating::response::Effect;
use super::run::measure;
use super::run::plan::Observation;
use super::run::statistics::Event;
use super::run::timed::estimates::TimedEstimates;
use super::settings::Settings;
use super::sources::Sources;
use crate::radiation::Kind;
use crate::sim::{Risk, Vectors};
use crate::{Netlist, Result};

impl Settings {
    /// Random vectors for `netlist` under the workload.
    pub(crate) fn search_vectors(&self, netlist: &Netlist) -> Result<Vectors> {
        Ok(Sources::of(netlist, self)?.random(netlist, !self.seed))
    }

    /// For each node, the probability that it is 0 and a fault on it is observed, and the same for
    /// 1. If transients are timed, a gate has what turns its [cost](Self::site_costs) into its rate.
    pub(crate) fn logical_derating(&self, netlist: &Netlist) -> Result<Vec<[f64; 2]>> {
        let settings = Self { seed: !self.seed, ..self.clone() };
        let (_, measured) = measure(netlist, &settings, &Sources::of(netlist, &settings)?, None)?;
        let outcome = if self.cycles.is_some() { Observation::Lasting } else { Observation::Data };
        let found = &measured.statistics[&outcome];
        let mut statistics = vec![[0.0; 2]; netlist.node_count()];
        for (row, node) in netlist.sites().enumerate() {
            let share = |risk| found.share(row, Event::Observed(risk)).value;
            statistics[node.index()] = [Risk::Zero, Risk::One].map(share);
        }
        if let Some(timed) = measured.timed.as_ref().map(TimedEstimates::of) {
            let timing =
                Self { timing: Some(true), strike: Some(self.strike_for(netlist)), ..settings };
            let cells = Exposure::of(netlist, &timing, &[Kind::Gate], &[])?.gates;
            for ((site, gate), cell) in netlist.gates().enumerate().zip(cells) {
                statistics[gate.index()] = [1, 0].map(|side| {
                    let mut factors = [0.0; 2];
                    factors[side] = if cell.faults[side] > 0.0 {
                        cell.glitches[side] / cell.faults[side]
                    } else {
                        0.0
                    };
                    timed.site(site, Effect::Set, outcome, factors).value
                });
            }
        }
        Ok(statistics)
    }
}
