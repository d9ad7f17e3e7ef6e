//! Adds up timed strikes. The sums are integers, so shards simply add.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::analysis::choices::Method;
use crate::analysis::derating::factors::Figure;
use crate::analysis::derating::pulses::CellPulses;
use crate::analysis::derating::response::{Effect, LETS};
use crate::analysis::result::MethodUsed;
use crate::analysis::run::plan::Observation;
use crate::analysis::run::setup::RunSetup;
use crate::netlist::{NodeId, ScopeId};

/// The fixed point's 1, which is the most that a sum or a site could have in a vector.
pub(super) const ONE: f64 = (1u64 << 40) as f64;
/// The most frequencies at which a rate is given.
const CLOCKS: usize = 8;
/// The outcomes of a hit, in the order of [`Hit::outcomes`].
pub(super) const OUTCOMES: [Observation; 3] =
    [Observation::Data, Observation::Failure, Observation::Lasting];

/// What a strike counts for in a sum.
#[derive(Clone, Copy)]
pub enum Measure {
    Weight,
    /// Its rate, or without rates its weight, whether or not it is captured.
    Arrived,
    Rate(Figure),
}

impl Measure {
    pub(super) fn number(self) -> usize {
        match self {
            Self::Weight => 0,
            Self::Arrived => 1,
            Self::Rate(Figure::Section(at)) => 3 + at,
            Self::Rate(Figure::RateAt(at)) => 3 + LETS.len() + at,
            Self::Rate(Figure::RateFrom(at)) => 3 + LETS.len() + CLOCKS + at,
            Self::Rate(_) => 2,
        }
    }
}

/// Which figures a strike is run for.
#[derive(Clone)]
pub enum Trial {
    /// `at_clocks` has the probability of its capture at each frequency of the rate model.
    Shot { weight: f64, rate: f64, environment: usize, at_clocks: Vec<f64> },
    /// At the LET of this number.
    Section { at: usize, area: f64 },
}

/// A strike that reaches an endpoint, or that changes a stored bit through a control pin.
pub struct Hit {
    pub site: usize,
    pub scope: ScopeId,
    pub value: bool,
    pub lane: u32,
    pub effect: Effect,
    pub trial: Trial,
    /// The share of the site's strikes that it stands for, and the probability of its capture.
    pub share: f64,
    pub probability: f64,
    /// What it inverts, for a simulation of further cycles.
    pub flips: Vec<NodeId>,
    /// The factor on its probability in that simulation, in which a slow clock may not tick.
    pub followed: f64,
    /// Whether it is captured, fails, and fails or stays latent.
    pub outcomes: [bool; 3],
}

/// What one word of vectors gave.
#[derive(Default)]
pub struct Sweep {
    /// By rising site.
    pub hits: Vec<Hit>,
    /// The sites that a pulse could leave, and in how many lanes.
    pub open: Vec<(usize, u32)>,
    pub strikes: u64,
}

/// The sum over the sweeps, and that of the squares.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub(super) struct Moments(pub u128, pub u128);

impl Moments {
    fn plus(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0), self.1.saturating_add(other.1))
    }

    fn add(&mut self, share: f64) {
        let fixed = (share * ONE).round() as u128;
        *self = self.plus(Self(fixed, fixed * fixed));
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct TimedTally {
    /// Its vectors are 0 in a shard that has no part in the work.
    pub method: MethodUsed,
    pub strikes: u64,
    /// For each measure, what all sites together count for, and what the heaviest does.
    pub(super) bounds: Vec<[f64; 2]>,
    /// Whether there are gates, and sites with a path to a control pin.
    pub(super) has_effects: [bool; 2],
    pub(super) sums: BTreeMap<u64, Moments>,
    pub(super) sites: BTreeMap<u64, Moments>,
    /// For each site, the vectors in which a pulse could get through.
    pub(super) open: Vec<u64>,
    /// The greatest part of a site's strikes that was captured in one vector.
    pub(super) greatest: f64,
}

/// The key of a sum or a site: its number, a number within it, the effect and the outcome.
pub(super) fn key(outer: usize, inner: usize, effect: Effect, outcome: usize) -> u64 {
    (outer as u64) << 24
        | (inner as u64) << 3
        | u64::from(effect == Effect::Control) << 2
        | outcome as u64
}

impl TimedTally {
    /// `sites` are the strikes on each site, and whether it has a path to a control pin.
    pub fn new<'a>(setup: &RunSetup, sites: impl Iterator<Item = (&'a CellPulses, bool)>) -> Self {
        let count =
            Measure::Rate(Figure::RateFrom(setup.settings.environments.len().max(1))).number();
        let (mut bounds, mut controls) = (vec![[0.0f64; 2]; count], false);
        for (pulses, is_controlling) in sites {
            controls |= is_controlling;
            for (number, [all, heaviest]) in bounds.iter_mut().enumerate() {
                let section = number
                    .checked_sub(Measure::Rate(Figure::Section(0)).number())
                    .filter(|&at| at < LETS.len());
                let most = match section {
                    _ if number == Measure::Weight.number() => pulses.weight,
                    Some(at) => {
                        pulses.sections.get(at).map_or(0.0, |both| both[0].1.max(both[1].1))
                    }
                    None => pulses.rates[0].max(pulses.rates[1]),
                };
                (*all, *heaviest) = (*all + most, heaviest.max(most));
            }
        }
        Self {
            method: MethodUsed::new(Method::Sampled, 0, None),
            strikes: 0,
            bounds,
            has_effects: [!setup.sites.gates.is_empty(), controls],
            sums: BTreeMap::new(),
            sites: BTreeMap::new(),
            open: vec![0; setup.sites.gates.len() + setup.sites.registers.len()],
            greatest: 0.0,
        }
    }

    pub fn add(&mut self, setup: &RunSetup, sweep: &Sweep) {
        self.strikes += sweep.strikes;
        sweep.open.iter().for_each(|&(site, lanes)| self.open[site] += u64::from(lanes));
        let (mut sums, mut own) = (FxHashMap::<u64, f64>::default(), BTreeMap::<u64, f64>::new());
        for hits in sweep.hits.chunk_by(|a, b| a.site == b.site) {
            for (hit, outcome) in hits
                .iter()
                .flat_map(|hit| (0..3).filter(|&at| hit.outcomes[at]).map(move |at| (hit, at)))
            {
                let part = hit.share * if outcome == 0 { 1.0 } else { hit.followed };
                let mut add = |measure: Measure, scope: ScopeId, amount: f64| {
                    let share = part * amount / self.bounds[measure.number()][0];
                    *sums
                        .entry(key(scope.0 as usize, measure.number(), hit.effect, outcome))
                        .or_default() += share;
                };
                let (top, probability) = (ScopeId::default(), hit.probability);
                let (weight, rate, environment, at_clocks) = match hit.trial {
                    Trial::Shot { weight, rate, environment, ref at_clocks } => {
                        (weight, rate, environment, at_clocks)
                    }
                    Trial::Section { at, area } => {
                        add(Measure::Rate(Figure::Section(at)), top, area * probability);
                        continue;
                    }
                };
                add(Measure::Weight, top, weight * probability);
                add(Measure::Arrived, top, rate);
                for scope in setup.enclosing(hit.scope).chain([top]) {
                    add(Measure::Rate(Figure::Rate), scope, rate * probability);
                }
                add(Measure::Rate(Figure::RateFrom(environment)), top, rate * probability);
                for (at, probability) in at_clocks.iter().enumerate() {
                    add(Measure::Rate(Figure::RateAt(at)), top, rate * probability);
                }
                *own.entry(key(hit.site, usize::from(!hit.value), hit.effect, outcome))
                    .or_default() += part * probability;
                if hit.effect == Effect::Set {
                    self.greatest = self.greatest.max(part * probability);
                }
            }
            std::mem::take(&mut own)
                .into_iter()
                .for_each(|(key, share)| self.sites.entry(key).or_default().add(share));
        }
        sums.into_iter().for_each(|(key, share)| self.sums.entry(key).or_default().add(share));
    }

    /// Adds another shard of the same run.
    pub fn absorb(&mut self, other: &Self) {
        if self.method.vectors == 0 {
            self.method = other.method.clone();
        }
        (self.strikes, self.greatest) =
            (self.strikes + other.strikes, self.greatest.max(other.greatest));
        self.open.iter_mut().zip(&other.open).for_each(|(mine, theirs)| *mine += theirs);
        for (mine, theirs) in [(&mut self.sums, &other.sums), (&mut self.sites, &other.sites)] {
            for (&key, &more) in theirs {
                let known = mine.entry(key).or_default();
                *known = known.plus(more);
            }
        }
    }

    /// Whether it is of the design of `setup`, and has its vectors.
    pub fn fits(&self, setup: &RunSetup) -> bool {
        let empty = Self::new(setup, std::iter::empty());
        self.method.vectors > 0
            && (self.open.len(), self.bounds.len()) == (empty.open.len(), empty.bounds.len())
    }
}
