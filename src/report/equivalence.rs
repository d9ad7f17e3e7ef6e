//! The report of `verify`.

use super::document::{Document, ReportTable, Section};
use super::figures::counts;
use super::format::impl_report;
use super::json;
use crate::base::wording::list;
use crate::verify::result::{Counterexample, Equivalence, Outcome};
use crate::{Opt, message};

impl_report!(Equivalence, |report, out, _| {
    Text => document(report).write_text(out),
    Json => json(out, report),
});

fn document(report: &Equivalence) -> Document {
    let result = &report.verification;
    let (a, b) = (&report.a.path, &report.b.path);
    let (verdict, sections) = match &result.outcome {
        Outcome::Proved => (format!("proved: {a} and {b} compute the same"), Vec::new()),
        Outcome::Refuted { counterexample } => {
            (format!("refuted: {a} (A) and {b} (B) differ"), refutation(counterexample))
        }
        Outcome::Undecided { undecided } => {
            let names = list(undecided.iter().map(|end| format!("`{}` ({})", end.name, end.kind)));
            let effort = Opt::Effort.with(report.effort.saturating_mul(10).max(1000));
            let open = Section::paragraph([
                format!("Still open after {} conflicts: {names}", result.conflicts),
                message!["To go further, add ", effort].stored(),
            ]);
            (format!("undecided: no proof and no difference was found for {a} and {b}"), vec![open])
        }
    };
    let sizes =
        [(result.inputs, "input"), (result.outputs, "output"), (result.registers, "register")];
    let mut document = Document::new([], sections);
    document.sentences.push(format!("Equivalence {verdict}"));
    document.sentences.push(format!("Matched by {}: {}", report.matching.name(), counts(&sizes)));
    for design in [&report.a, &report.b].into_iter().filter(|design| design.dont_cares) {
        let note = format!("outputs are not compared where {} has don't-cares", design.path);
        document.add_notes(&[note]);
    }
    document.add_notes(&result.notes);
    document
}

/// The points that differ, and the input vector at which they do.
fn refutation(counterexample: &Counterexample) -> Vec<Section> {
    let rows = counterexample.differences.iter().map(|row| {
        let (name, kind) = (row.endpoint.name.clone(), row.endpoint.kind.to_owned());
        vec![name, kind, row.a.to_string(), row.b.to_string()]
    });
    let table = ReportTable::new(&["<name", "<kind", "A", "B"], rows);
    let differences = Section::new("Differences", table);
    if counterexample.differences.iter().all(|row| row.endpoint.kind.ends_with("start value")) {
        let advice = message!["To compare all but the start values, add ", Opt::IgnoreStart];
        return vec![differences, Section::paragraph([advice.stored()])];
    }
    let sources = [("input", &counterexample.inputs), ("register", &counterexample.registers)];
    let rows = sources.into_iter().flat_map(|(kind, values)| {
        values.iter().map(move |row| vec![row.name.clone(), kind.to_owned(), row.value.to_string()])
    });
    let table = ReportTable::new(&["<name", "<kind", "value"], rows);
    vec![differences, Section::new("Counterexample", table)]
}
