//! `-o` and `--format`, for the commands whose only output is a report.

use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use super::format::{chosen, parser};
use super::output::Destination;
use ionsight::{Report, ReportFormat, ReportOptions, Result};

#[derive(clap::Args)]
pub struct ReportFlags<R: Report + 'static> {
    /// Write the report to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The form of the report [default: by the extension of -o, else text]
    #[arg(long, value_parser = parser::<R>())]
    pub format: Option<ReportFormat>,
    #[arg(skip)]
    result: PhantomData<fn(R)>,
}

impl<R: Report + 'static> ReportFlags<R> {
    /// Checks the flags before the work starts, and that the report would replace none of `inputs`.
    pub fn open(&self, inputs: &[impl AsRef<Path>]) -> Result<Reporter> {
        Reporter::new::<R>(self.format, self.output.as_deref(), inputs)
    }
}

/// A checked format and destination, waiting for a result.
pub struct Reporter {
    pub options: ReportOptions,
    pub destination: Destination,
}

impl Reporter {
    pub fn new<R: Report>(
        format: Option<ReportFormat>,
        output: Option<&Path>,
        inputs: &[impl AsRef<Path>],
    ) -> Result<Self> {
        let options = chosen::<R>(format, output)?.into();
        Ok(Self { options, destination: Destination::new(output, inputs)? })
    }

    pub fn write(&self, result: &impl Report) -> Result<()> {
        result.check_report(self.options.format)?;
        self.destination.write(|out| result.write_report(out, &self.options))
    }
}
