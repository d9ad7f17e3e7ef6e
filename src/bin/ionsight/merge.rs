//! `ionsight merge`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::reporting::ReportFlags;
use ionsight::Result;

#[derive(clap::Args)]
pub struct Arguments {
    /// The files that `analyze --shard` wrote, one for each shard, in any order
    #[arg(required = true, value_name = "SHARD.json")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub report: ReportFlags,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let reporter = arguments.report.open(&arguments.files)?;
    let analysis = ionsight::merge(&arguments.files)?;
    super::warn_all(&analysis.warnings);
    arguments.report.deliver(&reporter, &analysis)
}
