//! `ionsight cells`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::format::Format;
use super::report_to::ReportTo;
use crate::netlist::library::list::CellList;
use crate::{Result, read, report};

#[derive(clap::Args)]
pub struct Arguments {
    /// The cells to list [default: all]
    #[arg(value_name = "CELL")]
    pub cells: Vec<String>,
    /// A Liberty file, gzipped or not; repeat the flag for several
    #[arg(long, required = true, value_name = "LIB")]
    pub liberty: Vec<PathBuf>,
    #[command(flatten)]
    pub report: ReportTo<Format>,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (format, destination) = arguments.report.open(&arguments.liberty)?;
    let library = read::library(&arguments.liberty)?;
    let list = CellList::of(&*library, &arguments.cells)?;
    list.warnings.iter().for_each(|warning| super::warn(warning));
    destination.write(|out| match format {
        Format::Text => report::cells_text(out, &list),
        Format::Json => report::json(out, &list),
        Format::Csv => report::cells_csv(out, &list),
    })?;
    Ok(ExitCode::SUCCESS)
}
