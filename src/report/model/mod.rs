//! What a reliability model reports. Every model fills one [`Summary`], so that text, JSON, CSV,
//! plots and sweeps are each written once.

mod data;
mod picture;
mod text;

pub use self::data::summary_csv;
pub use self::picture::{check_plot, summary_svg};
pub use self::text::summary_text;
use crate::netlist::InputFile;
use crate::reliability::Unit;

/// The name of a figure or a column.
#[derive(Clone, Debug)]
pub struct Field {
    /// In JSON and CSV.
    pub key: String,
    /// For people. Without one the field is only in JSON and CSV.
    pub label: String,
    pub unit: Unit,
}

impl Field {
    pub fn new(key: impl Into<String>, label: impl Into<String>, unit: Unit) -> Self {
        Self { key: key.into(), label: label.into(), unit }
    }
}

#[derive(Clone, Debug, serde::Serialize)]
#[serde(untagged)]
pub enum Value {
    Number(f64),
    Count(u64),
    Text(String),
    Flag(bool),
    /// Null in JSON, with words that tell people why.
    Absent(#[serde(serialize_with = "null")] &'static str),
}

fn null<S: serde::Serializer>(_: &&str, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_none()
}

impl Value {
    /// `number`, as a count if that is its unit.
    pub fn of(number: f64, unit: Unit) -> Self {
        if unit == Unit::Count { Self::Count(number as u64) } else { Self::Number(number) }
    }

    /// The number if there is one, and else the reason.
    pub fn or(number: Option<f64>, reason: &'static str) -> Self {
        number.map_or(Self::Absent(reason), Self::Number)
    }

    fn number(&self) -> Option<f64> {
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

#[derive(Clone, Debug)]
pub struct Table {
    pub key: &'static str,
    pub title: String,
    pub fields: Vec<Field>,
    pub rows: Vec<Vec<Value>>,
    /// Whether it is what CSV holds, in place of the figures.
    pub is_main: bool,
    /// The rows that text shows.
    pub shown: usize,
}

impl Table {
    /// A table without rows. A column is its key, its label and its unit.
    pub fn new(key: &'static str, title: &str, columns: &[(&str, &str, Unit)]) -> Self {
        let fields = columns.iter().map(|&(key, label, unit)| Field::new(key, label, unit));
        let (title, fields) = (title.to_owned(), fields.collect());
        Self { key, title, fields, rows: Vec::new(), is_main: false, shown: usize::MAX }
    }
}

/// A parameter as it was used.
#[derive(Clone, Debug)]
pub struct Setting {
    pub field: Field,
    pub value: f64,
    pub assumed: bool,
}

/// The answer of one model.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// The name of the command.
    pub model: &'static str,
    pub title: String,
    pub files: Vec<InputFile>,
    pub settings: Vec<Setting>,
    pub figures: Vec<(Field, Value)>,
    /// Figures that the tables hold already, and that only a sweep needs again.
    pub curves: Vec<(Field, Value)>,
    pub tables: Vec<Table>,
    pub assumptions: Vec<String>,
    pub warnings: Vec<String>,
    /// The label of a plot's vertical axis, and the keys of the figures on it.
    pub plotted: (String, Vec<String>),
    /// The parameter and the range that a plot runs over unless a sweep is given.
    pub span: Option<(&'static str, [f64; 2])>,
}

impl Summary {
    pub fn new(model: &'static str, title: impl Into<String>) -> Self {
        Self { model, title: title.into(), ..Self::default() }
    }

    pub fn add(&mut self, key: &str, label: &str, unit: Unit, value: impl Into<Value>) {
        self.figures.push((Field::new(key, label, unit), value.into()));
    }

    pub fn assume(&mut self, assumption: impl Into<String>) {
        self.assumptions.push(assumption.into());
    }

    /// Chooses what a plot shows. Keys that the summary lacks are passed over.
    pub fn plot(&mut self, axis: &str, keys: &[&str]) {
        self.plotted = (axis.to_owned(), keys.iter().map(|&key| key.to_owned()).collect());
    }
}
