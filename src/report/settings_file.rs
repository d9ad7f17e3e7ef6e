//! The line of a report that tells what a settings file gave.

use crate::analysis::result::{SettingsFileUsed, SettingsUsed};
use crate::base::wording::list;

/// The text of the line, if a settings file was read.
pub fn settings_file_line(settings: &SettingsUsed) -> Option<String> {
    settings.settings_file.as_ref().map(settings_file_use)
}

/// As in `ionsight.toml: top, hold; flags override clock; not used here: cycles`.
pub fn settings_file_use(file: &SettingsFileUsed) -> String {
    let taken = if file.taken.is_empty() { "no key".to_owned() } else { file.taken.join(", ") };
    let mut line = format!("{}: {taken}", file.path);
    if !file.overridden.is_empty() {
        line += &format!("; flags override {}", list(&file.overridden));
    }
    if !file.unused.is_empty() {
        line += &format!("; not used here: {}", file.unused.join(", "));
    }
    line
}
