//! The one figure by which the designs of a hardening are compared.

use super::Strategy;
use super::context::Context;
use super::result::Objective;
use super::summary::Measured;
use crate::analysis::Estimate;
use crate::analysis::result::Interval;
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
        let [gates, registers] = self.parts(analysis);
        let Estimate { value, interval } = gates.plus(registers);
        (value, interval)
    }

    /// What the gates add to it in an analysis, and what the registers do.
    pub(crate) fn parts(self, analysis: &Analysis) -> [Estimate; 2] {
        let (intervals, none) = (analysis.intervals.as_ref(), Estimate::default());
        let estimate = |value, interval| Estimate { value, interval };
        let timed = analysis.timed.as_ref().map(|timed| (timed.figures, timed.intervals));
        match (self, timed, analysis.fit, analysis.sequential) {
            (Self::Timed, Some((figures, ends)), ..) => {
                [estimate(figures.observed, ends.map(|ends| ends.observed)), none]
            }
            (Self::Fit, _, Some(fit), _) => {
                let ends = intervals.and_then(|all| all.fit);
                [estimate(fit.set, ends.map(|it| it.set)), estimate(fit.seu, ends.map(|it| it.seu))]
            }
            (Self::Lasting, .., Some(totals)) => {
                let timed = timed.and_then(|(figures, ends)| {
                    Some(figures.sequential?.lasting_within(ends.and_then(|it| it.sequential)))
                });
                let gates = totals.gates.lasting_within(totals.intervals.map(|it| it.gates));
                let registers =
                    totals.registers.lasting_within(totals.intervals.map(|it| it.registers));
                [timed.unwrap_or(gates.times(analysis.timing_derating())), registers]
            }
            _ => [estimate(analysis.totals.observed, intervals.map(|all| all.observed)), none],
        }
    }
}
