//! What an observed fault costs in any cell that `harden` might put into a design.

use super::cells::CellClass;
use super::response::{CellResponse, Effect, ResponseFinder};
use super::timing::Latching;
use crate::analysis::choices::Weight;
use crate::analysis::settings::Settings;
use crate::radiation::{Cell, Kind};
use crate::timing::TimedLibrary;
use crate::{Netlist, Result};

impl Settings {
    /// For each cell with its number of sites, the factor by which one site's logical derating
    /// enters the total, while the site is 0 and while it is 1. That is its raw rate if rates are
    /// known and else its weight, times the timing derating. Timed pulses are taken at a usual load.
    pub(crate) fn site_costs(
        &self,
        netlist: &Netlist,
        cells: &[(Cell, u32)],
    ) -> Result<Vec<[f64; 2]>> {
        let rows = cells.iter().map(|&(cell, sites)| match cell.kind {
            Kind::Gate => {
                let weight = self.weight_of(netlist, cell, 1) / f64::from(sites);
                CellClass::alone(cell, sites, weight)
            }
            Kind::Register | Kind::Memory => {
                CellClass::alone(cell, 1, self.weight_of(netlist, cell, sites))
            }
        });
        let (environments, used) = (self.all_environments(), self.used());
        let (strike, latching) = (self.strike_for(netlist), Latching::of(&used));
        let mut finder = ResponseFinder::new(self, &environments, used.pulse_s);
        let responses = finder.responses(&rows.collect::<Vec<_>>())?;
        let library = TimedLibrary::new(netlist.library.clone());
        let cost = |response: &CellResponse| {
            let raw =
                if environments.is_empty() { [response.cell.weight; 2] } else { response.rate() };
            let effect = if response.cell.is_register() { Effect::Seu } else { Effect::Set };
            let timed = (self.timing == Some(true) && effect == Effect::Set).then(|| {
                finder.pulses(response, strike).usual(self, &library, response.cell.cell().name)
            });
            let timed = timed.transpose()?.flatten();
            let [falling, rising] = timed.unwrap_or(response.derate(raw, effect, strike, latching));
            Ok([rising, falling])
        };
        responses.iter().map(cost).collect()
    }

    /// What a gate of the library cell `name` weighs, with all its outputs.
    pub(crate) fn cell_weight(&self, netlist: &Netlist, name: &str) -> f64 {
        self.weight_of(netlist, Cell { kind: Kind::Gate, name }, 1)
    }

    /// The weight that the technology gives to `cell`, or else one of so many `parts` of its area.
    fn weight_of(&self, netlist: &Netlist, cell: Cell, parts: u32) -> f64 {
        let given = self.technology.as_ref().and_then(|file| file.find(cell, |entry| entry.weight));
        let by_area = || Some(netlist.library.as_ref()?.weight(cell.name)? / f64::from(parts));
        let weight = given.map(|(_, weight)| weight).or_else(by_area);
        weight.filter(|_| self.weight != Some(Weight::Unit)).unwrap_or(1.0)
    }
}
