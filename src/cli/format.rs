//! `--format`: the formats that a kind of result has, and the choice among them.

use std::path::Path;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::{Report, ReportFormat, Result};

/// Parses the name of one of the formats of `R`.
pub fn parser<R: Report>() -> impl TypedValueParser<Value = ReportFormat> + use<R> {
    let value = |&format: &ReportFormat| {
        PossibleValue::new(format.name())
            .aliases((format == ReportFormat::Markdown).then_some("md"))
    };
    PossibleValuesParser::new(R::FORMATS.iter().map(value))
        .map(|name| name.parse::<ReportFormat>().expect("clap takes only these names"))
}

/// The format that was given, else that of the output file's extension, else text.
pub fn chosen<R: Report>(
    given: Option<ReportFormat>,
    output: Option<&Path>,
) -> Result<ReportFormat> {
    match (given, output) {
        (None, Some(path)) => ReportFormat::of_path::<R>(path),
        _ => Ok(given.unwrap_or_default()),
    }
}

// TEMPORARY from here to the end of the file.
use super::output::Stream;
use crate::{Error, ErrorKind};
use clap::ValueEnum;
use std::io;
pub fn choose<F: ValueEnum>(given: Option<F>, output: Option<&Path>) -> Result<F> {
    let extension = output.and_then(Path::extension).unwrap_or_default().to_ascii_lowercase();
    let extension = extension.to_str().unwrap_or_default();
    let named = || F::from_str(if extension == "htm" { "html" } else { extension }, false).ok();
    match given.or_else(named) {
        Some(form) => Ok(form),
        None if matches!(extension, "csv" | "html" | "htm" | "pdf" | "gz") => {
            let forms: Vec<String> = F::value_variants().iter().map(name).collect();
            Err(Error::new(
                ErrorKind::Options,
                format!("this report is not written as .{extension}, only as {}", forms.join(", ")),
                "name a file of one of those, or add `--format text`",
            ))
        }
        None => Ok(F::from_str("text", false).expect("every report has a text form")),
    }
}
pub fn name(form: &impl ValueEnum) -> String {
    form.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Brief {
    Text,
    Json,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Csv,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Full {
    Text,
    Json,
    Csv,
    Html,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum OfHardening {
    Text,
    Json,
    Html,
}
impl From<Full> for ReportFormat {
    fn from(form: Full) -> Self {
        name(&form).parse().unwrap()
    }
}
impl Full {
    pub fn synthesis(self, out: &mut Stream, result: &impl Report) -> io::Result<()> {
        result.write_report(out, &ReportFormat::from(self).into())
    }
}
impl OfHardening {
    pub fn write(self, out: &mut Stream, result: &impl Report) -> io::Result<()> {
        result.write_report(out, &name(&self).parse::<ReportFormat>().unwrap().into())
    }
}
