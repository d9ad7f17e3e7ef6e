//! Tells a cluster job which of its flags came from a settings file.
//!
//! A job reads no settings file, because the file may change while the job waits. `submit` writes
//! the keys into the script as flags, and puts two more things into a variable: the record of the
//! file, for the result, and how many of the first holds and probabilities give way to typed ones.

use super::Applied;
use crate::measure::MeasureFlags;
use ionsight::{Error, ErrorKind, Result};

const VARIABLE: &str = "IONSIGHT_JOB_SETTINGS";

/// The name and the value of the variable.
pub fn variable(file: &Applied) -> (String, String) {
    let json = serde_json::to_string(&(file.selection.record(), file.source_counts()));
    (VARIABLE.to_owned(), json.expect("text and numbers can be written as JSON"))
}

/// Puts the content of the variable, if it is set, into the flags of a shard.
pub fn receive(flags: &mut MeasureFlags) -> Result<()> {
    let Ok(json) = std::env::var(VARIABLE) else { return Ok(()) };
    (flags.settings_file, flags.method.workload.from_file) =
        serde_json::from_str(&json).map_err(|error| {
            let cause = format!("the variable {VARIABLE} is damaged: {error}");
            Error::new(ErrorKind::Syntax, cause, "unset it; only the scripts of `submit` set it")
        })?;
    Ok(())
}
