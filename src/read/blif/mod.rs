//! Reads BLIF, with the additions of ABC and Yosys. The grammar is `grammar/blif.ebnf`.

mod cover;
mod model;

use rustc_hash::FxHashSet;

use super::design::{Design, ItemKind, Module};
use super::source::Source;
use crate::Result;
use crate::logic::Primitive;

/// Adds the models in `source` to `design`.
pub fn read(source: &Source, design: &mut Design) -> Result<()> {
    let first = design.modules.len();
    model::file(source, design)?;
    design.declared_tops.push(first);
    alias_buffers_between_cells(design, first);
    Ok(())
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
