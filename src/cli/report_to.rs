//! `-o` and `--format`, for the commands whose only output is a report.

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::format::choose;
use super::output::Destination;
use crate::Result;

#[derive(clap::Args)]
pub struct ReportTo<F: ValueEnum + Copy + Send + Sync + 'static> {
    /// Write the report to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The form of the report [default: by the extension of -o, else text]
    #[arg(long)]
    pub format: Option<F>,
}

impl<F: ValueEnum + Copy + Send + Sync + 'static> ReportTo<F> {
    /// The form of the report and its place, which is none of `inputs`.
    pub fn open(&self, inputs: &[impl AsRef<Path>]) -> Result<(F, Destination)> {
        let output = self.output.as_deref();
        Ok((choose(self.format, output)?, Destination::new(output, inputs)?))
    }
}
