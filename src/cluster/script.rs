//! Job scripts, and the quoting that keeps any name of a user's one inert word in them.

use std::ffi::OsStr;
use std::fmt::{self, Write};

/// A bash script that begins with options for `sbatch`.
pub struct Script {
    /// Such as `--time=30`. None holds a quote, a backslash or a control character.
    pub options: Vec<String>,
    pub commands: Vec<String>,
}

impl fmt::Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "#!/usr/bin/env bash")?;
        for option in &self.options {
            let quote = if option.contains([' ', '#']) { "\"" } else { "" };
            writeln!(f, "#SBATCH {quote}{option}{quote}")?;
        }
        writeln!(f, "set -euo pipefail")?;
        self.commands.iter().try_for_each(|command| writeln!(f, "{command}"))
    }
}

/// `word` quoted for bash, always on one line. `sbatch` would take a second line that starts with
/// `#SBATCH` for an option, and it refuses a carriage return.
pub fn quoted(word: impl AsRef<OsStr>) -> String {
    let word = word.as_ref();
    match word.to_str() {
        Some(text) if !text.is_empty() && !text.contains(char::is_control) => {
            crate::base::wording::shell_word(text)
        }
        _ => {
            let mut text = "$'".to_owned();
            for &byte in word.as_encoded_bytes() {
                if (b' '..=b'~').contains(&byte) && !b"'\\".contains(&byte) {
                    text.push(char::from(byte));
                } else {
                    write!(text, "\\{byte:03o}").expect("writing to a string cannot fail");
                }
            }
            text + "'"
        }
    }
}
