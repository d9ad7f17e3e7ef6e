//! The report of `convert`.

use super::document::Document;
use super::figures::{count, counts};
use super::format::impl_report;
use super::json;
use crate::write::conversion::Conversion;

impl_report!(Conversion, |report, out, _| {
    Text => document(report).write_text(out),
    Json => json(out, report),
});

fn document(report: &Conversion) -> Document {
    let sizes = counts(&[
        (report.inputs, "input"),
        (report.outputs, "output"),
        (report.gates_read, "gate"),
        (report.registers, "register"),
    ]);
    let gates = count(report.gates_written, "gate");
    let sentences = vec![
        format!("Read {}: {sizes}", report.name),
        format!("Wrote {} as {}: {gates}", report.output, report.format.name()),
    ];
    let mut document = Document { sentences, ..Document::default() };
    document.add_notes(&report.notes);
    document
}
