//! `ionsight convert`.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use super::choice::choice;
use super::format::Brief;
use super::input::ReadFlags;
use super::output::Destination;
use crate::netlist::Direction;
use crate::report::{self, Conversion};
use crate::{Result, write};

#[derive(clap::Args)]
pub struct Arguments {
    /// The netlist: Verilog, BLIF, .bench or PLA, gzipped or not
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The netlist to write: a .v, .blif, .bench or .dot file, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// The format of the netlist [default: by the extension of -o]
    #[arg(long, value_name = "FORMAT", value_parser = choice::<write::Format>())]
    pub to: Option<write::Format>,
    /// The form of the report
    #[arg(long, default_value = "text")]
    pub format: Brief,
    #[command(flatten)]
    pub read: ReadFlags,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let format = arguments.to.map_or_else(|| write::Format::of_path(&arguments.output), Ok)?;
    let destination =
        Destination::new(Some(&arguments.output), &arguments.read.inputs(&arguments.files))?;
    let netlist = arguments.read.read_any(&arguments.files)?;
    let written = write::render(&netlist, format)?;
    destination.write(|out| out.write_all(written.text.as_bytes()))?;
    if matches!(destination, Destination::Stdout) {
        written.notes.iter().for_each(|note| super::warn(note));
        return Ok(ExitCode::SUCCESS);
    }
    let conversion = Conversion {
        schema: 1,
        version: env!("CARGO_PKG_VERSION"),
        name: netlist.name(),
        output: arguments.output.display().to_string(),
        format,
        inputs: netlist.port_bits(Direction::Input).count(),
        outputs: netlist.port_bits(Direction::Output).count(),
        registers: netlist.registers.len(),
        gates_read: netlist.count_gates(netlist.gates()),
        gates_written: written.gates,
        notes: netlist.notes.iter().chain(&written.notes).cloned().collect(),
    };
    Destination::Stdout.write(|out| match arguments.format {
        Brief::Text => report::conversion_text(out, &conversion),
        Brief::Json => report::json(out, &conversion),
    })?;
    Ok(ExitCode::SUCCESS)
}
