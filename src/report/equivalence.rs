//! The report of `verify`.

use std::io::{self, Write};

use super::table::text_table;
use crate::base::wording::printable;
use crate::base::wording::{counted, list};
use crate::verify::result::{Counterexample, Equivalence, Outcome};

pub fn equivalence_text(out: &mut impl Write, report: &Equivalence) -> io::Result<()> {
    let result = &report.verification;
    let (a, b) = (printable(report.a.path), printable(report.b.path));
    match result.outcome {
        Outcome::Proved => writeln!(out, "Equivalence proved: {a} and {b} compute the same")?,
        Outcome::Refuted { .. } => {
            writeln!(out, "Equivalence refuted: {a} (A) and {b} (B) differ")?
        }
        Outcome::Undecided { .. } => writeln!(
            out,
            "Equivalence undecided: no proof and no difference was found for {a} and {b}"
        )?,
    }
    let sizes =
        [(result.inputs, "input"), (result.outputs, "output"), (result.registers, "register")];
    let sizes = sizes.map(|(count, noun)| counted(count, noun)).join(", ");

    writeln!(out, "Matched by {}: {sizes}", report.matching.name())?;
    for design in [&report.a, &report.b].into_iter().filter(|design| design.dont_cares) {
        writeln!(
            out,
            "note: outputs are not compared where {} has don't-cares",
            printable(design.path)
        )?;
    }
    result.notes.iter().try_for_each(|note| writeln!(out, "note: {}", printable(note)))?;
    match &result.outcome {
        Outcome::Proved => Ok(()),
        Outcome::Refuted { counterexample } => counterexample_text(out, counterexample),
        Outcome::Undecided { undecided } => {
            let names = list(undecided.iter().map(|end| format!("`{}` ({})", end.name, end.kind)));
            writeln!(
                out,
                "\nStill open after {} conflicts: {}",
                result.conflicts,
                printable(&names)
            )?;
            writeln!(
                out,
                "To go further, add `--effort {}`",
                report.effort.saturating_mul(10).max(1000)
            )
        }
    }
}

fn counterexample_text(out: &mut impl Write, counterexample: &Counterexample) -> io::Result<()> {
    writeln!(out, "\nDifferences")?;
    let rows = counterexample.differences.iter().map(|row| {
        vec![
            row.endpoint.name.clone(),
            row.endpoint.kind.to_owned(),
            row.a.to_string(),
            row.b.to_string(),
        ]
    });
    text_table(out, &["<name", "<kind", "A", "B"], rows)?;
    if counterexample.differences.iter().all(|row| row.endpoint.kind.ends_with("start value")) {
        return writeln!(out, "\nTo compare all but the start values, add `--ignore-start`");
    }
    writeln!(out, "\nCounterexample")?;
    let sources = [("input", &counterexample.inputs), ("register", &counterexample.registers)];
    let rows = sources.into_iter().flat_map(|(kind, values)| {
        values.iter().map(move |row| vec![row.name.clone(), kind.to_owned(), row.value.to_string()])
    });
    text_table(out, &["<name", "<kind", "value"], rows)
}
