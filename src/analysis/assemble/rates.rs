//! Sums logical deratings, with the factors of the rate model, into ν, upset rates and
//! cross-sections.

use crate::analysis::derating::factors::{Figure, RateModel};
use crate::analysis::derating::response::{Effect, LETS};
use crate::analysis::estimate::Estimate;
use crate::analysis::result::{
    Analysis, AtClock, CrossSection, EnvironmentRate, Interval, LevelIntervals, Levels,
    ModuleRates, Parts, Rates, SettingsUsed,
};
use crate::analysis::run::measurement::Estimates;
use crate::analysis::run::plan::{Observation, Sum};
use crate::analysis::run::statistics::Event;
use crate::analysis::run::timed::estimates::TimedEstimates;
use crate::analysis::run::timed::tally::Measure;
use crate::base::units::HOURS_PER_FIT;
use crate::netlist::ScopeId;

const HOURS_PER_DAY: f64 = 24.0;

/// A rate model, with the estimates that its figures are taken from.
#[derive(Clone, Copy)]
pub struct RateCalculator<'a> {
    pub model: &'a RateModel,
    /// The single-cycle estimates, which give ν.
    pub data: &'a Estimates<'a>,
    /// The estimates that give `set` and `seu`. They are multi-cycle ones if there are any.
    pub errors: &'a Estimates<'a>,
    pub control: Option<&'a Estimates<'a>>,
    /// If transients are timed, what gives `set` and `control`.
    pub timed: Option<TimedEstimates<'a>>,
}

impl<'a> RateCalculator<'a> {
    fn estimates(self, effect: Effect) -> Option<&'a Estimates<'a>> {
        if effect == Effect::Control { self.control } else { Some(self.errors) }
    }

    fn zero(self) -> Estimate {
        let is_sampled = [self.data, self.errors].iter().any(|r| r.statistics.sample().is_some())
            || self.timed.is_some_and(TimedEstimates::is_sampled);
        Estimate { value: 0.0, interval: is_sampled.then_some([0.0; 2]) }
    }

    fn outcome(self) -> Observation {
        self.errors.plan.observation
    }

    /// The term of one effect in a figure, within a scope.
    fn term(self, figure: Figure, effect: Effect, scope: ScopeId) -> Option<Estimate> {
        let (index, factors) = self.model.factors(figure, effect)?;
        if let Some(timed) = self.timed.filter(|_| effect != Effect::Seu) {
            return Some(self.zero().plus(timed.sum(
                Measure::Rate(figure),
                effect,
                self.outcome(),
                scope,
            )));
        }
        let sum =
            self.estimates(effect).map(|estimates| estimates.observed(Sum::Figure(index, scope)));
        Some(self.zero().plus(sum.unwrap_or_default().times(1.0 / factors.scale)))
    }

    fn parts(self, figure: Figure, scope: ScopeId) -> Option<Parts<Estimate>> {
        let term = |effect| self.term(figure, effect, scope);
        let (set, seu, control) = (term(Effect::Set)?, term(Effect::Seu)?, term(Effect::Control)?);
        Some(Parts { set, seu, control, total: set.plus(seu).plus(control) })
    }

    /// The gates' single-cycle part of a figure: isolated, exposed and observed.
    pub fn levels(self, figure: Figure) -> Option<[Estimate; 3]> {
        let (index, factors) = self.model.factors(figure, Effect::Set)?;
        let terms = factors.by_cell.as_flattened().iter().zip(self.model.isolated.as_flattened());
        let value = terms.fold(0.0, |sum, (factor, share)| sum + factor * share);
        let sums = self.data.sum(Sum::Figure(index, ScopeId::default()));
        let [exposed, observed] = sums.map(|sum| sum.times(1.0 / factors.scale));
        Some([Estimate { value, interval: None }, exposed, observed])
    }

    /// A site's own rate of one effect, in FIT.
    pub fn site(self, site: usize, effect: Effect) -> Option<Estimate> {
        let (_, factors) = self.model.factors(Figure::Rate, effect)?;
        let estimates = self.estimates(effect)?;
        let row = estimates.plan.row(site)?;
        if let Some(timed) = self.timed.filter(|_| effect != Effect::Seu) {
            let cell = &self.model.cells[self.model.cell_of[site] as usize];
            let rates =
                [cell.rate_1to0_per_h?, cell.rate_0to1_per_h?].map(|rate| rate * HOURS_PER_FIT);
            return Some(self.zero().plus(timed.site(site, effect, self.outcome(), rates)));
        }
        let terms = factors.risks(self.model.cell_of[site]).map(|(risk, factor)| {
            estimates.statistics.share(row, Event::Observed(risk)).times(factor * HOURS_PER_FIT)
        });
        Some(terms.fold(self.zero(), Estimate::plus))
    }

    pub fn module(self, scope: ScopeId) -> Option<ModuleRates> {
        let hourly = self.parts(Figure::Rate, scope)?;
        Some(ModuleRates {
            rate_per_h: hourly.values(1.0),
            rate_per_day: hourly.values(HOURS_PER_DAY),
            fit: hourly.values(HOURS_PER_FIT),
            mean_time_to_upset_h: mean_time(hourly.total.value),
            fit_intervals: hourly.intervals(HOURS_PER_FIT),
        })
    }

    /// The hourly `set` and `seu` of a scope at the exposed level.
    pub fn unmasked(self, scope: ScopeId) -> Option<f64> {
        let exposed = |effect| {
            let (index, factors) = self.model.factors(Figure::Rate, effect)?;
            Some(self.errors.sum(Sum::Figure(index, scope))[0].value / factors.scale)
        };
        let set = match self.timed {
            Some(_) => {
                let (index, factors) = self.model.factors(Figure::Rate, Effect::Set)?;
                let observed =
                    self.errors.observed(Sum::Figure(index, scope)).value / factors.scale;
                let timed = self.term(Figure::Rate, Effect::Set, scope)?.value;
                if observed > 0.0 {
                    timed * exposed(Effect::Set)? / observed
                } else {
                    exposed(Effect::Set)?.max(timed)
                }
            }
            None => exposed(Effect::Set)?,
        };
        Some(set + exposed(Effect::Seu)?)
    }

    /// Gives `analysis` the figures of the whole design.
    pub fn complete(self, analysis: &mut Analysis) {
        let top = ScopeId::default();
        let [dynamic, certain] = [Figure::Dynamic, Figure::Certain].map(|f| self.levels(f));
        let rates = self.levels(Figure::Rate).zip(self.parts(Figure::Rate, top));
        let hours = [1.0, HOURS_PER_DAY, HOURS_PER_FIT];
        [analysis.rate_per_h, analysis.rate_per_day, analysis.fit] =
            hours.map(|hours| rates.map(|rates| in_hours(rates, hours, |rate| rate.value)));
        analysis.unmasked_rate_per_h = self.unmasked(top);
        analysis.mean_time_to_upset_h = analysis.rate_per_h.and_then(|rate| mean_time(rate.total));
        if let Some(intervals) = &mut analysis.intervals {
            [intervals.rate_per_h, intervals.rate_per_day, intervals.fit] =
                hours.map(|hours| rates.map(|rates| in_hours(rates, hours, Estimate::ends)));
            let ends = intervals.rate_per_h.map(|rate| rate.total);
            intervals.mean_time_to_upset_h =
                ends.and_then(|[low, high]| Some([mean_time(high)?, mean_time(low)?]));
        }
        if analysis.settings.technology.is_some() {
            // Pulses may differ by cell, so ν is no longer one multiple of the static totals.
            let values = |[isolated, exposed, observed]: [Estimate; 3]| Levels {
                isolated: isolated.value,
                exposed: exposed.value,
                observed: observed.value,
            };
            let ends = |[_, exposed, observed]: [Estimate; 3]| LevelIntervals {
                exposed: exposed.ends(),
                observed: observed.ends(),
            };
            let dynamic = dynamic.expect("ν is always taken");
            (analysis.dynamic, analysis.dynamic_lower_bound) =
                (values(dynamic), certain.map(values));
            if let Some(intervals) = &mut analysis.intervals {
                (intervals.dynamic, intervals.dynamic_lower_bound) =
                    (ends(dynamic), certain.map(ends));
            }
            analysis.cell_rates.clone_from(&self.model.cells);
            analysis.cell_rates.sort_by(|a, b| (&a.cell, a.kind).cmp(&(&b.cell, b.kind)));
        }
        analysis.environments = self.environments(&analysis.settings);
        analysis.cross_sections = self.cross_sections();
        analysis.clocks = self.clocks();
    }

    fn environments(self, settings: &SettingsUsed) -> Vec<EnvironmentRate> {
        let rows = settings.environments.iter().enumerate().filter_map(|(at, environment)| {
            let hourly = self.parts(Figure::RateFrom(at), ScopeId::default())?;
            let (fit, intervals) = (hourly.values(HOURS_PER_FIT), hourly.intervals(HOURS_PER_FIT));
            Some(EnvironmentRate { name: environment.name.clone(), fit, intervals })
        });
        rows.collect()
    }

    fn cross_sections(self) -> Vec<CrossSection> {
        let rows = LETS.into_iter().enumerate().filter_map(|(at, let_mev_cm2_per_mg)| {
            let parts = self.parts(Figure::Section(at), ScopeId::default())?;
            let (cm2, intervals) = (parts.values(1.0), parts.intervals(1.0));
            Some(CrossSection { let_mev_cm2_per_mg, cm2, intervals })
        });
        rows.collect()
    }

    fn clocks(self) -> Vec<AtClock> {
        let top = ScopeId::default();
        let own = self.parts(Figure::Rate, top);
        let rows = self.model.clocks_hz.iter().enumerate().filter_map(|(at, &clock_hz)| {
            let [.., dynamic] = self.levels(Figure::DynamicAt(at))?;
            let set = self.term(Figure::RateAt(at), Effect::Set, top).zip(own);
            let fit =
                set.map(|(set, own)| set.plus(own.seu).plus(own.control).times(HOURS_PER_FIT));
            Some(AtClock {
                clock_hz,
                dynamic: dynamic.value,
                fit: fit.map(|fit| fit.value),
                dynamic_interval: dynamic.interval,
                fit_interval: fit.and_then(|fit| fit.interval),
            })
        });
        rows.collect()
    }
}

fn mean_time(rate_per_h: f64) -> Option<f64> {
    Some(1.0 / rate_per_h).filter(|hours| hours.is_finite())
}

/// Hourly rates as events in so many `hours`, with what `take` takes of each.
fn in_hours<T>(
    (levels, parts): ([Estimate; 3], Parts<Estimate>),
    hours: f64,
    take: impl Fn(Estimate) -> T,
) -> Rates<T> {
    let [isolated, exposed, observed] = levels.map(|level| take(level.times(hours)));
    let Parts { set, seu, control, total } = parts.map(|term| take(term.times(hours)));
    Rates { isolated, exposed, observed, set, seu, control, total }
}

impl Parts<Estimate> {
    fn map<T>(self, take: impl Fn(Estimate) -> T) -> Parts<T> {
        let [set, seu, control, total] = [self.set, self.seu, self.control, self.total].map(take);
        Parts { set, seu, control, total }
    }

    fn values(self, factor: f64) -> Parts {
        self.map(|term| term.value * factor)
    }

    fn intervals(self, factor: f64) -> Option<Parts<Interval>> {
        self.total.interval.map(|_| self.map(|term| term.times(factor).ends()))
    }
}
