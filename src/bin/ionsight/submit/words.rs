//! Divides the words of an `analyze` or `campaign` command between its shards and their merge.
//!
//! A flag goes to the merge if `merge` has it, and otherwise to the shards, so a new flag of either
//! command needs no change here. The keys of a settings file go to the shards as flags.

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{Args, Command};

use super::super::settings_file::{Applied, ConfigFlags, job};
use super::super::{analyze, campaign, merge};
use ionsight::{Error, ErrorKind, JobCommand, Opt, Result};

/// A command that can be submitted.
pub enum Submitted {
    Analyze(Box<analyze::Arguments>),
    Campaign(Box<campaign::Arguments>),
}

/// The arguments of the command in `words`, and the command line of its jobs without `-o`.
///
/// It ends the process on a mistake of usage, as that command itself would.
pub fn parse(words: &[OsString], file: Option<&Applied>) -> Result<(Submitted, JobCommand)> {
    let (arguments, mut command) =
        match words.first().and_then(|word| word.to_str()) {
            Some("analyze") => divide("analyze", words, file)
                .map(|(found, job)| (Submitted::Analyze(found), job))?,
            Some("campaign") => divide("campaign", words, file)
                .map(|(found, job)| (Submitted::Campaign(found), job))?,
            _ => {
                let cause = "only `analyze` and `campaign` can be submitted";
                let remedy =
                    "write as in `ionsight submit --shards 8 -- analyze chip.v --vectors 1000000`";
                return Err(Error::new(ErrorKind::Options, cause, remedy));
            }
        };
    command.files = match &arguments {
        Submitted::Analyze(analyze) => analyze.files.clone(),
        Submitted::Campaign(campaign) => campaign.files.clone(),
    };
    Ok((arguments, command))
}

fn divide<A: Args>(
    name: &'static str,
    words: &[OsString],
    file: Option<&Applied>,
) -> Result<(A, JobCommand)> {
    let usage = Command::new(name).bin_name(format!("ionsight submit --shards <N> -- {name}"));
    let mut usage = A::augment_args(usage);
    if let Some(file) = file {
        usage = file.relax(usage);
    }
    let matches = ConfigFlags::augment_args(usage.clone()).get_matches_from(words);
    let arguments = A::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());

    let mut command = JobCommand::default();
    let program = super::super::SCRIPT.get().cloned().map_or_else(std::env::current_exe, Ok);
    command.program = Some(program.map_err(|error| {
        let cause = format!("cannot tell a path: {error}");
        Error::new(ErrorKind::Io, cause, "start from a folder that exists")
    })?);
    let mut given = Vec::new();
    if let Some(file) = file {
        command.variables.push(job::variable(file));
        for entry in file.selection.taken().filter(|entry| entry.option != Opt::Macro) {
            given.push((entry.option.name(), entry.text().map(Into::into)));
        }
    }
    let mut typed = Vec::<(_, _, Option<OsString>)>::new();
    for flag in usage.get_arguments() {
        let id = flag.get_id().as_str();
        if let Some(long) = flag.get_long().filter(|&long| long != "output")
            && matches.value_source(id) == Some(ValueSource::CommandLine)
        {
            let places = matches.indices_of(id).into_iter().flatten();
            let values = matches.get_raw(id).into_iter().flatten();
            let values = values.map(|value| flag.get_action().takes_values().then(|| value.into()));
            typed.extend(places.zip(values).map(|(place, value)| (place, long, value)));
        }
    }
    typed.sort();
    let merge = merge::Arguments::augment_args(Command::new("merge"));
    given.extend(typed.into_iter().map(|(_, long, value)| (long, value)));
    for (long, value) in given {
        let is_of_merge = merge.get_arguments().any(|flag| flag.get_long() == Some(long));
        let flags = if is_of_merge { &mut command.merge_flags } else { &mut command.analyze_flags };
        flags.push((long.to_owned(), value));
    }
    Ok((arguments, command))
}
