//! Makes vectors of the values that the sources had at each edge, and warns of what they lack.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::BoundWorkload;
use super::opened::Found;
use super::recorder::{EdgeBlock, Lanes, count, known, lanes};
use super::result::{GoldenUsed, TraceCheck, TraceUsed};
use super::spool::{Columns, SpoolWriter};
use crate::base::wording::{counted, list};
use crate::netlist::{InputFile, Netlist, NodeId};
use crate::{Error, ErrorKind, Message, Opt, Result, message};

/// With fewer vectors, a gate that fails once in 300 cycles may well go unseen.
const FEW: u64 = 1000;

/// A source that is replayed, and what has been seen of it.
struct Column {
    source: NodeId,
    tap: usize,
    known: u64,
    /// Whether it was 0, and 1, at an edge that is replayed.
    levels: [bool; 2],
}

/// Passes to the spool the edges at which every replayed source is known.
pub struct EdgeFilter<'a> {
    netlist: &'a Netlist,
    found: &'a Found,
    /// The edges in a vector.
    cycles: u32,
    columns: Vec<Column>,
    writer: SpoolWriter,
    edges: u64,
    kept: u64,
}

impl<'a> EdgeFilter<'a> {
    /// `taps` has each replayed source, with its index among the values of a block.
    pub fn new(
        netlist: &'a Netlist,
        found: &'a Found,
        taps: impl Iterator<Item = (NodeId, usize)>,
        cycles: u32,
    ) -> Self {
        let column = |(source, tap)| Column { source, tap, known: 0, levels: [false; 2] };
        let columns: Vec<Column> = taps.map(column).collect();
        let writer = SpoolWriter::new(columns.len(), cycles);
        Self { netlist, found, cycles, columns, writer, edges: 0, kept: 0 }
    }

    pub fn take(&mut self, block: &EdgeBlock) -> Result<()> {
        let mut whole: Lanes = lanes(|_| !0);
        for column in &mut self.columns {
            let known = known(&block.values[column.tap]);
            column.known += count(known);
            whole = lanes(|at| whole[at] & known[at]);
        }
        for column in &mut self.columns {
            for (seen, rail) in column.levels.iter_mut().zip(&block.values[column.tap]) {
                *seen |= count(lanes(|at| rail[at] & whole[at])) > 0;
            }
        }
        let ones: Vec<&[u64]> = self.columns.iter().map(|c| &block.values[c.tap][1][..]).collect();
        let has = |lanes: &Lanes, edge: usize| lanes[edge / 64] >> (edge % 64) & 1 == 1;
        let mut edge = 0;
        while edge < block.edges {
            if !has(&whole, edge) || !has(&block.follows, edge) {
                self.writer.gap();
            }
            let mut length = 1;
            if has(&whole, edge) {
                let joins = |&later: &usize| has(&whole, later) && has(&block.follows, later);
                length += (edge + 1..block.edges).take_while(joins).count();
                self.writer.push(&ones, edge, length)?;
                self.kept += length as u64;
            }
            edge += length;
        }
        self.edges += block.edges as u64;
        Ok(())
    }

    /// The sources that are unknown most often, if any is ever unknown.
    fn least_known(&self) -> Vec<NodeId> {
        let least =
            self.columns.iter().map(|column| column.known).min().filter(|&n| n < self.edges);
        self.columns.iter().filter(|c| Some(c.known) == least).map(|c| c.source).collect()
    }

    /// The sources that are unknown at every edge, provided that one is known which is no clock.
    pub fn never_known(&self) -> Vec<NodeId> {
        let has_data = self.columns.iter().any(|c| c.known > 0 && !self.is_clock(c.source));
        self.columns.iter().filter(|c| has_data && c.known == 0).map(|c| c.source).collect()
    }

    /// The sources that are unknown most often, if most edges are skipped.
    pub fn blockers(&self) -> Vec<NodeId> {
        if 2 * self.kept < self.edges { self.least_known() } else { Vec::new() }
    }

    /// Gives `bound` the vectors. `covers` tells which sources have values.
    pub fn finish(
        self,
        bound: &mut BoundWorkload,
        file: InputFile,
        covers: impl Fn(NodeId) -> bool,
        (check, golden): (TraceCheck, Option<GoldenUsed>),
    ) -> Result<()> {
        self.refuse_if_empty()?;
        bound.warnings.extend(self.warnings().into_iter().flatten());
        let Self { netlist, found, cycles, columns, writer, edges, kept } = self;
        let Found { name, clock, .. } = found;
        let ticking = clock.as_ref().and_then(|clock| clock.source).map(|(source, _)| source);
        let ticking = columns.iter().position(|column| Some(column.source) == ticking);
        let spool = Arc::new(writer.finish(ticking.map(|column| column as u32))?);
        let replayed = spool.windows();
        if replayed == 0 {
            let cause = format!("{name} has no {cycles} known edges in a row");
            let remedy = message!["record a longer trace, or lower ", Opt::Cycles];
            return Err(Error::new(ErrorKind::Mismatch, cause, remedy).in_file(name));
        }
        if replayed < FEW {
            let cycles = counted(replayed as usize, "cycle");
            bound.warnings.push(format!("{name} gives only {cycles}; what is rarer goes unseen"));
        }
        let of = columns.iter().map(|column| column.source).zip(0..).collect();
        bound.stimulus.recording = Some(Arc::new(Columns { spool: Arc::clone(&spool), of }));
        bound.spool = Some(spool);
        bound.cover(netlist, found.format, file, &found.matches.path, covers);
        if let Some(coverage) = &mut bound.coverage {
            let (clock, skipped) = (clock.as_ref().map(|clock| clock.name.clone()), edges - kept);
            coverage.trace = Some(TraceUsed { clock, edges, skipped, replayed, check, golden });
        }
        Ok(())
    }

    fn is_clock(&self, source: NodeId) -> bool {
        let chosen = self.found.clock.as_ref().and_then(|clock| clock.source);
        self.found.clocks.roots.iter().chain(&chosen).any(|&(root, _)| root == source)
    }

    fn names(&self, sources: impl IntoIterator<Item = NodeId>) -> Vec<&str> {
        let mut names: Vec<&str> = sources.into_iter().map(|s| self.netlist.net_name(s)).collect();
        names.sort_unstable();
        names
    }

    /// Names the sources that make most edges unusable, and how to do without them.
    fn advice(&self) -> (String, Message) {
        let names = self.names(self.least_known());
        let example = names.first().map(|name| format!("{name}=0.5"));
        let remedy =
            message!["give such a source a value, as in ", Opt::Probability.with_each(example)];
        (format!("most often unknown: {}", list(names)), remedy)
    }

    fn refuse_if_empty(&self) -> Result<()> {
        if self.edges == 0 {
            return Err(self.found.no_cycles());
        }
        if self.kept == 0 {
            let ((blockers, remedy), name) = (self.advice(), &self.found.name);
            let edges = counted(self.edges as usize, "edge");
            let cause = format!("{name} has {edges}, and at each a source is unknown; {blockers}");
            return Err(Error::new(ErrorKind::Mismatch, cause, remedy).in_file(name));
        }
        Ok(())
    }

    fn warnings(&self) -> [Option<String>; 3] {
        let Found { name, clock, clocks, .. } = self.found;
        let skipped = (2 * self.kept < self.edges).then(|| {
            let ((blockers, remedy), edges) = (self.advice(), self.edges);
            let (skipped, remedy) = (edges - self.kept, remedy.stored());
            format!("{skipped} of {edges} edges in {name} are skipped; {blockers}; {remedy}")
        });
        let still = self.columns.iter().filter(|column| column.levels != [true; 2]);
        let still = self.names(still.map(|c| c.source).filter(|&source| !self.is_clock(source)));
        let verb = if still.len() == 1 { "toggles" } else { "toggle" };
        let still = (!still.is_empty()).then(|| {
            format!("{} never {verb} in {name}: {}", counted(still.len(), "source"), list(&still))
        });
        let several = clock.as_ref().filter(|_| clocks.roots.len() > 1).map(|clock| {
            let all = list(self.names(clocks.roots.iter().map(|&(root, _)| root)));
            let read = format!("{name} is read at the edges of `{}` alone; ", clock.name);
            message!["of the clocks ", all, ", ", read, Opt::TraceClock, " chooses another"]
                .stored()
        });
        [skipped, still, several]
    }
}

impl BoundWorkload {
    /// Replays each cycle of a trace at both levels of its clock, if a gate reads the clock. A
    /// strike can fall in either half of the cycle, but a trace is sampled in only one.
    pub fn replay_both_halves(&mut self, netlist: &Netlist) {
        let Some((spool, recording)) = self.spool.as_ref().zip(self.stimulus.recording.as_ref())
        else {
            return;
        };
        let of = netlist.sources().filter_map(|source| Some((source, recording.column(source)?)));
        let of: FxHashMap<NodeId, u32> = of.collect();
        let read = netlist.cone(netlist.gates());
        if of.iter().any(|(source, &column)| spool.clock == Some(column) && read[source.index()]) {
            let spool = Arc::new(spool.with_both_halves());
            self.stimulus.recording = Some(Arc::new(Columns { spool: Arc::clone(&spool), of }));
            self.spool = Some(spool);
        }
    }
}
