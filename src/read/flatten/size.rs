//! Walks the hierarchy without copying it, to find recursion and to check the limits.

use super::catalog::{Catalog, Target, copies, instances};
use crate::base::file::memory;
use crate::read::design::ItemKind;
use crate::read::limits::{FLAT_GATES, FLAT_NAME_BYTES, FLAT_NETS, HIERARCHY_DEPTH};
use crate::{ErrorKind, Message, Opt, Result, message};

/// The size of a module once it is flattened.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    /// Gates, registers and instances.
    gates: u64,
    pub nets: u64,
    pins: u64,
    name_bytes: u64,
    depth: usize,
}

impl Size {
    /// The memory that flattening and analysis take, as measured on chains and trees of gates.
    /// A bit of a port of the top is a node, and takes as much as a gate.
    fn bytes(self, port_bits: usize) -> u64 {
        512 * (self.gates + port_bits as u64) + 16 * (self.nets + self.pins) + 2 * self.name_bytes
    }
}

/// The size of `top`, whose modules must all be usable and within the limits.
pub fn measure(catalog: &Catalog, top: usize) -> Result<Size> {
    let modules = &catalog.design.modules;
    catalog.check_usable(top)?;
    let mut sizes = vec![Size::default(); modules.len()];
    for index in children_first(catalog, [top])? {
        catalog.check_usable(index)?;
        let module = &modules[index];
        let (nets, pins) = (module.nets.len() as u64, module.pins.len() as u64);
        let length = |name| catalog.design.names[name].len() as u64;
        let name_bytes = module.nets.iter().map(|net| length(net.name)).sum();
        let mut size = Size { gates: 0, nets, pins, name_bytes, depth: 1 };
        for item in &module.items {
            let (count, each) = match &item.kind {
                ItemKind::Instance(instance) => match catalog.target(instance) {
                    Target::Module(child) => {
                        let mut each = sizes[child];
                        let level = length(instance.name.unwrap_or(instance.module)) + 1;
                        each.name_bytes += (each.gates + 1) * level;
                        (copies(instance), each)
                    }
                    Target::BlackBox(Some(child)) => {
                        let pins = modules[child].ports.iter().map(|p| p.bits.len() as u64).sum();
                        (copies(instance), Size { pins, ..Size::default() })
                    }
                    _ => {
                        let pins = instance.connections.len() as u64;
                        (copies(instance), Size { pins, ..Size::default() })
                    }
                },
                ItemKind::Gate { inputs, outputs, .. } => {
                    let more = outputs.len().saturating_sub(1) * inputs.len();
                    size.pins = size.pins.saturating_add(more as u64);
                    (outputs.len(), Size::default())
                }
                ItemKind::Alias { .. } => (0, Size::default()),
                _ => (1, Size::default()),
            };
            let grown = |sum: u64, each: u64| sum.saturating_add(each.saturating_mul(count as u64));
            size.gates = grown(size.gates, each.gates + 1);
            size.nets = grown(size.nets, each.nets);
            size.pins = grown(size.pins, each.pins);
            size.name_bytes = grown(size.name_bytes, each.name_bytes);
            size.depth = size.depth.max(each.depth + 1);
        }
        let limits = [
            (size.gates, FLAT_GATES, "flattened gates and instances"),
            (size.nets, FLAT_NETS, "flattened nets"),
            (size.pins, FLAT_NETS, "flattened pins"),
            (size.name_bytes, FLAT_NAME_BYTES, "bytes of flattened names"),
            (size.depth as u64, HIERARCHY_DEPTH as u64, "levels of hierarchy"),
        ];
        if let Some((_, limit, what)) = limits.into_iter().find(|(count, limit, _)| count > limit) {
            let cause = format!("module `{}` exceeds the limit of {limit} {what}", module.name);
            let [top, black_box] = [Opt::Top, Opt::BlackBox].map(Message::bare);
            let remedy = message!["analyze a part of the design, with ", top, " or ", black_box];
            let source = catalog.files.of(module.span);
            return Err(source.error_of(ErrorKind::Limit, module.span, cause, remedy));
        }
        sizes[index] = size;
    }
    let bytes = sizes[top].bytes(modules[top].ports.iter().map(|port| port.bits.len()).sum());
    memory::check(bytes, format_args!("module `{}`, flattened,", modules[top].name))?;
    Ok(sizes[top])
}

/// The modules at and below `roots`, each after those that it instantiates.
pub fn children_first(
    catalog: &Catalog,
    roots: impl IntoIterator<Item = usize>,
) -> Result<Vec<usize>> {
    let modules = &catalog.design.modules;
    let (mut entered, mut done) = (vec![false; modules.len()], vec![false; modules.len()]);
    let mut order = Vec::new();
    let mut path = Vec::new();
    for root in roots {
        if !std::mem::replace(&mut entered[root], true) {
            path.push((root, instances(&modules[root])));
        }
        while let Some((parent, rest)) = path.last_mut() {
            let Some((instance, span)) = rest.next() else {
                done[*parent] = true;
                order.push(*parent);
                path.pop();
                continue;
            };
            let Target::Module(child) = catalog.target(instance) else { continue };
            if !std::mem::replace(&mut entered[child], true) {
                path.push((child, instances(&modules[child])));
            } else if !done[child] {
                let cycle =
                    path.iter().map(|&(index, _)| index).skip_while(|&index| index != child);
                let cycle: Vec<&str> = cycle.chain([child]).map(|i| &*modules[i].name).collect();
                let cause = format!("module `{}` is recursive: {}", cycle[0], cycle.join(" -> "));
                let remedy =
                    "a module cannot contain itself; remove or rename this instance's module";
                return Err(catalog.files.error(span, cause, remedy));
            }
        }
    }
    Ok(order)
}
