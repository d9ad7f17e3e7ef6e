//! Simulates a design without faults from the inputs that a trace recorded.
//!
//! - `roles` tells at which inputs the time of a change matters, and `record` reads the trace.
//! - `run` makes a run of the record, and `unrecorded` deals with the inputs that it lacks.
//! - `check` compares the run with the recorded outputs, and `cause` explains a difference.
//! - `fastest` chooses the clock that counts the cycles of a campaign.
//! - `states` gives an analysis the states of the run, unless the trace has them all.

mod cause;
mod check;
mod fastest;
mod record;
mod roles;
mod run;
mod states;
#[cfg(test)]
mod tests;
mod unrecorded;

use std::borrow::Cow;
use std::path::Path;

use bitvec::vec::BitVec;

use self::check::Difference;
use self::run::{Given, RecordedRun, Tapped};
use super::memories::{Attached, MemoryUsed, attach};
use super::named_sources::{self, SourceValue};
use super::opened::{Corrections, Found, Opened};
use super::replay::TraceReader;
use super::result::GoldenUsed;
use super::{BoundWorkload, Workload};
use crate::base::units::grouped;
use crate::base::wording::{counted, list};
use crate::netlist::{InputFile, Netlist};
use crate::read::activity::Trace;
use crate::sim::Held;
use crate::sim::program::{Clocking, ProgramRun};
use crate::{Error, ErrorKind, Monitor, Opt, Result, message};

/// A test bench often leaves its data unknown during the reset, which this many cycles allow for.
const START_CYCLES: u64 = 16;

/// The run without faults, which agrees with every output that its trace recorded.
pub struct Golden<'a> {
    /// With its memories attached.
    pub netlist: Cow<'a, Netlist>,
    pub run: ProgramRun,
    pub used: GoldenUsed,
    /// One for each of the netlist's memories.
    pub memories: Vec<MemoryUsed>,
    /// The images, and then the trace.
    pub files: Vec<InputFile>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

impl Workload {
    /// Simulates `netlist` from the inputs of the trace. With `from_zero`, all stored bits start at
    /// 0, whatever the trace and the netlist say.
    pub(crate) fn golden<'a>(
        &self,
        netlist: &'a Netlist,
        from_zero: bool,
        monitor: &Monitor,
    ) -> Result<Golden<'a>> {
        self.check()?;
        let Some(path) = &self.vcd else {
            let remedy = message!["add ", Opt::Vcd.with("FILE"), "; the ports alone are enough"];
            return Err(Error::new(ErrorKind::Options, "a golden run needs a trace", remedy));
        };
        let attached = attach(netlist, self)?;
        let held = self.holds_alone(&attached.netlist)?;
        let opened = Opened::new(path)?;
        let found = opened.find(&attached.netlist, self, &Corrections::default())?;
        let lacking = unrecorded::inputs(&attached.netlist, &found, &held);
        if !lacking.is_empty() {
            return Err(unrecorded::refusal(&attached.netlist, &found, &lacking));
        }
        let given = Given { held: &held, from_zero, contents: &attached.contents };
        let maker = Maker { attached: &attached, workload: self, path, given, monitor };
        let checked = maker.make(opened.into_trace(), found, &BitVec::new())?;
        let Checked { mut recorded, mut used, warnings, mut notes } = checked;
        if let Some(gap) = recorded.gap() {
            let remedy = "record the run without `$dumpoff`, or end the trace there";
            return Err(Error::new(ErrorKind::Mismatch, gap, remedy).in_file(path));
        }
        if let Clocking::Events { clocks, .. } = &recorded.run.clocking
            && clocks.len() > 1
        {
            if self.trace_clock.is_none() {
                let place = fastest::count_by_fastest(&mut recorded.run)?;
                used.clocks[..=place].rotate_right(1);
                used.cycles = recorded.run.cycles;
            }
            notes.push(format!(
                "of several clocks, `{}` counts the cycles, and faults fall just after its edges",
                used.clocks[0]
            ));
        }
        let Attached { netlist, used: memories, mut files, .. } = attached;
        files.push(recorded.record.played.file);
        Ok(Golden { netlist, run: recorded.run, used, memories, files, warnings, notes })
    }

    /// The holds. A probability is refused, unless it is only a default.
    fn holds_alone(&self, netlist: &Netlist) -> Result<Held> {
        if let Some((net, _)) = self.probability.get(self.yielding_probabilities) {
            let cause = format!("a golden run replays its trace, so `{net}` cannot be random");
            let remedy = message!["drop ", Opt::Probability, ", or use ", Opt::Hold];
            let error = Error::new(ErrorKind::Options, cause, remedy);
            return Err(error.caused_by(Opt::Probability.with(net)));
        }
        let holds = Self { probability: Vec::new(), ..self.clone() };
        let named = named_sources::sources(netlist, &holds)?.into_iter();
        Ok(named.map(|(node, value)| (node, value == SourceValue::Held(true))).collect())
    }
}

/// What a golden run is made of, besides its trace.
struct Maker<'a> {
    attached: &'a Attached<'a>,
    workload: &'a Workload,
    path: &'a Path,
    given: Given<'a>,
    monitor: &'a Monitor,
}

/// A run that has passed its check, and what a result says of it.
struct Checked {
    recorded: RecordedRun,
    used: GoldenUsed,
    warnings: Vec<String>,
    notes: Vec<String>,
}

impl Maker<'_> {
    /// The nodes in `open` depend on inputs that the trace lacks, and are not compared.
    fn make(&self, trace: Trace, found: Found, open: &BitVec) -> Result<Checked> {
        let (netlist, monitor) = (&*self.attached.netlist, self.monitor);
        let read = |trace, found| {
            let mut recorded = RecordedRun::read(netlist, (trace, found), &self.given, monitor)?;
            let is_decided = |(node, _): &Tapped| open.get(node.index()).is_none_or(|bit| !*bit);
            recorded.outputs.retain(is_decided);
            recorded.states.retain(is_decided);
            Ok::<_, Error>(recorded)
        };
        let mut recorded = read(trace, found)?;
        // A start value from a signal that only has the right name may not show at any output.
        let mut inner = match recorded.start.trace > 0 && recorded.has_inner_states(netlist) {
            true => recorded.compare(netlist, &recorded.states, 0, monitor)?.difference,
            false => None,
        };
        if inner.is_some()
            && let Some(corrections) = self.corrections(&recorded.found)?
        {
            let opened = Opened::new(self.path)?;
            let found = opened.find(netlist, self.workload, &corrections)?;
            recorded = read(opened.into_trace(), found)?;
            inner = recorded.compare(netlist, &recorded.states, 0, monitor)?.difference;
        }
        let outputs = recorded.compare(netlist, &recorded.outputs, 0, monitor)?;
        if let Some(difference) = &outputs.difference {
            return Err(self.mismatch(&recorded, difference)?);
        }
        let used = recorded.used(netlist, outputs.compared);
        let Attached { warnings, notes, .. } = self.attached;
        let own = recorded.warnings(netlist, outputs.compared, inner.as_ref(), self.given.held);
        let warnings = warnings.iter().cloned().chain(own).collect();
        Ok(Checked { recorded, used, warnings, notes: notes.clone() })
    }

    /// What the values of the trace show of the registers that were found by their instances.
    fn corrections(&self, found: &Found) -> Result<Option<Corrections>> {
        let Self { workload, path, .. } = *self;
        if found.matches.by_instance().is_empty() || !path.is_file() {
            return Ok(None);
        }
        let (netlist, opened) = (&*self.attached.netlist, Opened::new(path)?);
        let found = opened.find(netlist, workload, &Corrections::default())?;
        let given = &BoundWorkload::default();
        let reader = TraceReader { netlist, workload, path, cycles: 1, given };
        let corrections = reader.improved(reader.first(opened.into_trace(), found)?)?.corrections;
        Ok(Some(corrections).filter(|it| *it != Corrections::default()))
    }
}

impl RecordedRun {
    /// Whether the trace has stored bits that no recorded output shows.
    fn has_inner_states(&self, netlist: &Netlist) -> bool {
        let shown = self.outputs.iter().map(|&(node, _)| netlist.behind_inverters(node).0);
        let shown: rustc_hash::FxHashSet<_> = shown.collect();
        self.states.iter().any(|(state, _)| !shown.contains(state))
    }

    /// Says where the trace has a gap, if the run ends at one.
    fn gap(&self) -> Option<String> {
        let (name, cycles) = (&self.found.name, counted(self.run.cycles as usize, "cycle"));
        (self.record.timing.has_gap).then(|| {
            format!(
                "{name} pauses, or its clock is unknown, after {cycles}, and a golden run cannot \
                 cross that gap"
            )
        })
    }

    fn used(&self, netlist: &Netlist, compared: u64) -> GoldenUsed {
        let Found { format, matches, clock, .. } = &self.found;
        let mut clocks: Vec<String> = clock.iter().map(|clock| clock.name.clone()).collect();
        if let Clocking::Events { clocks: all, .. } = &self.run.clocking {
            let first = clock.as_ref().and_then(|clock| clock.source);
            clocks.extend(all.iter().filter(|&&other| Some(other) != first).map(
                |&(node, rises)| {
                    format!("{}{}", if rises { "" } else { "!" }, netlist.net_name(node))
                },
            ));
        }
        let boxes = netlist.black_boxes.iter().map(|id| &netlist.instances[id.0 as usize]);
        let mut replayed: Vec<String> = boxes.filter_map(|it| netlist.path_of(it)).collect();
        replayed.sort_unstable();
        GoldenUsed {
            format: *format,
            scope: matches.path.clone(),
            clocks,
            cycles: self.run.cycles,
            start: self.start,
            unknown_inputs: self.record.unknown,
            compared,
            replayed,
        }
    }

    /// `inner` is the first difference at a recorded register.
    fn warnings(
        &self,
        netlist: &Netlist,
        compared: u64,
        inner: Option<&Difference>,
        held: &Held,
    ) -> impl Iterator<Item = String> + use<> {
        let name = &self.found.name;
        let start = START_CYCLES.min(u64::from(self.run.cycles) - 1);
        let unknown = self.inputs.iter().filter(|&&(node, tap)| {
            self.record.last_unknown[tap] >= Some(start) && !held.contains_key(&node)
        });
        let unknown = list(unknown.map(|&(node, _)| netlist.net_name(node)));
        let unknown = (!unknown.is_empty()).then(|| {
            format!("{name} has inputs that are unknown after the start, taken as 0: {unknown}")
        });
        let unchecked = (compared == 0).then(|| {
            format!("{name} has no value of an output, so the golden run was not checked")
        });
        let inner = inner.map(|Difference { cycle, nets }| {
            format!(
                "in cycle {} registers differ from {name}, though no recorded output does; \
                 synthesis may have encoded them anew, and then their start values do not fit: {}",
                grouped((*cycle).into()),
                list(nets.iter().map(|&(node, _)| netlist.net_name(node)))
            )
        });
        [self.record.played.warning.clone(), unknown, unchecked, inner].into_iter().flatten()
    }
}
