//! Writes a [`Hierarchy`] as Verilog modules. Blocks whose text is equal share one module.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::WRAP;
use super::crossings::with_ports_for_crossings;
use super::identifier::{identifier, range};
use crate::netlist::bus::{index_at, width};
use crate::netlist::hierarchy::{
    BlockId, BlockPort, CellInstance, Connection, Hierarchy, WireId, WireKind, marks,
};
use crate::write::Text;

/// The text of a hierarchy.
#[derive(Clone, Debug)]
pub struct Modules {
    pub text: String,
    /// Each block that got a copy of its module, with the name of the copy.
    pub copies: Vec<(BlockId, String)>,
}

/// Writes `design`, which has no unmapped logic. Where the blocks of a module have come to
/// differ, its name stays with the first one that `is_intact`, or else with the first.
pub fn modules(design: &Hierarchy, is_intact: impl Fn(BlockId) -> bool) -> Modules {
    let design = &*with_ports_for_crossings(design);
    let count = design.blocks.len();
    let mut writer = Writer {
        design,
        parts: vec![Vec::new(); count],
        children: vec![Vec::new(); count],
        modules: vec![String::new(); count],
    };
    design.parts().for_each(|(_, part)| writer.parts[part.block.0 as usize].push(part));
    let mut by_module: IndexMap<&str, Vec<BlockId>> = IndexMap::new();
    let mut heights = vec![0; count];
    for (id, block) in design.blocks.iter().enumerate() {
        by_module.entry(&block.module).or_default().push(BlockId(id as u32));
        block.parent.iter().for_each(|up| writer.children[up.0 as usize].push(BlockId(id as u32)));
    }
    for (id, block) in design.blocks.iter().enumerate().rev() {
        if let Some(BlockId(up)) = block.parent {
            heights[up as usize] = heights[up as usize].max(heights[id] + 1);
        }
    }
    let cells = design.parts().map(|(_, part)| &*part.cell);
    let mut taken: FxHashSet<Cow<str>> =
        by_module.keys().copied().chain(cells).map(Cow::from).collect();
    // A module's text names the modules below it, so those come first.
    by_module.sort_by_cached_key(|_, blocks| heights[blocks[0].0 as usize]);
    let (mut out, mut copies) = (Text::default(), Vec::new());
    for (module, mut blocks) in by_module {
        blocks.sort_by_cached_key(|&block| !is_intact(block));
        let mut versions: FxHashMap<String, String> = FxHashMap::default();
        let mut numbered = (1..).map(|number| format!("{module}_h{number}"));
        for block in blocks {
            let is_first = versions.is_empty();
            let name = versions.entry(writer.body(block)).or_insert_with_key(|body| {
                let copy = || numbered.find(|name| taken.insert(name.clone().into()));
                let name = is_first.then(|| module.to_owned()).or_else(copy).unwrap_or_default();
                attributes(&mut out, "", &design[block].marks);
                out.line(format_args!("module {} {body}", identifier(&name)));
                name
            });
            copies.extend((name != module).then(|| (block, name.clone())));
            writer.modules[block.0 as usize].clone_from(name);
        }
    }
    for stub in &design.stubs {
        let (name, header) =
            (identifier(&stub.module), header(&stub.ports, &FxHashMap::default()).text);
        out.line(format_args!("(* blackbox *)\nmodule {name} {header}endmodule\n"));
    }
    copies.sort();
    out.text.pop();
    Modules { text: out.text, copies }
}

struct Writer<'a> {
    design: &'a Hierarchy,
    /// For each block, its parts, its blocks, and the module that it was written as.
    parts: Vec<Vec<&'a CellInstance>>,
    children: Vec<Vec<BlockId>>,
    modules: Vec<String>,
}

impl Writer<'_> {
    /// The text of a module after its name.
    fn body(&self, id: BlockId) -> String {
        let (design, block) = (self.design, &self.design[id]);
        let (mut logic, mut used) = (Text::default(), Vec::new());
        for &part in &self.parts[id.0 as usize] {
            self.instance(&mut logic, part, &mut used);
        }
        for &child in &self.children[id.0 as usize] {
            let connection = |port: &BlockPort| Connection {
                port: Some(port.name.clone()),
                wires: port.outer.clone(),
            };
            let part = CellInstance {
                name: design[child].name.clone(),
                cell: self.modules[child.0 as usize].clone(),
                attributes: design[child].attributes.clone(),
                connections: design[child].ports.iter().map(connection).collect(),
                ..CellInstance::default()
            };
            self.instance(&mut logic, &part, &mut used);
        }
        for &(to, from) in &block.assigns {
            logic.line(format_args!("  assign {} = {};", self.wire(to), self.wire(from)));
            used.extend([to, from]);
        }
        let mut out = header(&block.ports, &block.wire_marks);
        let ports: FxHashSet<&str> = block.ports.iter().map(|port| &*port.name).collect();
        used.extend(block.ports.iter().flat_map(|port| &port.inner));
        used.extend(block.wire_marks.keys());
        used.sort_unstable();
        let mut declared = FxHashSet::default();
        for (id, wire) in used.into_iter().map(|id| (id, &design[id])) {
            let keyword = match wire.kind {
                WireKind::Literal(_) => continue,
                WireKind::Plain if ports.contains(&*wire.name) => continue,
                WireKind::Plain => "wire".to_owned(),
                WireKind::Supply(level) => format!("supply{}", u8::from(level)),
                WireKind::Pulled(level) => format!("tri{}", u8::from(level)),
            };
            if declared.insert(&*wire.name) {
                block
                    .wire_marks
                    .get(&id)
                    .iter()
                    .for_each(|marks| attributes(&mut out, "  ", marks));
                let range = range(wire.bit.map(|(_, range)| range));
                out.line(format_args!("  {keyword} {range}{};", identifier(&wire.name)));
            }
        }
        out.line(format_args!("\n{}endmodule", logic.text));
        out.text
    }

    fn instance(&self, out: &mut Text, part: &CellInstance, used: &mut Vec<WireId>) {
        let connections = part.connections.iter().map(|Connection { port, wires }| {
            used.extend(wires);
            match (port, self.wires(wires)) {
                (Some(port), wires) => format!(".{}({wires})", identifier(port)),
                // A blank keeps the place of the connections after it.
                (None, wires) if wires.is_empty() => " ".to_owned(),
                (None, wires) => wires,
            }
        });
        let connections = Text::wrapped(connections, ", ", WRAP);
        attributes(out, "  ", &part.attributes);
        let parameters = part.parameters.as_ref().map_or(String::new(), |text| format!("#{text} "));
        let (cell, name, array) =
            (identifier(&part.cell), identifier(&part.name), range(part.array));
        out.line(format_args!("  {cell} {parameters}{name} {array}({connections});"));
    }

    fn wire(&self, id: WireId) -> String {
        let wire = &self.design[id];
        match (wire.kind, wire.bit) {
            (WireKind::Literal(value), _) => format!("1'b{}", u8::from(value)),
            (_, Some((bit, _))) => format!("{}[{bit}]", identifier(&wire.name)),
            (_, None) => identifier(&wire.name),
        }
    }

    fn wires(&self, ids: &[WireId]) -> String {
        let [first, _, ..] = ids else { return ids.iter().map(|&id| self.wire(id)).collect() };
        let bus = &self.design[*first];
        let is_whole = bus.bit.is_some_and(|(_, range)| {
            width(Some(range)) == ids.len()
                && (0..).zip(ids).all(|(offset, &id)| {
                    let wire = &self.design[id];
                    wire.name == bus.name && wire.bit == Some((index_at(range, offset), range))
                })
        });
        match is_whole {
            true => identifier(&bus.name),
            false => {
                format!("{{{}}}", Text::wrapped(ids.iter().map(|&id| self.wire(id)), ", ", WRAP))
            }
        }
    }
}

fn attributes(out: &mut Text, indent: &str, texts: &[String]) {
    texts.iter().for_each(|text| out.line(format_args!("{indent}(* {} *)", marks::portable(text))));
}

/// The list of ports and their declarations.
fn header(ports: &[BlockPort], marks: &FxHashMap<WireId, Vec<String>>) -> Text {
    let mut out = Text::default();
    let names = Text::wrapped(ports.iter().map(|port| identifier(&port.name)), ", ", WRAP);
    out.line(format_args!("({names});"));
    for BlockPort { keyword, name, range: bits, inner, .. } in ports {
        let marked = inner.iter().find_map(|wire| marks.get(wire));
        marked.iter().for_each(|marks| attributes(&mut out, "  ", marks));
        out.line(format_args!("  {keyword} {}{};", range(*bits), identifier(name)));
    }
    out
}
