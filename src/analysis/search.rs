//! What a search for a better netlist needs in order to aim at the total that `analyze` reports.

use super::sources::Sources;
use super::{Settings, Weight};
use crate::engine::Vectors;
use crate::{Netlist, Result};

impl Settings {
    /// Random states of the sources of `netlist` under the workload, other than those of a report.
    pub(crate) fn search_vectors(&self, netlist: &Netlist) -> Result<Vectors> {
        Ok(Sources::of(netlist, self)?.random(netlist, !self.seed))
    }

    /// What an instance of the library cell `name` weighs in all.
    pub(crate) fn cell_weight(&self, netlist: &Netlist, name: &str) -> f64 {
        let library = netlist.library.as_deref().filter(|_| self.weight != Some(Weight::Unit));
        library.and_then(|library| library.weight(name)).unwrap_or(1.0)
    }
}
