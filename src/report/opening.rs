//! What every report opens with: the answer, how far to trust it, and the next thing to do.

use super::document::{Fact, Section};
use super::facts::short_list;
use super::figures::{count, percent};
use crate::analysis::result::{Analysis, Quantity, SettingsUsed};
use crate::base::units::Dimension;

/// The warnings that stand beside the answer.
const WARNINGS: usize = 3;
/// The parts of a design that a line names.
pub const NAMED: usize = 3;

/// Each line is a sentence without its capital and its full stop.
#[derive(Default)]
pub struct Opening {
    /// What may void the answer, and so comes before it.
    pub beware: Vec<String>,
    pub answer: Vec<String>,
    pub warnings: Vec<String>,
    pub trust: Vec<String>,
    pub next: Vec<String>,
    /// A last step that is ready to paste, after what it is for.
    pub command: Option<(&'static str, String)>,
}

impl Opening {
    /// The warnings that stand beside the answer, and the others. Those of the run itself come
    /// last in a result, after those on how its files were written, and matter most.
    pub fn split_warnings(&self) -> (&[String], &[String]) {
        let (others, shown) = self.warnings.split_at(self.warnings.len().saturating_sub(WARNINGS));
        (shown, others)
    }

    pub fn facts(&self) -> Vec<Fact> {
        let (shown, others) = self.split_warnings();
        let more = (!others.is_empty())
            .then(|| format!("the end of this report has {}", count(others.len(), "more warning")));
        let warnings = Vec::from_iter(shown.iter().cloned().chain(more));
        let command = self.command.iter().flat_map(|(aim, line)| [format!("{aim}:"), line.clone()]);
        let next = Vec::from_iter(self.next.iter().cloned().chain(command));
        let parts = [
            ("Beware", &self.beware),
            ("Answer", &self.answer),
            ("Warning", &warnings),
            ("Trust", &self.trust),
            ("Next", &next),
        ];
        parts.into_iter().flat_map(|(label, lines)| Fact::lines(label, lines.clone())).collect()
    }

    pub fn more_warnings(&self) -> Option<Section> {
        let (_, others) = self.split_warnings();
        (!others.is_empty()).then(|| Section::list("More warnings", others.to_vec()))
    }
}

/// The worst few of `parts` with their shares of the `whole`, as in `a (9.1% of the rate), b (2.0%)`.
pub fn worst_of<'a>(
    parts: impl IntoIterator<Item = (&'a str, f64)>,
    (whole, what): (f64, &str),
) -> Option<String> {
    let mut parts = Vec::from_iter(parts.into_iter().filter(|part| part.1 > 0.0));
    parts.sort_by(|a, b| b.1.total_cmp(&a.1));
    let named = parts.iter().take(NAMED).enumerate().map(|(rank, (name, part))| {
        let of = if rank == 0 { format!(" of {what}") } else { String::new() };
        format!("`{name}` ({}{of})", percent(*part, whole))
    });
    Some(Vec::from_iter(named).join(", ")).filter(|names| !names.is_empty())
}

/// The line on those physical `values` that nobody gave, if there are any.
pub fn assumed<const N: usize>(
    values: [(&str, &Dimension, Option<Quantity>); N],
) -> Option<String> {
    let assumed = values.into_iter().filter_map(|(what, dimension, value)| {
        Some(format!("{what} of {}", dimension.show(value.filter(|value| value.assumed)?.value)))
    });
    short_list(assumed).map(|values| format!("assumed: {values}"))
}

/// The inputs that the figures of an analysis hold for.
pub fn inputs(settings: &SettingsUsed) -> &'static str {
    let is_steered =
        settings.held.iter().any(|it| !it.assumed) || !settings.probabilities.is_empty();
    match &settings.workload {
        Some(file) if file.trace.is_some() => "the recorded cycles",
        Some(_) => "inputs with the SAIF file's probabilities",
        None if is_steered => "random inputs with the given holds and probabilities",
        None => "random inputs",
    }
}

/// The line on how figures for these `inputs` were obtained.
pub fn basis(inputs: &str, is_sampled: bool) -> String {
    match is_sampled {
        true => format!("sampled for {inputs}; ± gives the 95% interval of the sampling alone"),
        false => format!("exact for {inputs}"),
    }
}

/// The line on an analysis of one cycle, if its design has registers.
pub const CAPTURED: &str = "the figures count captured errors, which bound the failures from above: many never reach an output";

/// The line on the black boxes of an analysis, if it has any.
pub fn black_boxes(analysis: &Analysis) -> Option<String> {
    let names = short_list(analysis.black_boxes.iter().map(|it| format!("`{}`", it.instance)))?;
    Some(format!("in no figure: strikes inside the black boxes {names}"))
}
