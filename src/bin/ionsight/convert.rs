//! `ionsight convert`.

use std::path::PathBuf;

use super::choice::choice;
use super::input::ReadFlags;
use super::output::Destination;
use super::report_to::{Reporter, parser};
use super::settings_file::Applied;
use ionsight::{Conversion, ConvertOptions, NetlistFormat, ReportFormat, Result};

#[derive(clap::Args)]
pub struct Arguments {
    /// The netlist: Verilog, BLIF, .bench or PLA, gzipped or not
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The netlist to write: a .v, .blif, .bench or .dot file, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// The format of the netlist [default: by the extension of -o]
    #[arg(long, value_name = "FORMAT", value_parser = choice::<NetlistFormat>())]
    pub to: Option<NetlistFormat>,
    /// The form of the report
    #[arg(long, default_value = "text", value_parser = parser::<Conversion>())]
    pub format: ReportFormat,
    #[command(flatten)]
    pub read: ReadFlags,
}

pub fn run(arguments: &Arguments, file: Option<&Applied>) -> Result<()> {
    let mut options = ConvertOptions::default();
    options.output.clone_from(&arguments.output);
    // A name that tells no format is refused before the netlist is read.
    options.format =
        Some(arguments.to.map_or_else(|| NetlistFormat::of_path(&arguments.output), Ok)?);
    let input = arguments.read.input(&arguments.files, file, &mut Default::default())?;
    let destination = Destination::new(Some(&arguments.output), &input.all_paths)?;
    let conversion = ionsight::convert(&*input.read_any()?, &options)?;
    destination.write_text(&conversion.text)?;
    if matches!(destination, Destination::Stdout) {
        super::caller::keep(&conversion);
        super::warn_all(&conversion.changes);
    } else {
        Reporter { options: arguments.format.into(), destination: Destination::Stdout }
            .write(&conversion)?;
    }
    Ok(())
}
