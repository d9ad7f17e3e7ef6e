//! Maps a flat netlist to library cells gate by gate, so that its shape stays as it was built.

use std::sync::Arc;

use super::cells::{CellCatalog, black_box_names};
use crate::logic::counting_word;
use crate::map;
use crate::netlist::hierarchy::Definitions;
use crate::netlist::library::Library;
use crate::write::{self, Format, Written};
use crate::{Netlist, ReadOptions, Result, read};

/// A library to map netlists to.
pub struct Binding(CellCatalog);

impl Binding {
    /// Prepares to map netlists that are made from `design`. A cell that is a black box there is
    /// never used.
    pub fn new(library: Arc<dyn Library>, design: &Netlist) -> Self {
        Self(CellCatalog::new(library, &black_box_names(design)))
    }

    pub fn library(&self) -> &Arc<dyn Library> {
        &self.0.library
    }

    /// The most inputs of an AND, OR, NAND or NOR of the library.
    pub fn widest(&self) -> Result<usize> {
        let simple = self.0.gates.iter().filter(|gate| {
            let variables = (0..gate.inputs.len() as u32).map(|pin| counting_word(pin, 0));
            let (all, any) = variables.fold((!0, 0), |(all, any), each| (all & each, any | each));
            gate.inputs.len() > 1 && [all, !all, any, !any].contains(&gate.table)
        });
        let widest = simple.map(|gate| gate.inputs.len()).max();
        widest.ok_or_else(|| map::missing_cell_error("NAND, NOR, AND or OR"))
    }

    /// Maps `netlist`. Returns the mapped netlist as its Verilog reads back, and that Verilog.
    pub fn map(&self, netlist: &Netlist) -> Result<(Netlist, Written)> {
        let Written { text, mut notes, reading, .. } = write::render(netlist, Format::Verilog)?;
        let again = |text: &str, editable| {
            let options = ReadOptions { editable, ..reading.clone() };
            read::again("mapped.v", text, &options, Some(self.library()))
        };
        let editable = again(&text, true)?.editable.expect("it was asked for");
        let mut design = Arc::unwrap_or_clone(editable).0;
        notes.extend(map::map(&mut design, &self.0)?);
        let text = write::modules(&Definitions::of(&design, |_| true));
        let mapped = again(&text, false)?;
        let gates = mapped.count_gates(mapped.gates());
        Ok((mapped, Written { text, notes, gates, reading }))
    }
}
