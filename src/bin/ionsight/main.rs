//! The `ionsight` program. It parses flags, calls the library, prints, and picks the exit code.
//!
//! Each command has a file or a folder of its name. The other files are shared:
//!
//! - `input`, `measure`, `timing`, `workload`, `cycles`, `report_to` and `reporting` are groups of flags;
//! - `settings_file` merges `ionsight.toml` with the flags;
//! - `output` opens standard output or a file, and `progress` draws the progress bar;
//! - `caller` stands in for the terminal in the Python module, which compiles these files in, and
//!   `design` is a netlist that it has read.

mod analyze;
pub(crate) mod caller;
mod campaign;
mod cells;
mod characterize;
mod check;
mod choice;
mod compare;
mod completions;
mod convert;
mod copies;
mod cycles;
pub(crate) mod design;
mod explain;
mod harden;
mod input;
mod man;
mod measure;
mod merge;
mod model;
mod output;
mod progress;
mod report;
mod report_to;
mod reporting;
mod schema;
mod settings_file;
mod submit;
mod synth;
mod timing;
mod verify;
mod workload;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::OnceLock;

use clap::{CommandFactory, Parser, Subcommand};

use self::settings_file::Applied;
use ionsight::wording::printable;
use ionsight::{Error, ErrorKind};

/// The exit code for bad input or usage, which clap uses too.
const BAD_INPUT: u8 = 2;

/// The script that starts the program, if this process is that of its interpreter.
pub(crate) static SCRIPT: OnceLock<PathBuf> = OnceLock::new();

/// Finds the gates of a netlist that turn a particle strike into a wrong result
#[derive(Parser)]
#[command(name = "ionsight", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    config: settings_file::ConfigFlags,
}

#[derive(Subcommand)]
enum Command {
    /// Measure a design's sensitivity to single events, and rank its gates
    Analyze(analyze::Arguments),
    /// Strike a design while it runs a recorded program, and count how often that fails
    Campaign(Box<campaign::Arguments>),
    /// Run an analysis or a campaign as a Slurm job array, and merge its shards
    Submit(Box<submit::Arguments>),
    /// Join the shards of an analysis or a campaign into the report of a single run
    Merge(merge::Arguments),
    /// Set two results side by side, and tell a real change from sampling noise
    Compare(compare::Arguments),
    /// Write the report of a saved result, such as a page of HTML
    Report(report::Arguments),
    /// Tell why a gate or a register ranks where it does, or what one injection does to a program
    Explain(explain::Arguments),
    /// List the cells of a library as they are read: area, weight, logic and delay
    Cells(cells::Arguments),
    /// Strike the cells of a library in ngspice, and write their pulses as a technology file
    Characterize(characterize::Arguments),
    /// Build a function in many ways, and choose the least sensitive netlist
    Synth(synth::Arguments),
    /// Rebuild a design of library cells with fewer upsets, and prove it equal
    Harden(harden::Arguments),
    /// List the single points of failure of a design, and prove the rest safe
    Check(check::Arguments),
    /// Evaluate a model: of fan-in, a cell's rate, TMR, memory, dose or a whole system
    Model(model::Arguments),
    /// Write a design as Verilog, BLIF, .bench or DOT
    Convert(convert::Arguments),
    /// Prove two designs equivalent, or find a state in which they differ
    Verify(verify::Arguments),
    /// Print the JSON Schema of a result or of a TOML file
    Schema(schema::Arguments),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Arguments),
    /// Print a command's man page, or write them all
    Man(man::Arguments),
}

fn main() -> ExitCode {
    start(&Vec::from_iter(std::env::args_os()))
}

/// Runs the command line `words`, and shows its error if it has one.
pub(crate) fn start(words: &[OsString]) -> ExitCode {
    execute(words).unwrap_or_else(|error| {
        tell(format_args!("{}", error.spelled(&ionsight::option::as_flags)));
        ExitCode::from(BAD_INPUT)
    })
}

pub(crate) fn execute(words: &[OsString]) -> ionsight::Result<ExitCode> {
    parsed(words, |cli: Cli, file| run(cli.command, file))
}

/// Calls `run` with what `words` ask for, and the settings file that applies to that.
fn parsed<P: Parser>(
    words: &[OsString],
    run: impl FnOnce(P, Option<&Applied>) -> ionsight::Result<ExitCode>,
) -> ionsight::Result<ExitCode> {
    let Some(file) = Applied::find(P::command(), words)? else {
        return run(P::try_parse_from(words).map_err(misuse)?, None);
    };
    let matches = file.relax(P::command()).try_get_matches_from(words);
    let arguments = matches.and_then(|matches| P::from_arg_matches(&matches)).map_err(misuse)?;
    file.around(|| run(arguments, Some(&file)))
}

/// Ends the program with its help or a usage error. A caller gets that as an error.
fn misuse(error: clap::Error) -> Error {
    if !caller::is_present() {
        error.exit();
    }
    let text = error.to_string();
    let cause = text
        .trim_start_matches("error: ")
        .split(
            "

",
        )
        .next()
        .unwrap_or_default();
    let similar = error.get(clap::error::ContextKind::SuggestedArg);
    let remedy = similar.map(|flag| format!("did you mean `{flag}`?"));
    Error::new(
        ErrorKind::Options,
        cause,
        remedy.unwrap_or("`ionsight help COMMAND` lists the flags".into()),
    )
}

/// A command that checks something picks its own exit code.
fn run(command: Command, file: Option<&Applied>) -> ionsight::Result<ExitCode> {
    match command {
        Command::Analyze(arguments) => return analyze::run(&arguments, file),
        Command::Campaign(arguments) => return campaign::run(&arguments, file),
        Command::Merge(arguments) => return merge::run(&arguments),
        Command::Compare(arguments) => return compare::run(&arguments),
        Command::Check(arguments) => return check::run(&arguments, file),
        Command::Verify(arguments) => return verify::run(&arguments, file),
        Command::Submit(arguments) => submit::run(&arguments, file)?,
        Command::Report(arguments) => report::run(&arguments)?,
        Command::Explain(arguments) => explain::run(&arguments, file)?,
        Command::Cells(arguments) => cells::run(&arguments, file)?,
        Command::Characterize(arguments) => characterize::run(&arguments, file)?,
        Command::Synth(arguments) => synth::run(&arguments, file)?,
        Command::Harden(arguments) => harden::run(&arguments, file)?,
        Command::Model(arguments) => model::run(&arguments, file)?,
        Command::Convert(arguments) => convert::run(&arguments, file)?,
        Command::Schema(arguments) => schema::run(&arguments)?,
        Command::Completions(arguments) => completions::run(&arguments, Cli::command())?,
        Command::Man(arguments) => man::run(&arguments, Cli::command())?,
    }
    Ok(ExitCode::SUCCESS)
}

fn warn(warning: &str) {
    tell(format_args!("warning: {}", printable(warning)));
}

fn warn_all<'a>(warnings: impl IntoIterator<Item = &'a String>) {
    warnings.into_iter().for_each(|warning| warn(warning));
}

/// Shows a result's `warnings`, except those that were shown when `netlist` was read.
fn warn_of_more(warnings: &[String], netlist: &ionsight::Netlist) {
    warn_all(warnings.iter().skip(netlist.warnings().len()));
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn tell(line: std::fmt::Arguments) {
    if caller::with(|caller| (caller.tell)(line.to_string())).is_none() {
        let _ = writeln!(std::io::stderr(), "{line}");
    }
}
