//! The keys of a settings file. Each is a flag of `analyze`, which gives it its name, its parser
//! and its description.

use std::any::TypeId;
use std::error::Error as _;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::LazyLock;

use clap::{Arg, ArgAction, Args, Command};
use serde_json::{Value, json};

use crate::Environment;
use crate::base::wording::{did_you_mean, list};
use crate::cli::analyze;
use crate::cli::cycles::CycleFlags;
use crate::cli::measure::MeasureFlags;

pub static KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| {
    let shared = CycleFlags::augment_args(MeasureFlags::augment_args(Command::new("shared")));
    let is_key = |flag: &&Arg| {
        flag.get_id() == "merge_copies" || shared.get_arguments().any(|its| its == *flag)
    };
    let all = analyze::Arguments::augment_args(Command::new("analyze"));
    let flags = all.get_arguments().filter(is_key).filter(|flag| !flag.is_hide_set());
    flags.cloned().map(Key).collect()
});

pub struct Key(Arg);

/// What a key holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// `true` or `false`, for a flag without a value.
    Switch,
    One,
    List,
    /// A value for each net, as in `NET=VALUE`.
    PerNet,
}

impl Key {
    /// The key, or else a remedy.
    pub fn named(name: &str) -> Result<&'static Self, String> {
        KEYS.iter().find(|key| key.names().any(|its| its == name)).ok_or_else(|| {
            let otherwise = "the keys are the flags that `ionsight analyze --help` lists under \
                             Reading, Model, Method, Workload and Many cycles, without their dashes";
            did_you_mean(name.trim_start_matches('-'), KEYS.iter().map(Self::name), otherwise)
        })
    }

    pub fn name(&self) -> &str {
        self.0.get_long().expect("the flags of the shared groups have names")
    }

    /// Its name and the flag's other names.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        [self.name()].into_iter().chain(self.0.get_visible_aliases().unwrap_or_default())
    }

    pub fn shape(&self) -> Shape {
        let is_per_net = self.0.get_value_names().is_some_and(|names| names[0].starts_with("NET="));
        match self.0.get_action() {
            ArgAction::SetTrue => Shape::Switch,
            ArgAction::Append if is_per_net => Shape::PerNet,
            ArgAction::Append => Shape::List,
            _ => Shape::One,
        }
    }

    /// Whether it is one of the flags that `--help` lists under `heading`.
    pub fn is_under(&self, heading: &str) -> bool {
        self.0.get_help_heading() == Some(heading)
    }

    fn holds<T: 'static>(&self) -> bool {
        self.0.get_value_parser().type_id() == TypeId::of::<T>()
    }

    /// Whether its value `text` starts with a path.
    pub fn names_a_file(&self, text: &str) -> bool {
        self.holds::<PathBuf>() || self.name() == "environment" && Environment::names_a_file(text)
    }

    fn choices(&self) -> Vec<String> {
        self.0.get_possible_values().iter().map(|value| value.get_name().to_owned()).collect()
    }

    /// A remedy, if the flag's parser refuses `text`.
    pub fn fault(&self, text: &str) -> Option<String> {
        if text.is_empty() {
            return Some("give a value, or drop the key".to_owned());
        }
        let value = Arg::new("value").value_parser(self.0.get_value_parser().clone());
        let error = Command::new("key").arg(value).try_get_matches_from(["", "--", text]).err()?;
        Some(match error.source() {
            Some(why) if self.is_whole_number() => {
                format!("give a whole number in the range of `--{}`: {why}", self.name())
            }
            Some(why) => why.to_string(),
            None => format!("give one of: {}", list(self.choices())),
        })
    }

    fn is_whole_number(&self) -> bool {
        self.holds::<u64>() || self.holds::<u32>() || self.holds::<NonZeroUsize>()
    }

    /// The JSON Schema of its value.
    pub fn schema(&self) -> Value {
        let texts =
            [json!({"type": "string"}), json!({"type": "array", "items": {"type": "string"}})];
        let mut schema = match self.shape() {
            Shape::Switch => json!({"type": "boolean"}),
            Shape::One if self.is_whole_number() => json!({"type": "integer", "minimum": 0}),
            Shape::One if self.choices().is_empty() => json!({"type": "string"}),
            Shape::One => json!({"enum": self.choices()}),
            Shape::List => json!({"anyOf": texts}),
            Shape::PerNet => {
                let table = json!({"type": "object", "additionalProperties": {"type": ["string", "number"]}});
                json!({"anyOf": [table, texts[0], texts[1]]})
            }
        };
        schema["description"] =
            self.0.get_help().map(ToString::to_string).unwrap_or_default().into();
        schema
    }
}
