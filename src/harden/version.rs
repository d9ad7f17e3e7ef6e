//! One version of a design: editable, written as Verilog, and read back from that text.
//!
//! Every figure and the proof are about the netlist that was read back, so they hold for the file.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use crate::map::cells::Cells;
use crate::netlist::hierarchy::{BlockId, CellInstanceId, Hierarchy};
use crate::netlist::{InstanceId, NodeId};
use crate::sim::sequential::is_clock_name;
use crate::timing::Paths;
use crate::workload::is_reset_name;
use crate::write::{self, Modules};
use crate::{Netlist, ReadOptions, Result};

pub struct Version {
    pub design: Hierarchy,
    pub written: Modules,
    pub netlist: Netlist,
    /// Of the cells with logic, in the library's unit.
    pub area: f64,
    pub paths: Paths,
    /// For each instance of `netlist`, the part that it is. An array of unknown cells has none.
    parts: Vec<Option<CellInstanceId>>,
}

/// A bit of a connection of a part, and the node on it.
#[derive(Clone, Copy)]
pub struct Pin {
    pub connection: usize,
    pub offset: usize,
    pub node: NodeId,
    pub is_output: bool,
}

impl Version {
    /// Builds `design`, which is an edit of `original`.
    pub fn new(
        design: Hierarchy,
        original: &Hierarchy,
        reading: &ReadOptions,
        cells: &Cells,
    ) -> Result<Self> {
        let intact = intact_blocks(&design, original);
        let written = write::modules(&design, |block| intact[block.0 as usize]);
        let netlist =
            crate::read::again("hardened.v", &written.text, reading, Some(&cells.library))?;
        let blocks = 0..design.blocks.len() as u32;
        let paths: Vec<String> = blocks.map(|block| design.path(BlockId(block))).collect();
        let by_name: FxHashMap<(&str, &str), CellInstanceId> = (design.parts())
            .map(|(id, part)| ((&*paths[part.block.0 as usize], &*part.name), id))
            .collect();
        let parts = netlist.instances.iter().map(|instance| {
            let scope = &netlist.names[netlist.scopes[instance.scope.0 as usize].path];
            by_name.get(&(scope, &netlist.names[instance.name?])).copied()
        });
        let (parts, area) = (parts.collect(), cells.area(&netlist)?);
        Ok(Self { paths: Paths::of(&netlist, cells)?, design, written, netlist, area, parts })
    }

    /// The nodes with a path to a clock, set or reset pin. Those of a black box go by their names.
    pub fn control(&self) -> BitVec {
        let netlist = &self.netlist;
        let pins = netlist.black_boxes.iter().flat_map(|&id| netlist.terminals_of(id));
        let named = pins.filter(|pin| !netlist.drives(pin)).filter_map(|pin| {
            let name = &netlist.names[pin.port?];
            pin.node.filter(|_| is_clock_name(name) || is_reset_name(name))
        });
        netlist.cone(netlist.control_pins().chain(named))
    }

    /// The longest path, in nanoseconds.
    pub fn delay(&self) -> f64 {
        self.paths.longest.into()
    }

    pub fn part(&self, instance: InstanceId) -> Option<CellInstanceId> {
        self.parts[instance.0 as usize]
    }

    /// The pins of an instance that are connected to signals.
    pub fn pins(&self, id: InstanceId, part: CellInstanceId) -> Vec<Pin> {
        let (netlist, connections) = (&self.netlist, &self.design[part].connections);
        let ports = netlist.terminals_of(id).chunk_by(|a, b| a.position == b.position);
        let pins = ports.flat_map(|bits| bits.iter().enumerate()).filter_map(|(offset, pin)| {
            let port = &netlist.names[pin.port.filter(|_| !pin.is_supply)?];
            let connection =
                connections.iter().position(|each| each.port.as_deref() == Some(port))?;
            connections[connection].wires.get(offset)?;
            Some(Pin { connection, offset, node: pin.node?, is_output: netlist.drives(pin) })
        });
        pins.collect()
    }

    /// The part that drives `node`.
    pub fn driver(&self, node: NodeId) -> Option<CellInstanceId> {
        self.part(self.netlist.node(node).instance?)
    }
}

/// For each block, whether it and all below it are as in `original`.
fn intact_blocks(design: &Hierarchy, original: &Hierarchy) -> Vec<bool> {
    let mut intact = vec![true; design.blocks.len()];
    for (one, other) in [(design, original), (original, design)] {
        for (id, part) in one.parts() {
            intact[part.block.0 as usize] &= other.get(id) == Some(part);
        }
    }
    for (id, block) in design.blocks.iter().enumerate().rev() {
        if let Some(parent) = block.parent {
            intact[parent.0 as usize] &= intact[id];
        }
    }
    intact
}
