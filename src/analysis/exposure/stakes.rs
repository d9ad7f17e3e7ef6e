//! What a wrong value at a site counts for, in any cell that a search might put into a design.

use super::cells::Row;
use super::response::{Responder, Response};
use super::{Part, at_risk, environments};
use crate::analysis::capture::share_of_cycle;
use crate::analysis::{Settings, settings_alone};
use crate::radiation::{Cell, Kind};
use crate::{Netlist, Result};

impl Settings {
    /// For each cell with its number of sites, what the shares of one site count for while it is 0
    /// and while it is 1: in `set` plus `seu` if rates are known, and else by weight and f·t0.
    pub(crate) fn site_costs(
        &self,
        netlist: &Netlist,
        cells: &[(Cell, u32)],
    ) -> Result<Vec<[f64; 2]>> {
        let rows = cells.iter().map(|&(cell, sites)| match cell.kind {
            Kind::Gate => {
                Row::alone(cell, sites, self.cell_weight(netlist, cell.name) / f64::from(sites))
            }
            Kind::Register => Row::alone(cell, 1, self.weight_of(netlist, cell, sites)),
        });
        let (environments, used) =
            (environments(self), settings_alone(&Settings { weight: None, ..self.clone() })?);
        let mut responder = Responder::new(self, &environments, used.pulse_s);
        let stake = |response: &Response| {
            let own =
                if environments.is_empty() { [response.cell.weight; 2] } else { response.rate() };
            let width = response.pulse_s.value + self.latch_window_s.unwrap_or(0.0);
            let (part, caught) = match response.cell.is_register() {
                true => (Part::Seu, 1.0),
                false => (Part::Set, share_of_cycle(used.clock_hz.value, width)),
            };
            let [falling, rising] = at_risk(self.strike_for(netlist), part, own);
            [rising * caught, falling * caught]
        };
        Ok(responder.responses(&rows.collect::<Vec<_>>())?.iter().map(stake).collect())
    }
}
