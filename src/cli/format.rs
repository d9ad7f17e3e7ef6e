//! The forms that each kind of report comes in, and the choice among them.

use std::io;
use std::path::Path;

use clap::ValueEnum;

use super::output::Stream;
use crate::compare::result::Comparison;
use crate::harden::result::Hardening;
use crate::synth::result::Synthesis;
use crate::{Analysis, Error, ErrorKind, Result, report};

/// The form that was given, else that of the output file's extension, else text.
pub fn choose<F: ValueEnum>(given: Option<F>, output: Option<&Path>) -> Result<F> {
    let extension = output.and_then(Path::extension).unwrap_or_default().to_ascii_lowercase();
    let extension = extension.to_str().unwrap_or_default();
    let named = || F::from_str(if extension == "htm" { "html" } else { extension }, false).ok();
    match given.or_else(named) {
        Some(form) => Ok(form),
        // These would hide text behind a name that promises something else.
        None if matches!(extension, "csv" | "html" | "htm" | "pdf" | "gz") => {
            Err(not_offered::<F>(&format!(".{extension}")))
        }
        None => Ok(F::from_str("text", false).expect("every report has a text form")),
    }
}

/// `form` as one of the forms of another report.
pub fn narrow<F: ValueEnum>(form: impl ValueEnum) -> Result<F> {
    let name = name(&form);
    F::from_str(&name, false).map_err(|_| not_offered::<F>(&name))
}

/// As `--format` takes it.
pub fn name(form: &impl ValueEnum) -> String {
    form.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

fn not_offered<F: ValueEnum>(wanted: &str) -> Error {
    let forms: Vec<String> = F::value_variants().iter().map(name).collect();
    Error::new(
        ErrorKind::Options,
        format!("this report is not written as {wanted}, only as {}", forms.join(", ")),
        "name a file of one of those, or add `--format text`",
    )
}

/// The forms of a report that is no table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Brief {
    Text,
    Json,
}

/// The forms of a report that is a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Csv,
}

/// The forms of an analysis and of a synthesis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Full {
    Text,
    Json,
    Csv,
    Html,
}

impl Full {
    /// As text, it lists the `worst` gates.
    pub fn analysis(self, out: &mut Stream, analysis: &Analysis, worst: usize) -> io::Result<()> {
        match self {
            Self::Text => report::analysis_text(out, analysis, worst),
            Self::Json => report::json(out, analysis),
            Self::Csv => report::analysis_csv(out, analysis),
            Self::Html => report::analysis_html(out, analysis),
        }
    }

    pub fn synthesis(self, out: &mut Stream, synthesis: &Synthesis) -> io::Result<()> {
        match self {
            Self::Text => report::synthesis_text(out, synthesis),
            Self::Json => report::json(out, synthesis),
            Self::Csv => report::synthesis_csv(out, synthesis),
            Self::Html => report::synthesis_html(out, synthesis),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum OfHardening {
    Text,
    Json,
    Html,
}

impl OfHardening {
    pub fn write(self, out: &mut Stream, hardening: &Hardening) -> io::Result<()> {
        match self {
            Self::Text => report::hardening_text(out, hardening),
            Self::Json => report::json(out, hardening),
            Self::Html => report::hardening_html(out, hardening),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum OfComparison {
    Text,
    Json,
    Csv,
    Html,
    #[value(alias = "md")]
    Markdown,
}

impl OfComparison {
    /// As text or Markdown, its tables have the `most` rows.
    pub fn write(self, out: &mut Stream, comparison: &Comparison, most: usize) -> io::Result<()> {
        match self {
            Self::Text => report::comparison_text(out, comparison, most),
            Self::Json => report::json(out, comparison),
            Self::Csv => report::comparison_csv(out, comparison),
            Self::Html => report::comparison_html(out, comparison),
            Self::Markdown => report::comparison_markdown(out, comparison, most),
        }
    }
}
