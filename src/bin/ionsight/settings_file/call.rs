//! A first look at the command line: the command, the flags that were typed, and the keys of a
//! settings file that the command takes.

use std::ffi::OsString;
use std::path::Path;

use clap::builder::Resettable;
use clap::parser::ValueSource;
use clap::{Command, FromArgMatches};

use super::ConfigFlags;
use ionsight::Opt;
use ionsight::config::{Overrides, SettingsFile, keys};

pub struct Call {
    /// The command, such as `model dose`. For `submit` it is the command that is submitted.
    name: String,
    pub config: ConfigFlags,
    is_submitted: bool,
    /// The flags that the command has.
    flags: Vec<clap::Arg>,
    /// Each typed flag and its value. Arguments without a flag go by their id, such as `files`.
    typed: Vec<(String, String)>,
}

/// `command` without the demands for flags that a settings file might meet.
fn lenient(command: Command) -> Command {
    let relax = |flag: clap::Arg| match flag.is_positional() {
        true => flag,
        false => flag.required(false).requires(Resettable::Reset),
    };
    command.mut_args(relax).mut_subcommands(lenient)
}

impl Call {
    /// `None` if the words ask for help, or are wrong whatever a file may add.
    pub fn of(program: Command, words: &[OsString]) -> Option<Self> {
        let mut program = lenient(program);
        let outer = Self::parse(&mut program, words)?;
        let start = words.iter().position(|word| word == "--").filter(|_| outer.name == "submit");
        // The `--` stands in for the program's name.
        let inner = start.and_then(|start| Self::parse(&mut program, &words[start..]));
        let Some(mut inner) = inner.filter(|call| matches!(&*call.name, "analyze" | "campaign"))
        else {
            return Some(outer);
        };
        inner.config.no_config |= outer.config.no_config;
        inner.config.config = inner.config.config.or(outer.config.config);
        inner.config.unset.extend(outer.config.unset);
        Some(Self { is_submitted: true, ..inner })
    }

    fn parse(program: &mut Command, words: &[OsString]) -> Option<Self> {
        let all = program.try_get_matches_from_mut(words).ok()?;
        let (mut command, mut matches, mut names) = (&*program, &all, Vec::new());
        while let Some((name, inner)) = matches.subcommand() {
            (command, matches) = (command.find_subcommand(name)?, inner);
            names.push(name);
        }
        let mut typed = Vec::new();
        for flag in command.get_arguments() {
            let id = flag.get_id().as_str();
            if matches.ids().any(|its| its == id)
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
            is_submitted: false,
            flags: command.get_arguments().cloned().collect(),
            typed,
        })
    }

    /// The first value that was typed for the flag `name`.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.typed.iter().find(|(its, _)| its == name).map(|(_, value)| value.as_str())
    }

    /// Whether the command has a flag that means what `key` does.
    fn takes(&self, key: Opt) -> bool {
        // Descriptions of macros have no flag, and go with the images.
        let key = if key == Opt::Macro { Opt::Memory } else { key };
        let flag = self.flags.iter().find(|flag| flag.get_long() == Some(key.name()));
        let Some(flag) = flag else { return false };
        let swept = self.value("sweep").and_then(|sweep| sweep.split('=').next()).map(str::trim);
        let is_given = |name| self.value(name).is_some() || swept == Some(name);
        match &*self.name {
            // One injection into a program takes the keys of a campaign, and a net those of `analyze`.
            "explain" if matches!(key, Opt::Observe | Opt::Valid) => is_given("at"),
            "explain" if is_given("at") && key != Opt::Alarm => {
                let heading = flag.get_help_heading();
                key == Opt::Start
                    || key != Opt::Saif
                        && matches!(heading, Some("Reading" | "Workload" | "Timing" | "Copies"))
            }
            "analyze" | "explain" | "harden" | "verify" | "convert" | "cells" | "model rate" => {
                true
            }
            "campaign" | "characterize" | "read" => true,
            // A function without a file is not the design whose modules and nets the keys name.
            "synth" => {
                let is_of_design = matches!(flag.get_help_heading(), Some("Reading" | "Workload"));
                is_given("files") || !is_of_design || key == Opt::Liberty
            }
            // Its `--cycles` is another thing: the bound of a proof.
            "check" => key != Opt::Cycles,
            "model fan-in" => !matches!(key, Opt::Weight | Opt::Tech | Opt::Environment),
            "model scrub" => is_given("cell-area") && !is_given("cell-rate"),
            "model dose" => is_given("files"),
            _ => false,
        }
    }

    pub fn takes_keys(&self) -> bool {
        keys().any(|key| self.takes(key))
    }

    /// What this command line means for the values of `file`.
    pub fn overrides(&self, file: &SettingsFile) -> Overrides {
        let mut overrides = Overrides::default();
        let given = |(name, value): &(String, String)| Some(name.parse::<Opt>().ok()?.with(value));
        overrides.given = self.typed.iter().filter_map(given).collect();
        overrides.unset = self.config.unset.clone();
        overrides.foreign = keys().filter(|&key| !self.takes(key)).collect();
        let has_library = self.value("liberty").is_some()
            || file.entries().iter().any(|entry| entry.option == Opt::Liberty)
                && !overrides.unset.contains(&Opt::Liberty);
        // These keys describe library cells, which `synth` then does not build from.
        if self.name == "synth" && (!has_library || self.writes("to", "bench")) {
            overrides.idle =
                vec![Opt::Tech.into(), Opt::Environment.into(), Opt::Weight.with("area")];
        }
        overrides
    }

    /// Whether it writes the format `name`, as the `flag` or else the extension of `-o` asks.
    fn writes(&self, flag: &str, name: &str) -> bool {
        let extension = || Path::new(self.value("output")?).extension()?.to_str();
        self.value(flag).or_else(extension).is_some_and(|format| format.eq_ignore_ascii_case(name))
    }

    /// Whether it ends in a report that names the settings file. CSV has no place for that, and a
    /// netlist on standard output replaces the report.
    pub fn reports_the_file(&self) -> bool {
        let has_report = match &*self.name {
            "analyze" | "campaign" => !self.is_submitted,
            "explain" => self.value("at").is_none(),
            "synth" | "harden" => self.value("output") != Some("-"),
            _ => false,
        };
        has_report && !self.writes("format", "csv")
    }
}
