//! `ionsight model fan-in`: the sensitivity of a sum of products over the fan-in of its gates.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::analysis::settings_alone;
use crate::cli::format::Format;
use crate::cli::measure::ModelFlags;
use crate::cli::report_to::ReportTo;
use crate::synth::FanIns;
use crate::synth::formula::Chip;
use crate::{Error, ErrorKind, Result, report};

#[derive(clap::Args)]
pub struct Arguments {
    /// The products in the sum
    #[arg(long, value_name = "K", value_parser = positive)]
    pub terms: u64,
    /// The literals in each product
    #[arg(long, value_name = "R", value_parser = positive)]
    pub rank: u64,
    /// The fan-ins: a range or a list, such as 2..8 or 2,3,4
    #[arg(long, value_name = "S", default_value = "2..11")]
    pub fan_in: FanIns,
    /// The OR trees on the chip
    #[arg(long, value_name = "P", default_value_t = 1)]
    pub or_trees: u64,
    /// The sets of K products on the chip
    #[arg(long, value_name = "Q", default_value_t = 1)]
    pub product_sets: u64,
    #[command(flatten)]
    pub report: ReportTo<Format>,
    #[command(flatten)]
    pub model: ModelFlags,
}

fn positive(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("give a whole number from 1 up")
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let &Arguments { terms, rank, or_trees, product_sets, .. } = arguments;
    arguments.model.exposure.refuse("model fan-in")?;
    let settings = arguments.model.settings();
    crate::cli::synth::refuse_areas(&settings)?;
    let (format, destination) = arguments.report.open(&[] as &[PathBuf])?;
    let used = settings_alone(&settings)?;
    let strike = settings.plain_strike();
    let table = Chip { terms, rank, or_trees, product_sets }.table(&arguments.fan_in, strike, used);
    let table = table.ok_or_else(|| {
        Error::new(
            ErrorKind::Options,
            "the chip has over 2^64 gates",
            "give smaller counts, as in `--terms 10 --rank 5`",
        )
    })?;
    destination.write(|out| match format {
        Format::Text => report::fan_in_text(out, &table),
        Format::Json => report::json(out, &table),
        Format::Csv => report::fan_in_csv(out, &table),
    })?;
    Ok(ExitCode::SUCCESS)
}
