//! The numbers that a reliability model takes.
//!
//! Each model lists them once, in [`model_options!`]. That list gives the fields of its options,
//! the names that a sweep can vary, the settings in its report, and the flags of the program.

use super::Study;
use crate::reliability::Unit;
use crate::reliability::summary::{Field, Setting};
use crate::{Error, ErrorKind, Message, Opt, Result, message};

/// Describes one number that a model takes.
#[derive(Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub option: Opt,
    /// Its kind, which sets its unit.
    pub unit: Unit,
    /// A typical value, as a user would type it.
    pub example: &'static str,
    /// What it means.
    pub help: &'static str,
    pub(super) may_be_zero: bool,
}

impl Parameter {
    /// The value of a text such as `15y` in the base unit, or else advice on how to write it.
    pub fn parse(&self, text: &str) -> Result<f64, String> {
        self.check(self.unit.parse(text)?)
    }

    pub(super) fn check(&self, value: f64) -> Result<f64, String> {
        let is_valid = value > 0.0 || self.may_be_zero && value == 0.0;
        is_valid
            .then_some(value)
            .ok_or_else(|| format!("give more than zero, such as {}", self.example))
    }

    pub(super) fn field(&self) -> Field {
        let name = self.option.name();
        let key = format!("{}{}", name.replace('-', "_"), self.unit.suffix());
        Field::new(key, name.replace('-', " "), self.unit)
    }
}

/// The options of a model that can be swept, for a front end that treats all such models alike.
pub trait ModelOptions: Default {
    /// The numbers that the model takes.
    const PARAMETERS: &[Parameter];

    /// The value of a parameter, if it is one of this model's and is given.
    fn get(&self, option: Opt) -> Option<f64>;

    /// Gives a parameter a value in its base unit. Other options are ignored.
    fn set(&mut self, option: Opt, value: f64);

    /// The sweep, and the other options that all these models have.
    fn study(&mut self) -> &mut Study;
}

/// Declares the options of a model: a struct with the fields in braces, an optional field for each
/// parameter, and a [`Study`]. A parameter is `field: type = Opt, Unit, example [or_zero], help;`.
macro_rules! model_options {
    (
        $(#[$doc:meta])* $name:ident { $($fields:tt)* }
        $($field:ident: $type:ty = $option:ident, $unit:ident, $example:literal $($zero:ident)?,
            $help:literal;)*
    ) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default)]
        #[non_exhaustive]
        pub struct $name {
            $($fields)*
            $(#[doc = $help] pub $field: Option<$type>,)*
            /// Whether the model is evaluated once or along a sweep.
            pub study: super::Study,
        }

        #[allow(clippy::unnecessary_cast)]
        impl super::ModelOptions for $name {
            const PARAMETERS: &[super::Parameter] = &[$(super::Parameter {
                option: Opt::$option,
                unit: crate::reliability::Unit::$unit,
                example: $example,
                help: $help,
                may_be_zero: !stringify!($($zero)?).is_empty(),
            }),*];

            fn get(&self, option: Opt) -> Option<f64> {
                match option {
                    $(Opt::$option => self.$field.map(|value| value as f64),)*
                    _ => None,
                }
            }

            fn set(&mut self, option: Opt, value: f64) {
                $(if option == Opt::$option {
                    self.$field = Some(value as $type);
                })*
            }

            fn study(&mut self) -> &mut super::Study {
                &mut self.study
            }
        }
    };
}
pub(super) use model_options;

/// The parameters of one evaluation. The model takes each once, and none may be left over.
#[derive(Clone)]
pub struct Values {
    pub parameters: &'static [Parameter],
    /// Says which parameters go together.
    usage: Message,
    swept: Option<Opt>,
    unused: Vec<(Opt, f64)>,
    used: Vec<Setting>,
}

impl Values {
    /// The parameters that `options` give, each checked.
    pub fn of<O: ModelOptions>(options: &O, usage: Message) -> Result<Self> {
        let mut unused = Vec::new();
        for parameter @ &Parameter { option, .. } in O::PARAMETERS {
            let Some(value) = options.get(option) else { continue };
            parameter.check(value).map_err(|remedy| {
                Error::new(ErrorKind::Options, message![option, format!(" is {value}")], remedy)
                    .caused_by(option.with(value))
            })?;
            unused.push((option, value));
        }
        Ok(Self { parameters: O::PARAMETERS, usage, swept: None, unused, used: Vec::new() })
    }

    /// These values at one point of a sweep over `option`.
    pub fn at(&self, option: Opt, value: f64) -> Self {
        let others = self.unused.iter().copied().filter(|given| given.0 != option);
        Self {
            swept: Some(option),
            unused: others.chain([(option, value)]).collect(),
            ..self.clone()
        }
    }

    pub fn is_swept(&self, option: Opt) -> bool {
        self.swept == Some(option)
    }

    pub fn take(&mut self, option: Opt) -> Option<f64> {
        self.take_or(option, None)
    }

    /// The given value, or else the one that a file has.
    pub fn take_or(&mut self, option: Opt, in_file: Option<f64>) -> Option<f64> {
        let given = self.unused.iter().position(|given| given.0 == option);
        let value = given.map(|index| self.unused.remove(index).1).or(in_file)?;
        Some(self.record(option, value, false))
    }

    /// The given value, or else `default`, which the report marks as assumed.
    pub fn assume(&mut self, option: Opt, default: f64) -> f64 {
        self.take(option).unwrap_or_else(|| self.record(option, default, true))
    }

    pub fn need(&mut self, option: Opt) -> Result<f64> {
        self.take(option).ok_or_else(|| self.missing(option))
    }

    pub fn missing(&self, option: Opt) -> Error {
        let example = option.with(self.find(option).example);
        let remedy = message!["give it, as in ", example, "; ", self.usage.clone()];
        Error::new(ErrorKind::Options, message![option, " is missing"], remedy)
    }

    /// The values that were taken. Refuses one that was given and not taken.
    pub fn finish(self) -> Result<Vec<Setting>> {
        let Some(&(option, _)) = self.unused.first() else { return Ok(self.used) };
        let cause = message![option, " does not go with the other flags"];
        let remedy = message!["leave it out; ", self.usage];
        Err(Error::new(ErrorKind::Options, cause, remedy).caused_by(option))
    }

    pub fn find(&self, option: Opt) -> &'static Parameter {
        let found = self.parameters.iter().find(|known| known.option == option);
        found.expect("a model takes its own parameters")
    }

    fn record(&mut self, option: Opt, value: f64, assumed: bool) -> f64 {
        self.used.push(Setting { field: self.find(option).field(), value, assumed });
        value
    }
}
