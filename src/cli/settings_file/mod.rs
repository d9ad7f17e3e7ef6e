//! The settings file, `ionsight.toml`.
//!
//! Its keys become flags of the command before clap reads them, so a command knows nothing of the
//! file, a new flag of a shared group is a key at once, and `submit` hands its jobs plain flags.

mod blame;
mod call;
mod choice;
mod file;
mod keys;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use self::call::Call;
use self::choice::Choice;
pub use self::file::SettingsFile;
use self::keys::Key;
use super::output;
use crate::analysis::result::SettingsFileUsed;
use crate::base::wording::printable;
use crate::{Error, ErrorKind, Result, report};

const NAME: &str = "ionsight.toml";
/// The variable that turns the search for [`NAME`] off.
const NO_SEARCH: &str = "IONSIGHT_NO_CONFIG";
/// The hidden flag that carries the record of the file to a result, on any machine.
pub const RECORD_FLAG: &str = "settings-record";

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
    #[arg(long, global = true, value_name = "KEY,...", value_delimiter = ',', value_parser = key)]
    pub unset: Vec<&'static str>,
}

fn key(text: &str) -> Result<&'static str, String> {
    Key::named(text).map(Key::name)
}

/// The value of [`RECORD_FLAG`].
pub fn record(text: &str) -> serde_json::Result<SettingsFileUsed> {
    serde_json::from_str(text)
}

impl ConfigFlags {
    /// The file to read. One that is found is named from the current folder, as in `../NAME`.
    fn path(&self) -> Option<PathBuf> {
        if self.no_config {
            return None;
        }
        let is_on = |value: OsString| !value.is_empty() && value != "0";
        if self.config.is_some() || std::env::var_os(NO_SEARCH).is_some_and(is_on) {
            return self.config.clone();
        }
        let depth = std::env::current_dir().ok()?.ancestors().count();
        let upwards = std::iter::successors(Some(NAME.into()), |path: &PathBuf| {
            Some(Path::new("..").join(path))
        });
        // A link that leads nowhere is found too, to be reported rather than passed over.
        upwards.take(depth).find(|path| path.symlink_metadata().is_ok() && !path.is_dir())
    }
}

/// What a settings file gave to a command.
pub struct Applied {
    choice: Choice,
    /// Whether the command's own report tells of it.
    is_reported: bool,
}

/// Adds the keys of the settings file to the `words` of a call of `program`, and keeps every
/// output off the file and those that it names.
pub fn apply(program: clap::Command, words: &mut Vec<OsString>) -> Result<Option<Applied>> {
    // What cannot be parsed is left for clap to report.
    let Some(call) = Call::of(program, words) else { return Ok(None) };
    // Checked here, since clap sees no conflict between flags on either side of a command's name.
    if call.config.no_config && call.config.config.is_some() {
        return Err(Error::new(
            ErrorKind::Options,
            "`--config` does not go with `--no-config`",
            "drop one of them",
        ));
    }
    let Some(path) = call.config.path() else { return Ok(None) };
    let file = SettingsFile::read(&path);
    let named = file.iter().flat_map(SettingsFile::named_files);
    output::protect(named.chain([path]).collect());
    if !choice::takes_keys(&call) {
        // What a faulty file names is unknown, so an output could replace it.
        let matters = call.config.config.is_some() || call.value("output").is_some();
        return file.err().filter(|_| matters).map_or(Ok(None), Err);
    }
    let choice = Choice::new(file?, &call)?;
    let record = call.has_flag(RECORD_FLAG).then(|| {
        let json = serde_json::to_string(&choice.record()).expect("text can be written as JSON");
        format!("--{RECORD_FLAG}={json}").into()
    });
    let flags = choice.taken().map(file::Entry::word).chain(yielding(&choice, &call)).chain(record);
    words.splice(call.flags_start..call.flags_start, flags);
    Ok(Some(Applied { choice, is_reported: call.reports_its_settings() }))
}

/// Which nets two words share is known only with the netlist. So hidden flags tell the command how
/// many of its first holds and probabilities give way to the typed ones.
fn yielding(choice: &Choice, call: &Call) -> impl Iterator<Item = OsString> {
    const KEYS: [&str; 2] = ["hold", "probability"];
    let is_contested = KEYS.iter().any(|key| call.value(key).is_some());
    KEYS.into_iter().filter_map(move |key| {
        let count = choice.taken().filter(|entry| entry.key.name() == key).count();
        (is_contested && count > 0).then(|| format!("--settings-{key}={count}").into())
    })
}

impl Applied {
    fn note(&self) {
        let record = self.choice.record();
        if !(record.taken.is_empty() && record.overridden.is_empty()) {
            let line = report::settings_file_use(&record);
            super::tell(format_args!("note: settings from {}", printable(&line)));
        }
    }

    /// Runs the command. Standard error tells of the file unless a report does.
    pub fn around<T>(&self, command: impl FnOnce() -> Result<T>) -> Result<T> {
        if !self.is_reported {
            self.note();
        }
        command().map_err(|error: Error| {
            if self.is_reported {
                self.note();
            }
            blame::marked(error, &self.choice)
        })
    }
}
