//! Strikes the sites of a design in one word of vectors.

use std::sync::Arc;

use super::follow::Follower;
use super::tally::{Hit, Sweep, Trial};
use crate::analysis::derating::pulses::{CellPulses, Shot};
use crate::analysis::derating::response::{Effect, LETS};
use crate::analysis::run::setup::RunSetup;
use crate::logic::Words;
use crate::netlist::{Kind, NodeId, ScopeId};
use crate::sim::{Vectors, split_mix, uniform};
use crate::transient::{Filter, Moment, Pace, Pulse, State, Striker, TimedCircuit};

/// A gate, or a stored bit that drives clock or asynchronous pins.
pub struct Site {
    /// Among the strike sites of the design.
    pub number: usize,
    pub node: NodeId,
    pub scope: ScopeId,
    /// Whether it has a path to such a pin.
    pub controls: bool,
    pub pulses: Arc<CellPulses>,
}

#[derive(Clone, Copy)]
pub struct Word {
    /// Its number among the words of the vectors.
    pub at: u64,
    /// In an exact run, the lanes that count.
    pub exact: Option<u64>,
    /// Selects the lanes, the strikes and their times.
    pub seed: u64,
}

pub struct Sweeper<'a> {
    circuit: &'a TimedCircuit<'a>,
    sites: &'a [Site],
    setup: &'a RunSetup,
    vectors: &'a Vectors,
    filter: Filter<'a>,
    striker: Striker<'a>,
    follower: Option<Follower<'a>>,
    sweep: Sweep,
}

impl<'a> Sweeper<'a> {
    pub fn new(
        circuit: &'a TimedCircuit,
        sites: &'a [Site],
        setup: &'a RunSetup,
        vectors: &'a Vectors,
        follower: Option<Follower<'a>>,
    ) -> Self {
        let (filter, striker) = (Filter::new(circuit), Striker::new(circuit));
        Self { circuit, sites, setup, vectors, filter, striker, follower, sweep: Sweep::default() }
    }

    /// What the word gives, and the work that it took.
    pub fn sweep(&mut self, word: Word) -> (Sweep, u64) {
        let (netlist, vectors) = (self.circuit.netlist, self.vectors);
        let words = match &mut self.follower {
            Some(follower) => follower.start(vectors, word.at, word.seed),
            None => netlist.evaluate(&mut Words, |source| vectors.word(source, 0, word.at)),
        };
        let upset = self
            .sites
            .iter()
            .map(|site| site.node)
            .filter(|&node| netlist.node(node).kind == Kind::State);
        let open = self.filter.open_lanes(&words, upset);
        for site in self.sites {
            let lanes = open[site.node.index()] & word.exact.unwrap_or(!0);
            if lanes == 0 {
                continue;
            }
            self.sweep.open.push((site.number, lanes.count_ones()));
            let mut states = (0..64)
                .filter(|lane| lanes >> lane & 1 == 1)
                .map(|lane| State { words: &words, lane });
            if word.exact.is_some() {
                states.for_each(|state| self.strike_with_all(site, state));
                continue;
            }
            let random = |draw: u64| uniform(split_mix(word.seed, 8 * site.number as u64 + draw));
            let state = states
                .nth((random(0) * f64::from(lanes.count_ones())) as usize)
                .expect("it is one of them");
            let (share, value) = (f64::from(lanes.count_ones()) / 64.0, state.is_one(site.node));
            let critical = self.circuit.critical_charge(site.node, state);
            if let Some(shot) = site.pulses.draw(value, critical, random(1)) {
                self.shoot(site, state, Shot { share: share * shot.share, ..shot }, random(2));
            }
            // The LETs take turns.
            let at = (word.seed % LETS.len() as u64) as usize;
            self.section(
                site,
                state,
                (at + site.number) % LETS.len(),
                share * LETS.len() as f64,
                random(3),
            );
        }
        let mut sweep = std::mem::take(&mut self.sweep);
        let followed =
            self.follower.as_mut().map_or(0, |it| it.follow(vectors, word.at, &mut sweep.hits));
        let work =
            std::mem::take(&mut self.filter.work) / 4 + std::mem::take(&mut self.striker.work);
        let all = work + followed + 2 * words.len() as u64 + 4 * sweep.hits.len() as u64;
        (sweep, all)
    }

    fn strike_with_all(&mut self, site: &Site, state: State) {
        let critical = self.circuit.critical_charge(site.node, state);
        for &shot in site.pulses.shots(state.is_one(site.node), critical) {
            self.shoot(site, state, shot, 0.0);
        }
        (0..LETS.len()).for_each(|at| self.section(site, state, at, 1.0, 0.0));
    }

    fn shoot(&mut self, site: &Site, state: State, shot: Shot, moment: f64) {
        let (weight, rate) =
            (site.pulses.weight, site.pulses.rates[usize::from(!state.is_one(site.node))]);
        let trial =
            Trial::Shot { weight, rate, environment: shot.environment, at_clocks: Vec::new() };
        self.strike(site, state, (shot.pulse, shot.share), trial, moment);
    }

    fn section(&mut self, site: &Site, state: State, at: usize, share: f64, moment: f64) {
        let found =
            site.pulses.sections.get(at).map(|both| both[usize::from(!state.is_one(site.node))]);
        if let Some((pulse, area)) = found.filter(|found| found.1 > 0.0) {
            self.strike(site, state, (pulse, share), Trial::Section { at, area }, moment);
        }
    }

    /// `share` is that of the site's strikes which this one stands for.
    fn strike(
        &mut self,
        site: &Site,
        state: State,
        (pulse, share): (Pulse, f64),
        mut trial: Trial,
        moment: f64,
    ) {
        let (striker, clock_hz) = (&mut self.striker, self.setup.settings.clock_hz.value);
        striker.strike(site.node, state, pulse);
        self.sweep.strikes += u64::from(!striker.touched.is_empty());
        let hit = |effect, trial, probability, flips| Hit {
            site: site.number,
            scope: site.scope,
            value: state.is_one(site.node),
            lane: state.lane,
            effect,
            trial,
            share,
            probability,
            flips,
            followed: 1.0,
            outcomes: [true, false, false],
        };
        if let Some(upsets) =
            site.controls.then(|| striker.upsets(state)).filter(|it| it.is_harmful())
        {
            // Nothing is known of what a black box makes of an extra edge.
            let outcomes = [true, upsets.clocks_a_box, upsets.clocks_a_box];
            self.sweep
                .hits
                .push(Hit { outcomes, ..hit(Effect::Control, trial.clone(), 1.0, upsets.bits) });
        }
        if pulse == Pulse::Lasting || !striker.arrives() {
            return;
        }
        if let (Trial::Shot { at_clocks, .. }, Some(model)) = (&mut trial, &self.setup.rate_model) {
            at_clocks.extend(
                model.clocks_hz.iter().map(|&clock_hz| striker.probability(Pace::Own(clock_hz))),
            );
        }
        let mut hit = hit(Effect::Set, trial, striker.probability(Pace::Own(clock_hz)), Vec::new());
        if self.follower.is_some() && hit.probability > 0.0 {
            hit.flips = striker.flips(&striker.captured(clock_hz, Moment::Drawn(moment)), state);
            hit.followed = striker.probability(Pace::EveryCycle(clock_hz)) / hit.probability;
        }
        self.sweep.hits.push(hit);
    }
}
