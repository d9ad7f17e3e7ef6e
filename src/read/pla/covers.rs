//! The sets of a table as covers, for synthesis, which may use the don't-cares.

use super::table::{OutputSet, PlaTable};
use crate::Result;
use crate::logic::cover::{Cover, Cube};
use crate::read::source::Source;

/// The sets that a PLA file lists.
#[derive(Debug)]
pub struct Covers {
    pub on: Cover,
    pub dont_care: Cover,
    /// Listed by the types `fr` and `fdr`, in which whatever is neither on nor off is open.
    pub off: Option<Cover>,
}

/// The sets of the table in `source`. No state is both on and off.
pub fn covers(source: &Source) -> Result<Covers> {
    let table = super::parse::file(source, &mut Vec::new())?;
    Ok(Covers {
        on: cover(&table, OutputSet::On),
        dont_care: cover(&table, OutputSet::DontCare),
        off: table.sets.off.then(|| cover(&table, OutputSet::Off)),
    })
}

/// Each row of the table, with the outputs that it gives `mark`.
fn cover(table: &PlaTable, mark: OutputSet) -> Cover {
    let cubes = table.cubes.iter().map(|row| {
        let product = (0..).zip(&row.inputs).filter_map(|(input, &value)| Some((input, value?)));
        let outputs = (0..row.outputs.len()).filter(|&output| row.outputs[output] == Some(mark));
        Cube { product: product.collect(), outputs: outputs.collect() }
    });
    Cover::new(table.inputs.len(), table.outputs.len(), cubes.collect::<Vec<_>>())
}
