//! `ionsight verify`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::input::ReadFlags;
use super::output::{Brief, Destination};
use crate::Result;
use crate::report::{self, Equivalence};
use crate::verify::{EFFORT, Matching, Options, Outcome, verify};

#[derive(clap::Args)]
pub struct Arguments {
    /// The first netlist: Verilog, BLIF, .bench or PLA, gzipped or not
    a: PathBuf,
    /// The second netlist
    b: PathBuf,
    /// How ports and registers are paired
    #[arg(long = "match", value_name = "BY", default_value = "name")]
    matching: Matching,
    /// Give up after the SAT solver has met this many conflicts
    #[arg(long, value_name = "N", default_value_t = EFFORT)]
    effort: u64,
    /// Write the report to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The form of the report [default: by the extension of -o, else text]
    #[arg(long)]
    format: Option<Brief>,
    #[command(flatten)]
    read: ReadFlags,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let paths = [&arguments.a, &arguments.b];
    let format = Brief::choose(arguments.format, arguments.output.as_deref())?;
    let destination =
        Destination::new(arguments.output.as_deref(), &arguments.read.inputs(&paths))?;
    let (a, b) = (arguments.read.read(&paths[..1])?, arguments.read.read(&paths[1..])?);
    let options =
        Options { matching: arguments.matching, effort: arguments.effort, dont_cares: [None; 2] };
    let equivalence = Equivalence::new([&a, &b], &options, verify(&a, &b, &options)?);
    destination.write(|out| match format {
        Brief::Text => report::equivalence_text(out, &equivalence),
        Brief::Json => report::json(out, &equivalence),
    })?;
    let is_proved = equivalence.verification.outcome == Outcome::Proved;
    Ok(if is_proved { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
