//! The flags that shape the report of an analysis, for `analyze` and `merge` alike.

use std::path::PathBuf;
use std::process::ExitCode;

use super::format::{Full, choose};
use super::limits::LimitFlags;
use super::output::Destination;
use crate::analysis::result::Stop;
use crate::{Analysis, Error, ErrorKind, Result, report};

#[derive(clap::Args)]
pub struct ReportFlags {
    /// Write the report to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The form of the report [default: by the extension of -o, else text]
    #[arg(long)]
    pub format: Option<Full>,
    /// How many gates the text report lists; more than the default lengthens its other tables too
    #[arg(long, value_name = "N", default_value_t = report::WORST)]
    pub worst: usize,
    #[command(flatten)]
    pub limits: LimitFlags,
}

/// Checked flags, waiting for a result.
pub struct Reporter<'a> {
    flags: &'a ReportFlags,
    format: Full,
    destination: Destination,
}

impl ReportFlags {
    pub fn format(&self) -> Result<Full> {
        choose(self.format, self.output.as_deref())
    }

    /// Checks the flags, and that the report would replace none of `inputs`.
    pub fn reporter(&self, inputs: &[PathBuf]) -> Result<Reporter<'_>> {
        let format = self.format()?;
        let destination = Destination::new(self.output.as_deref(), inputs)?;
        Ok(Reporter { flags: self, format, destination })
    }

    /// Where a shard goes, which is always JSON.
    pub fn shard_destination(&self, inputs: &[PathBuf]) -> Result<Destination> {
        self.limits.refuse_for_shard()?;
        match (self.format, self.format()?) {
            (None, Full::Text) | (_, Full::Json) => {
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

impl Reporter<'_> {
    pub fn deliver(&self, analysis: &Analysis) -> Result<ExitCode> {
        if self.format != Full::Text && analysis.method.stopped_by == Some(Stop::Budget) {
            super::warn("the budget of work ran out before the precision was reached");
        }
        self.destination.write(|out| self.format.analysis(out, analysis, self.flags.worst))?;
        self.flags.limits.judge(analysis)
    }
}
