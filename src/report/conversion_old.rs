//! TEMPORARY: the old report of `convert`.

use std::io::{self, Write};

use serde::Serialize;

use crate::base::wording::counted;
use crate::base::wording::printable;
use crate::write::Format;

#[derive(Serialize)]
pub struct Conversion<'a> {
    pub schema: u32,
    pub version: &'static str,
    pub name: &'a str,
    pub output: String,
    pub format: Format,
    /// The bits and registers of the design that was read.
    pub inputs: usize,
    pub outputs: usize,
    pub registers: usize,
    pub gates_read: usize,
    pub gates_written: usize,
    pub notes: Vec<String>,
}

pub fn conversion_text(out: &mut impl Write, report: &Conversion) -> io::Result<()> {
    let sizes = [
        (report.inputs, "input"),
        (report.outputs, "output"),
        (report.gates_read, "gate"),
        (report.registers, "register"),
    ];
    let sizes = sizes.map(|(count, noun)| counted(count, noun)).join(", ");
    writeln!(out, "Read {}: {sizes}", printable(report.name))?;
    let (path, gates) = (printable(&report.output), counted(report.gates_written, "gate"));
    writeln!(out, "Wrote {path} as {}: {gates}", report.format.name())?;
    report.notes.iter().try_for_each(|note| writeln!(out, "note: {}", printable(note)))
}
