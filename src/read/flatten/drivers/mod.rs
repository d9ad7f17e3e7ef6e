//! Leaves each net with exactly one driver.
//!
//! `ports` adds the ports of the top, `choices` applies the user's cuts and choices of drivers,
//! `tri_state` joins tri-state drivers, and `shared` joins equal drivers and refuses any others.

mod choices;
mod ports;
mod shared;
mod tri_state;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::flat::{Drive, Element, Flat, FlatNet};
use super::nets::Frame;
use crate::netlist::Kind;
use crate::{ReadOptions, Result};

/// For each net, the element that drives it.
pub type DrivenBy = Vec<Option<u32>>;

pub fn settle(flat: &mut Flat, options: &ReadOptions) -> Result<DrivenBy> {
    let driven_by = vec![None; flat.nets.count()];
    let (shared, pulls, two_way) = Default::default();
    let mut drivers = Drivers { flat, driven_by, shared, pulls, two_way };
    for element in 0..drivers.flat.elements.len() as u32 {
        drivers.enter(element);
    }
    drivers.add_ports();
    drivers.add_undirected_pins();
    drivers.cut(&options.cut)?;
    drivers.choose_sides(&options.drivers)?;
    drivers.pull();
    drivers.join_tri_states();
    drivers.resolve_shared()?;
    Ok(drivers.driven_by)
}

struct Drivers<'f, 'a> {
    flat: &'f mut Flat<'a>,
    driven_by: DrivenBy,
    /// All the drivers of each net that has several, or a tri-state one.
    shared: IndexMap<FlatNet, Vec<u32>>,
    /// The level of each net that has a pull-up or a pull-down.
    pulls: FxHashMap<FlatNet, bool>,
    /// For the net of an inout port with tri-state drivers, the input that comes from outside.
    two_way: FxHashMap<FlatNet, u32>,
}

impl Drivers<'_, '_> {
    fn enter(&mut self, element: u32) {
        let net = self.flat.elements[element as usize].output;
        let earlier = self.driven_by[net as usize].replace(element);
        if earlier.is_some() || self.is_tri_state(element) {
            self.shared.entry(net).or_insert_with(|| Vec::from_iter(earlier)).push(element);
        }
    }

    /// Takes all drivers off `net`.
    fn take(&mut self, net: FlatNet) -> Vec<u32> {
        let only = self.driven_by[net as usize].take();
        self.shared.swap_remove(&net).unwrap_or_else(|| Vec::from_iter(only))
    }

    /// Moves `element` to a new net, named like its old one plus `suffix`.
    fn detach(&mut self, element: u32, suffix: &str) -> FlatNet {
        let name = self.flat.name(self.flat.elements[element as usize].output) + suffix;
        let net = self.flat.nets.add(self.flat.netlist.names.add(name));
        self.driven_by.push(Some(element));
        let old = std::mem::replace(&mut self.flat.elements[element as usize].output, net);
        self.flat.moved.push((element, old));
        net
    }

    /// Takes `element` off its net permanently, and returns the net that has its value.
    fn set_aside(&mut self, element: u32) -> FlatNet {
        let Element { output, span, .. } = self.flat.elements[element as usize];
        let net = self.detach(element, "");
        if self.is_tri_state(element) {
            let value = self.join_tri_state(net, &[element], true, &[], span);
            self.flat.moved.push((value, output));
        }
        net
    }

    fn drive(&self, element: u32) -> Drive {
        self.flat.elements[element as usize].drive
    }

    fn drivers(&self, net: FlatNet) -> &[u32] {
        self.shared.get(&net).map_or(self.driven_by[net as usize].as_slice(), Vec::as_slice)
    }

    fn is_supply(&self, net: FlatNet) -> bool {
        self.drivers(net).iter().any(|&element| matches!(self.drive(element), Drive::Supply(_)))
    }

    fn is_port(&self, element: u32) -> bool {
        self.drive(element) == Drive::Plain(Kind::Input)
    }

    fn add_undirected_pins(&mut self) {
        for (net, instance, span) in std::mem::take(&mut self.flat.undirected) {
            if self.driven_by[net as usize].is_some() {
                self.flat.sinks.push((net, span));
            } else {
                let element =
                    self.flat.add(Drive::Plain(Kind::Free), [], net, Some(instance), span);
                self.enter(element);
            }
        }
    }

    /// Notes the level of each pulled net, and gives it to those that nothing drives.
    fn pull(&mut self) {
        let (mut floating, mut opposed) = (Vec::new(), Vec::new());
        for frame in 0..self.flat.nets.frames.len() {
            let Frame { module, base, .. } = self.flat.nets.frames[frame];
            for &(net, level, span) in &module.pulls {
                let net = self.flat.nets.merged(base + net.0);
                // Pulls that disagree leave the value unknown.
                if self.pulls.insert(net, level) == Some(!level) {
                    opposed.push(net);
                }
                if self.driven_by[net as usize].is_none() {
                    floating.push((net, level, span));
                }
            }
        }
        opposed.iter().for_each(|net| _ = self.pulls.remove(net));
        for (net, level, span) in floating {
            let element = self.flat.add_source(Kind::Constant(level), net, span);
            self.enter(element);
        }
    }

    fn is_port_and_cell(&self, drivers: &[u32]) -> bool {
        drivers.len() > 1 && drivers.iter().filter(|&&element| self.is_port(element)).count() == 1
    }
}
