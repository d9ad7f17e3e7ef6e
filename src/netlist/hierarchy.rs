//! A design as its files have it: modules, wires and instances under their own names.
//!
//! A [`Netlist`](super::Netlist) is flat and fixed. This form can be edited and written back, and
//! it loses no supply pin or physical cell. Every instance of a module is a [`Block`] of its own,
//! so an edit touches one place; the writer shares a module among the blocks that are still equal.

mod crossings;
pub mod definitions;
pub mod marks;

pub use crossings::with_ports_for_crossings;
pub use definitions::Definitions;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Register;
use crate::logic::Function;

/// An index into `Hierarchy::blocks`. The default is the top.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(pub u32);

/// An index into `Hierarchy::wires`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct WireId(pub u32);

/// An index into `Hierarchy::instances`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CellInstanceId(pub u32);

/// An editable design. All its names are legal in Verilog, and unique within their block.
#[derive(Clone, Debug, Default)]
pub struct Hierarchy {
    /// A block comes after its parent.
    pub blocks: Vec<Block>,
    pub wires: Vec<Wire>,
    /// An instance that was removed leaves a gap, so that ids stay valid.
    instances: Vec<Option<CellInstance>>,
    /// The logic that is no library cell yet.
    pub unmapped: Vec<Unmapped>,
    /// The black boxes that no library declares.
    pub stubs: Vec<Stub>,
    /// The names that Verilog could not hold, each with its replacement.
    pub renamed: Vec<(String, String)>,
}

/// The top module, or one instance of a module below it.
#[derive(Clone, Debug, Default)]
pub struct Block {
    pub module: String,
    /// The name of the instance; empty for the top.
    pub name: String,
    pub parent: Option<BlockId>,
    /// The attributes of the instance.
    pub attributes: Vec<String>,
    /// The [`marks`] of the module, and of its wires.
    pub marks: Vec<String>,
    pub wire_marks: FxHashMap<WireId, Vec<String>>,
    pub ports: Vec<BlockPort>,
    /// Each wire that an `assign` drives, and the wire that it copies.
    pub assigns: Vec<(WireId, WireId)>,
    /// The supply pins of its cells, which a new cell takes over.
    pub supplies: Vec<Connection>,
    /// The names of its wires and instances, past and present.
    pub taken: FxHashSet<String>,
    /// The last number that was put after a name to make it new.
    pub serial: usize,
}

#[derive(Clone, Debug)]
pub struct BlockPort {
    pub name: String,
    /// `input`, `output` or `inout`.
    pub keyword: &'static str,
    pub range: Option<(i32, i32)>,
    /// From left to right. They have the name of the port.
    pub inner: Vec<WireId>,
    /// The parent's wire on each bit; empty if the port is open.
    pub outer: Vec<WireId>,
}

/// One bit of a net of one block.
#[derive(Clone, Debug)]
pub struct Wire {
    pub block: BlockId,
    pub name: Arc<str>,
    /// The index and the range, if it is a bit of the bus `name`.
    pub bit: Option<(i32, (i32, i32))>,
    pub kind: WireKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WireKind {
    Plain,
    /// `1'b0` or `1'b1`, which has no name.
    Literal(bool),
    /// `supply0` or `supply1`.
    Supply(bool),
    /// `tri0` or `tri1`.
    Pulled(bool),
}

/// An instance of a library cell, a physical cell or a black box.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CellInstance {
    pub block: BlockId,
    pub name: String,
    pub cell: String,
    /// The range of an array that cannot be split, because the ports of its cell are unknown.
    pub array: Option<(i32, i32)>,
    /// The text inside each `(* *)`.
    pub attributes: Vec<String>,
    /// The text after `#`.
    pub parameters: Option<String>,
    /// A wire may belong to another block. [`with_ports_for_crossings`] adds the ports for that.
    pub connections: Vec<Connection>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Connection {
    /// Absent where only the position is known.
    pub port: Option<String>,
    /// From left to right; empty if the port is open.
    pub wires: Vec<WireId>,
}

/// A gate or a register that a mapper has to build from cells.
#[derive(Clone, Debug)]
pub struct Unmapped {
    pub block: BlockId,
    /// The name for the cell that takes its place, if it has one.
    pub name: Option<String>,
    /// The [`marks`] that its cells take over.
    pub marks: Vec<String>,
    pub kind: UnmappedKind,
}

#[derive(Clone, Debug)]
pub enum UnmappedKind {
    Gate { function: Function, inputs: Vec<WireId>, output: WireId },
    TriState { data: Function, enable: Function, inputs: Vec<WireId>, output: WireId },
    Register(Register<WireId>),
}

/// The declaration of a black box.
#[derive(Clone, Debug)]
pub struct Stub {
    pub module: String,
    /// These ports have no wires.
    pub ports: Vec<BlockPort>,
}

impl Connection {
    /// A connection of one wire to a named pin.
    pub fn pin(port: &str, wire: WireId) -> Self {
        Self { port: Some(port.to_owned()), wires: vec![wire] }
    }
}

impl CellInstance {
    /// The wire on a pin of one bit, unless that is open.
    pub fn wire_on(&self, port: &str) -> Option<WireId> {
        let found = self.connections.iter().find(|each| each.port.as_deref() == Some(port));
        found?.wires.last().copied()
    }
}

impl Hierarchy {
    /// A name that is new in `block` and starts like `stem`.
    pub fn fresh_name(&mut self, block: BlockId, stem: &str) -> String {
        let block = &mut self[block];
        let mut name = stem.to_owned();
        while !block.taken.insert(name.clone()) {
            block.serial += 1;
            name = format!("{stem}_{}", block.serial);
        }
        name
    }

    pub fn push_wire(&mut self, wire: Wire) -> WireId {
        self.wires.push(wire);
        WireId(self.wires.len() as u32 - 1)
    }

    /// A new wire, named like `stem`.
    pub fn add_wire(&mut self, block: BlockId, stem: &str) -> WireId {
        let name = self.fresh_name(block, stem).into();
        self.push_wire(Wire { block, name, bit: None, kind: WireKind::Plain })
    }

    pub fn add_literal(&mut self, block: BlockId, value: bool) -> WireId {
        self.push_wire(Wire { block, name: "".into(), bit: None, kind: WireKind::Literal(value) })
    }

    /// Adds an instance whose name is already reserved in its block.
    pub fn push_instance(&mut self, instance: CellInstance) -> CellInstanceId {
        self.instances.push(Some(instance));
        CellInstanceId(self.instances.len() as u32 - 1)
    }

    /// Adds an instance of a library cell, named like `stem`, on the supplies of its block.
    pub fn add_cell(
        &mut self,
        block: BlockId,
        cell: &str,
        stem: &str,
        mut connections: Vec<Connection>,
    ) -> CellInstanceId {
        let (name, cell) = (self.fresh_name(block, stem), cell.to_owned());
        connections.extend(self[block].supplies.iter().cloned());
        self.push_instance(CellInstance { block, name, cell, connections, ..Default::default() })
    }

    /// The id that the next instance will get.
    pub fn next_instance(&self) -> CellInstanceId {
        CellInstanceId(self.instances.len() as u32)
    }

    pub fn remove(&mut self, instance: CellInstanceId) {
        self.instances[instance.0 as usize] = None;
    }

    /// The instance, unless it was removed or is not there yet.
    pub fn get(&self, instance: CellInstanceId) -> Option<&CellInstance> {
        self.instances.get(instance.0 as usize)?.as_ref()
    }

    pub fn instances(&self) -> impl Iterator<Item = (CellInstanceId, &CellInstance)> {
        (0..)
            .zip(&self.instances)
            .filter_map(|(id, instance)| Some((CellInstanceId(id), instance.as_ref()?)))
    }

    /// `block` and the blocks around it, up to the top.
    pub fn enclosing(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        std::iter::successors(Some(block), |&block| self[block].parent)
    }

    /// The instance path, such as `u1/u2`; empty for the top.
    pub fn path(&self, block: BlockId) -> String {
        let names = self.enclosing(block).map(|block| self[block].name.as_str());
        let mut names: Vec<&str> = names.filter(|name| !name.is_empty()).collect();
        names.reverse();
        names.join("/")
    }
}

macro_rules! index {
    ($id:ty => $item:ty, $field:ident) => {
        impl Index<$id> for Hierarchy {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }

        impl IndexMut<$id> for Hierarchy {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0 as usize]
            }
        }
    };
}

index!(BlockId => Block, blocks);
index!(WireId => Wire, wires);

impl Index<CellInstanceId> for Hierarchy {
    type Output = CellInstance;

    fn index(&self, id: CellInstanceId) -> &CellInstance {
        self.get(id).expect("the instance was not removed")
    }
}

impl IndexMut<CellInstanceId> for Hierarchy {
    fn index_mut(&mut self, id: CellInstanceId) -> &mut CellInstance {
        self.instances[id.0 as usize].as_mut().expect("the instance was not removed")
    }
}
