//! The cells of a library as they are read, in the form that `cells` reports.

use serde::Serialize;

use super::{Behaviour, Cell, Formula, Library, Logic};
use crate::Result;
use crate::netlist::Trigger;

/// The cells of a library. It serializes as the JSON report of `ionsight cells`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CellList {
    /// The version of the JSON layout.
    pub schema: u32,
    /// The version of ionsight.
    pub version: &'static str,
    /// In the order in which they were asked for, or else in that of the files.
    pub cells: Vec<CellSummary>,
    /// Cells that are defined twice, and timing that cannot be read.
    pub warnings: Vec<String>,
}

/// One cell, as ionsight understands it.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct CellSummary {
    /// Its name in the library.
    pub name: String,
    /// `gate`, `tie`, `tri-state`, `flip-flop`, `latch`, `clock gate`, `passive`, `black box` or
    /// `refused`.
    pub kind: &'static str,
    /// Its area, in the library's unit.
    pub area: Option<f64>,
    /// Its area in gate equivalents.
    pub weight: Option<f64>,
    /// The library asks synthesis not to choose it.
    pub dont_use: bool,
    /// Its delay in seconds, at a fan-out of four.
    pub delay_s: Option<f64>,
    /// Its logic.
    pub functions: Vec<CellFunction>,
    /// Why it is refused, if it is.
    #[serde(rename = "fault", skip_serializing_if = "Option::is_none")]
    pub refusal: Option<String>,
}

/// The function of an output pin, of its enable, or of an input of a stored bit.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CellFunction {
    /// Such as `Y`, `Y.enable` or `IQ.next`.
    pub name: String,
    /// The pins and stored bits that it reads.
    pub inputs: Vec<String>,
    /// In hexadecimal. The first input is the lowest bit of the index. Absent past 16 inputs.
    pub truth_table: Option<String>,
}

impl CellList {
    /// The cells called `wanted`, or without any names all of them.
    pub(crate) fn of(library: &dyn Library, wanted: &[String]) -> Result<Self> {
        let mut names: Vec<&str> = wanted.iter().map(String::as_str).collect();
        if names.is_empty() {
            names.extend(library.names());
        }
        let mut warnings = Vec::from_iter(library.repeats(&names));
        let mut cells = Vec::new();
        for name in names {
            let mut row =
                CellSummary { name: name.to_owned(), kind: "refused", ..CellSummary::default() };
            match library.cell(name) {
                Err(error) if !library.has(name) => return Err(error),
                Err(error) => row.refusal = Some(error.cause().to_owned()),
                Ok(cell) => {
                    row.describe(&cell);
                    row.weight = library.weight(name);
                    match library.timing(name) {
                        Ok(timing) => row.delay_s = timing.fan_out_of_four(),
                        Err(error) => warnings.push(error.cause().to_owned()),
                    }
                }
            }
            cells.push(row);
        }
        Ok(Self { schema: 1, version: env!("CARGO_PKG_VERSION"), cells, warnings })
    }
}

impl CellSummary {
    fn describe(&mut self, cell: &Cell) {
        (self.area, self.dont_use) = (cell.area, cell.dont_use);
        match &cell.behaviour {
            Behaviour::Logic(logic) => {
                (self.kind, self.functions) = (kind(cell, logic), functions(cell, logic));
            }
            Behaviour::Passive => self.kind = "passive",
            Behaviour::Macro => self.kind = "black box",
            Behaviour::Refused(error) => self.refusal = Some(error.cause().to_owned()),
        }
    }
}

fn kind(cell: &Cell, logic: &Logic) -> &'static str {
    let is_pin = |&variable: &u32| (variable as usize) < cell.pins.len();
    match logic.stored.first() {
        _ if logic.outputs.iter().any(|output| output.enable.is_some()) => "tri-state",
        None if cell.computes() => "gate",
        None => "tie",
        Some(_) if logic.outputs.iter().any(|o| o.value.inputs.iter().any(is_pin)) => "clock gate",
        Some(bit) if bit.trigger.is_level() => "latch",
        Some(_) => "flip-flop",
    }
}

fn functions(cell: &Cell, logic: &Logic) -> Vec<CellFunction> {
    let pins = cell.pins.iter().map(|pin| &pin.name);
    let names: Vec<&String> = pins.chain(logic.stored.iter().map(|bit| &bit.name)).collect();
    let defined = |name: &str, (part, formula): (&str, Option<&Formula>)| {
        Some(CellFunction {
            name: format!("{name}{part}"),
            inputs: formula?.inputs.iter().map(|&input| names[input as usize].clone()).collect(),
            truth_table: formula?.table().map(|table| table.to_string()),
        })
    };
    let mut all = Vec::new();
    for output in &logic.outputs {
        let parts = [("", Some(&output.value)), (".enable", output.enable.as_ref())];
        all.extend(parts.into_iter().filter_map(|part| defined(names[output.pin], part)));
    }
    for bit in &logic.stored {
        let clock = match bit.trigger {
            Trigger::Rising => ".rising",
            Trigger::Falling => ".falling",
            Trigger::High => ".high",
            Trigger::Low => ".low",
        };
        let parts = [
            (".next", Some(&bit.next)),
            (clock, bit.clock.as_ref()),
            (".set", bit.set.as_ref()),
            (".reset", bit.reset.as_ref()),
        ];
        all.extend(parts.into_iter().filter_map(|part| defined(&bit.name, part)));
    }
    all
}
