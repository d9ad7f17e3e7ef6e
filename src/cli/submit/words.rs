//! Divides the words of an `analyze` command between its shards and their merge.
//!
//! A flag goes to the merge if `merge` has it, and else to the shards, so a new flag of either
//! command needs no word here. The keys of a settings file are flags by now, and no job reads one:
//! it may change while they wait.

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{Args, Command, FromArgMatches};

use crate::cli::settings_file::ConfigFlags;
use crate::cli::{analyze, merge};
use crate::cluster::quoted;
use crate::{Error, ErrorKind, Result};

/// An `analyze` command. The words are quoted for a shell, and `-o` is in none of them.
pub struct Words {
    pub arguments: analyze::Arguments,
    pub shard_flags: Vec<String>,
    pub files: Vec<String>,
    pub merge_flags: Vec<String>,
}

impl Words {
    /// Ends the process on a fault of usage, as `analyze` itself would.
    pub fn parse(words: &[OsString]) -> Result<Self> {
        if words.first().is_none_or(|word| word != "analyze") {
            return Err(Error::new(
                ErrorKind::Options,
                "only `analyze` can be submitted",
                "write as in `ionsight submit --shards 8 -- analyze chip.v --vectors 1000000`",
            ));
        }
        let analyze = Command::new("analyze").bin_name("ionsight submit --shards <N> -- analyze");
        let analyze = analyze::Arguments::augment_args(analyze);
        let with_config = ConfigFlags::augment_args(analyze.clone());
        let matches = with_config.try_get_matches_from(words).unwrap_or_else(|fault| fault.exit());
        let arguments =
            analyze::Arguments::from_arg_matches(&matches).unwrap_or_else(|fault| fault.exit());
        let merge = merge::Arguments::augment_args(Command::new("merge"));

        let [mut shard_flags, mut files, mut merge_flags] = [const { Vec::new() }; 3];
        for flag in analyze.get_arguments() {
            let id = flag.get_id().as_str();
            if id == "output" || matches.value_source(id) != Some(ValueSource::CommandLine) {
                continue;
            }
            let list = match flag.get_long() {
                None => &mut files,
                long if merge.get_arguments().any(|its| its.get_long() == long) => &mut merge_flags,
                _ => &mut shard_flags,
            };
            let places = matches.indices_of(id).into_iter().flatten();
            let values = matches.get_raw(id).into_iter().flatten();
            list.extend(places.zip(values).map(|(place, value)| match flag.get_long() {
                None => (place, quoted(value)),
                Some(long) if flag.get_action().takes_values() => {
                    (place, format!("--{long}={}", quoted(value)))
                }
                Some(long) => (place, format!("--{long}")),
            }));
        }
        let [shard_flags, files, merge_flags] =
            [shard_flags, files, merge_flags].map(|mut list| {
                list.sort();
                list.into_iter().map(|(_, word)| word).collect()
            });
        Ok(Self { arguments, shard_flags, files, merge_flags })
    }
}
