//! The flags that shape the report of an analysis, for `analyze` and `merge` alike.

use std::path::PathBuf;
use std::process::ExitCode;

use super::format::{chosen, parser};
use super::limits::LimitFlags;
use super::output::Destination;
use super::report_to::Reporter;
use ionsight::result::Stop;
use ionsight::{Analysis, Error, ErrorKind, ReportFormat, ReportOptions, Result};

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
    #[command(flatten)]
    pub limits: LimitFlags,
}

/// Checked flags, waiting for a result.
pub struct AnalysisReporter<'a> {
    flags: &'a ReportFlags,
    reporter: Reporter,
}

impl ReportFlags {
    pub fn format(&self) -> Result<ReportFormat> {
        chosen::<Analysis>(self.format, self.output.as_deref())
    }

    /// Checks the flags, and that the report would replace none of `inputs`.
    pub fn reporter(&self, inputs: &[PathBuf]) -> Result<AnalysisReporter<'_>> {
        let mut reporter = Reporter::new::<Analysis>(self.format, self.output.as_deref(), inputs)?;
        reporter.options.worst = self.worst;
        Ok(AnalysisReporter { flags: self, reporter })
    }

    /// Where a shard goes, which is always JSON.
    pub fn shard_destination(&self, inputs: &[PathBuf]) -> Result<Destination> {
        self.limits.refuse_for_shard()?;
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
}

impl AnalysisReporter<'_> {
    pub fn deliver(&self, analysis: &Analysis) -> Result<ExitCode> {
        let is_text = self.reporter.options.format == ReportFormat::Text;
        if !is_text && analysis.method.stopped_by == Some(Stop::Budget) {
            super::warn("the budget of work ran out before the precision was reached");
        }
        self.reporter.write(analysis)?;
        self.flags.limits.check(analysis)
    }
}
