//! Groups the blocks of a [`Hierarchy`] into module definitions. Equal blocks share one.
//!
//! The Verilog writer prints these definitions, and `read::fold` flattens them directly. Both take
//! the ports, wires and instances in the order given here, so both lead to the same netlist.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::{BlockId, BlockPort, CellInstanceId, Hierarchy, WireId, WireKind};

/// The modules of a design, each after those that it instantiates. The black boxes come last.
pub struct Definitions<'a> {
    pub modules: Vec<Definition<'a>>,
    /// Each block that got a copy of its module, with the name of the copy.
    pub copies: Vec<(BlockId, String)>,
}

pub struct Definition<'a> {
    pub name: String,
    pub marks: &'a [String],
    pub is_black_box: bool,
    pub body: Body<'a>,
}

#[derive(Default, PartialEq, Eq, Hash)]
pub struct Body<'a> {
    pub ports: Vec<Declaration<'a>>,
    /// A port is repeated here if it is also a supply or a pulled net.
    pub wires: Vec<Declaration<'a>>,
    pub instances: Vec<Instantiation<'a>>,
    /// The target and the source of each `assign`.
    pub assigns: Vec<[Bit<'a>; 2]>,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Declaration<'a> {
    /// The direction of a port, or the net type of a wire, as Verilog spells it.
    pub keyword: &'static str,
    pub name: &'a str,
    pub range: Option<(i32, i32)>,
    pub marks: &'a [String],
}

/// An instance of a cell or of a module. The fields are those of a `CellInstance`.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct Instantiation<'a> {
    pub cell: String,
    pub name: &'a str,
    pub array: Option<(i32, i32)>,
    pub attributes: &'a [String],
    pub parameters: Option<&'a str>,
    pub connections: Vec<(Option<&'a str>, Vec<Bit<'a>>)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Bit<'a> {
    Literal(bool),
    /// A name, with the index and the range if it is a bus.
    Wire(&'a str, Option<(i32, (i32, i32))>),
}

impl<'a> Definitions<'a> {
    /// `design` must have no unmapped logic, and no instance on a wire of another block. Where the
    /// blocks of a module differ, the first that `is_intact` keeps its name, or else the first.
    pub fn of(design: &'a Hierarchy, is_intact: impl Fn(BlockId) -> bool) -> Self {
        let mut contents = vec![Contents::default(); design.blocks.len()];
        for (id, instance) in design.instances() {
            contents[instance.block.0 as usize].cells.push(id);
        }
        let mut by_module: IndexMap<&str, Vec<BlockId>> = IndexMap::new();
        for (id, block) in (0..).map(BlockId).zip(&design.blocks) {
            by_module.entry(&block.module).or_default().push(id);
            block.parent.iter().for_each(|up| contents[up.0 as usize].children.push(id));
        }
        let mut heights = vec![0; design.blocks.len()];
        for (id, block) in design.blocks.iter().enumerate().rev() {
            if let Some(BlockId(up)) = block.parent {
                heights[up as usize] = heights[up as usize].max(heights[id] + 1);
            }
        }
        let cells = design.instances().map(|(_, instance)| &*instance.cell);
        let taken: FxHashSet<&str> = by_module.keys().copied().chain(cells).collect();
        // A body names the modules below it, so those come first.
        by_module.sort_by_cached_key(|_, blocks| heights[blocks[0].0 as usize]);
        let (mut modules, mut copies) = (Vec::new(), Vec::new());
        let mut names = vec![String::new(); design.blocks.len()];
        for (module, mut blocks) in by_module {
            blocks.sort_by_cached_key(|&block| !is_intact(block));
            let numbered = (1..).map(|number| format!("{module}_h{number}"));
            let numbered = numbered.filter(|name| !taken.contains(&**name));
            let mut fresh = std::iter::once(module.to_owned()).chain(numbered);
            let mut distinct = IndexMap::new();
            for block in blocks {
                let body = Body::of(design, block, &contents[block.0 as usize], &names);
                let new = || (fresh.next().unwrap_or_default(), &design[block].marks[..]);
                let (name, _) = distinct.entry(body).or_insert_with(new);
                copies.extend((name != module).then(|| (block, name.clone())));
                names[block.0 as usize].clone_from(name);
            }
            for (body, (name, marks)) in distinct {
                modules.push(Definition { name, marks, is_black_box: false, body });
            }
        }
        for stub in &design.stubs {
            let ports = stub.ports.iter().map(|port| Declaration::of(port, &[])).collect();
            let (name, body) = (stub.module.clone(), Body { ports, ..Body::default() });
            modules.push(Definition { name, marks: &[], is_black_box: true, body });
        }
        copies.sort();
        Self { modules, copies }
    }
}

/// The cell instances and the blocks directly inside a block.
#[derive(Clone, Default)]
struct Contents {
    cells: Vec<CellInstanceId>,
    children: Vec<BlockId>,
}

impl<'a> Declaration<'a> {
    fn of(port: &'a BlockPort, marks: &'a [String]) -> Self {
        Self { keyword: port.keyword, name: &port.name, range: port.range, marks }
    }
}

impl<'a> Body<'a> {
    /// `modules` has the name of the module of each block below `id`.
    fn of(design: &'a Hierarchy, id: BlockId, contents: &Contents, modules: &[String]) -> Self {
        let (block, mut body, mut used) = (&design[id], Self::default(), Vec::new());
        let mut bit = |&id: &WireId| {
            used.push(id);
            match design[id].kind {
                WireKind::Literal(value) => Bit::Literal(value),
                _ => Bit::Wire(&design[id].name, design[id].bit),
            }
        };
        for cell in contents.cells.iter().map(|&id| &design[id]) {
            let pins = cell.connections.iter();
            let pins =
                pins.map(|pin| (pin.port.as_deref(), pin.wires.iter().map(&mut bit).collect()));
            body.instances.push(Instantiation {
                cell: cell.cell.clone(),
                name: &cell.name,
                array: cell.array,
                attributes: &cell.attributes,
                parameters: cell.parameters.as_deref(),
                connections: pins.collect(),
            });
        }
        for &child in &contents.children {
            let pins = design[child].ports.iter();
            let pins =
                pins.map(|port| (Some(&*port.name), port.outer.iter().map(&mut bit).collect()));
            body.instances.push(Instantiation {
                cell: modules[child.0 as usize].clone(),
                name: &design[child].name,
                attributes: &design[child].attributes,
                connections: pins.collect(),
                ..Instantiation::default()
            });
        }
        body.assigns = block.assigns.iter().map(|(to, from)| [bit(to), bit(from)]).collect();

        let marks = |wire: &WireId| block.wire_marks.get(wire).map(Vec::as_slice);
        for port in &block.ports {
            let marks = port.inner.iter().find_map(marks).unwrap_or_default();
            body.ports.push(Declaration::of(port, marks));
            used.extend(&port.inner);
        }
        used.extend(block.wire_marks.keys());
        used.sort_unstable();
        let ports: FxHashSet<&str> = block.ports.iter().map(|port| &*port.name).collect();
        let mut declared = FxHashSet::default();
        for (id, wire) in used.into_iter().map(|id| (id, &design[id])) {
            let keyword = match wire.kind {
                WireKind::Literal(_) => continue,
                WireKind::Plain if ports.contains(&*wire.name) => continue,
                WireKind::Plain => "wire",
                WireKind::Supply(level) => ["supply0", "supply1"][usize::from(level)],
                WireKind::Pulled(level) => ["tri0", "tri1"][usize::from(level)],
            };
            if declared.insert(&*wire.name) {
                let (range, marks) = (wire.bit.map(|bit| bit.1), marks(&id).unwrap_or_default());
                body.wires.push(Declaration { keyword, name: &wire.name, range, marks });
            }
        }
        body
    }
}
