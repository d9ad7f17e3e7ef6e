//! Makes the ports of the top, and settles which ways each of its inout ports goes.

use rustc_hash::FxHashSet;

use super::Drivers;
use crate::netlist::bus::{self, index_at};
use crate::netlist::{Direction, Kind};
use crate::read::design::{ModulePort, NetId, PortDirection};
use crate::read::flatten::flat::{FlatNet, FlatPort};

impl Drivers<'_, '_> {
    pub(super) fn add_ports(&mut self) {
        let ports = &self.flat.top.ports;
        let mut settled: Vec<Vec<FlatPort>> = ports.iter().map(|_| Vec::new()).collect();
        // BLIF has no inout: there, a net with tri-state drivers is listed as input and as output.
        let named = |direction| -> FxHashSet<&str> {
            let ports = ports.iter().filter(|port| port.direction == direction);
            let is_shared = |bit: &NetId| self.has_tri_states(self.flat.nets.merged(bit.0));
            let ports = ports.filter(|port| port.bits.iter().any(is_shared));
            ports.filter_map(|port| port.name.as_deref()).collect()
        };
        let listed_twice = &named(PortDirection::Input) & &named(PortDirection::Output);
        // Inputs go first: they name their nets, and they count as the drivers of inout ports.
        for direction in [PortDirection::Input, PortDirection::Inout, PortDirection::Output] {
            for (port, settled) in ports.iter().zip(&mut settled) {
                if port.direction == direction && !port.bits.is_empty() {
                    let is_inout = direction == PortDirection::Inout
                        || port.name.as_deref().is_some_and(|name| listed_twice.contains(name));
                    *settled = self.add_port(port, is_inout);
                }
            }
        }
        self.flat.ports = settled.into_iter().flatten().collect();
    }

    fn has_tri_states(&self, net: FlatNet) -> bool {
        let drivers = self.drivers(net);
        !drivers.is_empty() && drivers.iter().all(|&element| self.is_tri_state(element))
    }

    /// The port, or its single bits if it has no name or they go different ways.
    fn add_port(&mut self, port: &ModulePort, is_inout: bool) -> Vec<FlatPort> {
        let span = port.span;
        let range = port.range.or(bus::implied(port.bits.len()));
        let mut parts = Vec::new();
        for (offset, bit) in port.bits.iter().enumerate() {
            let net = self.flat.nets.merged(bit.0);
            let (name, index) = match &port.name {
                Some(name) => (name.clone(), range.map(|range| index_at(range, offset))),
                None => {
                    let local = self.flat.top.nets[bit.0 as usize];
                    (self.flat.netlist.names[local.name].to_owned(), local.bit)
                }
            };
            let full_name = match index {
                Some(index) => self.flat.netlist.names.add(format_args!("{name}[{index}]")),
                None => self.flat.netlist.names.add(&name),
            };
            // Of several outputs on one net, the one that the driver names has the better name.
            let is_input_already = self.driven_by[net as usize].is_some_and(|e| self.is_port(e));
            self.flat.nets.name_after_port(net, full_name, bit.0 == net && !is_input_already);
            let range = index.map(|index| (index, index));
            let mut add = |direction, bit| {
                let (name, bits) = (name.clone(), vec![bit]);
                parts.push(FlatPort { name, direction, range, bits, is_inout, span });
            };
            let may_be_input = port.direction != PortDirection::Output;
            if may_be_input && is_inout && self.has_tri_states(net) {
                let name = self.flat.netlist.names[full_name].to_owned();
                // Of two inout ports on one net, the first brings the value in.
                if !self.two_way.contains_key(&net) {
                    let outside = self.add_node(Kind::Input, [], &name, span);
                    self.two_way.insert(net, outside);
                    add(Direction::Input, outside);
                }
                if port.direction == PortDirection::Inout {
                    add(Direction::Output, net);
                }
            } else if port.direction == PortDirection::Input
                || may_be_input && (self.drivers(net).is_empty() || self.is_supply(net))
            {
                let element = self.flat.add_source(Kind::Input, net, span);
                self.enter(element);
                add(Direction::Input, element);
            } else {
                add(Direction::Output, net);
            }
        }
        let ways = [Direction::Input, Direction::Output].map(|direction| {
            let parts = parts.iter().filter(|part| part.direction == direction);
            (direction, parts.map(|part| part.bits[0]).collect::<Vec<u32>>())
        });
        let is_whole = ways.iter().all(|(_, bits)| [0, port.bits.len()].contains(&bits.len()));
        if let Some(name) = port.name.as_ref().filter(|_| is_whole) {
            let ways = ways.into_iter().filter(|(_, bits)| !bits.is_empty());
            let whole = |(direction, bits)| FlatPort {
                name: name.clone(),
                direction,
                range,
                bits,
                is_inout,
                span,
            };
            parts = ways.map(whole).collect();
        }
        parts
    }
}
