//! What a search for a better netlist needs in order to aim at the total that `analyze` reports.

use super::sources::Sources;
use super::{Settings, Weight};
use crate::engine::Vectors;
use crate::radiation::{Cell, Kind};
use crate::{Netlist, Result};

impl Settings {
    /// Random states of the sources of `netlist` under the workload, other than those of a report.
    pub(crate) fn search_vectors(&self, netlist: &Netlist) -> Result<Vectors> {
        Ok(Sources::of(netlist, self)?.random(netlist, !self.seed))
    }

    /// What a gate of the library cell `name` weighs, with all its outputs.
    pub(crate) fn cell_weight(&self, netlist: &Netlist, name: &str) -> f64 {
        if self.weight == Some(Weight::Unit) {
            return 1.0;
        }
        let cell = Cell { kind: Kind::Gate, name };
        let given = self.technology.as_ref().and_then(|file| file.find(cell, |entry| entry.weight));
        given
            .map(|(_, weight)| weight)
            .or_else(|| netlist.library.as_ref()?.weight(name))
            .unwrap_or(1.0)
    }
}
