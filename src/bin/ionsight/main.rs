//! The `ionsight` program. It parses flags, calls the library, prints, and picks the exit code.
//!
//! Each command has a file or a folder of its name. The other files are shared:
//!
//! - `input`, `measure`, `exposure`, `workload` and `cycles` are groups of flags;
//! - `settings_file` merges `ionsight.toml` with the flags;
//! - `output` opens standard output or a file, and `progress` draws the progress bar.

mod analyze;
mod built;
mod cells;
mod check;
mod choice;
mod compare;
mod completions;
mod convert;
mod cycles;
mod explain;
mod exposure;
mod format;
mod harden;
mod input;
mod limits;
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
mod verify;
mod workload;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::settings_file::Applied;
use ionsight::wording::printable;

/// The exit code for bad input or usage, which clap uses too.
const BAD_INPUT: u8 = 2;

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
    /// Run an analysis as a Slurm job array, and merge its shards
    Submit(Box<submit::Arguments>),
    /// Join the shards of an analysis into the report of a single run
    Merge(merge::Arguments),
    /// Set two results side by side, and tell a real change from sampling noise
    Compare(compare::Arguments),
    /// Write the report of a saved result, such as a page of HTML
    Report(report::Arguments),
    /// Tell why a gate or a register ranks where it does, and show a run in which it fails
    Explain(explain::Arguments),
    /// List the cells of a library as they are read: area, weight, logic and delay
    Cells(cells::Arguments),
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

/// Runs the `ionsight` command on the arguments of this process.
fn main() -> ExitCode {
    let words: Vec<_> = std::env::args_os().collect();
    let outcome = Applied::find(Cli::command(), &words).and_then(|file| {
        let Some(file) = file else { return run(Cli::parse_from(&words).command, None) };
        let matches = file.relax(Cli::command()).get_matches_from(&words);
        let mut cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        file.fill(&mut cli.command);
        file.around(|| run(cli.command, Some(&file)))
    });
    outcome.unwrap_or_else(|error| {
        tell(format_args!("{}", error.spelled(&ionsight::option::as_flags)));
        ExitCode::from(BAD_INPUT)
    })
}

fn run(command: Command, file: Option<&Applied>) -> ionsight::Result<ExitCode> {
    match command {
        Command::Analyze(mut arguments) => {
            if arguments.shard.is_some() && file.is_none() {
                settings_file::job::receive(&mut arguments.measure)?;
            }
            analyze::run(&arguments)
        }
        Command::Submit(arguments) => submit::run(&arguments, file),
        Command::Merge(arguments) => merge::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Cells(arguments) => cells::run(&arguments),
        Command::Synth(arguments) => synth::run(&arguments),
        Command::Harden(arguments) => harden::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Model(arguments) => model::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Schema(arguments) => schema::run(&arguments),
        Command::Completions(arguments) => completions::run(&arguments, Cli::command()),
        Command::Man(arguments) => man::run(&arguments, Cli::command()),
    }
}

fn warn(warning: &str) {
    tell(format_args!("warning: {}", printable(warning)));
}

/// Shows a result's `warnings`, except those that were shown when `netlist` was read.
fn warn_of_more(warnings: &[String], netlist: &ionsight::Netlist) {
    warnings.iter().skip(netlist.warnings().len()).for_each(|warning| warn(warning));
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn tell(line: std::fmt::Arguments) {
    let _ = writeln!(std::io::stderr(), "{line}");
}
