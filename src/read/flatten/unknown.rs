//! Reports instances of cells that nothing defines, all at once.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::catalog::Catalog;
use super::flat::{Drive, Flat, FlatNet};
use crate::Result;
use crate::read::source::Span;
use crate::read::suggest::{counted, did_you_mean, flags, list};

#[derive(Default)]
pub struct UnknownCells<'a>(IndexMap<&'a str, Uses>);

struct Uses {
    first: Span,
    count: usize,
    /// The nets on the pins of every instance.
    nets: Vec<FlatNet>,
}

impl<'a> UnknownCells<'a> {
    pub fn add(&mut self, cell: &'a str, span: Span, nets: impl Iterator<Item = FlatNet>) {
        let uses = self.0.entry(cell).or_insert(Uses { first: span, count: 0, nets: Vec::new() });
        uses.count += 1;
        uses.nets.extend(nets);
    }

    /// Skips cells that touch no signal, such as fill and taps, and fails on any other.
    pub fn check(self, catalog: &Catalog, flat: &mut Flat) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let supplies = flat.elements.iter().filter(|e| matches!(e.drive, Drive::Supply(_)));
        let supplies: FxHashSet<FlatNet> = supplies.map(|element| element.output).collect();
        let (skipped, unknown): (Vec<_>, Vec<_>) = self.0.iter().partition(|(_, uses)| {
            uses.nets.iter().all(|&net| supplies.contains(&flat.nets.merged(net)))
        });
        let with_count = |(name, uses): &(&&str, &Uses)| format!("{name} ({})", uses.count);
        let Some(&(name, uses)) = unknown.first() else {
            let cells = list(skipped.iter().map(with_count));
            flat.netlist.notes.push(format!("skipped unknown cells that touch no signal: {cells}"));
            return Ok(());
        };
        let cells: Vec<String> = unknown.iter().map(with_count).collect();
        let cause = format!("{}: {}", counted(cells.len(), "unknown cell"), cells.join(", "));
        let boxes = flags("black-box", unknown.iter().map(|(name, _)| name));
        let defined = catalog.written.iter().map(|module| module.name.as_str());
        let near = did_you_mean(name, defined, "");
        let remedy =
            format!("{near} add the file with the definitions, or leave them out: {boxes}");
        Err(flat.files.error(uses.first, cause, remedy.trim_start()))
    }
}
