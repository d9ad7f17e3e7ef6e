//! Replays the states that a trace recorded, and finds the stored bits that it names wrongly.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::matching::RecordedBit;
use super::opened::{Corrections, Found, Opened};
use super::recorder::{EdgeBlock, Recorder, Sampling};
use super::trace_check::TraceChecker;
use super::vectors::EdgeFilter;
use super::{BoundWorkload, Workload};
use crate::Result;
use crate::netlist::{Netlist, NodeId};
use crate::read::activity::Trace;

/// The most times that a trace is read again to find the stored bits that are inverted.
const POLARITY_PASSES: usize = 16;

pub struct TraceReader<'a> {
    pub netlist: &'a Netlist,
    pub workload: &'a Workload,
    pub path: &'a Path,
    /// The edges in a vector.
    pub cycles: u32,
    /// The holds and probabilities, which win over the trace.
    pub given: &'a BoundWorkload,
}

/// One reading of a trace.
pub struct Pass {
    /// The workload with its vectors, or why the trace gives none.
    pub bound: Result<BoundWorkload>,
    /// The sources that are in the trace but always unknown.
    pub never_known: Vec<NodeId>,
    /// Those that are unknown most often, if most edges are skipped.
    pub blockers: Vec<NodeId>,
    pub corrections: Corrections,
    /// The stored bits that may hold the complement of the register that they are named after.
    suspects: Vec<NodeId>,
    mismatched: u64,
    can_renumber: bool,
}

impl TraceReader<'_> {
    /// The reading that goes by the names alone.
    pub fn first(&self, trace: Trace, found: Found) -> Result<Pass> {
        self.read(trace, found, &[], Corrections::default())
    }

    /// The reading that fits the netlist best. A file that can be read only once has no other than
    /// the first.
    pub fn improved(&self, first: Pass) -> Result<Pass> {
        let mut best = first;
        if !self.path.is_file() {
            return Ok(best);
        }
        // A source that is never known would leave no edge, so the file is read again without it.
        let ignored = best.never_known.clone();
        let again = |corrections: Corrections| {
            let opened = Opened::new(self.path)?;
            let found = opened.find(self.netlist, self.workload, &corrections)?;
            self.read(opened.into_trace(), found, &ignored, corrections)
        };
        if !ignored.is_empty() {
            best = again(Corrections::default())?;
        }
        if best.mismatched > 0 && best.can_renumber {
            let other = again(Corrections { renumbered: true, ..Corrections::default() })?;
            if other.bound.is_ok() && other.mismatched < best.mismatched {
                best = other;
            }
        }
        // Synthesis may put inverters on both sides of a flip-flop and keep its name. The trace
        // shows that, since the bit then differs from what the netlist loads into it.
        let (mut corrections, mut suspects) = (best.corrections.clone(), best.suspects.clone());
        for _ in 0..POLARITY_PASSES {
            if suspects.is_empty() {
                break;
            }
            corrections.inverted = &corrections.inverted ^ &BTreeSet::from_iter(suspects);
            let other = again(corrections.clone())?;
            suspects = other.suspects.clone();
            if other.mismatched > 2 * best.mismatched {
                break;
            } else if other.mismatched < best.mismatched && suspects.is_empty() {
                best = other;
            }
        }
        Ok(best)
    }

    fn read(
        &self,
        trace: Trace,
        mut found: Found,
        ignored: &[NodeId],
        corrections: Corrections,
    ) -> Result<Pass> {
        let netlist = self.netlist;
        ignored.iter().for_each(|source| _ = found.matches.sources.remove(source));
        // On a tri-state pin the trace has the resolved value, which is not what the design drives.
        let is_computed = |node| !netlist.node(node).kind.is_source();
        found
            .matches
            .nets
            .retain(|&node, _| is_computed(node) && netlist.enable_of(node).is_none());
        let Found { matches, clock, .. } = &found;

        let sources: BTreeMap<NodeId, usize> = matches.sources.keys().copied().zip(0..).collect();
        let nets = matches.nets.keys().copied().zip(sources.len()..).collect();
        let taps = matches.sources.values().chain(matches.nets.values());
        let taps: Vec<RecordedBit> =
            taps.chain(clock.as_ref().map(|clock| &clock.tap)).copied().collect();
        let sampling = clock
            .as_ref()
            .map_or(Sampling::Changes(sources.len()), |_| Sampling::Clock(taps.len() - 1));
        let columns = self.wanted().filter_map(|source| Some((source, *sources.get(&source)?)));
        let mut filter = EdgeFilter::new(netlist, &found, columns, self.cycles);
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

        let (never_known, blockers) = (filter.never_known(), filter.blockers());
        let mut bound = self.given.clone();
        bound.warnings.extend(played.warning.into_iter().chain(checker.warning(&found.name)));
        let suspects = checker.first_to_differ(&matches.by_instance());
        let (mismatched, can_renumber) = (checker.result.mismatched, matches.can_renumber());
        let covers = |source| sources.contains_key(&source);
        let bound =
            filter.finish(&mut bound, played.file, covers, (checker.result, None)).map(|()| bound);
        Ok(Pass { bound, never_known, blockers, corrections, suspects, mismatched, can_renumber })
    }
}
