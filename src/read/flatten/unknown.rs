//! Reports instances of cells that nothing defines, all at once.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::catalog::Catalog;
use super::flat::{Flat, FlatNet};
use crate::base::wording::{counted, did_you_mean};
use crate::netlist::Omission;
use crate::read::design::{COLLECT_MEMORIES, is_memory_part};
use crate::read::source::Span;
use crate::{Message, Opt, Result, message};

/// The unknown cells for which a near name is looked for.
const GUESSES: usize = 3;
/// The most unknown cells that are all offered as black boxes.
const BOXED: usize = 8;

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
    pub fn check(
        self,
        catalog: &Catalog,
        flat: &mut Flat,
        supplies: &FxHashSet<FlatNet>,
    ) -> Result<()> {
        let (skipped, unknown): (Vec<_>, Vec<_>) = self.0.iter().partition(|(_, uses)| {
            uses.nets.iter().all(|&net| supplies.contains(&flat.nets.merged(net)))
        });
        let Some(&(_, first)) = unknown.first() else {
            let counts = skipped.iter().map(|(name, uses)| (**name, uses.count));
            flat.skip(Omission::UnknownCell, counts);
            return Ok(());
        };
        let cells = unknown.iter().map(|(name, uses)| format!("{name} ({})", uses.count));
        let cells: Vec<String> = cells.collect();
        let cause = format!("{}: {}", counted(cells.len(), "unknown cell"), cells.join(", "));
        if unknown.iter().any(|(name, _)| is_memory_part(name)) {
            return Err(flat.files.error(first.first, cause, COLLECT_MEMORIES));
        }
        // Many unknown cells mean that a library is missing, which a list of black boxes would
        // hide.
        let (which, boxed) = match unknown.len() {
            ..=BOXED => ("them", BOXED),
            _ => ("one", 1),
        };
        let boxes = Opt::BlackBox.with_each(unknown.iter().take(boxed).map(|(name, _)| name));
        let mut remedy = String::new();
        for (name, _) in unknown.iter().take(GUESSES) {
            let written = catalog.written.iter().map(|module| module.name.as_str());
            match did_you_mean(name, written.chain(catalog.library.names()), "") {
                near if near.is_empty() => {}
                near if unknown.len() == 1 => remedy += &format!("{near} "),
                near => remedy += &format!("for `{name}`, {near} "),
            }
        }
        remedy += "add the file that defines them, or their library with ";
        let otherwise = message![format!(", or leave {which} out: "), boxes];
        let remedy = message![remedy, Message::bare(Opt::Liberty), otherwise];
        Err(flat.files.error(first.first, cause, remedy))
    }
}
