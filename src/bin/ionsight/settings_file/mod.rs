//! Merges the settings file, `ionsight.toml`, with the flags of a command.
//!
//! The library's `config` module reads the file, holds the rules of overriding, and sets the
//! options. Here, `call` takes a first look at the command line and knows which keys each command
//! takes, and `job` hands the record of the file to a cluster job.

mod call;
pub mod job;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::Resettable;

use self::call::Call;
use super::output;
use ionsight::config::{Selection, SettingsFile, key_named};
use ionsight::wording::printable;
use ionsight::{Error, ErrorKind, Opt, ReadOptions, Result, Settings};

/// The variable that turns off the search for a settings file.
const NO_SEARCH: &str = "IONSIGHT_NO_CONFIG";

#[derive(clap::Args)]
#[command(next_help_heading = "Settings file")]
pub struct ConfigFlags {
    /// The settings file [default: ionsight.toml, here or in the nearest folder above]
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Read no settings file
    #[arg(long, global = true)]
    pub no_config: bool,
    /// Leave out these keys of the settings file
    #[arg(long, global = true, value_name = "KEY,...", value_delimiter = ',', value_parser = key_named)]
    pub unset: Vec<Opt>,
}

impl ConfigFlags {
    /// The file to read, if any.
    fn path(&self) -> Result<Option<PathBuf>> {
        // Checked here, since clap sees no conflict between flags on either side of a command's name.
        if self.no_config && self.config.is_some() {
            let cause = "`--config` does not go with `--no-config`";
            return Err(Error::new(ErrorKind::Options, cause, "drop one of them"));
        }
        let is_on = |value: OsString| !value.is_empty() && value != "0";
        if self.no_config || self.config.is_some() || std::env::var_os(NO_SEARCH).is_some_and(is_on)
        {
            return Ok(self.config.clone());
        }
        Ok(SettingsFile::find())
    }
}

/// The values that a command takes from a settings file.
pub struct Applied {
    pub selection: Selection,
    /// Whether the command's own report names the file.
    is_reported: bool,
}

/// Adds the values of the settings file, if there is one, to the options that were typed.
pub fn fill(
    file: Option<&Applied>,
    reading: &mut ReadOptions,
    settings: &mut Settings,
) -> Result<()> {
    file.map_or(Ok(()), |file| file.selection.apply(reading, settings))
}

impl Applied {
    /// Reads the settings file for the command line `words`, if the command takes any key. From
    /// then on, no output may replace the file or one that it names.
    pub fn find(program: clap::Command, words: &[OsString]) -> Result<Option<Self>> {
        // A command line that cannot be parsed is left for clap to report.
        let Some(call) = Call::of(program, words) else { return Ok(None) };
        let Some(path) = call.config.path()? else { return Ok(None) };
        let file = SettingsFile::read(&path);
        let named = file.iter().flat_map(SettingsFile::named_files);
        output::protect(named.chain([path]).collect());
        if !call.takes_keys() {
            // We cannot tell which files a faulty one names, so an output could replace one of them.
            let matters = call.config.config.is_some() || call.value("output").is_some();
            return file.err().filter(|_| matters).map_or(Ok(None), Err);
        }
        let file = file?;
        let overrides = call.overrides(&file);
        Ok(Some(Self { selection: file.select(&overrides)?, is_reported: call.reports_the_file() }))
    }

    /// `command` without the demands for flags that the file meets.
    pub fn relax(&self, command: clap::Command) -> clap::Command {
        let has = |key| self.selection.count(key) > 0;
        let relax = |flag: clap::Arg| match flag.get_long().and_then(|name| name.parse().ok()) {
            Some(Opt::Start | Opt::Reset | Opt::WarmUp) if has(Opt::Cycles) => {
                flag.requires(Resettable::Reset)
            }
            Some(key) if has(key) => flag.required(false),
            _ => flag,
        };
        command.mut_args(relax).mut_subcommands(|inner| self.relax(inner))
    }

    /// Runs the command. A note on standard error names the file, unless a report does.
    pub fn around<T>(&self, command: impl FnOnce() -> Result<T>) -> Result<T> {
        if !self.is_reported {
            self.note();
        }
        command().map_err(|error: Error| {
            if self.is_reported {
                self.note();
            }
            self.selection.blame(error)
        })
    }

    fn note(&self) {
        if let Some(line) = self.selection.summary() {
            super::tell(format_args!("note: settings from {}", printable(&line)));
        }
    }
}
