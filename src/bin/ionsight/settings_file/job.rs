//! Tells a cluster job which of its flags came from a settings file.
//!
//! A job reads no settings file, because the file may change while the job waits. `submit` writes
//! the keys into the script as flags, and puts two more things into a variable: the record of the
//! file, for the result, and how many of the first holds and probabilities give way to typed ones.
//! The descriptions of memory macros, which have no flag, follow those if there are any.

use super::Applied;
use ionsight::result::SettingsFileUsed;
use ionsight::{Error, ErrorKind, Macros, Opt, Result, Settings};

const VARIABLE: &str = "IONSIGHT_JOB_SETTINGS";

#[derive(serde::Deserialize)]
struct Content(Option<SettingsFileUsed>, [usize; 2], #[serde(default)] Macros);

/// The name and the value of the variable.
pub fn variable(file: &Applied) -> (String, String) {
    let counts = [Opt::Hold, Opt::Probability].map(|key| file.selection.count(key));
    let (record, macros) = (file.selection.record(), file.selection.macros());
    let json = match macros.is_empty() {
        true => serde_json::to_string(&(record, counts)),
        false => serde_json::to_string(&(record, counts, macros)),
    };
    (VARIABLE.to_owned(), json.expect("text and numbers can be written as JSON"))
}

/// Puts the content of the variable, if it is set, into the settings of a shard.
pub fn receive(settings: &mut Settings) -> Result<()> {
    let Ok(json) = std::env::var(VARIABLE) else { return Ok(()) };
    let Content(record, counts, macros) = serde_json::from_str(&json).map_err(|error| {
        let cause = format!("the variable {VARIABLE} is damaged: {error}");
        Error::new(ErrorKind::Syntax, cause, "unset it; only the scripts of `submit` set it")
    })?;
    let workload = &mut settings.workload;
    [workload.yielding_holds, workload.yielding_probabilities] = counts;
    (settings.settings_file, workload.macros) = (record, macros);
    Ok(())
}
