//! The totals of transients in time, and the three factors of their derating.

use super::rows::RowBuilder;
use crate::analysis::derating::factors::Figure;
use crate::analysis::derating::response::Effect;
use crate::analysis::estimate::Estimate;
use crate::analysis::result::{Derating, Outcomes, Timed, TimedFigures};
use crate::analysis::run::plan::{Observation, Sum};
use crate::analysis::run::setup::RunSetup;
use crate::analysis::run::timed::estimates::TimedEstimates;
use crate::analysis::run::timed::tally::Measure;
use crate::base::units::rounded;
use crate::netlist::ScopeId;

pub fn figures(timed: TimedEstimates, rows: &RowBuilder, setup: &RunSetup) -> Timed {
    let sum = |measure, effect, outcome| timed.sum(measure, effect, outcome, ScopeId::default());
    let [observed, failure, lasting] =
        [Observation::Data, Observation::Failure, Observation::Lasting]
            .map(|outcome| sum(Measure::Weight, Effect::Set, outcome));
    let latent = Estimate {
        value: rounded((lasting.value - failure.value).max(0.0)),
        interval: lasting
            .interval
            .map(|ends| [0, 1].map(|end| (ends[end] - failure.ends()[1 - end]).max(0.0))),
    };
    let by_rate = rows.rate_calculator().and_then(|rates| rates.levels(Figure::Unlatched));
    let by_weight = || rows.of(Observation::Data).expect("every run observes data").sum(Sum::Gates);
    let [struck, flipped] =
        by_rate.map_or_else(by_weight, |[_, exposed, observed]| [exposed, observed]);
    let [arrived, captured] = [Measure::Arrived, Measure::Rate(Figure::Rate)]
        .map(|it| sum(it, Effect::Set, Observation::Data));
    let derating = || {
        Some(Derating {
            logical: ratio(flipped, struck)?,
            electrical: ratio(arrived, flipped)?,
            timing: ratio(captured, arrived)?,
        })
    };
    let figures = TimedFigures {
        observed,
        control: timed
            .has(Effect::Control)
            .then(|| sum(Measure::Weight, Effect::Control, Observation::Data)),
        sequential: setup.settings.cycles.as_ref().map(|_| Outcomes { failure, latent }),
        derating: derating(),
    };
    Timed {
        figures: figures.map(|figure| figure.value),
        intervals: (timed.is_sampled() || flipped.interval.is_some())
            .then(|| figures.map(Estimate::ends)),
        method: timed.tally.method.clone(),
        strikes: timed.tally.strikes,
    }
}

/// Its interval holds however the two are correlated.
fn ratio(part: Estimate, whole: Estimate) -> Option<Estimate> {
    let ends = [0, 1].map(|end| rounded(part.ends()[end] / whole.ends()[1 - end]));
    let interval = part.interval.or(whole.interval).map(|_| ends);
    (whole.ends()[0] > 0.0).then(|| Estimate { value: rounded(part.value / whole.value), interval })
}

impl TimedFigures<Estimate> {
    fn map<T>(self, take: impl Fn(Estimate) -> T) -> TimedFigures<T> {
        TimedFigures {
            observed: take(self.observed),
            control: self.control.map(&take),
            sequential: self
                .sequential
                .map(|it| Outcomes { failure: take(it.failure), latent: take(it.latent) }),
            derating: self.derating.map(|it| Derating {
                logical: take(it.logical),
                electrical: take(it.electrical),
                timing: take(it.timing),
            }),
        }
    }
}
