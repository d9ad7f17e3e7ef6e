//! Reads BLIF, with the additions of ABC and Yosys. The grammar is `grammar/blif.ebnf`.
//!
//! `model` parses the statements, `cover` the rows of a `.names`, and `buses` finds the widths of
//! the ports of black boxes.

mod buses;
mod cover;
mod model;

use std::ops::Range;

use rustc_hash::FxHashSet;

pub use self::buses::widen_ports;
use super::design::{Design, ItemKind, Module, Role};
use super::source::Source;
use crate::Result;
use crate::logic::Primitive;

/// Adds the models in `source` to `design`, and gives their numbers there.
pub fn read(source: &Source, design: &mut Design) -> Result<Range<usize>> {
    let first = design.modules.len();
    model::file(source, design)?;
    design.declared_tops.push(first);
    rename_box_called_like_top(source, design, first);
    alias_buffers_between_cells(design, first);
    Ok(first..design.modules.len())
}

/// A flow's hard block may have the name of the design. No model holds the top, so an instance of
/// that name is one of the black box.
fn rename_box_called_like_top(source: &Source, design: &mut Design, first: usize) {
    let Some((top, others)) = design.modules[first..].split_first_mut() else { return };
    let is_box = |model: &Module| matches!(model.role, Role::BlackBox);
    let namesake = others.iter_mut().find(|model| is_box(model) && model.name == top.name);
    let Some(namesake) = namesake.filter(|_| !is_box(top)) else { return };
    let name = top.name.clone();
    namesake.name += "$box";
    let message =
        format!("the top is called `{name}` too, so this black box is `{}`", namesake.name);
    design.warnings.push(source.warning(namesake.span, message));
    let renamed = design.names.add(&namesake.name);
    for item in design.modules[first..].iter_mut().flat_map(|model| &mut model.items) {
        if let ItemKind::Instance(instance) = &mut item.kind
            && design.names[instance.module] == name
        {
            instance.module = renamed;
        }
    }
}

/// In a file of library cells, a `.names` buffer is only the writer's way to join two nets.
fn alias_buffers_between_cells(design: &mut Design, first: usize) {
    let models = &design.modules[first..];
    let items = || models.iter().flat_map(|model| &model.items).map(|item| &item.kind);
    let buffer = design.functions.primitive(Primitive::Buf, 1);
    if items().any(|kind| matches!(kind, ItemKind::Gate { function, .. } if *function != buffer)) {
        return;
    }
    let defined: FxHashSet<&str> = models.iter().map(|model| model.name.as_str()).collect();
    let is_cell = |kind: &ItemKind| match kind {
        ItemKind::Instance(instance) => !defined.contains(&design.names[instance.module]),
        _ => false,
    };
    if !items().any(is_cell) {
        return;
    }
    for Module { items, pins, .. } in &mut design.modules[first..] {
        for item in items {
            if let ItemKind::Gate { inputs, outputs, .. } = &item.kind {
                let (from, to) = (pins[inputs.start as usize], pins[outputs.start as usize]);
                item.kind = ItemKind::Alias { from, to };
            }
        }
    }
}
