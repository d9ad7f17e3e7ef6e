//! Shows, in an error that a flag caused, the line of the settings file that gave the flag.
//!
//! The library knows flags and no settings file, so the line is told by what the error names.

use super::choice::Choice;
use super::file::Entry;
use super::keys::Shape;
use crate::Error;

/// `error` with the place of the value that it is about, if that is from the file.
pub fn marked(error: Error, choice: &Choice) -> Error {
    let (cause, remedy) = (error.cause(), error.remedy());
    let subject = cause.split('`').nth(1);
    let is_subject = |entry: &&Entry| {
        let is_file = |path: std::path::PathBuf| {
            format!(" {cause} ").replace(": ", " ").contains(&format!(" {} ", path.display()))
        };
        subject == Some(entry.net().unwrap_or(&entry.text)) || entry.files().any(is_file)
    };
    // A remedy that names a flag of many values may be about any of them, or about one to add.
    let is_in_remedy = |entry: &&Entry| {
        let name = entry.key.name();
        let is_single = entry.key.shape() == Shape::One;
        is_single && [' ', '`'].iter().any(|end| remedy.contains(&format!("`--{name}{end}")))
    };
    let found = choice.taken().find(is_subject).or_else(|| choice.taken().find(is_in_remedy));
    match found.filter(|_| error.location().is_none()) {
        Some(entry) => {
            let label =
                format!("from the settings file; `--unset {}` leaves it out", entry.key.name());
            error.at(choice.place(entry), label)
        }
        None => error,
    }
}
