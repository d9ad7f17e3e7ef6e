//! The numbers that a reliability model takes. One table gives their flags, their place in the
//! report and their sweeps.

use std::marker::PhantomData;

use clap::{Arg, ArgMatches, Command};

use crate::reliability::Unit;
use crate::report::model::{Field, Setting};
use crate::{Error, ErrorKind, Result};

pub struct Parameter {
    /// The flag, without its dashes.
    pub name: &'static str,
    pub unit: Unit,
    example: &'static str,
    help: &'static str,
    may_be_zero: bool,
}

impl Parameter {
    pub const fn new(
        name: &'static str,
        unit: Unit,
        example: &'static str,
        help: &'static str,
    ) -> Self {
        Self { name, unit, example, help, may_be_zero: false }
    }

    pub const fn or_zero(self) -> Self {
        Self { may_be_zero: true, ..self }
    }

    pub fn parse(&self, text: &str) -> Result<f64, String> {
        match self.unit.parse(text)? {
            0.0 if !self.may_be_zero => {
                Err(format!("give more than zero, such as {}", self.example))
            }
            value => Ok(value),
        }
    }

    pub fn field(&self) -> Field {
        let key = format!("{}{}", self.name.replace('-', "_"), self.unit.suffix());
        Field::new(key, self.name.replace('-', " "), self.unit)
    }
}

pub trait Parameters: Send + Sync + 'static {
    const ALL: &'static [Parameter];
    /// Which of them go together.
    const FORMS: &'static str;
}

/// The flags of a model's parameters.
pub struct Given<P>(Vec<(&'static str, f64)>, PhantomData<P>);

impl<P: Parameters> clap::FromArgMatches for Given<P> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = P::ALL.iter().filter_map(|p| Some((p.name, *matches.get_one::<f64>(p.name)?)));
        Ok(Self(given.collect(), PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

impl<P: Parameters> clap::Args for Given<P> {
    fn augment_args(command: Command) -> Command {
        let flag = |parameter: &'static Parameter| {
            let value_name = match parameter.unit {
                Unit::Count => "N",
                Unit::PerHour => "RATE",
                Unit::Hours => "TIME",
                Unit::Rad => "DOSE",
                Unit::Area => "AREA",
                Unit::Flux => "FLUX",
                _ => "NUMBER",
            };
            Arg::new(parameter.name)
                .long(parameter.name)
                .value_name(value_name)
                .help(format!("{}, such as {}", parameter.help, parameter.example))
                .help_heading("Parameters")
                // So that a negative value is refused as one, and not as an unknown flag.
                .allow_hyphen_values(true)
                .value_parser(move |text: &str| parameter.parse(text))
        };
        command.args(P::ALL.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<P: Parameters> Given<P> {
    /// The values, with that of a sweep in place of the flag's.
    pub fn values(&self, swept: Option<(&'static str, f64)>) -> Values {
        let kept = self.0.iter().filter(|given| swept.is_none_or(|swept| swept.0 != given.0));
        let unused = kept.copied().chain(swept).collect();
        let swept = swept.map(|swept| swept.0);
        Values { table: P::ALL, forms: P::FORMS, swept, unused, used: Vec::new() }
    }
}

/// The parameters of one evaluation. Each is taken once, and none may be left over.
pub struct Values {
    table: &'static [Parameter],
    forms: &'static str,
    swept: Option<&'static str>,
    unused: Vec<(&'static str, f64)>,
    used: Vec<Setting>,
}

impl Values {
    pub fn is_swept(&self, name: &str) -> bool {
        self.swept == Some(name)
    }

    pub fn take(&mut self, name: &str) -> Option<f64> {
        self.take_or(name, None)
    }

    /// The flag's value, or else the one that a file gives.
    pub fn take_or(&mut self, name: &str, in_file: Option<f64>) -> Option<f64> {
        let given = self.unused.iter().position(|given| given.0 == name);
        let value = given.map(|index| self.unused.remove(index).1).or(in_file)?;
        Some(self.record(name, value, false))
    }

    /// The flag's value, or else `default`, which the report marks as assumed.
    pub fn assume(&mut self, name: &str, default: f64) -> f64 {
        self.take(name).unwrap_or_else(|| self.record(name, default, true))
    }

    pub fn need(&mut self, name: &str) -> Result<f64> {
        self.take(name).ok_or_else(|| self.missing(name))
    }

    pub fn missing(&self, name: &str) -> Error {
        let remedy =
            format!("give it, as in `--{name} {}`; {}", self.find(name).example, self.forms);
        Error::new(ErrorKind::Options, format!("`--{name}` is missing"), remedy)
    }

    /// The values that were taken.
    pub fn finish(self) -> Result<Vec<Setting>> {
        let Some((name, _)) = self.unused.first() else { return Ok(self.used) };
        let remedy = format!("leave it out; {}", self.forms);
        Err(Error::new(
            ErrorKind::Options,
            format!("`--{name}` does not go with the other flags"),
            remedy,
        ))
    }

    fn find(&self, name: &str) -> &'static Parameter {
        self.table
            .iter()
            .find(|known| known.name == name)
            .expect("a model takes its own parameters")
    }

    fn record(&mut self, name: &str, value: f64, assumed: bool) -> f64 {
        self.used.push(Setting { field: self.find(name).field(), value, assumed });
        value
    }
}
