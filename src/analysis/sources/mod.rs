//! Decides how a design's inputs and stored bits get their values: held, random or replayed.
//!
//! The workload says what the user knows. `holds` adds the resets and scan enables that it leaves
//! open, and `timeline` the start, the reset and the clocks of a multi-cycle run. `flow` has the
//! timing files, which give constants, clocks and delays.

pub mod flow;
mod holds;
pub mod timeline;

use std::borrow::Cow;

use self::flow::Flow;
use self::holds::Holds;
use self::timeline::{Timeline, bind_with_resets};
use super::choices::Method;
use super::provenance::Provenance;
use super::result::{FileDigest, HeldSource};
use super::settings::Settings;
use crate::base::wording::counted;
use crate::netlist::Netlist;
use crate::sim::{Held, Stimulus, Vectors};
use crate::verify::Copies;
use crate::workload::{BoundWorkload, Replay};
use crate::{Error, ErrorKind, Opt, Result, message};

/// The least number of vectors to run if a trace leaves some sources random.
const MIXED_VECTORS: u64 = 1 << 16;

/// What drives each source of one netlist.
pub struct Sources {
    /// The user's workload. Its stimulus also has the holds that were assumed.
    pub workload: BoundWorkload,
    /// The resets and scan enables.
    holds: Holds,
    replay: Option<Replay>,
    /// Notes and a warning on the copies of registers and ports.
    of_copies: (Vec<String>, Option<String>),
    seen: Option<Netlist>,
    /// Present in a multi-cycle run.
    pub timeline: Option<Timeline>,
    /// Present if transients are timed, or there is a timing file.
    pub flow: Option<Flow>,
}

impl Sources {
    pub fn of<'a>(netlist: &'a Netlist, settings: &Settings) -> Result<Self> {
        netlist.require_logic()?;
        let constraints = Flow::constraints(netlist, settings)?;
        let (given, periods) = (
            flow::with_cases(netlist, &settings.workload, &constraints),
            flow::periods(&constraints),
        );
        let bind = |copies: &Copies<'a>| {
            let merged = copies.merged();
            let (mut workload, reset) = match &settings.cycles {
                Some(cycles) => bind_with_resets(cycles, &merged, &given)?,
                None => (given.bind(&merged, 1)?, Held::default()),
            };
            share(copies, &mut workload);
            let mut holds = Holds::of(&merged, &workload.stimulus);
            holds.assumed = copies.shared(&holds.assumed);
            workload.stimulus.held.extend(&holds.assumed);
            Ok::<_, Error>((merged, workload, copies.shared(&reset), holds))
        };
        let (rules, monitor) = (settings.copy_rules(), &settings.monitor);
        let mut copies = Copies::of(netlist, rules, &Held::default(), monitor)?;
        let mut bound = bind(&copies)?;
        // The registers of a scan chain are copies only while it does not shift.
        let held = &bound.1.stimulus.held;
        if !held.is_empty()
            && (rules.all || copies.may_be_more() || !copies.port_names().is_empty())
        {
            let under = Copies::of(netlist, rules, held, monitor)?;
            if under.all_leaders() != copies.all_leaders() {
                (bound, copies) = (bind(&under)?, under);
            }
        }
        let ((merged, mut workload, reset, holds), (seen, idle)) = (bound, copies.observed());
        let flow = Flow::of_seen([netlist, &seen], settings, constraints, &workload.held)?;
        let cycles = settings.cycles.as_ref();
        let timeline =
            cycles.map(|cycles| Timeline::new(&seen, cycles, (&workload, reset), &periods));
        // The timeline has taken the trace as it is, since it makes the clocks tick itself.
        workload.replay_both_halves(&merged);
        let more =
            message!["; it takes ", Opt::Cycles.with(2), " to see a vote repair one"].stored();
        let note = copies.note().map(|note| if cycles.is_some() { note } else { note + &more });
        let of_copies =
            (note.into_iter().chain(copies.port_notes()).chain(idle).collect(), copies.warning());
        let (replay, seen) =
            (workload.replay(&seen), if let Cow::Owned(own) = seen { Some(own) } else { None });
        Ok(Self { replay, of_copies, workload, holds, timeline, flow, seen })
    }

    /// `netlist` as it is observed: with votes on its triplicated outputs, and without its alarms.
    pub fn seen<'a>(&'a self, netlist: &'a Netlist) -> &'a Netlist {
        self.seen.as_ref().unwrap_or(netlist)
    }

    /// What drives each source.
    pub fn stimulus(&self) -> &Stimulus {
        &self.workload.stimulus
    }

    /// Independent random states, and the recorded values of the sources that have any.
    pub fn random(&self, netlist: &Netlist, seed: u64) -> Vectors {
        self.stimulus().random(netlist, seed)
    }

    /// Vectors that enumerate every state, and the number n such that the first 2^n of them have
    /// each state in proportion to its probability.
    pub fn counting(&self, netlist: &Netlist) -> (Vectors, u32) {
        self.stimulus().counting(netlist)
    }

    /// With a trace, how many of the [`random`](Self::random) vectors to run, and the method that
    /// this amounts to. A trace that leaves sources random is replayed many times, and the result
    /// is a sample.
    pub fn replay(&self, settings: &Settings) -> Result<Option<(u64, Method)>> {
        let Some(Replay { windows, random_sources }) = self.replay else { return Ok(None) };
        let has_phases = self.timeline.as_ref().is_some_and(|it| !it.clocks.slow.is_empty());
        if has_phases && settings.method == Method::Trace {
            return Err(unknown_phases());
        } else if random_sources == 0 && !has_phases {
            return Ok(Some((windows, Method::Trace)));
        }
        if settings.method == Method::Trace {
            let sources = counted(random_sources, "source");
            let cause = format!("the trace leaves {sources} to chance, so it is not exact");
            let hold = message!["record them too, or hold them with ", Opt::Hold];
            let remedy = message![hold, ", or drop ", Opt::Method, " for an estimate"];
            return Err(Error::new(ErrorKind::Options, cause, remedy));
        }
        let vectors = settings.vectors.unwrap_or(MIXED_VECTORS);
        Ok(Some((vectors.next_multiple_of(windows), Method::Sampled)))
    }

    /// Adds to `provenance` all that a result says of the sources.
    pub fn record(&self, netlist: &Netlist, provenance: &mut Provenance) {
        let workload = &self.workload;
        let rows = [(&self.holds.assumed, true), (&workload.held, false)].map(|(held, assumed)| {
            held.iter().map(move |(&node, &value)| HeldSource {
                net: netlist.net_name(node).to_owned(),
                value: u8::from(value),
                assumed,
            })
        });
        provenance.settings.held = rows.into_iter().flatten().collect();
        provenance.settings.held.sort_by(|a, b| a.net.cmp(&b.net));
        provenance.settings.probabilities.clone_from(&workload.probabilities);
        provenance.settings.workload.clone_from(&workload.coverage);
        let files = workload.images.iter().chain(&workload.file);
        provenance.files.extend(files.cloned().map(FileDigest::of));
        provenance.notes.extend(workload.notes.iter().cloned());
        provenance.warnings.extend(workload.warnings.iter().cloned().chain(workload.gaps(netlist)));
        provenance.warnings.extend(self.holds.warning(netlist));
        provenance.notes.extend(self.holds.notes(netlist));
        provenance.notes.extend(self.of_copies.0.clone());
        provenance.warnings.extend(self.of_copies.1.iter().cloned());
        self.timeline.iter().for_each(|timeline| timeline.record(netlist, provenance));
        self.flow.iter().for_each(|flow| flow.record(provenance));
    }
}

/// The error for an exact run over cycles of clocks with different frequencies.
pub fn unknown_phases() -> Error {
    let cause = "the phases between clocks of different frequencies can only be sampled";
    Error::new(ErrorKind::Options, cause, message!["drop ", Opt::Method])
}

/// Gives all copies of an input what the workload says of one. Those that a trace has keep their own values.
fn share(copies: &Copies, workload: &mut BoundWorkload) {
    let stimulus = &mut workload.stimulus;
    workload.held = copies.shared(&workload.held);
    (stimulus.held, stimulus.biased) =
        (copies.shared(&stimulus.held), copies.shared(&stimulus.biased));
    let is_recorded =
        |node| stimulus.recording.as_ref().is_some_and(|it| it.column(node).is_some());
    let inputs = copies.all_leaders().into_iter().filter(|&(copy, _)| !is_recorded(copy));
    stimulus.copies = inputs.chain(copies.leaders()).collect();
}
