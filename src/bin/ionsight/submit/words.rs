//! Divides the words of an `analyze` command between its shards and their merge.
//!
//! A flag goes to the merge if `merge` has it, and otherwise to the shards, so a new flag of either
//! command needs no change here. The keys of a settings file go to the shards as flags.

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{Args, Command, FromArgMatches};

use crate::settings_file::{Applied, ConfigFlags, job};
use crate::{analyze, merge};
use ionsight::{Error, ErrorKind, JobCommand, Opt, Result};

/// The arguments of the `analyze` command in `words`, and the command line of its jobs without `-o`.
///
/// It ends the process on a mistake of usage, as `analyze` itself would.
pub fn parse(
    words: &[OsString],
    file: Option<&Applied>,
) -> Result<(analyze::Arguments, JobCommand)> {
    if words.first().is_none_or(|word| word != "analyze") {
        let cause = "only `analyze` can be submitted";
        let remedy = "write as in `ionsight submit --shards 8 -- analyze chip.v --vectors 1000000`";
        return Err(Error::new(ErrorKind::Options, cause, remedy));
    }
    let analyze = Command::new("analyze").bin_name("ionsight submit --shards <N> -- analyze");
    let mut analyze = analyze::Arguments::augment_args(analyze);
    if let Some(file) = file {
        analyze = file.relax(analyze);
    }
    let matches = ConfigFlags::augment_args(analyze.clone()).get_matches_from(words);
    let arguments =
        analyze::Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());

    let mut command = JobCommand::default();
    command.files = arguments.files.clone();
    command.program = Some(std::env::current_exe().map_err(|error| {
        let cause = format!("cannot tell a path: {error}");
        Error::new(ErrorKind::Io, cause, "start from a folder that exists")
    })?);
    if let Some(file) = file {
        command.variables.push(job::variable(file));
        for entry in file.selection.taken().filter(|entry| entry.option != Opt::Macro) {
            command.analyze_flags.push((entry.option.name().into(), entry.text().map(Into::into)));
        }
    }
    let mut typed = Vec::new();
    for flag in analyze.get_arguments() {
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
    for (_, long, value) in typed {
        let is_of_merge = merge.get_arguments().any(|flag| flag.get_long() == Some(long));
        let flags = if is_of_merge { &mut command.merge_flags } else { &mut command.analyze_flags };
        flags.push((long.to_owned(), value));
    }
    Ok((arguments, command))
}
