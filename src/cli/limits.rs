//! `--fail-above`: the limits on a result, and the exit code of a check.

use std::process::ExitCode;

use crate::base::units::significant;
use crate::compare::result::Outcome;
use crate::compare::{Given, Limit};
use crate::{Analysis, Error, ErrorKind, Result, Settings};

#[derive(clap::Args)]
pub struct LimitFlags {
    /// Exit with 1 if this JSON field is above the number or may be, as in fit.total=50 [default field: totals.observed]
    #[arg(long, value_name = "[FIELD=]NUMBER")]
    pub fail_above: Vec<Limit>,
    /// Has no effect: an undecided check always fails
    #[arg(long, hide = true, requires = "fail_above")]
    pub fail_undecided: bool,
}

impl LimitFlags {
    /// Refuses, before a long run, a field that it would not have.
    pub fn foresee(&self, settings: &Settings) -> Result<()> {
        let given = Given {
            window: settings.latch_window_s.is_some(),
            cycles: settings.cycles.is_some(),
            rates: settings.has_rates(),
        };
        self.fail_above.iter().try_for_each(|limit| limit.check(given))
    }

    pub fn refuse_for_shard(&self) -> Result<()> {
        let remedy = "give `--fail-above` to `ionsight merge`";
        match self.fail_above.is_empty() {
            true => Ok(()),
            false => Err(Error::new(
                ErrorKind::Options,
                "a shard has no totals to hold against a limit",
                remedy,
            )),
        }
    }

    pub fn judge(&self, analysis: &Analysis) -> Result<ExitCode> {
        let judge = |limit: &Limit| {
            let figure = limit.figure(analysis)?;
            let (outcome, most) = (limit.outcome(figure), significant(limit.most, 10));
            let ends = figure.interval.map(|ends| ends.map(|end| significant(end, 6)));
            let ends = ends.map(|[low, high]| format!(" (95% interval {low} to {high})"));
            let digits = if ends.is_some() { 6 } else { 10 };
            let value = significant(figure.value, digits) + &ends.unwrap_or_default();
            let is = format!("{} is {value}", limit.name());
            let advice = "; a finer `--precision` or more `--vectors` would tell for sure";
            let advice = if figure.ends()[0] <= limit.most { advice } else { "" };
            Ok(match outcome {
                Outcome::Failed => {
                    (outcome, format!("failed: {is}, above the limit of {most}{advice}"))
                }
                _ => (outcome, format!("undecided: {is}, and may be above {most}{advice}")),
            })
        };
        let findings: Result<Vec<_>> = self.fail_above.iter().map(judge).collect();
        Ok(conclude(findings?))
    }
}

/// Tells the findings that did not pass, each a line that starts with its outcome.
pub fn conclude(findings: impl IntoIterator<Item = (Outcome, String)>) -> ExitCode {
    let mut code = ExitCode::SUCCESS;
    for (_, line) in findings.into_iter().filter(|finding| finding.0 != Outcome::Passed) {
        super::tell(format_args!("check {line}"));
        code = ExitCode::FAILURE;
    }
    code
}
