//! Decides how a design's inputs and stored bits get their values: held, random or replayed.
//!
//! The workload says what the user knows. `holds` adds the resets and scan enables that it leaves
//! open, and `timeline` the start, the reset and the clocks of a multi-cycle run. `flow` has the
//! timing files, which give constants, clocks and delays.

pub mod flow;
mod holds;
pub mod timeline;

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
use crate::{Error, ErrorKind, Mention, Opt, Result, message};

/// The least number of vectors to run if a trace leaves some sources random.
const MIXED_VECTORS: u64 = 1 << 16;

/// What drives each source of one netlist.
pub struct Sources {
    /// The user's workload. Its stimulus also has the holds that were assumed.
    pub workload: BoundWorkload,
    /// The resets and scan enables.
    holds: Holds,
    replay: Option<Replay>,
    /// A note and warnings on the copies of registers.
    of_copies: (Option<String>, Vec<String>),
    /// Present in a multi-cycle run.
    pub timeline: Option<Timeline>,
    /// Present if transients are timed, or there is a timing file.
    pub flow: Option<Flow>,
}

impl Sources {
    pub fn of(netlist: &Netlist, settings: &Settings) -> Result<Self> {
        netlist.require_logic()?;
        let copies = Copies::of(netlist, settings.merge_copies);
        if settings.asks_for_symbolic() && !copies.is_empty() {
            let cause = "the symbolic method cannot take copies of a register as one source";
            let remedy = message!["use ", Opt::Method.with("auto"), " without ", Opt::NodeBudget];
            return Err(Error::new(ErrorKind::Options, cause, remedy));
        }
        let merged = &*copies.merged();
        let constraints = Flow::constraints(netlist, settings)?;
        let (given, periods) = (
            flow::with_cases(netlist, &settings.workload, &constraints),
            flow::periods(&constraints),
        );
        let (mut workload, reset) = match &settings.cycles {
            Some(cycles) => bind_with_resets(cycles, merged, &given)?,
            None => (given.bind(merged, 1)?, Held::default()),
        };
        let flow = Flow::of(netlist, settings, constraints, &workload.held)?;
        workload.stimulus.copies = copies.leaders();
        let holds = Holds::of(merged, &workload.stimulus);
        workload.stimulus.held.extend(&holds.assumed);
        let cycles = settings.cycles.as_ref();
        let timeline =
            cycles.map(|cycles| Timeline::new(netlist, cycles, (&workload, reset), &periods));
        // The timeline has taken the trace as it is, since it makes the clocks tick itself.
        workload.replay_both_halves(merged);
        let of_copies = remarks(&copies, settings);
        Ok(Self { replay: workload.replay(netlist), of_copies, workload, holds, timeline, flow })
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

/// A note on the register copies that were merged, and warnings, which name the options that a
/// design with voters needs.
fn remarks(copies: &Copies, settings: &Settings) -> (Option<String>, Vec<String>) {
    let (mut options, mut more) = (vec![Mention::from(Opt::MergeCopies)], String::new());
    if settings.cycles.is_none() {
        options.push(Opt::Cycles.with(2));
        more = message!["; it takes ", Opt::Cycles.with(2), " to see a vote repair one"].stored();
    }
    let advice = (!settings.merge_copies).then(|| copies.merge_advice(options)).flatten();
    let advice = advice.map(|advice| advice.stored());
    (copies.note().map(|note| note + &more), copies.warning().into_iter().chain(advice).collect())
}
