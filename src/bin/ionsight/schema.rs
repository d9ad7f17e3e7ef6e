//! `ionsight schema`.

use std::path::PathBuf;

use super::output::{Destination, NO_FILES};
use ionsight::comparison::{CampaignComparison, Comparison};
use ionsight::config::SettingsFile;
use ionsight::hardening::Hardening;
use ionsight::synthesis::Synthesis;
use ionsight::verification::WeakPoints;
use ionsight::{Analysis, Campaign, CampaignShard, Result, Shard, Technology, reliability};

#[derive(clap::Args)]
#[command(arg_required_else_help = true)]
pub struct Arguments {
    /// The kind of file
    pub format: StoredFormat,
    /// Write the schema to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum StoredFormat {
    /// The JSON result of `analyze` and `merge`
    Analysis,
    /// The JSON file of `analyze --shard`
    Shard,
    /// The JSON result of `campaign`
    Campaign,
    /// The JSON file of `campaign --shard`
    CampaignShard,
    /// The JSON result of `synth`
    Synthesis,
    /// The JSON result of `harden`
    Hardening,
    /// The JSON result of `check`
    Check,
    /// The JSON result of `compare`, of two analyses
    Comparison,
    /// The JSON result of `compare`, of two campaigns
    CampaignComparison,
    /// The TOML file of `--tech`
    Technology,
    /// The TOML file of `model tmr --network`
    Network,
    /// The TOML file of `model system`
    System,
    /// ionsight.toml
    Settings,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let destination = Destination::new(arguments.output.as_deref(), NO_FILES)?;
    let text = match arguments.format {
        StoredFormat::Analysis => Analysis::json_schema(),
        StoredFormat::Shard => Shard::json_schema(),
        StoredFormat::Campaign => Campaign::json_schema(),
        StoredFormat::CampaignShard => CampaignShard::json_schema(),
        StoredFormat::Synthesis => Synthesis::json_schema(),
        StoredFormat::Hardening => Hardening::json_schema(),
        StoredFormat::Check => WeakPoints::json_schema(),
        StoredFormat::Comparison => Comparison::json_schema(),
        StoredFormat::CampaignComparison => CampaignComparison::json_schema(),
        StoredFormat::Technology => Technology::json_schema(),
        StoredFormat::Network => reliability::network_schema(),
        StoredFormat::System => reliability::system_schema(),
        StoredFormat::Settings => SettingsFile::json_schema(),
    };
    destination.write_text(&text)
}
