//! Reads a trace into the vectors that are replayed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::matching::{Matches, RecordedBit};
use super::recorder::{EdgeBlock, Lanes, Recorder, Sampling, count, known, lanes};
use super::result::{TraceUsed, WorkloadFile};
use super::spool::{Columns, SpoolWriter};
use super::trace_check::TraceChecker;
use super::{BoundWorkload, Workload, used_sources};
use crate::base::wording::{counted, did_you_mean, list};
use crate::netlist::{Netlist, NodeId};
use crate::read::activity::{Hierarchy, Trace};
use crate::sim::sequential::{Clocks, is_clock_name};
use crate::{Error, ErrorKind, Message, Opt, Result, message};

/// With fewer vectors, a gate that fails once in 300 cycles may well go unseen.
const FEW: u64 = 1000;
/// The most times that a trace is read again to find the stored bits that are inverted.
const POLARITY_PASSES: usize = 16;

/// The signal at whose edges a trace is read.
struct Clock {
    /// With a leading `!` for the falling edge.
    name: String,
    /// The recorded bit, inverted if need be so that it rises at the active edge.
    tap: RecordedBit,
    /// The source that it is, and its level just after the edge.
    source: Option<(NodeId, bool)>,
}

impl Clock {
    fn choose(
        netlist: &Netlist,
        roots: &[(NodeId, bool)],
        (hierarchy, matches): (&Hierarchy, &Matches),
        wanted: Option<&str>,
    ) -> Result<Option<Self>> {
        let new = |name: &str, tap: RecordedBit, rises: bool| {
            let is_it =
                |other: &RecordedBit| (other.signal, other.offset) == (tap.signal, tap.offset);
            let mut sources =
                roots.iter().map(|&(root, _)| root).chain(matches.sources.keys().copied());
            let source = sources.find(|source| matches.sources.get(source).is_some_and(is_it));
            Self {
                name: format!("{}{name}", if rises { "" } else { "!" }),
                tap: RecordedBit { inverted: tap.inverted ^ !rises, ..tap },
                source: source.map(|source| (source, rises)),
            }
        };
        if let Some(wanted) = wanted {
            let name = wanted.trim_start_matches('!');
            let Some(tap) = matches.signal(hierarchy, name) else {
                let remedy =
                    did_you_mean(name, matches.bits(hierarchy), "name a signal of one bit");
                let cause = format!("the scope `{}` has no `{name}`", matches.path);
                let error = Error::new(ErrorKind::NotFound, cause, remedy);
                return Err(error.caused_by(Opt::Scope.with(&matches.path)));
            };
            return Ok(Some(new(name, tap, name == wanted)));
        }
        if netlist.registers.is_empty() && roots.is_empty() {
            return Ok(None);
        }
        let mut loads: BTreeMap<NodeId, usize> = BTreeMap::new();
        for pin in netlist.clock_pins() {
            *loads.entry(netlist.behind_inverters(pin).0).or_default() += 1;
        }
        let recorded = roots.iter().rev().filter(|(root, _)| matches.sources.contains_key(root));
        if let Some(&(root, rises)) = recorded.max_by_key(|(root, _)| loads.get(root)) {
            return Ok(Some(new(netlist.net_name(root), matches.sources[&root], rises)));
        }
        // Formats such as .bench have a clock without a name.
        let named: Vec<&str> = matches.bits(hierarchy).filter(|name| is_clock_name(name)).collect();
        match named.first().and_then(|name| matches.signal(hierarchy, name)) {
            Some(tap) if roots.is_empty() && named.len() == 1 => Ok(Some(new(named[0], tap, true))),
            _ => Err(Error::new(
                ErrorKind::Options,
                format!("cannot tell which signal of the trace clocks `{}`", netlist.name()),
                message!["name it, as in ", Opt::TraceClock.with(named.first().unwrap_or(&"clk"))],
            )),
        }
    }
}

/// A source that is replayed, and what has been seen of it.
struct Column {
    source: NodeId,
    tap: usize,
    known: u64,
    /// Whether it was 0, and 1, at an edge that is replayed.
    levels: [bool; 2],
}

/// Passes to the spool the edges at which every replayed source is known.
struct EdgeFilter {
    columns: Vec<Column>,
    writer: SpoolWriter,
    edges: u64,
    kept: u64,
}

impl EdgeFilter {
    fn take(&mut self, block: &EdgeBlock) -> Result<()> {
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
}

pub fn read(
    bound: &mut BoundWorkload,
    netlist: &Netlist,
    workload: &Workload,
    path: &Path,
    cycles: u32,
) -> Result<()> {
    let roots = Clocks::of(netlist).roots;
    let (ignored, inverted, renumbered) = Default::default();
    let mut reader =
        TraceReader { netlist, workload, path, cycles, roots, ignored, inverted, renumbered };
    let before = bound.clone();
    let mut pass = reader.read(bound)?;
    // A source that is never known would leave no edge, so the file is read again without it.
    if !pass.never_known.is_empty() {
        reader.ignored = pass.never_known;
        pass = reader.read(bound)?;
    }
    if pass.mismatched > 0 && pass.can_renumber && path.is_file() {
        reader.renumbered = true;
        let mut trial = before.clone();
        match reader.read(&mut trial) {
            Ok(other) if other.never_known.is_empty() && other.mismatched < pass.mismatched => {
                (*bound, pass) = (trial, other);
            }
            _ => reader.renumbered = false,
        }
    }
    // Synthesis may put inverters on both sides of a flip-flop and keep its name. The trace shows
    // that, since the bit then differs from what the netlist loads into it.
    let first = pass.mismatched;
    for _ in 0..POLARITY_PASSES {
        if pass.suspects.is_empty() || pass.mismatched > 2 * first || !path.is_file() {
            break;
        }
        reader.inverted = &reader.inverted ^ &BTreeSet::from_iter(pass.suspects);
        let mut trial = before.clone();
        pass = reader.read(&mut trial)?;
        if pass.mismatched < first && pass.suspects.is_empty() {
            *bound = trial;
        }
    }
    Ok(())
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

/// What one pass over a trace found that may call for another pass.
#[derive(Default)]
struct Pass {
    /// The sources that are in the trace but always unknown. If there are any, the pass was
    /// abandoned.
    never_known: Vec<NodeId>,
    /// The stored bits that may hold the complement of the register that they are named after.
    suspects: Vec<NodeId>,
    mismatched: u64,
    can_renumber: bool,
}

struct TraceReader<'a> {
    netlist: &'a Netlist,
    workload: &'a Workload,
    path: &'a Path,
    cycles: u32,
    roots: Vec<(NodeId, bool)>,
    /// The sources that are left out, and those that are taken as the complement of the trace's.
    ignored: Vec<NodeId>,
    inverted: BTreeSet<NodeId>,
    /// See [`Matches::renumber`].
    renumbered: bool,
}

impl TraceReader<'_> {
    /// Reads the trace into `bound`, unless some source in it is always unknown.
    fn read(&self, bound: &mut BoundWorkload) -> Result<Pass> {
        let Self { netlist, workload, path, ref ignored, .. } = *self;
        let name = &path.display().to_string();
        let (trace, hierarchy) = Trace::open(path)?;
        let format =
            if matches!(trace, Trace::Vcd(_)) { WorkloadFile::Vcd } else { WorkloadFile::Fst };
        let mut matches = Matches::find(netlist, &hierarchy, workload.scope.as_deref(), name)?;
        if self.renumbered {
            matches.renumber();
        }
        ignored.iter().for_each(|source| _ = matches.sources.remove(source));
        for (source, tap) in &mut matches.sources {
            tap.inverted ^= self.inverted.contains(source);
        }
        let wanted = workload.trace_clock.as_deref();
        let clock = Clock::choose(netlist, &self.roots, (&hierarchy, &matches), wanted)?;
        drop(hierarchy);

        let sources: BTreeMap<NodeId, usize> = matches.sources.keys().copied().zip(0..).collect();
        matches.nets.retain(|&node, _| !netlist.node(node).kind.is_source());
        // On a tri-state pin the trace has the resolved value, which is not what the design drives.
        matches.nets.retain(|&node, _| netlist.enable_of(node).is_none());
        let nets = matches.nets.keys().copied().zip(sources.len()..).collect();
        let taps = matches.sources.values().chain(matches.nets.values());
        let taps: Vec<RecordedBit> =
            taps.chain(clock.as_ref().map(|clock| &clock.tap)).copied().collect();
        let sampling = clock
            .as_ref()
            .map_or(Sampling::Changes(sources.len()), |_| Sampling::Clock(taps.len() - 1));
        let columns = used_sources(netlist).filter(|&source| !bound.stimulus.drives(source));
        let columns = columns.filter_map(|source| {
            Some(Column { source, tap: *sources.get(&source)?, known: 0, levels: [false; 2] })
        });
        let columns: Vec<Column> = columns.collect();
        let writer = SpoolWriter::new(columns.len(), self.cycles);
        let mut filter = EdgeFilter { columns, writer, edges: 0, kept: 0 };
        let mut checker =
            TraceChecker::new(netlist, &sources, nets, clock.as_ref().and_then(|c| c.source));
        let mut recorder = Recorder::new(&taps, sampling, |block: &EdgeBlock| {
            checker.check(block);
            filter.take(block)
        });
        // An inout that nobody drives is idle, and such cycles count like any other.
        for (_, &tap) in sources.iter().filter(|&(&node, _)| netlist.tri_states.of(node).is_some())
        {
            recorder.hold_while_floating(tap);
        }
        let played = trace.play(&mut recorder)?;
        recorder.finish()?;

        let never_known = filter.columns.iter().filter(|column| column.known == 0);
        let never_known: Vec<NodeId> = never_known.map(|column| column.source).collect();
        let is_data = |column: &Column| column.known > 0 && !self.is_clock(column.source, &clock);
        let others = filter.columns.iter().any(is_data);
        if !never_known.is_empty() && others && ignored.is_empty() && path.is_file() {
            return Ok(Pass { never_known, ..Pass::default() });
        }
        let clock_name = clock.as_ref().map(|clock| clock.name.clone());
        self.refuse_if_empty(&filter, name, clock_name.as_deref())?;
        bound.warnings.extend(played.warning.into_iter().chain(checker.warning(name)));
        bound.warnings.extend(self.warnings(&filter, name, &clock).into_iter().flatten());
        let suspects = checker.first_to_differ(&matches.by_instance());
        let (mismatched, can_renumber) = (checker.result.mismatched, matches.can_renumber());
        let pass = Pass { never_known: Vec::new(), suspects, mismatched, can_renumber };
        let EdgeFilter { columns, writer, edges, kept } = filter;
        let ticking = clock.and_then(|clock| clock.source).map(|(source, _)| source);
        let ticking = columns.iter().position(|column| Some(column.source) == ticking);
        let spool = Arc::new(writer.finish(ticking.map(|column| column as u32))?);
        let replayed = spool.windows();
        if replayed == 0 {
            let cause = format!("{name} has no {} known edges in a row", self.cycles);
            let remedy = message!["record a longer trace, or lower ", Opt::Cycles];
            return Err(Error::new(ErrorKind::Mismatch, cause, remedy).in_file(path));
        }
        if replayed < FEW {
            let cycles = counted(replayed as usize, "cycle");
            bound.warnings.push(format!("{name} gives only {cycles}; what is rarer goes unseen"));
        }
        let of = columns.iter().map(|column| column.source).zip(0..).collect();
        bound.stimulus.recording = Some(Arc::new(Columns { spool: Arc::clone(&spool), of }));
        bound.spool = Some(spool);
        bound.cover(netlist, format, played.file, &matches.path, |s| sources.contains_key(&s));
        if let Some(coverage) = &mut bound.coverage {
            let (skipped, check) = (edges - kept, checker.result);
            coverage.trace = Some(TraceUsed { clock: clock_name, edges, skipped, replayed, check });
        }
        Ok(pass)
    }

    fn is_clock(&self, source: NodeId, clock: &Option<Clock>) -> bool {
        let chosen = clock.as_ref().and_then(|clock| clock.source);
        self.roots.iter().chain(&chosen).any(|&(root, _)| root == source)
    }

    fn names(&self, sources: impl IntoIterator<Item = NodeId>) -> Vec<&str> {
        let mut names: Vec<&str> = sources.into_iter().map(|s| self.netlist.net_name(s)).collect();
        names.sort_unstable();
        names
    }

    /// Names the sources that make most edges unusable, and how to do without them.
    fn blockers(&self, filter: &EdgeFilter) -> (String, Message) {
        let names = self.names(filter.least_known());
        let example = names.first().map(|name| format!("{name}=0.5"));
        let remedy =
            message!["give such a source a value, as in ", Opt::Probability.with_each(example)];
        (format!("most often unknown: {}", list(names)), remedy)
    }

    fn refuse_if_empty(&self, filter: &EdgeFilter, name: &str, clock: Option<&str>) -> Result<()> {
        if filter.edges == 0 {
            let what =
                clock.map_or("no values".to_owned(), |clock| format!("no edge of `{clock}`"));
            let remedy = message![
                "check that the file is not truncated, or name the clock with ",
                Opt::TraceClock
            ];
            let error =
                Error::new(ErrorKind::Mismatch, format!("{name} has {what}"), remedy).in_file(name);
            return Err(match clock {
                Some(clock) => error.caused_by(Opt::TraceClock.with(clock)),
                None => error,
            });
        }
        if filter.kept == 0 {
            let ((blockers, remedy), edges) =
                (self.blockers(filter), counted(filter.edges as usize, "edge"));
            let cause = format!("{name} has {edges}, and at each a source is unknown; {blockers}");
            return Err(Error::new(ErrorKind::Mismatch, cause, remedy).in_file(name));
        }
        Ok(())
    }

    fn warnings(
        &self,
        filter: &EdgeFilter,
        name: &str,
        clock: &Option<Clock>,
    ) -> [Option<String>; 3] {
        let skipped = (2 * filter.kept < filter.edges).then(|| {
            let ((blockers, remedy), edges) = (self.blockers(filter), filter.edges);
            format!(
                "{} of {edges} edges in {name} are skipped; {blockers}; {}",
                edges - filter.kept,
                remedy.stored()
            )
        });
        let still = filter.columns.iter().filter(|column| column.levels != [true; 2]);
        let still =
            self.names(still.map(|c| c.source).filter(|&source| !self.is_clock(source, clock)));
        let verb = if still.len() == 1 { "toggles" } else { "toggle" };
        let still = (!still.is_empty()).then(|| {
            format!("{} never {verb} in {name}: {}", counted(still.len(), "source"), list(&still))
        });
        let several = clock.as_ref().filter(|_| self.roots.len() > 1).map(|clock| {
            let all = list(self.names(self.roots.iter().map(|&(root, _)| root)));
            let read = format!("{name} is read at the edges of `{}` alone; ", clock.name);
            message!["of the clocks ", all, ", ", read, Opt::TraceClock, " chooses another"]
                .stored()
        });
        [skipped, still, several]
    }
}
