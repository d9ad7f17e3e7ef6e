//! Reads Espresso's PLA format.
//!
//! `parse` reads the cubes into a `table`, and `overlap` checks that they agree. `gates` builds the
//! two-level circuit, and `covers` gives the table to synthesis.

mod covers;
mod gates;
mod overlap;
mod parse;
mod table;

pub use covers::{Covers, covers};

use super::design::Design;
use super::source::Source;
use crate::Result;

/// Adds the circuit of the table in `source` to `design`.
pub fn read(source: &Source, design: &mut Design) -> Result<()> {
    let table = parse::file(source, &mut design.warnings)?;
    let module = gates::two_level(&table, super::format::stem(source), design);
    design.add_top(module);
    Ok(())
}
