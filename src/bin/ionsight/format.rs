//! `--format`: the formats that a kind of result has, and the choice among them.

use std::path::Path;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use ionsight::{Report, ReportFormat, Result};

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
