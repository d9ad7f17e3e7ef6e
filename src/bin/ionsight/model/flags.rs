//! The flags of each model.

use std::path::PathBuf;

use super::super::input::ReadFlags;
use super::super::measure::ModelFlags;
use super::super::report_to::ReportFlags;
use super::super::synth::fan_ins;
use super::study::StudyFlags;
use ionsight::config::describe;
use ionsight::model::{CellRate, DoseOptions, FanInOptions, FanInTable, LetOrEnergy};
use ionsight::model::{ScrubOptions, SystemOptions, TmrOptions};
use ionsight::synthesis::FanIns;
use ionsight::{Opt, units};

#[derive(clap::Args)]
pub struct FanIn {
    /// The products in the sum
    #[arg(long, value_name = "K", value_parser = positive)]
    pub terms: u64,
    /// The literals in each product
    #[arg(long, value_name = "R", value_parser = positive)]
    pub rank: u64,
    /// The fan-ins: a range or a list, such as 2..8 or 2,3,4
    #[arg(long, value_name = "S", default_value = "2..11", value_parser = fan_ins)]
    pub fan_in: FanIns,
    /// The OR trees on the chip
    #[arg(long, value_name = "P", default_value_t = FanInOptions::default().chip.or_trees)]
    pub or_trees: u64,
    /// The sets of K products on the chip
    #[arg(long, value_name = "Q", default_value_t = FanInOptions::default().chip.product_sets)]
    pub product_sets: u64,
    #[command(flatten)]
    pub report: ReportFlags<FanInTable>,
    #[command(flatten)]
    pub model: ModelFlags,
}

fn positive(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("give a whole number from 1 up")
}

#[derive(clap::Args)]
pub struct Rate {
    #[arg(long, value_name = "FILE|ground", required = true, help = describe(Opt::Environment))]
    pub environment: Vec<String>,
    /// Where the Weibull curve starts: an LET in MeV·cm²/mg, or an energy such as 2MeV
    #[arg(long, value_name = "L0")]
    pub onset: LetOrEnergy,
    /// Its width, likewise
    #[arg(long, value_name = "W")]
    pub width: LetOrEnergy,
    /// Its exponent
    #[arg(long, value_name = "S")]
    pub shape: f64,
    /// The cross-section that it tends to, such as 2000um2
    #[arg(long, value_name = "AREA", value_parser = |text: &str| units::AREA.parse(text))]
    pub saturation: f64,
    /// The depth of the sensitive volume, for ions in orbit [assumed: 1um]
    #[arg(long, value_name = "Z", value_parser = |text: &str| units::LENGTH.parse(text))]
    pub depth: Option<f64>,
    #[command(flatten)]
    pub report: ReportFlags<CellRate>,
}

#[derive(clap::Args)]
pub struct Tmr {
    /// Read the nodes and the unprotected parts from this TOML file
    #[arg(long, value_name = "FILE.toml", conflicts_with = "from")]
    pub network: Option<PathBuf>,
    /// Take a node for each module of this result of `analyze`
    #[arg(long, value_name = "RESULT.json")]
    pub from: Option<PathBuf>,
    /// With --from: each copy has its own clock and reset trees, which are otherwise unprotected
    #[arg(long, requires = "from")]
    pub triple_control: bool,
    #[command(flatten)]
    pub study: StudyFlags<TmrOptions>,
}

#[derive(clap::Args)]
pub struct Scrub {
    /// Add the check bit that also detects two wrong bits in a word
    #[arg(long)]
    pub sec_ded: bool,
    #[command(flatten)]
    pub study: StudyFlags<ScrubOptions>,
}

#[derive(clap::Args)]
pub struct Dose {
    /// A netlist, to find the health of its outputs
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Level and spread against dose, in place of --level and --spread
    #[arg(long, value_name = "FILE.csv")]
    pub curve: Option<PathBuf>,
    /// The curve of the netlist's cells whose type matches; the first match counts
    #[arg(long, value_name = "PATTERN=FILE.csv", value_parser = cell_curve, requires = "files")]
    pub cell_curve: Vec<(String, PathBuf)>,
    /// Take each level as a half sine whose width is the spread, not as normal
    #[arg(long)]
    pub half_sine: bool,
    #[command(flatten)]
    pub study: StudyFlags<DoseOptions>,
    #[command(flatten)]
    pub reading: ReadFlags,
}

fn cell_curve(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (pattern, file) =
        text.split_once('=').ok_or("write PATTERN=FILE, as in 'NAND*=nand.csv'")?;
    Ok((pattern.to_owned(), file.into()))
}

#[derive(clap::Args)]
pub struct System {
    /// The logic blocks, the memories and their protection
    #[arg(value_name = "FILE.toml")]
    pub file: PathBuf,
    #[command(flatten)]
    pub study: StudyFlags<SystemOptions>,
}
