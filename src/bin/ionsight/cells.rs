//! `ionsight cells`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::report_to::ReportFlags;
use ionsight::cell_list::CellList;
use ionsight::{CellsOptions, Result};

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

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let report = arguments.report.open(&arguments.liberty)?;
    let mut options = CellsOptions::default();
    options.cells.clone_from(&arguments.cells);
    let list = ionsight::cells(&arguments.liberty, &options)?;
    list.warnings.iter().for_each(|warning| super::warn(warning));
    report.write(&list)?;
    Ok(ExitCode::SUCCESS)
}
