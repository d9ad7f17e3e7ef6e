//! The one figure by which the designs of a hardening are compared.

use super::Strategy;
use super::context::Context;
use super::result::Objective;
use super::summary::Measured;
use crate::analysis::Estimate;
use crate::analysis::result::{Interval, Outcomes};
use crate::{Analysis, Cycles, Error, ErrorKind, Netlist, Opt, Result, Settings, message};

/// The cycles for which a fault is followed. A voter repairs a register in the cycle after its
/// upset, which an analysis of one cycle cannot see.
const CYCLES: u32 = 2;

/// The settings with which the candidates of `strategy` are analyzed.
pub fn settings(settings: &Settings, strategy: Strategy, netlist: &Netlist) -> Result<Settings> {
    let follows = strategy != Strategy::Remap && !netlist.registers.is_empty();
    if follows && settings.asks_for_symbolic() {
        let cause = format!(
            "`{strategy}` follows upsets for {CYCLES} cycles, which the symbolic method cannot"
        );
        let remedy = message!["use ", Opt::Method.with("auto"), " without ", Opt::NodeBudget];
        let error = Error::new(ErrorKind::Options, cause, remedy);
        return Err(error.caused_by(Opt::Strategy.with(strategy)));
    }
    let cycles = settings.cycles.clone().or_else(|| follows.then(|| Cycles::new(CYCLES)));
    Ok(Settings { cycles, ..settings.clone() })
}

/// Whether the cells have rates of their own, which need not follow their weights.
pub fn follows_rates(settings: &Settings) -> bool {
    settings.technology.is_some() && settings.has_rates() || settings.timing == Some(true)
}

impl Objective {
    pub(super) fn of(context: &Context, analysis: &Analysis) -> Self {
        match context.options.strategy {
            Strategy::Detect => Self::SilentFailures,
            _ if !context.programs.is_empty() => Self::Failures,
            _ if analysis.fit.is_some() => Self::Fit,
            strategy if strategy != Strategy::Remap && analysis.sequential.is_some() => {
                Self::Lasting
            }
            _ if analysis.timed.is_some() => Self::Timed,
            _ => Self::Observed,
        }
    }

    /// Its value, and its confidence interval if it was sampled. The ends of the interval of a sum
    /// are the sums of the ends.
    pub(super) fn value(self, measured: &Measured) -> (f64, Option<Interval>) {
        let Measured { campaigns, analysis, .. } = measured;
        let harms =
            campaigns.iter().map(|it| if self == Self::Failures { it.failures } else { it.silent });
        match harms.reduce(Estimate::plus).map(|sum| sum.times(1.0 / campaigns.len() as f64)) {
            Some(Estimate { value, interval }) => (value, interval),
            None => self.in_analysis(analysis),
        }
    }

    pub(super) fn in_analysis(self, analysis: &Analysis) -> (f64, Option<Interval>) {
        let intervals = analysis.intervals.as_ref();
        let timed = analysis.timed.as_ref().map(|timed| (timed.figures, timed.intervals));
        match (self, analysis.fit, analysis.sequential) {
            (Self::Timed, ..) if timed.is_some() => timed
                .map(|(figures, ends)| (figures.observed, ends.map(|ends| ends.observed)))
                .unwrap_or_default(),
            (Self::Fit, Some(fit), _) => {
                let interval = intervals.and_then(|all| all.fit);
                let interval = interval.map(|fit| [0, 1].map(|end| fit.set[end] + fit.seu[end]));
                (fit.set + fit.seu, interval)
            }
            (Self::Lasting, _, Some(totals)) => {
                let (dynamic, static_total) = (analysis.dynamic.observed, analysis.totals.observed);
                let timing_derating = if static_total > 0.0 { dynamic / static_total } else { 0.0 };
                let lasting = |values: Outcomes, ends: Option<Outcomes<Interval>>| Estimate {
                    value: values.lasting(),
                    interval: ends.map(|of| [0, 1].map(|end| of.failure[end] + of.latent[end])),
                };
                let gates = match timed
                    .and_then(|(figures, ends)| Some((figures.sequential?, ends)))
                {
                    Some((gates, ends)) => lasting(gates, ends.and_then(|ends| ends.sequential)),
                    None => lasting(totals.gates, totals.intervals.map(|of| of.gates))
                        .times(timing_derating),
                };
                let sum =
                    gates.plus(lasting(totals.registers, totals.intervals.map(|of| of.registers)));
                (sum.value, sum.interval)
            }
            _ => (analysis.totals.observed, intervals.map(|all| all.observed)),
        }
    }
}
