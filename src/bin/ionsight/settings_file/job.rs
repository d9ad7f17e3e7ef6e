//! Tells a cluster job which of its flags came from a settings file.
//!
//! A job reads no settings file, because the file may change while the job waits. `submit` writes
//! the keys into the script as flags, and puts two more things into a variable: the record of the
//! file, for the result, and how many of the first holds and probabilities give way to typed ones.

use super::Applied;
use ionsight::{Error, ErrorKind, Opt, Result, Settings};

const VARIABLE: &str = "IONSIGHT_JOB_SETTINGS";

/// The name and the value of the variable.
pub fn variable(file: &Applied) -> (String, String) {
    let counts = [Opt::Hold, Opt::Probability].map(|key| file.selection.count(key));
    let json = serde_json::to_string(&(file.selection.record(), counts));
    (VARIABLE.to_owned(), json.expect("text and numbers can be written as JSON"))
}

/// Puts the content of the variable, if it is set, into the settings of a shard.
pub fn receive(settings: &mut Settings) -> Result<()> {
    let Ok(json) = std::env::var(VARIABLE) else { return Ok(()) };
    let workload = &mut settings.workload;
    (settings.settings_file, [workload.yielding_holds, workload.yielding_probabilities]) =
        serde_json::from_str(&json).map_err(|error| {
            let cause = format!("the variable {VARIABLE} is damaged: {error}");
            Error::new(ErrorKind::Syntax, cause, "unset it; only the scripts of `submit` set it")
        })?;
    Ok(())
}
