//! `ionsight cells`.

use std::path::PathBuf;

use super::report_to::ReportFlags;
use super::settings_file::{Applied, fill};
use ionsight::cell_list::CellList;
use ionsight::{CellsOptions, ReadOptions, Result};

#[derive(clap::Args)]
pub struct Arguments {
    /// The cells to list [default: all]
    #[arg(value_name = "CELL")]
    pub cells: Vec<String>,
    /// A Liberty file, gzipped or not; repeat the flag for several
    #[arg(long, required = true, value_name = "LIB")]
    pub liberty: Vec<PathBuf>,
    #[command(flatten)]
    pub report: ReportFlags<CellList>,
}

pub fn run(arguments: &Arguments, file: Option<&Applied>) -> Result<()> {
    let mut reading = ReadOptions::default();
    reading.liberty.clone_from(&arguments.liberty);
    fill(file, &mut reading, &mut Default::default())?;
    let report = arguments.report.open(&reading.liberty)?;
    let mut options = CellsOptions::default();
    options.cells.clone_from(&arguments.cells);
    let list = ionsight::cells(&reading.liberty, &options)?;
    super::warn_all(&list.warnings);
    report.write(&list)
}
