//! `remap` on its own, without budgets or a report, for the netlists that a synthesis builds.

use super::candidate::Candidate;
use super::context::{Context, Limits};
use super::{HardenOptions, Strategy, remap};
use crate::map::cells::{CellCatalog, Gate, black_box_names};
use crate::write::Written;
use crate::{Netlist, ReadOptions, Result, Settings, read};

/// Shrinking gets this many times the effort, since a short search leaves two levels as they are.
const SHRINKING: f64 = 5.0;

pub struct Rebuilding<'a> {
    pub cells: &'a CellCatalog,
    /// Whether new logic may use a gate.
    pub allows: &'a (dyn Fn(&Gate) -> bool + Sync),
    /// The settings, with their workload in terms of a netlist.
    pub settings_for: &'a dyn Fn(&Netlist) -> Settings,
    pub effort: f64,
    /// Whether to make the design small first, as a two-level one needs.
    pub shrinks: bool,
    /// Whether the longest path may not grow.
    pub keeps_delay: bool,
}

impl Rebuilding<'_> {
    /// A less sensitive netlist with the function of the `mapped` Verilog, as its own Verilog reads
    /// back, and that Verilog. It is not proved.
    pub fn run(&self, mapped: &Written) -> Result<(Netlist, Written)> {
        let reading = ReadOptions { editable: true, ..mapped.reading.clone() };
        let input = read::again("mapped.v", &mapped.text, &reading, Some(&self.cells.library))?;
        let original = &input.editable.as_ref().expect("it was asked for").0;
        let (strategy, effort) = (Strategy::Remap, self.effort);
        let context = Context {
            cells: self.cells,
            allows: self.allows,
            settings: &(self.settings_for)(&input),
            options: &HardenOptions { strategy, effort, ..HardenOptions::default() },
            programs: &[],
            original,
            reading: ReadOptions {
                editable: false,
                black_boxes: black_box_names(&input),
                ..reading
            },
        };
        let mut start = context.build(original.clone())?;
        let delay = if self.keeps_delay { start.delay() } else { f64::INFINITY };
        if self.shrinks {
            let options = &HardenOptions { effort: SHRINKING * effort, ..context.options.clone() };
            let context = Context { options, reading: context.reading.clone(), ..context };
            start = remap::shrink(&context, &start, delay)?;
        }
        let context = Context { settings: &(self.settings_for)(&start.netlist), ..context };
        let best =
            remap::remap(&context, &start, Limits { area: f64::INFINITY, delay }, &[])?.remove(0);
        let Candidate { netlist, verilog, .. } = Candidate::new(&context, best.design, true)?;
        let (text, gates) =
            (verilog.expect("it was read back"), netlist.count_gates(netlist.gates()));
        let (notes, reading) = (mapped.notes.clone(), mapped.reading.clone());
        Ok((netlist, Written { text, notes, gates, reading }))
    }
}
