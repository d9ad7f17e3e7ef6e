//! How a design's sources get their values: which are held, which are coins, and which replayed.

use super::holds::Holds;
use super::outline::Outline;
use super::result::{FileDigest, HeldSource};
use super::timeline::Timeline;
use super::{Method, Settings};
use crate::engine::{Held, Stimulus, Vectors};
use crate::netlist::Netlist;
use crate::verify::Copies;
use crate::wording::counted;
use crate::workload::{Bound, Replay};
use crate::{Error, Result};

/// The vectors to run at least, if a trace leaves some sources to chance.
const MIXED_VECTORS: u64 = 1 << 16;

pub struct Sources {
    /// Its stimulus holds those that `holds` assumes too.
    pub workload: Bound,
    /// The resets and scan enables.
    holds: Holds,
    replay: Option<Replay>,
    /// A note and warnings on the copies of registers.
    of_copies: (Option<String>, Vec<String>),
    /// If flips are followed over many cycles.
    pub timeline: Option<Timeline>,
}

impl Sources {
    pub fn of(netlist: &Netlist, settings: &Settings) -> Result<Self> {
        netlist.require_logic()?;
        let copies = Copies::of(netlist, settings.merge_copies);
        if settings.asks_for_symbolic() && !copies.is_empty() {
            let cause = "the symbolic method cannot take copies of a register as one source";
            return Err(Error::new(cause, "use `--method auto` without `--node-budget`"));
        }
        let merged = &*copies.merged();
        let (mut workload, reset) = match &settings.cycles {
            Some(cycles) => cycles.bind(merged, &settings.workload)?,
            None => (settings.workload.bind(merged, 1)?, Held::default()),
        };
        workload.stimulus.copies = copies.leaders();
        let holds = Holds::of(merged, &workload.stimulus);
        workload.stimulus.held.extend(&holds.assumed);
        let cycles = settings.cycles.as_ref();
        let timeline = cycles.map(|cycles| Timeline::new(netlist, cycles, &workload, reset));
        // The timeline has taken the trace as it is, since it makes the clocks tick itself.
        workload.replay_both_halves(merged);
        let of_copies = remarks(&copies, settings);
        Ok(Self { replay: workload.replay(netlist), of_copies, workload, holds, timeline })
    }

    /// What drives each source.
    pub fn stimulus(&self) -> &Stimulus {
        &self.workload.stimulus
    }

    /// Independent random states, and the recorded values of the sources that have any.
    pub fn random(&self, netlist: &Netlist, seed: u64) -> Vectors {
        self.stimulus().random(netlist, seed)
    }

    /// Every state, and the number n such that the first 2^n vectors hold each as often as it is
    /// likely.
    pub fn counting(&self, netlist: &Netlist) -> (Vectors, u32) {
        self.stimulus().counting(netlist)
    }

    /// With a trace, how many of the [`random`](Self::random) vectors to run, and what to call that.
    /// If it leaves sources to chance it is run many times over, and the result is a sample.
    pub fn replay(&self, settings: &Settings) -> Result<Option<(u64, Method)>> {
        let Some(Replay { windows, coins }) = self.replay else { return Ok(None) };
        if coins == 0 {
            return Ok(Some((windows, Method::Trace)));
        }
        if settings.method == Method::Trace {
            return Err(Error::new(
                format!(
                    "the trace leaves {} to chance, so it is not exact",
                    counted(coins, "source")
                ),
                "record them too, or hold them with `--hold`, or drop `--method` for an estimate",
            ));
        }
        let vectors = settings.vectors.unwrap_or(MIXED_VECTORS);
        Ok(Some((vectors.next_multiple_of(windows), Method::Sampled)))
    }

    /// Enters in `outline` all that a result says of the sources.
    pub fn record(&self, netlist: &Netlist, outline: &mut Outline) {
        let workload = &self.workload;
        let rows = [(&self.holds.assumed, true), (&workload.held, false)].map(|(held, assumed)| {
            held.iter().map(move |(&node, &value)| HeldSource {
                net: netlist.net_name(node).to_owned(),
                value: u8::from(value),
                assumed,
            })
        });
        outline.settings.held = rows.into_iter().flatten().collect();
        outline.settings.held.sort_by(|a, b| a.net.cmp(&b.net));
        outline.settings.probabilities.clone_from(&workload.probabilities);
        outline.settings.workload.clone_from(&workload.coverage);
        let file = workload.file.clone();
        outline.files.extend(file.map(FileDigest::of));
        outline.warnings.extend(workload.warnings.iter().cloned().chain(workload.gaps(netlist)));
        outline.warnings.extend(self.holds.warning(netlist));
        outline.notes.extend(self.holds.notes(netlist));
        outline.notes.extend(self.of_copies.0.clone());
        outline.warnings.extend(self.of_copies.1.iter().cloned());
        self.timeline.iter().for_each(|timeline| timeline.record(netlist, outline));
    }
}

/// What was merged, and the flags that a design with voters is missing.
fn remarks(copies: &Copies, settings: &Settings) -> (Option<String>, Vec<String>) {
    let (flags, more) = match settings.cycles {
        Some(_) => ("--merge-copies", ""),
        None => ("--merge-copies --cycles 2", "; it takes `--cycles 2` to see a vote repair one"),
    };
    let advice = (!settings.merge_copies).then(|| copies.advice(flags)).flatten();
    (copies.note().map(|note| note + more), copies.warning().into_iter().chain(advice).collect())
}
