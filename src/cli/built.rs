//! The report of a command whose `-o` is a netlist.

use std::path::{Path, PathBuf, absolute};

use clap::ValueEnum;

use super::format::choose;
use super::output::Destination;
use crate::{Error, ErrorKind, Result};

#[derive(clap::Args)]
pub struct BuiltFlags<F: ValueEnum + Copy + Send + Sync + 'static> {
    /// Write the report to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// The form of the report [default: by the extension of --report, else text]
    #[arg(long, value_enum)]
    pub format: Option<F>,
}

impl<F: ValueEnum + Copy + Send + Sync + 'static> BuiltFlags<F> {
    /// The report's form and place, unless one of the other `outputs` takes standard output from it.
    pub fn target(
        &self,
        inputs: &[PathBuf],
        outputs: &[&Path],
    ) -> Result<Option<(F, Destination)>> {
        let form = choose(self.format, self.report.as_deref())?;
        let Some(path) = self.report.as_deref() else {
            let is_free = !outputs.contains(&Path::new("-"));
            return Ok(is_free.then_some((form, Destination::Stdout)));
        };
        let place = |path: &Path| path.canonicalize().or_else(|_| absolute(path)).ok();
        if outputs.iter().any(|&other| place(other) == place(path)) {
            let cause = format!("{} would hold the report and another output", path.display());
            return Err(Error::new(ErrorKind::Options, cause, "give `--report` another name"));
        }
        Ok(Some((form, Destination::new(Some(path), inputs)?)))
    }
}
