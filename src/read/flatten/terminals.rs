//! Keeps what is on the pins of each cell, register and black box, so that it can be written back.

use rustc_hash::FxHashMap;

use super::bind::Link;
use super::catalog::index_at;
use super::flat::{Flat, FlatNet};
use crate::netlist::{Direction, InstanceId, NameId, Terminal};
use crate::read::design::{Connection, Module, PortDirection};

#[derive(Default)]
pub struct Terminals {
    /// The name of each port of each module, by their numbers.
    names: FxHashMap<(usize, usize), Option<NameId>>,
}

impl Terminals {
    /// Records the ports of `module` that `links` reach. `net` tells what a link is on.
    pub fn add_bound(
        &mut self,
        flat: &mut Flat,
        instance: InstanceId,
        (number, module): (usize, &Module),
        links: &[Link],
        net: impl Fn(&Link) -> Option<FlatNet>,
    ) {
        for links in links.chunk_by(|a, b| a.port == b.port) {
            let (position, start) = (links[0].port, flat.terminals.len());
            let declared = &module.ports[position];
            let add_name = || declared.name.as_ref().map(|name| flat.netlist.names.add(name));
            let port = *self.names.entry((number, position)).or_insert_with(add_name);
            let direction = match declared.direction {
                PortDirection::Input => Some(Direction::Input),
                PortDirection::Output => Some(Direction::Output),
                PortDirection::Inout => None,
            };
            flat.terminals.extend((0..declared.bits.len()).map(|offset| {
                let bit = declared.range.map(|range| index_at(range, offset));
                let position = position as u32;
                (Terminal { instance, position, port, bit, direction, node: None }, None)
            }));
            for link in links.iter().filter(|link| link.inner.is_some()) {
                flat.terminals[start + link.offset].1 = net(link);
            }
        }
    }
}

/// Records a connection to a port of which nothing is known.
pub fn add_written(
    flat: &mut Flat,
    instance: InstanceId,
    (position, connection): (usize, &Connection),
    nets: &[FlatNet],
) {
    let (position, port) = (position as u32, connection.port);
    let terminal = Terminal { instance, position, port, bit: None, direction: None, node: None };
    // A blank keeps the place of the connections after it.
    flat.terminals.extend(nets.is_empty().then_some((terminal, None)));
    flat.terminals.extend(nets.iter().zip((0..nets.len() as i32).rev()).map(|(&net, bit)| {
        (Terminal { bit: (nets.len() > 1).then_some(bit), ..terminal }, Some(net))
    }));
}
