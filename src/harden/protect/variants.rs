//! The hardened cells that a technology file offers in place of others.

use std::sync::Arc;

use crate::base::pattern;
use crate::base::wording::{did_you_mean, list};
use crate::harden::Job;
use crate::map::cells::CellData;
use crate::netlist::library::{Cell, Formula};
use crate::radiation::{self, Kind};
use crate::sim::split_mix;
use crate::{Error, ErrorKind, Result};

/// Words of random states on which two cells must agree. The proof of the design has the last word.
const WORDS: u64 = 16;

/// What a formula is for, and its values, if the cell has it.
type Sample = (String, Option<Vec<u64>>);

/// The variants of `cell` that may take its place.
pub fn variants(job: &Job, cell: &Cell) -> Result<Vec<Arc<CellData>>> {
    let Some(technology) = &job.settings.technology else { return Ok(Vec::new()) };
    let stores = cell.logic().is_some_and(|logic| !logic.stored.is_empty());
    let known = radiation::Cell {
        kind: if stores { Kind::Register } else { Kind::Gate },
        name: &cell.name,
    };
    let named = technology.find(known, |entry| Some(&entry.hardened).filter(|all| !all.is_empty()));
    let Some((_, names)) = named else { return Ok(Vec::new()) };
    let (path, mut fitting) = (&technology.used().path, Vec::new());
    for name in names {
        let variant = job.cells.find(name)?.ok_or_else(|| {
            let add = "add the library that has it with `--liberty`";
            let remedy = did_you_mean(name, job.cells.library.names(), add);
            Error::new(
                ErrorKind::Options,
                format!("{path} names `{name}` as hardened, but no library has it"),
                remedy,
            )
        })?;
        if variant.cell.area.is_some() && behaviour(&variant.cell) == behaviour(cell) {
            fitting.push(variant);
        }
    }
    if fitting.is_empty() {
        return Err(Error::new(
            ErrorKind::Options,
            format!("{path} offers {} in place of `{}`, but none fits", list(names), cell.name),
            "a hardened cell needs an area, and the pins and logic of the cell that it replaces; \
             narrow the `match` of its entry",
        ));
    }
    let is_barred =
        |name: &str| job.options.dont_use.iter().any(|each| pattern::matches(each, name));
    fitting.retain(|variant| variant.cell.name != cell.name && !is_barred(&variant.cell.name));
    Ok(fitting)
}

/// The pins of a cell and samples of its logic, in a form that does not depend on their order.
fn behaviour(cell: &Cell) -> Option<(Vec<&str>, Vec<Sample>)> {
    let mut pins: Vec<&str> = cell.pins.iter().map(|pin| &*pin.name).collect();
    pins.sort_unstable();
    let rank = |&variable: &u32| match cell.pins.get(variable as usize) {
        Some(pin) => pins.partition_point(|&name| name < &*pin.name) as u64,
        None => u64::from(variable),
    };
    let sample = |formula: &Formula| -> Vec<u64> {
        let inputs =
            |word| formula.inputs.iter().map(|v| split_mix(word, rank(v))).collect::<Vec<_>>();
        (0..WORDS)
            .map(|word| formula.function.evaluate_words(&inputs(split_mix(0, word))))
            .collect()
    };
    let (logic, mut samples) = (cell.logic()?, Vec::new());
    for output in &logic.outputs {
        let name = &cell.pins[output.pin].name;
        samples.push((name.clone(), Some(sample(&output.value))));
        samples.push((format!("{name} enable"), output.enable.as_ref().map(sample)));
    }
    for (index, bit) in logic.stored.iter().enumerate() {
        let formulas = [Some(&bit.next), bit.clock.as_ref(), bit.set.as_ref(), bit.reset.as_ref()];
        let name = |at| format!("{index} {:?} {at}", bit.trigger);
        samples
            .extend(formulas.into_iter().zip(0..).map(|(each, at)| (name(at), each.map(sample))));
    }
    samples.sort();
    Some((pins, samples))
}
