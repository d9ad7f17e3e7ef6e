//! `--fail-above`: the limits on a result, and the exit code of a check.

use std::process::ExitCode;

use ionsight::comparison::Outcome;
use ionsight::option::as_flags;
use ionsight::{Analysis, Error, ErrorKind, Limit, Result, Settings};

#[derive(clap::Args)]
pub struct LimitFlags {
    /// Exit with 1 if this JSON field is above the number or may be, as in fit.total=50 [default field: totals.observed]
    #[arg(long, value_name = "[FIELD=]NUMBER", value_parser = limit)]
    pub fail_above: Vec<Limit>,
    /// Has no effect: an undecided check always fails
    #[arg(long, hide = true, requires = "fail_above")]
    pub fail_undecided: bool,
}

fn limit(text: &str) -> Result<Limit, String> {
    text.parse().map_err(|error: Error| error.messages()[0].spelled(&as_flags))
}

impl LimitFlags {
    /// Refuses, before a long run, a field that it would not have.
    pub fn foresee(&self, settings: &Settings) -> Result<()> {
        self.fail_above.iter().try_for_each(|limit| limit.check_settings(settings))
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

    pub fn check(&self, analysis: &Analysis) -> Result<ExitCode> {
        let checks = self.fail_above.iter().map(|limit| limit.check(analysis));
        let checks = checks.collect::<Result<Vec<_>>>()?;
        Ok(conclude(checks.iter().map(|check| (check.outcome, check.to_string()))))
    }
}

/// Prints the findings that did not pass, and gives the exit code.
pub fn conclude(findings: impl IntoIterator<Item = (Outcome, String)>) -> ExitCode {
    let mut code = ExitCode::SUCCESS;
    for (_, line) in findings.into_iter().filter(|finding| finding.0 != Outcome::Passed) {
        super::tell(format_args!("check {line}"));
        code = ExitCode::FAILURE;
    }
    code
}
