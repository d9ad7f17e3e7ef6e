//! Evaluates a model once, or at each point of a sweep.

use super::parameters::{Parameter, Values};
use super::sweep;
use crate::base::wording::{did_you_mean, list};
use crate::reliability::files::FileNumber;
use crate::reliability::summary::{Field, Summary};
use crate::{Error, ErrorKind, Monitor, Opt, Result, message};

/// The points of a range that does not give their number.
const TABLE_POINTS: usize = 13;
const PLOT_POINTS: usize = 121;

/// Whether a model is evaluated once or along a sweep. The default is once.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Study {
    /// The parameter to vary.
    pub sweep: Option<Sweep>,
    /// The figures that a sweep's text or plot shows, by their keys. If empty, the model chooses.
    pub show: Vec<String>,
    /// Whether the result is to be plotted. A range then has more points, and without a `sweep`
    /// the model chooses one.
    pub for_plot: bool,
    /// Hears of each point of a sweep, and can cancel the call.
    pub monitor: Monitor,
}

/// A parameter and the values that it runs over.
///
/// Its name is that of a [`Parameter`], such as `recovery`, or `PART.KEY` for a number in a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Sweep {
    /// A name, and values in the parameter's base unit.
    Values(String, Vec<f64>),
    /// As a user types it: `NAME=FROM..TO[:POINTS][:lin|log]` or `NAME=A,B,C`, with units.
    Text(String),
}

/// A model whose files have been read.
pub trait Model {
    fn evaluate(&mut self, values: &mut Values) -> Result<Summary>;

    /// The numbers in its files, which a sweep may change.
    fn numbers(&mut self) -> Vec<FileNumber<'_>> {
        Vec::new()
    }
}

impl<F: FnMut(&mut Values) -> Result<Summary>> Model for F {
    fn evaluate(&mut self, values: &mut Values) -> Result<Summary> {
        self(values)
    }
}

fn once(model: &mut impl Model, mut values: Values) -> Result<Summary> {
    let summary = model.evaluate(&mut values)?;
    Ok(Summary { settings: values.finish()?, ..summary })
}

fn needs_sweep(cause: impl Into<crate::Message>, lead: &str) -> Error {
    Error::new(ErrorKind::Options, cause, message![lead, Opt::Sweep.with("NAME=FROM..TO")])
}

impl Study {
    pub(super) fn run(&self, model: &mut impl Model, given: Values) -> Result<Summary> {
        self.monitor.check()?;
        match &self.sweep {
            Some(sweep) => self.along_sweep(model, &given, sweep),
            None if self.for_plot => self.along_own_range(model, &given),
            None if self.show.is_empty() => once(model, given),
            None => {
                let cause = message![Opt::Show, " chooses the figures of a sweep or a plot"];
                Err(needs_sweep(cause, "leave it out, or add "))
            }
        }
    }

    /// Runs the sweep that the model chooses for its plot.
    fn along_own_range(&self, model: &mut impl Model, given: &Values) -> Result<Summary> {
        let single = once(model, given.clone())?;
        let (option, ends) = single
            .span
            .ok_or_else(|| needs_sweep("nothing varies that a plot could show", "add "))?;
        let parameter = given.find(option);
        let points = sweep::spread(ends, parameter.unit, PLOT_POINTS, None);
        let summary =
            self.along(parameter.field(), points, |value| once(model, given.at(option, value)))?;
        Ok(Summary { warnings: single.warnings, ..summary })
    }

    fn along_sweep(
        &self,
        model: &mut impl Model,
        given: &Values,
        sweep: &Sweep,
    ) -> Result<Summary> {
        let name = sweep.name()?;
        let count = if self.for_plot { PLOT_POINTS } else { TABLE_POINTS };
        let is_named = |parameter: &&Parameter| parameter.option.name() == name.replace('_', "-");
        if let Some(parameter) = given.parameters.iter().find(is_named) {
            let points = sweep.points(parameter.unit, count, |value| parameter.check(value))?;
            let evaluate = |value| once(model, given.at(parameter.option, value));
            return self.along(parameter.field(), points, evaluate);
        }
        let numbers = model.numbers();
        let Some(index) = numbers.iter().position(|number| number.name == name) else {
            let mut known: Vec<&str> = numbers.iter().map(|number| &*number.name).collect();
            known.extend(given.parameters.iter().map(|parameter| parameter.option.name()));
            return Err(unknown_parameter(name, &known));
        };
        let unit = numbers[index].unit;
        let positive =
            |value| (value > 0.0).then_some(value).ok_or("give more than zero".to_owned());
        let points = sweep.points(unit, count, positive)?;
        self.along(Field::new(format!("{name}{}", unit.suffix()), name, unit), points, |value| {
            *model.numbers()[index].value = value;
            once(model, given.clone())
        })
    }

    fn along(
        &self,
        swept: Field,
        points: Vec<f64>,
        mut evaluate: impl FnMut(f64) -> Result<Summary>,
    ) -> Result<Summary> {
        let mut results = Vec::new();
        for &value in &points {
            self.monitor.check()?;
            let summary = evaluate(value).map_err(|error| {
                if results.is_empty() {
                    return error;
                }
                // Earlier points went well, so the value is to blame and no place in a file is.
                let [cause, remedy] = error.messages().map(Clone::clone);
                Error::new(error.kind(), message![sweep::place(&swept, value), ": ", cause], remedy)
            })?;
            // The tables of a large design, kept for every point, would fill the memory.
            results.push((value, Summary { tables: Vec::new(), ..summary }));
            self.monitor.report("points", results.len() as u64, points.len() as u64);
        }
        sweep::gather(swept, results, &self.show)
    }
}

fn unknown_parameter(name: &str, known: &[&str]) -> Error {
    fn part(name: &str) -> Option<&str> {
        Some(name.rsplit_once('.')?.0)
    }
    let all = format!("choose from {}", list(known));
    let remedy = match part(name).is_some() && known.iter().any(|known| part(known) == part(name)) {
        true => format!("give that key in the file first, or {all}"),
        false => did_you_mean(name, known.iter().copied(), all),
    };
    Error::new(ErrorKind::NotFound, format!("there is no parameter `{name}` to sweep"), remedy)
}
