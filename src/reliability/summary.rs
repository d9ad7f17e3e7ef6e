//! The result of a reliability model, as plain data.
//!
//! Every model fills one [`Summary`], so that sweeps, text, JSON, CSV and plots are each written
//! once for all models.

use super::Unit;
use crate::Opt;
use crate::netlist::InputFile;

/// The name and unit of a figure or a column.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Field {
    /// The name in JSON and CSV.
    pub key: String,
    /// The name in text and plots. If it is empty, the field is only in JSON and CSV.
    pub label: String,
    /// The unit of its values.
    pub unit: Unit,
}

impl Field {
    pub(crate) fn new(key: impl Into<String>, label: impl Into<String>, unit: Unit) -> Self {
        Self { key: key.into(), label: label.into(), unit }
    }
}

/// A figure, or a cell of a table.
#[derive(Clone, Debug, serde::Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// A number in the unit of its field.
    Number(f64),
    /// A whole number.
    Count(u64),
    /// A name or a word.
    Text(String),
    /// Yes or no.
    Flag(bool),
    /// No value, and the reason why. It is null in JSON.
    Absent(#[serde(serialize_with = "null")] &'static str),
}

fn null<S: serde::Serializer>(_: &&str, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_none()
}

impl Value {
    /// `number`, as a count if that is its unit.
    pub(crate) fn of(number: f64, unit: Unit) -> Self {
        if unit == Unit::Count { Self::Count(number as u64) } else { Self::Number(number) }
    }

    /// The number if there is one, and else the reason why there is none.
    pub(crate) fn or(number: Option<f64>, reason: &'static str) -> Self {
        number.map_or(Self::Absent(reason), Self::Number)
    }

    /// The value of a number or a count.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Count(count) => Some(count as f64),
            _ => None,
        }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<u64> for Value {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// A table of a [`Summary`], such as the parts of a system or the points of a sweep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SummaryTable {
    /// The name in JSON.
    pub key: &'static str,
    /// The heading in text.
    pub title: String,
    /// The columns.
    pub fields: Vec<Field>,
    /// The rows, each with a value for every column.
    pub rows: Vec<Vec<Value>>,
    /// Whether CSV holds this table in place of the figures.
    pub(crate) is_main: bool,
    /// How many rows text shows.
    pub(crate) shown: usize,
}

impl SummaryTable {
    /// A table without rows. Each column is given as its key, its label and its unit.
    pub(crate) fn new(key: &'static str, title: &str, columns: &[(&str, &str, Unit)]) -> Self {
        let fields = columns.iter().map(|&(key, label, unit)| Field::new(key, label, unit));
        let (title, fields) = (title.to_owned(), fields.collect());
        Self { key, title, fields, rows: Vec::new(), is_main: false, shown: usize::MAX }
    }

    /// As [`Self::new`], for the table that CSV holds.
    pub(crate) fn main(key: &'static str, title: &str, columns: &[(&str, &str, Unit)]) -> Self {
        Self { is_main: true, ..Self::new(key, title, columns) }
    }
}

/// The value that a model used for one of its parameters.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setting {
    /// The parameter.
    pub field: Field,
    /// Its value.
    pub value: f64,
    /// Whether it is a default, since nobody gave a value.
    pub assumed: bool,
}

/// The result of one model, at one point or along a sweep.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// The name of the model, such as `tmr`.
    pub model: &'static str,
    /// The heading of a report.
    pub title: String,
    /// The files that the model was read from.
    pub(crate) files: Vec<InputFile>,
    /// The parameters that were used.
    pub settings: Vec<Setting>,
    /// The figures. A sweep has none, because they are the columns of its table.
    pub figures: Vec<(Field, Value)>,
    /// Figures that the tables hold already, and that a sweep makes into further columns.
    pub(crate) curves: Vec<(Field, Value)>,
    /// The tables. A sweep has one, whose first column is the swept parameter.
    pub tables: Vec<SummaryTable>,
    /// What the figures take for granted.
    pub assumptions: Vec<String>,
    /// Where the model is outside its range, or its inputs are in doubt.
    pub warnings: Vec<String>,
    /// The label of a plot's vertical axis, and the keys of the figures that it shows.
    pub(crate) plotted: (String, Vec<String>),
    /// The parameter and the range that a plot runs over unless a sweep is given.
    pub(crate) span: Option<(Opt, [f64; 2])>,
}

impl Summary {
    /// The figure that JSON calls `key`, if there is one and it is a number.
    pub fn number(&self, key: &str) -> Option<f64> {
        self.figures.iter().find(|(field, _)| field.key == key)?.1.number()
    }

    /// The paths of the files that the model was read from.
    pub fn paths(&self) -> Vec<&str> {
        self.files.iter().map(|file| &*file.path).collect()
    }

    pub(crate) fn new(model: &'static str, title: impl Into<String>) -> Self {
        Self { model, title: title.into(), ..Self::default() }
    }

    pub(crate) fn add(&mut self, key: &str, label: &str, unit: Unit, value: impl Into<Value>) {
        self.figures.push((Field::new(key, label, unit), value.into()));
    }

    /// Adds the figure that most models have: the probability that the mission fails.
    pub(crate) fn add_failure_probability(&mut self, probability: f64) {
        self.add("failure_probability", "failure probability", Unit::Fraction, probability);
    }

    /// Adds the same probability for the design without its protection.
    pub(crate) fn add_unprotected(&mut self, label: &str, probability: f64) {
        self.add("unprotected_failure_probability", label, Unit::Fraction, probability);
    }

    pub(crate) fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    pub(crate) fn assume(&mut self, assumption: impl Into<String>) {
        self.assumptions.push(assumption.into());
    }

    /// Chooses what a plot shows. Keys that the summary lacks are ignored.
    pub(crate) fn plot(&mut self, axis: &str, keys: &[&str]) {
        self.plotted = (axis.to_owned(), keys.iter().map(|&key| key.to_owned()).collect());
    }
}
