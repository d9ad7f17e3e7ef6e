//! `--report` and `--format`, for the commands whose `-o` is a netlist.

use std::marker::PhantomData;
use std::path::{Path, PathBuf, absolute};

use super::format::{chosen, parser};
use super::output::Destination;
use super::report_to::Reporter;
use ionsight::{Error, ErrorKind, Report, ReportFormat, Result};

#[derive(clap::Args)]
pub struct NetlistReportFlags<R: Report + 'static> {
    /// Write the report to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// The form of the report [default: by the extension of --report, else text]
    #[arg(long, value_parser = parser::<R>())]
    pub format: Option<ReportFormat>,
    #[arg(skip)]
    result: PhantomData<fn(R)>,
}

impl<R: Report + 'static> NetlistReportFlags<R> {
    /// Checks the flags. There is no report if it has no file and one of the other `outputs` takes
    /// standard output.
    pub fn open(&self, inputs: &[PathBuf], outputs: &[&Path]) -> Result<Option<Reporter>> {
        let options = chosen::<R>(self.format, self.report.as_deref())?.into();
        let Some(path) = self.report.as_deref() else {
            let is_free = !outputs.contains(&Path::new("-"));
            return Ok(is_free.then_some(Reporter { options, destination: Destination::Stdout }));
        };
        let place = |path: &Path| path.canonicalize().or_else(|_| absolute(path)).ok();
        if outputs.iter().any(|&other| place(other) == place(path)) {
            let cause = format!("{} would hold the report and another output", path.display());
            return Err(Error::new(ErrorKind::Options, cause, "give `--report` another name"));
        }
        Ok(Some(Reporter { options, destination: Destination::new(Some(path), inputs)? }))
    }
}
