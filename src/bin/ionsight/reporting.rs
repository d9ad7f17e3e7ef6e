//! The flags that shape a report, and set limits on it, for `analyze`, `campaign` and `merge`.

use std::path::{Path, PathBuf, absolute};
use std::process::ExitCode;

use super::output::Destination;
use super::report_to::{Reporter, chosen, parser};
use ionsight::comparison::Outcome;
use ionsight::option::as_flags;
use ionsight::result::Stop;
use ionsight::{
    Analysis, Campaign, Error, ErrorKind, Limit, LimitCheck, ReportFormat, ReportOptions, Result,
};

#[derive(clap::Args)]
pub struct ReportFlags {
    /// Write the report to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The form of the report [default: by the extension of -o, else text]
    #[arg(long, value_parser = parser::<Analysis>())]
    pub format: Option<ReportFormat>,
    /// How many gates the text report lists; more than the default lengthens its other tables too
    #[arg(long, value_name = "N", default_value_t = ReportOptions::default().worst)]
    pub worst: usize,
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

impl ReportFlags {
    pub fn format(&self) -> Result<ReportFormat> {
        chosen::<Analysis>(self.format, self.output.as_deref())
    }

    /// Checks the flags, and that the report would replace none of `inputs`.
    pub fn open(&self, inputs: &[PathBuf]) -> Result<Reporter> {
        let mut reporter = Reporter::new::<Analysis>(self.format, self.output.as_deref(), inputs)?;
        reporter.options.worst = self.worst;
        Ok(reporter)
    }

    /// Where a shard goes, which is always JSON.
    pub fn shard_destination(&self, inputs: &[PathBuf]) -> Result<Destination> {
        if !self.fail_above.is_empty() {
            let cause = "a shard has no totals to hold against a limit";
            let remedy = "give `--fail-above` to `ionsight merge`";
            return Err(Error::new(ErrorKind::Options, cause, remedy));
        }
        match (self.format, self.format()?) {
            (None, ReportFormat::Text) | (_, ReportFormat::Json) => {
                Destination::new(self.output.as_deref(), inputs)
            }
            _ => Err(Error::new(
                ErrorKind::Options,
                "a shard is no report, and is written as JSON",
                "name a .json file, and give `--format` to `ionsight merge`",
            )),
        }
    }

    /// Writes the report, and holds the result against the limits.
    pub fn deliver(&self, reporter: &Reporter, analysis: &Analysis) -> Result<ExitCode> {
        let is_text = reporter.options.format == ReportFormat::Text && !super::caller::is_present();
        if !is_text && analysis.method.stopped_by == Some(Stop::Budget) {
            super::warn("the budget of work ran out before the precision was reached");
        }
        reporter.write(analysis)?;
        self.judge(|limit| limit.check(analysis))
    }

    /// As [`Self::deliver`], for a campaign, which has the formats of an analysis.
    pub fn deliver_campaign(&self, reporter: &Reporter, campaign: &Campaign) -> Result<ExitCode> {
        reporter.write(campaign)?;
        self.judge(|limit| limit.check_campaign(campaign))
    }

    /// Checks that `outcomes` would replace neither the report nor one of `inputs`.
    pub fn check_outcomes(&self, outcomes: Option<&Path>, inputs: &[PathBuf]) -> Result<()> {
        let Some(path) = outcomes else { return Ok(()) };
        let place = |path: &Path| path.canonicalize().or_else(|_| absolute(path)).ok();
        let cause = if path == Path::new("-") {
            "the outcomes go to a file, and not to standard output".to_owned()
        } else if self.output.as_deref().is_some_and(|output| place(output) == place(path)) {
            format!("{} would hold the report and the outcomes", path.display())
        } else {
            let Err(error) = Destination::new(Some(path), inputs) else { return Ok(()) };
            error.cause().to_owned()
        };
        Err(Error::new(
            ErrorKind::Options,
            cause,
            "give `--outcomes` a new file in a folder that exists",
        ))
    }

    fn judge(&self, check: impl Fn(&Limit) -> Result<LimitCheck>) -> Result<ExitCode> {
        let checks = self.fail_above.iter().map(check).collect::<Result<Vec<_>>>()?;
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
