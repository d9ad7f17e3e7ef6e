//! The load of each net: its pins, its wire by a SPEF or an estimate, and what an SDC puts on it.

use std::path::Path;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::{PICOFARAD, TimedLibrary};
use crate::Result;
use crate::netlist::{InputFile, Lookup, NameCount, Netlist, NodeId, Pin};
use crate::read::sdc::Constraints;
use crate::read::spef;

/// The capacitances that a SPEF gives to nets, in farads.
#[derive(Default)]
pub struct Wires {
    capacitances: FxHashMap<NodeId, f64>,
    has_pin_loads: bool,
}

impl Wires {
    /// A net matches if all its pins are on one net of the design. The instances of those pins are
    /// marked as `covered`.
    pub fn read(
        path: &Path,
        lookup: &Lookup,
        covered: &mut BitVec,
    ) -> Result<(Self, NameCount, InputFile)> {
        let (mut wires, mut names) = (Self::default(), NameCount::default());
        // The driver of a net that is cut or shared has a node of its own.
        let nets: FxHashMap<_, _> =
            lookup.netlist.moved.iter().map(|it| (it.driver, it.net)).collect();
        let net_of = |node: NodeId| nets.get(&node).copied().unwrap_or(node);
        let file = spef::read(path, &mut |net| {
            let pins = net.pins.iter().map(|name| lookup.pin(&Lookup::key(name)));
            let pins = pins.collect::<Option<Vec<Pin>>>();
            let of_cells = pins.iter().flatten().filter(|pin| matches!(pin, Pin::Cell(_)));
            let mut nodes =
                Vec::from_iter(of_cells.clone().filter_map(|pin| pin.node()).map(net_of));
            nodes.dedup();
            let named = lookup.nets.get(&Lookup::key(&net.name)).copied();
            let node =
                nodes.first().copied().or(named).filter(|_| pins.is_some() && nodes.len() < 2);
            // A net that nothing drives has no node.
            let is_idle = nodes.is_empty() && pins.as_ref().is_some_and(|pins| !pins.is_empty());
            names.add(&net.name, node.is_some() || is_idle);
            let Some(node) = node else { return };
            *wires.capacitances.entry(node).or_default() += net.capacitance;
            wires.has_pin_loads = net.has_pin_loads;
            for pin in of_cells {
                if let Pin::Cell(terminal) = pin {
                    covered.set(terminal.instance.0 as usize, true);
                }
            }
        })?;
        Ok((wires, names, file))
    }

    /// For each node, by how much its load differs from that of the bare netlist.
    pub fn extra_loads(
        &self,
        netlist: &Netlist,
        cells: &TimedLibrary,
        constraints: &Constraints,
    ) -> Result<Vec<[f32; 2]>> {
        // The library's estimate of the wire, the pins, and the number of readers.
        let mut nets = vec![(0.0, 0.0, 0.0); netlist.node_count()];
        let mut extra = vec![[0.0; 2]; netlist.node_count()];
        for pins in netlist.terminals.chunk_by(|a, b| a.instance == b.instance) {
            let Some(cell) = cells.of_instance(netlist, pins[0].instance)? else { continue };
            for terminal in pins.iter().filter(|pin| !pin.is_supply) {
                let Some(node) = terminal.node.map(NodeId::index) else { continue };
                let (pin, reads) = (cell.pin_of(terminal), !netlist.drives(terminal));
                let wire = cell.timing.wire[usize::from(reads)];
                nets[node].0 += wire;
                if reads {
                    nets[node].1 += cell.timing.capacitances[pin] - wire;
                    nets[node].2 += 1.0;
                    extra[node] = [0, 1]
                        .map(|edge| extra[node][edge] + cell.timing.edge_capacitances[pin][edge]);
                }
            }
        }
        let extracted = |node: NodeId| {
            let pins = if self.has_pin_loads { nets[node.index()].1 } else { 0.0 };
            self.capacitances.get(&node).map(|whole| (whole - pins).max(0.0))
        };
        // A net that the SPEF lacks is as those that it has, pin for pin.
        let known =
            netlist.nodes().filter_map(|node| Some([extracted(node)?, 1.0 + nets[node.index()].2]));
        let per_pin = known.reduce(|a, b| [a[0] + b[0], a[1] + b[1]]).map(|[sum, pins]| sum / pins);
        for node in netlist.nodes() {
            let (estimate, _, readers) = nets[node.index()];
            let wire = constraints.wire_loads.get(&node).copied().or(extracted(node));
            let is_shared = || netlist.tri_states.of(node).is_some_and(|net| net.value != node);
            let wire =
                wire.or(per_pin.filter(|_| !is_shared()).map(|per_pin| per_pin * (1.0 + readers)));
            let more = wire.map_or(0.0, |wire| wire - estimate)
                + constraints.port_loads.get(&node).unwrap_or(&0.0);
            extra[node.index()] = extra[node.index()].map(|load| load + more);
        }
        for moved in netlist.moved.iter().filter(|moved| moved.driver != moved.net) {
            extra[moved.driver.index()] = extra[moved.net.index()];
        }
        Ok(extra.into_iter().map(|pair| pair.map(|load| (load / PICOFARAD) as f32)).collect())
    }
}
