//! For each kind of observation, the sites at which faults are injected and the sums that are taken.
//!
//! A plan follows from the [`RunSetup`] alone, so it is the same where vectors are run and where
//! shards are merged.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::setup::RunSetup;
use crate::analysis::derating::factors::{Figure, RateModel};
use crate::analysis::derating::response::Effect;
use crate::analysis::sites::{GateSite, Place};
use crate::netlist::ScopeId;
use crate::sim::sequential::OUTCOMES;
use crate::sim::{Class, Risk, Sums, Term};

/// Where and when a fault is observed.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub enum Observation {
    /// In the same cycle, at outputs, next states and the inputs of black boxes.
    Data,
    /// In the same cycle, at clock and asynchronous pins. Only sites with a path to one are
    /// injected.
    Control,
    /// In any cycle of a multi-cycle run, at outputs and the inputs of black boxes.
    Failure,
    /// Only in the state after the last cycle.
    Latent,
    /// As a failure or as a latent error.
    Lasting,
}

/// The observations that one multi-cycle simulation makes, in the order of its tally.
pub const MULTI_CYCLE: [Observation; OUTCOMES] =
    [Observation::Failure, Observation::Latent, Observation::Lasting];

/// A weighted sum of logical deratings over some of the sites.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sum {
    /// All gates. The control observation has one total, so there the registers count too.
    Gates,
    Registers,
    GatesOfType(u32),
    /// Those of a scope and of the scopes inside it.
    GatesIn(ScopeId),
    RegistersIn(ScopeId),
    /// By the [`RateModel`]'s factors of this index, within a scope.
    Figure(u32, ScopeId),
}

/// A site at which a fault is injected.
#[derive(Clone, Copy, Debug)]
pub struct Injection {
    /// Its number among the strike sites.
    pub site: u32,
    /// An index into the classes of [`InjectionPlan::sums`].
    pub class: u32,
}

#[derive(Clone)]
pub struct InjectionPlan {
    pub observation: Observation,
    /// By rising site. They are the first rows of the observation's statistics. For
    /// [`Observation::Data`], rows for the outputs follow.
    pub injections: Vec<Injection>,
    /// The simulator adds weights in fixed point, so a sum's heaviest should be from 1 to 10^6.
    pub sums: Sums,
    /// What each sum is of. One that no site enters is left out.
    pub names: IndexSet<Sum, FxBuildHasher>,
}

/// All that decides which sums a site enters, and how. Sites that agree in it are one class.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SiteClass {
    is_register: bool,
    /// Absent where no sum depends on it.
    gate_type: Option<u32>,
    scope: ScopeId,
    weight_bits: u64,
    /// Its cell in the rate model, if there is one.
    cell: Option<u32>,
}

impl SiteClass {
    fn at(place: &Place, is_register: bool, gate_type: Option<u32>) -> Self {
        let (scope, weight_bits) = (place.scope, place.weight.to_bits());
        Self { is_register, gate_type, scope, weight_bits, cell: None }
    }

    /// The sums that such a site enters, each with the value at risk and the site's weight in it.
    fn terms(
        self,
        observation: Observation,
        setup: &RunSetup,
    ) -> impl Iterator<Item = (Sum, Risk, f64)> {
        let risk = if self.is_register { Risk::Either } else { setup.strike.risk() };
        let (total, within): (_, fn(ScopeId) -> Sum) =
            if self.is_register && observation != Observation::Control {
                (Sum::Registers, Sum::RegistersIn)
            } else {
                (Sum::Gates, Sum::GatesIn)
            };
        let parts = setup.enclosing(self.scope).map(within);
        let sums = [total].into_iter().chain(self.gate_type.map(Sum::GatesOfType)).chain(parts);
        let effect = match observation {
            Observation::Control => Effect::Control,
            _ if self.is_register => Effect::Seu,
            _ => Effect::Set,
        };
        let weighed = setup.rate_model.iter().zip(self.cell).flat_map(move |(model, cell)| {
            rate_terms(model, effect, cell, &setup.enclosing(self.scope).collect::<Vec<_>>())
        });
        sums.map(move |sum| (sum, risk, f64::from_bits(self.weight_bits))).chain(weighed)
    }
}

/// The sums of `model` that a site of `cell` enters, given the `scopes` around it.
fn rate_terms(
    model: &RateModel,
    effect: Effect,
    cell: u32,
    scopes: &[ScopeId],
) -> Vec<(Sum, Risk, f64)> {
    let mut terms = Vec::new();
    for (index, factors) in (0..).zip(&model.figures).filter(|(_, w)| w.effect == effect) {
        let scopes = scopes.iter().copied().filter(|_| factors.figure == Figure::Rate);
        for scope in scopes.chain([ScopeId::default()]) {
            let term = |(risk, factor)| (Sum::Figure(index, scope), risk, factor * factors.scale);
            terms.extend(factors.risks(cell).map(term));
        }
    }
    terms
}

impl InjectionPlan {
    /// The plans of a design, that of [`Observation::Data`] first.
    pub fn all(setup: &RunSetup) -> impl Iterator<Item = Self> {
        let sites = &setup.sites;
        let gate = |gate: &GateSite| SiteClass::at(&gate.place, false, Some(gate.gate_type));
        let registers = sites.registers.iter().map(|place| SiteClass::at(place, true, None));
        let every = (0..).zip(sites.gates.iter().map(gate).chain(registers));
        let data = Self::new(Observation::Data, setup, every);

        let controlling = (0..).zip(&sites.gates).filter(|(_, gate)| gate.controls);
        let controlling =
            controlling.map(|(site, gate)| (site, SiteClass::at(&gate.place, false, None)));
        let bits = sites.controlling.iter().filter_map(|&at| {
            let place = sites.registers.get(at as usize)?;
            Some((sites.gates.len() as u32 + at, SiteClass::at(place, true, None)))
        });
        let control = Self::new(Observation::Control, setup, controlling.chain(bits));
        let followed = MULTI_CYCLE.into_iter().filter(|_| setup.settings.cycles.is_some());
        let followed: Vec<Self> =
            followed.map(|observation| Self { observation, ..data.clone() }).collect();
        let control = Some(control).filter(|plan| !plan.injections.is_empty());
        [data].into_iter().chain(control).chain(followed)
    }

    fn new(
        observation: Observation,
        setup: &RunSetup,
        sites: impl Iterator<Item = (u32, SiteClass)>,
    ) -> Self {
        let mut classes = IndexSet::with_hasher(FxBuildHasher);
        let injections = sites.map(|(site, class)| {
            let cell = setup.rate_model.as_ref().map(|model| model.cell_of[site as usize]);
            Injection { site, class: classes.insert_full(SiteClass { cell, ..class }).0 as u32 }
        });
        let injections = injections.collect();
        let mut names = IndexSet::default();
        let classes = classes.into_iter().map(|class| {
            let term =
                |(sum, risk, weight)| Term { sum: names.insert_full(sum).0 as u32, risk, weight };
            Class { terms: class.terms(observation, setup).map(term).collect() }
        });
        let classes = classes.collect();
        Self { observation, injections, sums: Sums { count: names.len(), classes }, names }
    }

    /// The row of a site's statistics, if a fault is injected there.
    pub fn row(&self, site: usize) -> Option<usize> {
        self.injections.binary_search_by_key(&site, |injection| injection.site as usize).ok()
    }
}
