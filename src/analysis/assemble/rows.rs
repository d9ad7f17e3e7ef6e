//! The rows of a result: gates, gate types, modules, registers and outputs.

use std::sync::Arc;

use rayon::prelude::*;

use super::rates::RateCalculator;
use crate::analysis::derating::response::Effect;
use crate::analysis::estimate::Estimate;
use crate::analysis::result::{
    Gate, GateIntervals, GateType, Interval, LevelIntervals, Levels, Module, Outcomes, Output,
    Register, Sequential, SequentialIntervals,
};
use crate::analysis::run::measurement::{Estimates, Measurement};
use crate::analysis::run::plan::{InjectionPlan, Observation, Sum};
use crate::analysis::run::setup::RunSetup;
use crate::analysis::run::statistics::Event;
use crate::analysis::run::timed::estimates::TimedEstimates;
use crate::analysis::sites::GateSite;
use crate::netlist::{Scope, ScopeId};

/// Past this many inputs a count of states does not fit a JSON number exactly.
const MOST_COUNTABLE_INPUTS: usize = 53;

/// The estimates of each observation, with the names that the rows need.
pub struct RowBuilder<'a> {
    setup: &'a RunSetup,
    /// Those of the data observation come first.
    estimates: Vec<Estimates<'a>>,
    pub timed: Option<TimedEstimates<'a>>,
    /// The path of each scope below the top, which its sites share.
    scopes: Vec<Option<Arc<str>>>,
    files: Vec<Arc<str>>,
}

impl<'a> RowBuilder<'a> {
    pub fn new(
        setup: &'a RunSetup,
        plans: &'a [InjectionPlan],
        measurement: &'a Measurement,
    ) -> Self {
        let estimates = |plan: &'a InjectionPlan| {
            Estimates::new(plan, &measurement.statistics[&plan.observation])
        };
        let path = |scope: &Scope| scope.parent.map(|_| Arc::from(&setup.names[scope.path]));
        let scopes = setup.scopes.iter().map(path).collect();
        let timed = measurement.timed.as_ref().map(TimedEstimates::of);
        let files = setup.files.iter().map(|file| Arc::from(&*file.path)).collect();
        Self { setup, timed, estimates: plans.iter().map(estimates).collect(), scopes, files }
    }

    /// The estimates of an observation, if the run made it.
    pub fn of(&self, observation: Observation) -> Option<&Estimates<'a>> {
        self.estimates.iter().find(|estimates| estimates.plan.observation == observation)
    }

    fn data(&self) -> &Estimates<'a> {
        &self.estimates[0]
    }

    /// The estimates that count in the rates.
    fn errors(&self) -> &Estimates<'a> {
        self.of(Observation::Lasting).unwrap_or(self.data())
    }

    /// What gives the rates, if there is a technology, an environment or a flux.
    pub fn rate_calculator(&self) -> Option<RateCalculator<'_>> {
        let (model, control) = (self.setup.rate_model.as_ref()?, self.of(Observation::Control));
        Some(RateCalculator {
            model,
            data: self.data(),
            errors: self.errors(),
            control,
            timed: self.timed,
        })
    }

    /// A site's rate of one effect, in FIT.
    fn fit(&self, site: usize, effect: Effect) -> Option<Estimate> {
        self.rate_calculator()?.site(site, effect)
    }

    /// A site's rate of failures alone, in a multi-cycle run.
    fn failure_fit(&self, site: usize, effect: Effect) -> Option<Estimate> {
        let errors = self.of(Observation::Failure)?;
        RateCalculator { errors, ..self.rate_calculator()? }.site(site, effect)
    }

    /// A sum over registers, if the design has any.
    pub fn registers_sum(&self, sum: Sum) -> Option<Estimate> {
        (!self.setup.sites.registers.is_empty()).then(|| self.data().observed(sum))
    }

    /// The three levels of a sum. The `isolated` one needs no simulation, and is passed in.
    pub fn levels(&self, sum: Sum, isolated: f64) -> (Levels, Option<LevelIntervals>) {
        let [exposed, observed] = self.data().sum(sum);
        let intervals = exposed.interval.zip(observed.interval);
        (
            Levels { isolated, exposed: exposed.value, observed: observed.value },
            intervals.map(|(exposed, observed)| LevelIntervals { exposed, observed }),
        )
    }

    pub fn gates(&self) -> Vec<Gate> {
        let RunSetup { names, sites, strike, .. } = self.setup;
        let observed = Event::Observed(strike.risk());
        let differ = self.setup.settings.technology.is_some() || self.timed.is_some();
        let rates = self.rate_calculator().filter(|_| differ);
        let failures = self.of(Observation::Failure);
        let ranked = sites.gates.iter().enumerate().map(|(site, GateSite { place, .. })| {
            let harm = |errors: &Estimates| {
                let fit =
                    rates.and_then(|it| RateCalculator { errors, ..it }.site(site, Effect::Set));
                let share = || match self.timed {
                    Some(timed) => {
                        timed
                            .site(site, Effect::Set, errors.plan.observation, [place.weight; 2])
                            .value
                    }
                    None => place.weight * errors.statistics.amount(site, observed),
                };
                fit.map_or_else(share, |fit| fit.value).to_bits()
            };
            // Latent errors decide only between gates whose failures are equal.
            (std::cmp::Reverse((failures.map(harm), harm(self.errors()))), &names[place.net], site)
        });
        let mut ranked: Vec<_> = ranked.collect();
        ranked.par_sort_unstable();
        ranked.par_iter().map(|&(.., site)| self.gate(site)).collect()
    }

    fn gate(&self, site: usize) -> Gate {
        let RunSetup { names, sites, strike, .. } = self.setup;
        let (gate, risk) = (&sites.gates[site], strike.risk());
        let [p_one, observability, exposed, observed] =
            [Event::One, Event::Propagated, Event::Exposed(risk), Event::Observed(risk)]
                .map(|event| self.data().statistics.share(site, event));
        let control =
            self.of(Observation::Control).and_then(|c| c.site(site, Event::Observed(risk)));
        let [fit, control_fit] =
            [Effect::Set, Effect::Control].map(|effect| self.fit(site, effect));
        let outcomes = self.outcomes(site, Event::Observed(risk));
        let failure_fit = self.failure_fit(site, Effect::Set);
        let [timed, timed_failure] = [Observation::Data, Observation::Failure].map(|outcome| {
            self.of(outcome)
                .and(self.timed)
                .map(|timed| timed.site(site, Effect::Set, outcome, [1.0; 2]))
        });
        let intervals = || {
            observed.interval.or(timed.and_then(|timed| timed.interval))?;
            Some(Box::new(GateIntervals {
                p_one: p_one.ends(),
                observability: observability.ends(),
                exposed: exposed.ends(),
                observed: observed.ends(),
                timed: timed.map(Estimate::ends),
                timed_failure: timed_failure.map(Estimate::ends),
                control: control.and_then(|control| control.interval),
                sequential: outcomes.and_then(Outcomes::intervals),
                fit: fit.and_then(|fit| fit.interval),
                failure_fit: failure_fit.and_then(|fit| fit.interval),
                control_fit: control_fit.and_then(|fit| fit.interval),
            }))
        };
        Gate {
            net: names[gate.place.net].to_owned(),
            gate_type: sites.types[gate.gate_type as usize].0.clone(),
            p_one: p_one.value,
            observability: observability.value,
            isolated: gate.isolated,
            exposed: exposed.value,
            observed: observed.value,
            timed: timed.map(|timed| timed.value),
            timed_failure: timed_failure.map(|timed| timed.value),
            control: control.map(|control| control.value),
            fit: fit.map(|fit| fit.value),
            failure_fit: failure_fit.map(|fit| fit.value),
            control_fit: control_fit.map(|fit| fit.value),
            sequential: outcomes.map(Outcomes::values),
            weight: gate.place.weight,
            instance: self.setup.instance_path(&gate.place),
            scope: self.scopes[gate.place.scope.0 as usize].clone(),
            file: gate.origin.map(|origin| self.files[origin.file as usize].clone()),
            line: gate.origin.map(|origin| origin.line),
            intervals: intervals(),
            inputs: self.setup.wiring.inputs(site, names),
        }
    }

    pub fn gate_types(&self) -> Vec<GateType> {
        let sites = &self.setup.sites;
        let mut groups = vec![SiteGroup::default(); sites.types.len()];
        sites.gates.iter().for_each(|site| groups[site.gate_type as usize].add(site));
        let rows = (0..).zip(sites.types.iter().zip(groups));
        let rows = rows.map(|(index, ((name, fan_in), group))| {
            let (totals, intervals) = self.levels(Sum::GatesOfType(index), group.isolated);
            let states = (*fan_in <= MOST_COUNTABLE_INPUTS).then(|| 1u64 << fan_in);
            let mean_share = group.unweighted / group.sites as f64;
            GateType {
                name: name.clone(),
                fan_in: *fan_in,
                count: group.gates,
                dangerous_states: states.map(|states| mean_share * states as f64),
                states,
                totals,
                intervals,
            }
        });
        let mut rows: Vec<GateType> = rows.collect();
        rows.sort_by(|a, b| {
            b.totals.observed.total_cmp(&a.totals.observed).then(a.name.cmp(&b.name))
        });
        rows
    }

    pub fn modules(&self) -> Vec<Module> {
        let setup @ RunSetup { names, scopes, sites, .. } = self.setup;
        let mut groups = vec![SiteGroup::default(); scopes.len()];
        for site in &sites.gates {
            setup.enclosing(site.place.scope).for_each(|id| groups[id.0 as usize].add(site));
        }
        let around_registers = sites.registers.iter().flat_map(|r| setup.enclosing(r.scope));
        around_registers.for_each(|id| groups[id.0 as usize].registers += 1);
        let below_the_top = (0..).map(ScopeId).zip(scopes).zip(groups).skip(1);
        let rows = below_the_top.map(|((id, scope), group)| {
            let (totals, intervals) = self.levels(Sum::GatesIn(id), group.isolated);
            let [path, module] = [scope.path, scope.module].map(|n| names[n].to_owned());
            let control = self.of(Observation::Control).map(|c| c.observed(Sum::GatesIn(id)));
            let seu = self.registers_sum(Sum::RegistersIn(id));
            Module {
                path,
                module,
                gates: group.gates,
                registers: group.registers,
                totals,
                seu: seu.map(|sum| sum.value),
                control: control.map(|sum| sum.value),
                intervals,
                sequential: self.sequential(id),
                seu_interval: seu.and_then(|sum| sum.interval),
                control_interval: control.and_then(|sum| sum.interval),
                unmasked_rate_per_h: self.rate_calculator().and_then(|rates| rates.unmasked(id)),
                rates: self.rate_calculator().and_then(|rates| rates.module(id)),
            }
        });
        let mut rows: Vec<Module> = rows.collect();
        rows.sort_by(|a, b| a.path.cmp(&b.path));
        rows
    }

    pub fn registers(&self) -> Vec<Register> {
        let RunSetup { names, sites, .. } = self.setup;
        let rows = (sites.gates.len()..).zip(&sites.registers).map(|(site, place)| {
            let seen = self.data().statistics.share(site, Event::Propagated);
            let [fit, control_fit] =
                [Effect::Seu, Effect::Control].map(|effect| self.fit(site, effect));
            let control =
                self.of(Observation::Control).and_then(|c| c.site(site, Event::Propagated));
            let outcomes = self.outcomes(site, Event::Propagated);
            let failure_fit = self.failure_fit(site, Effect::Seu);
            let written = sites.register_cells.get(site - sites.gates.len());
            let (cell, origin) = written.cloned().unwrap_or_default();
            Register {
                cell,
                file: origin.map(|origin| self.files[origin.file as usize].clone()),
                line: origin.map(|origin| origin.line),
                sequential: outcomes.map(Outcomes::values),
                intervals: outcomes.and_then(Outcomes::intervals),
                net: names[place.net].to_owned(),
                observability: seen.value,
                weight: place.weight,
                instance: self.setup.instance_path(place),
                scope: self.scopes[place.scope.0 as usize].clone(),
                interval: seen.interval,
                fit: fit.map(|fit| fit.value),
                failure_fit: failure_fit.map(|fit| fit.value),
                fit_interval: fit.and_then(|fit| fit.interval),
                failure_fit_interval: failure_fit.and_then(|fit| fit.interval),
                control: control.map(|control| control.value),
                control_interval: control.and_then(|control| control.interval),
                control_fit: control_fit.map(|fit| fit.value),
                control_fit_interval: control_fit.and_then(|fit| fit.interval),
                inputs: self.setup.wiring.inputs(site, names),
            }
        });
        let mut rows: Vec<Register> = rows.collect();
        let harm = |register: &Register| {
            let share = register.sequential.map_or(register.observability, Outcomes::lasting);
            let harm = register.fit.unwrap_or(register.weight * share);
            let failure = register.sequential.map(|shares| register.weight * shares.failure);
            (register.failure_fit.or(failure).map(f64::to_bits), harm.to_bits())
        };
        rows.sort_by(|a, b| harm(b).cmp(&harm(a)).then_with(|| a.net.cmp(&b.net)));
        rows
    }

    /// The probabilities that `event` at a site ends as a failure and as a latent error, in a
    /// multi-cycle run.
    fn outcomes(&self, site: usize, event: Event) -> Option<Outcomes<Estimate>> {
        let share = |observation| self.of(observation)?.site(site, event);
        Some(Outcomes {
            failure: share(Observation::Failure)?,
            latent: share(Observation::Latent)?,
        })
    }

    /// The totals within a scope, in a multi-cycle run.
    pub fn sequential(&self, scope: ScopeId) -> Option<Sequential> {
        let (failure, latent) = (self.of(Observation::Failure)?, self.of(Observation::Latent)?);
        let sums = match scope == ScopeId::default() {
            true => [Sum::Gates, Sum::Registers],
            false => [Sum::GatesIn(scope), Sum::RegistersIn(scope)],
        };
        let [gates, registers] = sums
            .map(|sum| Outcomes { failure: failure.observed(sum), latent: latent.observed(sum) });
        let intervals = gates.intervals().zip(registers.intervals());
        let rates = self.rate_calculator().map(|rates| RateCalculator { errors: failure, ..rates });
        Some(Sequential {
            gates: gates.values(),
            registers: registers.values(),
            intervals: intervals.map(|(gates, registers)| SequentialIntervals { gates, registers }),
            failure_rates: rates.and_then(|rates| rates.module(scope)),
        })
    }

    pub fn outputs(&self) -> Vec<Output> {
        let Estimates { plan, statistics, .. } = self.data();
        let rows = (plan.injections.len()..).zip(&self.setup.outputs).map(|(row, &name)| {
            let Estimate { value, interval } = statistics.share(row, Event::One);
            Output { name: self.setup.names[name].to_owned(), p_one: value, interval }
        });
        rows.collect()
    }
}

impl Outcomes<Estimate> {
    fn values(self) -> Outcomes {
        Outcomes { failure: self.failure.value, latent: self.latent.value }
    }

    fn intervals(self) -> Option<Outcomes<Interval>> {
        Some(Outcomes { failure: self.failure.interval?, latent: self.latent.interval? })
    }
}

/// What a set of gates and registers adds up to without simulation.
#[derive(Clone, Copy, Default)]
pub struct SiteGroup {
    gates: usize,
    registers: usize,
    sites: usize,
    pub isolated: f64,
    unweighted: f64,
}

impl SiteGroup {
    pub fn add(&mut self, site: &GateSite) {
        self.gates += usize::from(site.first);
        self.sites += 1;
        self.isolated += site.place.weight * site.isolated;
        self.unweighted += site.isolated;
    }
}
