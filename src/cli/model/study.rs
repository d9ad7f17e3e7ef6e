//! What the reliability commands share: they evaluate a model once or along a sweep, and write it.

use std::process::ExitCode;

use super::parameters::{Given, Parameters, Values};
use super::sweep;
use crate::base::wording::printable;
use crate::base::wording::{did_you_mean, list};
use crate::cli::report_to::ReportTo;
use crate::netlist::InputFile;
use crate::reliability::files::Slot;
use crate::report::model::{Field, Summary, check_plot, summary_csv, summary_svg, summary_text};
use crate::{Error, ErrorKind, Result, report};

/// The points of a range in a table, and in a plot.
const POINTS: [usize; 2] = [13, 121];

pub trait Model {
    fn evaluate(&mut self, values: &mut Values) -> Result<Summary>;

    /// The files that it was read from.
    fn files(&self) -> Vec<InputFile> {
        Vec::new()
    }

    /// The numbers in those files.
    fn slots(&mut self) -> Vec<Slot<'_>> {
        Vec::new()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Form {
    Text,
    Json,
    Csv,
    Svg,
}

#[derive(clap::Args)]
pub struct Study<P: Parameters> {
    /// Vary one parameter: NAME=FROM..TO[:POINTS][:lin|log] or NAME=A,B,C. A number in a file is
    /// called PART.KEY
    #[arg(long, value_name = "NAME=VALUES")]
    pub sweep: Option<String>,
    /// The figures in a sweep's text or in a plot, by their names in JSON
    #[arg(long, value_name = "FIGURE,...", value_delimiter = ',')]
    pub show: Vec<String>,
    #[command(flatten)]
    pub report: ReportTo<Form>,
    #[command(flatten)]
    pub given: Given<P>,
}

impl<P: Parameters> Study<P> {
    pub fn run(&self, model: &mut impl Model) -> Result<ExitCode> {
        let files = model.files();
        let inputs: Vec<&str> = files.iter().map(|file| &*file.path).collect();
        let (form, destination) = self.report.open(&inputs)?;
        let points = POINTS[usize::from(form == Form::Svg)];
        let mut summary = match &self.sweep {
            Some(sweep) => self.swept(model, sweep, points)?,
            None if form == Form::Svg => self.spanned(model, points)?,
            None if self.show.is_empty() => self.once(model, None)?,
            None => {
                let remedy = "leave it out, or add `--sweep NAME=FROM..TO`";
                return Err(Error::new(
                    ErrorKind::Options,
                    "`--show` chooses the figures of a sweep or a plot",
                    remedy,
                ));
            }
        };
        summary.files = files.clone();
        if form == Form::Svg {
            check_plot(&summary, &summary.tables[0])?;
        }
        summary.warnings.iter().for_each(|warning| crate::cli::warn(warning));
        // A table or a picture has no place for them.
        for line in summary.assumptions.iter().filter(|_| matches!(form, Form::Csv | Form::Svg)) {
            crate::cli::tell(format_args!("note: {}", printable(line)));
        }
        destination.write(|out| match form {
            Form::Text => summary_text(out, &summary),
            Form::Json => report::json(out, &summary),
            Form::Csv => summary_csv(out, &summary),
            Form::Svg => summary_svg(out, &summary, &summary.tables[0]),
        })?;
        Ok(ExitCode::SUCCESS)
    }

    fn once(&self, model: &mut impl Model, swept: Option<(&'static str, f64)>) -> Result<Summary> {
        let mut values = self.given.values(swept);
        let summary = model.evaluate(&mut values)?;
        Ok(Summary { settings: values.finish()?, ..summary })
    }

    /// The sweep that the model chooses for its plot.
    fn spanned(&self, model: &mut impl Model, points: usize) -> Result<Summary> {
        let single = self.once(model, None)?;
        let span = single.span.and_then(|(name, ends)| {
            Some((P::ALL.iter().find(|parameter| parameter.name == name)?, ends))
        });
        let (parameter, ends) = span.ok_or_else(|| {
            Error::new(
                ErrorKind::Options,
                "nothing varies that a plot could show",
                "add `--sweep NAME=FROM..TO`",
            )
        })?;
        let values = sweep::spread(ends, parameter.unit, points, None);
        let summary = self.along(parameter.field(), values, |value| {
            self.once(model, Some((parameter.name, value)))
        })?;
        Ok(Summary { warnings: single.warnings, ..summary })
    }

    fn swept(&self, model: &mut impl Model, sweep: &str, points: usize) -> Result<Summary> {
        let (name, text) = sweep::split(sweep)?;
        if let Some(parameter) = P::ALL.iter().find(|p| p.name == name.replace('_', "-")) {
            let values = sweep::values(text, parameter.unit, points, |text| parameter.parse(text))?;
            return self.along(parameter.field(), values, |value| {
                self.once(model, Some((parameter.name, value)))
            });
        }
        let slots = model.slots();
        let Some(index) = slots.iter().position(|slot| slot.name == name) else {
            let names =
                || slots.iter().map(|slot| &*slot.name).chain(P::ALL.iter().map(|p| p.name));
            let all = format!("choose from {}", list(names()));
            let is_of_part = |(part, _): (&str, &str)| {
                names().any(|known| known.rsplit_once('.').is_some_and(|known| known.0 == part))
            };
            let remedy = match name.rsplit_once('.').is_some_and(is_of_part) {
                true => format!("give that key in the file first, or {all}"),
                false => did_you_mean(name, names(), all),
            };
            return Err(Error::new(
                ErrorKind::Options,
                format!("there is no parameter `{name}` to sweep"),
                remedy,
            ));
        };
        let unit = slots[index].unit;
        let values = sweep::values(text, unit, points, |text| {
            Some(unit.parse(text)?).filter(|&v| v > 0.0).ok_or("give more than zero".to_owned())
        })?;
        self.along(Field::new(format!("{name}{}", unit.suffix()), name, unit), values, |value| {
            *model.slots()[index].value = value;
            self.once(model, None)
        })
    }

    fn along(
        &self,
        swept: Field,
        values: Vec<f64>,
        mut answer: impl FnMut(f64) -> Result<Summary>,
    ) -> Result<Summary> {
        let mut answers = Vec::new();
        for value in values {
            // Once a point has gone well, a fault lies in the value.
            let summary = answer(value).map_err(|error| match answers.len() {
                0 => error,
                _ => {
                    let cause = format!("{}: {}", sweep::place(&swept, value), error.cause());
                    Error::new(ErrorKind::Options, cause, error.remedy())
                }
            })?;
            // The tables of a large design, kept for every point, would fill the memory.
            answers.push((value, Summary { tables: Vec::new(), ..summary }));
        }
        sweep::gather(swept, answers, &self.show)
    }
}
