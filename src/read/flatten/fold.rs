//! Builds the flat netlist of an edited hierarchy, which is the inverse of `unfold`.
//!
//! It makes the modules that the Verilog reader would make of the printed definitions, with their
//! nets and items in the same order. The netlist differs only in that it has no file and no lines.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::netlist::hierarchy::Definitions;
use crate::netlist::hierarchy::definitions::{Bit, Definition};
use crate::netlist::library::Library;
use crate::netlist::{NameId, Names, bus};
use crate::read::design::{
    Connection, Design, ItemKind, Module, ModuleInstance, ModulePort, Net, NetId, Role,
};
use crate::read::source::{Source, Span};
use crate::{Netlist, ReadOptions};

/// The netlist of `definitions`, or `None` if it has to be read from their text. That is so if an
/// instance has parameters, which are kept as Verilog, and if there is an error to show in a line.
pub fn netlist(
    definitions: &Definitions,
    options: &ReadOptions,
    library: &Arc<dyn Library>,
) -> Option<Netlist> {
    let (mut design, mut shared) = (Design::default(), FxHashMap::default());
    for definition in &definitions.modules {
        let module = module(definition, &mut design, &mut shared)?;
        design.modules.push(module);
    }
    // Like a binary file, this source gives no line numbers.
    let mut source = Source::new(0, "", String::new());
    source.is_binary = true;
    let mut netlist = super::flatten(design, &[source], &**library, options).ok()?;
    netlist.library = Some(library.clone());
    Some(netlist)
}

/// `shared` has the names of cells and pins so far, which all their instances share.
fn module<'a>(
    definition: &'a Definition,
    design: &mut Design,
    shared: &mut FxHashMap<&'a str, NameId>,
) -> Option<Module> {
    let (body, span, names) = (&definition.body, Span::default(), &mut design.names);
    let mut module = Module::new(&definition.name, span);
    // The nets of a bus are numbered from its right end.
    let mut rightmost: FxHashMap<&str, u32> = FxHashMap::default();
    for declared in body.ports.iter().chain(&body.wires) {
        let (range, width) = (declared.range, bus::width(declared.range));
        let first = *rightmost.entry(declared.name).or_insert_with(|| {
            let (name, invented) = (names.add(declared.name), declared.name.starts_with('$'));
            let bits = (0..width).map(|at| range.map(|range| bus::index_from_right(range, at)));
            module.nets.extend(bits.map(|bit| Net { name, bit, invented }));
            (module.nets.len() - width) as u32
        });
        let nets = (first..first + width as u32).rev().map(NetId);
        let value = declared.keyword.ends_with('1');
        match declared.keyword {
            "wire" => {}
            "supply0" | "supply1" => {
                nets.for_each(|net| module.add_item(ItemKind::Supply { net, value }, span));
            }
            "tri0" | "tri1" => module.pulls.extend(nets.map(|net| (net, value, span))),
            keyword => {
                let direction = keyword.parse().ok()?;
                let (name, bits) = (Some(declared.name.to_owned()), nets.collect());
                module.ports.push(ModulePort { name, direction, range, bits, signed: false, span });
            }
        }
    }
    let net_of = |name: &str, bit: Option<(i32, (i32, i32))>| {
        let offset = bit.map_or(0, |(index, (_, right))| index.abs_diff(right));
        Some(NetId(rightmost.get(name)? + offset))
    };
    let mut share =
        |names: &mut Names, name| *shared.entry(name).or_insert_with(|| names.add(name));
    let mut constants = [None; 2];
    for instance in &body.instances {
        if instance.parameters.is_some() {
            return None;
        }
        let mut connections = Vec::new();
        for (port, bits) in &instance.connections {
            let nets = bits.iter().map(|&bit| match bit {
                Bit::Wire(name, bit) => net_of(name, bit),
                Bit::Literal(value) => {
                    Some(*constants[usize::from(value)].get_or_insert_with(|| {
                        let net =
                            module.add_net(share(names, if value { "1'b1" } else { "1'b0" }), true);
                        module.add_item(ItemKind::Constant { net, value }, span);
                        net
                    }))
                }
            });
            let nets: Vec<NetId> = nets.collect::<Option<_>>()?;
            let (port, bits) = (port.map(|port| share(names, port)), module.add_pins(nets));
            connections.push(Connection { port, bits, signed: false, span });
        }
        let bare = module.instance_of(share(names, &instance.cell), connections);
        let (name, array) = (Some(names.add(instance.name)), instance.array);
        module.add_item(ItemKind::Instance(ModuleInstance { name, array, ..bare }), span);
    }
    for &[target, source] in &body.assigns {
        let Bit::Wire(name, bit) = target else { return None };
        let to = net_of(name, bit)?;
        let item = match source {
            Bit::Literal(value) => ItemKind::Constant { net: to, value },
            Bit::Wire(name, bit) => ItemKind::Alias { from: net_of(name, bit)?, to },
        };
        module.add_item(item, span);
    }
    module.keep_copies_one_way(&mut design.functions);
    if module.is_black_box(definition.is_black_box) {
        module.role = Role::BlackBox;
    }
    Some(module)
}
