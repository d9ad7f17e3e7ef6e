//! `ionsight report`.

use std::path::PathBuf;

use super::report_to::{Reporter, parser};
use ionsight::{ReportFormat, ReportOptions, Result, StoredResult};

#[derive(clap::Args)]
pub struct Arguments {
    /// The JSON that `analyze`, `campaign`, `merge`, `synth`, `harden` or `compare` wrote, gzipped or not
    #[arg(value_name = "RESULT.json")]
    pub result: PathBuf,
    /// Write the report to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Any form that the result's own command has [default: by the extension of -o, else text]
    #[arg(long, value_parser = parser::<StoredResult>())]
    pub format: Option<ReportFormat>,
    /// How many gates, registers or rows a text or Markdown report lists
    #[arg(long, value_name = "N", default_value_t = ReportOptions::default().worst)]
    pub worst: usize,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { result, output, format, worst } = arguments;
    let mut report = Reporter::new::<StoredResult>(*format, output.as_deref(), &[result])?;
    report.options.worst = *worst;
    report.write(&StoredResult::read(result)?)
}
