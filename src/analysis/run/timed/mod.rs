//! Measures the transients of a design in time.
//!
//! A small design is struck in every state, with every kind of strike. Any other is sampled in sweeps.
//! A sweep draws 64 vectors, and strikes each site in one of those in which a pulse could get through.
//! Sweeps are independent, so their spread gives the intervals.
//!
//! `sweep` runs one word of vectors, `follow` takes what it captured through further cycles, `tally`
//! adds up, and `estimates` gives the figures.

pub mod estimates;
mod follow;
mod sweep;
pub mod tally;

use std::sync::Arc;

use rayon::prelude::*;

use self::estimates::TimedEstimates;
use self::follow::Follower;
use self::sweep::{Site, Sweeper, Word};
use self::tally::{Measure, TimedTally};
use super::plan::Observation;
use super::setup::RunSetup;
use super::shard_index::ShardIndex;
use crate::analysis::choices::Method;
use crate::analysis::derating::exposure::Exposure;
use crate::analysis::derating::factors::Figure;
use crate::analysis::derating::pulses::assumptions;
use crate::analysis::derating::response::Effect;
use crate::analysis::result::{MethodUsed, Stop};
use crate::analysis::settings::Settings;
use crate::analysis::sources::Sources;
use crate::netlist::ScopeId;
use crate::radiation::Kind;
use crate::sim::{Vectors, split_mix};
use crate::transient::TimedCircuit;
use crate::{Netlist, Result};

/// `auto` follows every strike in every state if those are no more than this.
const QUICK_STRIKES: f64 = 1e6;
/// Sampling towards a precision stops before it has evaluated so many gates, which takes a core some
/// 25 seconds.
const BUDGET: f64 = 3e8;
/// The sweeps that show what one costs, and those that a site's own figure needs.
const FIRST_SWEEPS: u64 = 16;
const LEAST_SWEEPS: u64 = 64;
/// A total of 0 never reaches a relative precision, so it gets no more sweeps than this.
const FRUITLESS_SWEEPS: u64 = 1 << 10;
/// A given number of vectors has a sweep for so many of them, which takes about as long as they do.
const VECTORS_PER_SWEEP: u64 = 4096;

pub struct TimedRun<'a> {
    circuit: TimedCircuit<'a>,
    settings: &'a Settings,
    sources: &'a Sources,
    sites: Vec<Site>,
}

impl<'a> TimedRun<'a> {
    /// There is none unless transients are timed. What it assumes is added to the notes of `setup`.
    pub fn new(
        netlist: &'a Netlist,
        settings: &'a Settings,
        sources: &'a Sources,
        setup: &mut RunSetup,
    ) -> Result<Option<Self>> {
        let circuit =
            sources.flow.as_ref().map(|flow| flow.circuit(netlist, settings)).transpose()?;
        let Some(circuit) = circuit.flatten() else { return Ok(None) };
        let exposure = Exposure::of(netlist, settings, &[Kind::Gate, Kind::Register], &[])?;
        let cells = exposure.gates.iter().chain(&exposure.registers);
        let pulses = Vec::from_iter(
            cells.map(|cell| Arc::clone(cell.pulses.as_ref().expect("they are timed"))),
        );
        let gates = setup
            .sites
            .gates
            .iter()
            .enumerate()
            .map(|(at, gate)| (at, gate.place.scope, gate.controls));
        let upset = setup.sites.controlling.iter().map(|&at| at as usize);
        let upset =
            upset.map(|at| (setup.sites.gates.len() + at, setup.sites.registers[at].scope, true));
        let nodes = Vec::from_iter(netlist.sites());
        let site = |(number, scope, controls): (usize, _, _)| Site {
            number,
            node: nodes[number],
            scope,
            controls,
            pulses: pulses[number].clone(),
        };
        let sites = gates.chain(upset).map(site).collect();
        let assumed = assumptions(&circuit, settings, pulses.iter().map(|it| it.has_charges()));
        for note in exposure.provenance.notes.into_iter().chain(assumed) {
            setup.notes.extend((!setup.notes.contains(&note)).then_some(note));
        }
        Ok(Some(Self { circuit, settings, sources, sites }))
    }

    pub fn measure(&self, setup: &RunSetup, shard: Option<ShardIndex>) -> Result<TimedTally> {
        let (netlist, settings, sources) = (self.circuit.netlist, self.settings, self.sources);
        let mut tally =
            TimedTally::new(setup, self.sites.iter().map(|site| (&*site.pulses, site.controls)));
        let shard = shard.unwrap_or(ShardIndex::WHOLE);
        let part = |count: u64| {
            let end = |index: u32| {
                (u128::from(count) * u128::from(index) / u128::from(shard.count)) as u64
            };
            end(shard.index.saturating_sub(1))..end(shard.index)
        };
        let replay = sources.replay(settings)?;
        if let Some((vectors, count, kind)) = self.every_state(replay) {
            tally.method = MethodUsed::new(kind, count, None);
            let word =
                |at: u64| Word { at, exact: Some(!0 >> (64 - (count - 64 * at).min(64))), seed: 0 };
            self.run(setup, &vectors, part(count.div_ceil(64)), &word, &mut tally)?;
            return Ok(tally);
        }
        let timeline = sources.timeline.as_ref();
        let vectors = timeline.map_or_else(
            || sources.random(netlist, settings.seed),
            |it| it.random(netlist, settings.seed),
        );
        // A sweep of a trace starts anywhere in it.
        let word = |sweep: u64| {
            let seed = split_mix(split_mix(settings.seed, u64::MAX), sweep);
            let at = replay.map_or(sweep, |(count, _)| (sweep * count + seed % count) % (1 << 56));
            Word { at, exact: None, seed }
        };
        if let Some(count) = settings.vectors {
            let few = (count / 64).min((1 << 20) / self.sites.len().max(1) as u64);
            let sweeps = (count / VECTORS_PER_SWEEP).max(few).max(FIRST_SWEEPS);
            tally.method = MethodUsed::new(Method::Sampled, 64 * sweeps, Some(Stop::Vectors));
            self.run(setup, &vectors, part(sweeps), &word, &mut tally)?;
        } else if shard.index == 1 {
            // No shard alone can tell when a precision is reached, so the first does it all.
            self.to_precision(setup, &vectors, &word, &mut tally)?;
        }
        Ok(tally)
    }

    /// The vectors of an exact run, their number and its method, if it is asked for or is quick.
    fn every_state(&self, replay: Option<(u64, Method)>) -> Option<(Vectors, u64, Method)> {
        let (netlist, settings) = (self.circuit.netlist, self.settings);
        // Further cycles need the time of a strike, which is drawn.
        if settings.method == Method::Sampled || self.sources.timeline.is_some() {
            return None;
        }
        let (vectors, count, kind) = match replay {
            Some((count, kind)) => (self.sources.random(netlist, settings.seed), count, kind),
            None => {
                // A glitch on a clock meets the data of its registers.
                let (vectors, bits) = match self.sites.iter().any(|site| site.controls) {
                    true => self.sources.stimulus().counting_over(netlist, 1),
                    false => self.sources.counting(netlist),
                };
                (vectors, 1u64.checked_shl(bits).filter(|_| bits <= 32)?, Method::Exhaustive)
            }
        };
        let shots: usize =
            self.sites.iter().map(|site| site.pulses.count() + site.pulses.sections.len()).sum();
        let is_wanted = settings.method == kind || count as f64 * shots as f64 <= QUICK_STRIKES;
        (kind != Method::Sampled && is_wanted).then_some((vectors, count, kind))
    }

    fn to_precision(
        &self,
        setup: &RunSetup,
        vectors: &Vectors,
        word: &(dyn Fn(u64) -> Word + Sync),
        tally: &mut TimedTally,
    ) -> Result<()> {
        let measure =
            if self.settings.has_rates() { Measure::Rate(Figure::Rate) } else { Measure::Weight };
        let outcome =
            if self.sources.timeline.is_some() { Observation::Lasting } else { Observation::Data };
        let (mut done, mut target, mut work) = (0, FIRST_SWEEPS, 0);
        loop {
            work += self.run(setup, vectors, done..target, word, tally)?;
            done = target;
            tally.method = MethodUsed::new(Method::Sampled, 64 * done, Some(Stop::Precision));
            let total =
                TimedEstimates::of(tally).sum(measure, Effect::Set, outcome, ScopeId::default());
            let half = total.ends()[1] - total.value;
            let excess =
                if half == 0.0 { 0.0 } else { half / (self.settings.precision * total.value) };
            let wanted = done as f64 * (1.1 * excess * excess).clamp(1.1, 16.0);
            let most = (done as f64 * BUDGET / work as f64) as u64;
            let most = if total.value == 0.0 { most.min(FRUITLESS_SWEEPS) } else { most };
            target = (wanted as u64).max(LEAST_SWEEPS).min(most);
            if excess <= 1.0 && done >= LEAST_SWEEPS.min(most) {
                return Ok(());
            } else if target <= done + done / 16 {
                tally.method.stopped_by = Some(Stop::Budget);
                return Ok(());
            }
        }
    }

    /// Adds some words to `tally`, and gives the work that they took.
    fn run(
        &self,
        setup: &RunSetup,
        vectors: &Vectors,
        words: std::ops::Range<u64>,
        word: &(dyn Fn(u64) -> Word + Sync),
        tally: &mut TimedTally,
    ) -> Result<u64> {
        let (netlist, monitor, mut work) = (self.circuit.netlist, &self.settings.monitor, 0);
        let follower =
            self.sources.timeline.as_ref().map(|timeline| Follower::new(netlist, timeline));
        let step = rayon::current_num_threads() * ((1 << 17) / netlist.node_count()).clamp(1, 256);
        for first in words.clone().step_by(step) {
            monitor.report("timed vectors", 64 * first, 64 * words.end);
            monitor.check()?;
            let sweeper =
                || Sweeper::new(&self.circuit, &self.sites, setup, vectors, follower.clone());
            let part = (first..words.end.min(first + step as u64)).into_par_iter();
            let swept: Vec<_> =
                part.map_init(sweeper, |sweeper, at| sweeper.sweep(word(at))).collect();
            for (sweep, spent) in swept {
                tally.add(setup, &sweep);
                work += spent;
            }
        }
        Ok(work)
    }
}
