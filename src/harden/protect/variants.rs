//! The hardened cells that a technology file offers in place of others.

use std::sync::Arc;

use crate::base::pattern;
use crate::base::wording::{list, near_name_or};
use crate::harden::Context;
use crate::netlist::library::{Cell, Formula};
use crate::radiation::{self, Kind};
use crate::sim::split_mix;
use crate::timing::TimedCell;
use crate::{Error, ErrorKind, Opt, Result, message};

/// The words of random input states on which two cells must agree. The final proof catches any
/// difference that they miss.
const WORDS: u64 = 16;

/// The role of a formula, such as an output's name, and its values if the cell has that formula.
type Sample = (String, Option<Vec<u64>>);

/// The variants of `cell` that may take its place.
pub fn variants(context: &Context, cell: &Cell) -> Result<Vec<Arc<TimedCell>>> {
    let Some(technology) = &context.settings.technology else { return Ok(Vec::new()) };
    let stores = cell.logic().is_some_and(|logic| !logic.stored.is_empty());
    let kind = if stores { Kind::Register } else { Kind::Gate };
    let known = radiation::Cell { kind, name: &cell.name };
    let named = technology.find(known, |entry| Some(&entry.hardened).filter(|all| !all.is_empty()));
    let Some((_, names)) = named else { return Ok(Vec::new()) };
    let (path, mut fitting) = (&technology.used().path, Vec::new());
    for name in names {
        let variant = context.cells.find(name)?.ok_or_else(|| {
            let add = message!["add the library that has it with ", Opt::Liberty];
            let remedy = near_name_or(name, context.cells.library.names(), add);
            let cause = format!("{path} names `{name}` as hardened, but no library has it");
            Error::new(ErrorKind::NotFound, cause, remedy).in_file(path)
        })?;
        if variant.cell.area.is_some() && behaviour(&variant.cell) == behaviour(cell) {
            fitting.push(variant);
        }
    }
    if fitting.is_empty() {
        return Err(Error::new(
            ErrorKind::Mismatch,
            format!("{path} offers {} in place of `{}`, but none fits", list(names), cell.name),
            "a hardened cell needs an area, and the pins and logic of the cell that it replaces; \
             narrow the `match` of its entry",
        )
        .in_file(path));
    }
    let is_barred =
        |name: &str| context.options.dont_use.iter().any(|each| pattern::matches(each, name));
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
        let value = |word| formula.function.evaluate_words(&inputs(split_mix(0, word)));
        (0..WORDS).map(value).collect()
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
