//! Gives an analysis the state of every cycle of a trace: the recorded one if the trace has it, and
//! else that of the golden run.

use bitvec::vec::BitVec;
use rustc_hash::FxHashSet;

use super::run::{Given, RecordedRun};
use super::unrecorded::{self, data_of};
use super::{Checked, Maker};
use crate::netlist::bus::split_bit;
use crate::netlist::{Kind, Netlist, NodeId};
use crate::workload::memories::{Attached, attach};
use crate::workload::opened::{Corrections, Found, Opened};
use crate::workload::recorder::{BLOCK, EdgeBlock, Rails, lanes, valid_lanes};
use crate::workload::replay::TraceReader;
use crate::workload::result::TraceCheck;
use crate::workload::spool::transpose;
use crate::workload::vectors::EdgeFilter;
use crate::workload::{BoundWorkload, used_sources};
use crate::{Error, ErrorKind, Monitor, Opt, Result, message};

/// A design, with the sources that a simulation of it works out.
struct Simulable<'a> {
    attached: Attached<'a>,
    /// The stored bits, and the read data of memories.
    stored: FxHashSet<NodeId>,
}

impl TraceReader<'_> {
    /// The given workload with a vector for each cycle of the trace.
    pub fn states(&self) -> Result<BoundWorkload> {
        let opened = Opened::new(self.path)?;
        let found = opened.find(self.netlist, self.workload, &Corrections::default())?;
        let lacking = self.wanted().filter(|source| !found.matches.sources.contains_key(source));
        let lacking: Vec<NodeId> = lacking.collect();
        if let Some(design) = self.simulable(&lacking)? {
            return self.simulate(&design, opened, Some(found), &lacking);
        }
        let first = self.first(opened.into_trace(), found)?;
        let is_open = !first.never_known.is_empty();
        let unknown = if is_open { &first.never_known } else { &first.blockers };
        let design = if self.path.is_file() { self.simulable(unknown)? } else { None };
        let Some(design) = design else { return self.improved(first)?.bound };
        let simulated = self.simulate(&design, Opened::new(self.path)?, None, unknown);
        if is_open {
            return simulated;
        }
        // Most recorded states are incomplete. They still serve if the golden run gives fewer.
        let vectors = |bound: &BoundWorkload| bound.spool.as_ref().map(|spool| spool.windows());
        let recorded = first.bound.as_ref().ok().and_then(vectors);
        match simulated.as_ref().ok().and_then(vectors) < recorded {
            true => self.improved(first)?.bound,
            false => simulated,
        }
    }

    /// The sources that the logic reads, and that have no hold or probability.
    pub fn wanted(&self) -> impl Iterator<Item = NodeId> {
        used_sources(self.netlist).filter(|&source| !self.given.stimulus.drives(source))
    }

    /// The design to simulate, if that gives any of the `unknown` sources. A memory whose read data
    /// is recorded needs no model, and so no image.
    fn simulable(&self, unknown: &[NodeId]) -> Result<Option<Simulable<'_>>> {
        let netlist = self.netlist;
        let is_of_box =
            |&node: &NodeId| netlist.node(node).kind == Kind::Free && !netlist.is_cut(node);
        let attached = match unknown.iter().any(is_of_box) || !self.workload.memory.is_empty() {
            true => attach(netlist, self.workload)?,
            false => Attached::none(netlist),
        };
        let design = &*attached.netlist;
        let is_settled =
            |&node: &NodeId| !matches!(design.node(node).kind, Kind::Input | Kind::Free);
        let read_data = design.memories.iter().flat_map(data_of);
        let stored: FxHashSet<NodeId> =
            netlist.sources().filter(is_settled).chain(read_data).collect();
        let helps = unknown.iter().any(|source| stored.contains(source));
        Ok(helps.then_some(Simulable { attached, stored }))
    }

    /// `found` is where the trace has the design without its memories, if that is known.
    fn simulate(
        &self,
        design: &Simulable,
        opened: Opened,
        found: Option<Found>,
        unknown: &[NodeId],
    ) -> Result<BoundWorkload> {
        let Self { workload, path, .. } = *self;
        let Simulable { attached, stored } = design;
        let netlist = &*attached.netlist;
        let found = match found.filter(|_| netlist.memories.is_empty()) {
            Some(found) => found,
            None => opened.find(netlist, workload, &Corrections::default())?,
        };
        // The run is the recorded one, as in a trace of every register. Holds act on its states.
        let mut held = self.given.stimulus.held.clone();
        held.retain(|node, _| !stored.contains(node) && !found.matches.sources.contains_key(node));
        let example = unknown.iter().find(|node| stored.contains(node));
        let example = example.map(|&node| format!("{}=0.5", split_bit(netlist.net_name(node)).0));
        let or_by_chance = |error: Error| match error.kind() {
            ErrorKind::Mismatch | ErrorKind::Unsupported => error.amended(|cause, remedy| {
                let chance = "; or leave each stored bit that the trace lacks to chance, as in ";
                (cause, message![remedy, chance, Opt::Probability.with_each(example.clone())])
            }),
            _ => error,
        };
        let lacking = unrecorded::inputs(netlist, &found, &held);
        let open = unrecorded::reached_from(netlist, &lacking);
        if self.wanted().any(|source| stored.contains(&source) && open[source.index()]) {
            return Err(or_by_chance(unrecorded::refusal(netlist, &found, &lacking)));
        }
        let given = Given { held: &held, from_zero: false, contents: &attached.contents };
        let maker = Maker { attached, workload, path, given, monitor: &Monitor::default() };
        let checked = maker.make(opened.into_trace(), found, &open).map_err(or_by_chance)?;
        self.vectors(design, checked, &open)
    }

    /// The states of a golden run as vectors. The sources in `open` have no values.
    fn vectors(&self, design: &Simulable, run: Checked, open: &BitVec) -> Result<BoundWorkload> {
        let Checked { recorded, used, warnings, notes } = run;
        let covers = |source: NodeId| {
            let is_recorded = recorded.found.matches.sources.contains_key(&source);
            is_recorded || design.stored.contains(&source) && !open[source.index()]
        };
        let sources: Vec<NodeId> = self.wanted().filter(|&source| covers(source)).collect();
        let taps = sources.iter().copied().zip(0..);
        let mut filter = EdgeFilter::new(self.netlist, &recorded.found, taps, self.cycles);
        recorded.in_blocks(&design.attached.netlist, &sources, |block| filter.take(block))?;

        let mut bound = self.given.clone();
        let gap = recorded.gap().map(|gap| gap + "; the cycles after it are left out");
        bound.warnings.extend(warnings.into_iter().chain(gap));
        (bound.notes, bound.images) = (notes, design.attached.files.clone());
        let (edges, compared) = (used.cycles.into(), used.compared);
        let check = TraceCheck { edges, compared, ..TraceCheck::default() };
        let file = recorded.record.played.file.clone();
        filter.finish(&mut bound, file, covers, (check, Some(used)))?;
        Ok(bound)
    }
}

impl RecordedRun {
    /// Gives `take` the values of `nodes` at the end of each cycle, as a recorder would.
    fn in_blocks(
        &self,
        netlist: &Netlist,
        nodes: &[NodeId],
        mut take: impl FnMut(&EdgeBlock) -> Result<()>,
    ) -> Result<()> {
        let mut squares = vec![[0; 64]; nodes.len().div_ceil(64)];
        let mut values = vec![Rails::default(); nodes.len()];
        self.watch_cycles(netlist, nodes, &Monitor::default(), |cycle, row| {
            let (edge, is_last) = (cycle as usize % BLOCK, cycle + 1 == self.run.cycles);
            squares.iter_mut().zip(row).for_each(|(square, &word)| square[edge % 64] = word);
            if edge % 64 == 63 || is_last {
                for (square, values) in squares.iter_mut().zip(values.chunks_mut(64)) {
                    transpose(square);
                    values.iter_mut().zip(*square).for_each(|(to, word)| to[1][edge / 64] = word);
                }
            }
            if edge + 1 == BLOCK || is_last {
                let valid = valid_lanes(edge + 1);
                for rails in &mut values {
                    let ones = rails[1];
                    *rails = [lanes(|at| !ones[at] & valid[at]), lanes(|at| ones[at] & valid[at])];
                }
                take(&EdgeBlock { edges: edge + 1, values: &values, follows: valid })?;
            }
            Ok(true)
        })
    }
}
