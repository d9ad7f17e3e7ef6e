//! `ionsight merge`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::reporting::ReportFlags;
use ionsight::{Merged, Result};

#[derive(clap::Args)]
pub struct Arguments {
    /// The files that `analyze --shard` or `campaign --shard` wrote, one for each shard, in any order
    #[arg(required = true, value_name = "SHARD.json")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub report: ReportFlags,
    /// Join the outcomes that the shards of a campaign wrote into this CSV file
    #[arg(long, value_name = "FILE.csv")]
    pub outcomes: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let reporter = arguments.report.open(&arguments.files)?;
    arguments.report.check_outcomes(arguments.outcomes.as_deref(), &arguments.files)?;
    match ionsight::merge_shards(&arguments.files, arguments.outcomes.as_deref())? {
        Merged::Analysis(analysis) => {
            super::warn_all(&analysis.warnings);
            arguments.report.deliver(&reporter, &analysis)
        }
        Merged::Campaign(campaign) => {
            super::warn_all(&campaign.warnings);
            arguments.report.deliver_campaign(&reporter, &campaign)
        }
    }
}
