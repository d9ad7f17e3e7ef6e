//! A first look at the command line: the command, and the flags that the user typed.

use std::ffi::OsString;
use std::path::Path;

use clap::builder::Resettable;
use clap::parser::ValueSource;
use clap::{Command, FromArgMatches};

use super::{ConfigFlags, RECORD_FLAG};

pub struct Call {
    /// The command, such as `model dose`. That of `submit` is the one that it submits.
    pub name: String,
    pub config: ConfigFlags,
    /// The place among the words that follows the command's name.
    pub flags_start: usize,
    is_submitted: bool,
    /// The flags that the command has.
    flags: Vec<String>,
    /// Each typed flag and its value. Arguments without a flag go by their id, such as `files`.
    typed: Vec<(String, String)>,
}

/// `command` without the demands that a settings file may still meet.
fn lenient(command: Command) -> Command {
    let relieve = |flag: clap::Arg| match flag.is_positional() {
        true => flag,
        false => flag.required(false).requires(Resettable::Reset),
    };
    command.mut_args(relieve).mut_subcommands(lenient)
}

impl Call {
    /// `None` if the words are wrong whatever a file may add, or ask for help.
    pub fn of(program: Command, words: &[OsString]) -> Option<Self> {
        let mut program = lenient(program);
        let outer = Self::parse(&mut program, words)?;
        let start = words.iter().position(|word| word == "--").filter(|_| outer.name == "submit");
        // The `--` stands in for the program's name.
        let inner = start.and_then(|start| Self::parse(&mut program, &words[start..]));
        let Some((start, mut inner)) = start.zip(inner.filter(|call| call.name == "analyze"))
        else {
            return Some(outer);
        };
        inner.config.no_config |= outer.config.no_config;
        inner.config.config = inner.config.config.or(outer.config.config);
        inner.config.unset.extend(outer.config.unset);
        Some(Self { flags_start: start + inner.flags_start, is_submitted: true, ..inner })
    }

    fn parse(program: &mut Command, words: &[OsString]) -> Option<Self> {
        let all = program.try_get_matches_from_mut(words).ok()?;
        let (mut command, mut matches, mut names, mut at) = (&*program, &all, Vec::new(), 1);
        while let Some((name, inner)) = matches.subcommand() {
            // Only the flags of the settings file can come before a command's name.
            while words.get(at)? != name {
                at += if words[at] == "--config" || words[at] == "--unset" { 2 } else { 1 };
            }
            (command, matches, at) = (command.find_subcommand(name)?, inner, at + 1);
            names.push(name);
        }
        let mut typed = Vec::new();
        for id in matches.ids().map(clap::Id::as_str) {
            if let Some(flag) = command.get_arguments().find(|flag| flag.get_id() == id)
                && matches.value_source(id) == Some(ValueSource::CommandLine)
            {
                let name = flag.get_long().unwrap_or(id);
                let values = matches.get_raw(id).into_iter().flatten();
                typed.extend(values.map(|value| (name.to_owned(), value.to_string_lossy().into())));
            }
        }
        Some(Self {
            name: names.join(" "),
            config: ConfigFlags::from_arg_matches(&all).ok()?,
            flags_start: at,
            is_submitted: false,
            flags: command.get_arguments().filter_map(|f| Some(f.get_long()?.to_owned())).collect(),
            typed,
        })
    }

    pub fn has_flag(&self, name: &str) -> bool {
        self.flags.iter().any(|flag| flag == name)
    }

    pub fn typed(&self) -> impl Iterator<Item = (&str, &str)> {
        self.typed.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn value(&self, name: &str) -> Option<&str> {
        self.typed().find(|(its, _)| *its == name).map(|(_, value)| value)
    }

    /// Whether it writes the format `name`, as the `flag` or else the extension of `-o` asks.
    pub fn writes(&self, flag: &str, name: &str) -> bool {
        let extension = || Path::new(self.value("output")?).extension()?.to_str();
        self.value(flag).or_else(extension).is_some_and(|format| format.eq_ignore_ascii_case(name))
    }

    /// Whether it ends in a report with the record of the file. A table has no place for one, and a
    /// netlist on standard output stands in for the report.
    pub fn reports_its_settings(&self) -> bool {
        let is_netlist =
            self.value("output") == Some("-") && matches!(&*self.name, "synth" | "harden");
        self.has_flag(RECORD_FLAG)
            && !(self.is_submitted || is_netlist || self.writes("format", "csv"))
    }
}
