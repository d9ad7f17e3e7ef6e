//! Checks that no input state is in both the on-set and the off-set of an output.

use super::table::{Cube, OutputSet, PlaTable};
use crate::read::source::Source;
use crate::{Error, ErrorKind, Result};

/// Up to this many pairs of cubes are compared one by one.
const FEW_PAIRS: usize = 256;

pub fn check(table: &PlaTable, source: &Source) -> Result<()> {
    let [on, off] = [OutputSet::On, OutputSet::Off].map(|mark| {
        Vec::from_iter(table.cubes.iter().filter(|cube| cube.outputs.contains(&Some(mark))))
    });
    // A truth table has too many pairs of rows to compare, so it is split on its inputs first.
    let mut pending = vec![(on, off, 0)];
    while let Some((on, off, input)) = pending.pop() {
        let pairs = on.len() * off.len();
        if pairs > FEW_PAIRS && input < table.inputs.len() {
            let halves = [false, true].map(|value| {
                (allowing(&on, input, value), allowing(&off, input, value), input + 1)
            });
            if halves.iter().map(|(on, off, _)| on.len() * off.len()).sum::<usize>() < pairs {
                pending.extend(halves);
            } else {
                pending.push((on, off, input + 1));
            }
            continue;
        }
        for (one, zero) in on.iter().flat_map(|one| off.iter().map(move |zero| (one, zero))) {
            if let Some(output) = contested_output(one, zero) {
                let name = &table.outputs[output];
                let cause = format!("output `{name}` is both 1 and 0 in some input state");
                let remedy = "correct one of the cubes, or write `.type fd` if a 0 means nothing";
                return Err(Error::new(ErrorKind::Design, cause, remedy)
                    .at(source.location(one.span), "this cube makes it 1")
                    .at(source.location(zero.span), "this cube makes it 0"));
            }
        }
    }
    Ok(())
}

/// The cubes in which `input` may have `value`.
fn allowing<'a>(cubes: &[&'a Cube], input: usize, value: bool) -> Vec<&'a Cube> {
    cubes.iter().copied().filter(|cube| cube.inputs[input] != Some(!value)).collect()
}

/// An output that `one` sets and `zero` clears in a state of both.
fn contested_output(one: &Cube, zero: &Cube) -> Option<usize> {
    if one.inputs.iter().zip(&zero.inputs).any(|(a, b)| a.zip(*b).is_some_and(|(a, b)| a != b)) {
        return None;
    }
    let mut marks = one.outputs.iter().zip(&zero.outputs);
    marks.position(|marks| marks == (&Some(OutputSet::On), &Some(OutputSet::Off)))
}
