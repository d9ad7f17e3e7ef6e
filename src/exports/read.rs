//! Public names.

pub use crate::read::{CellsOptions, cells};
pub use crate::write::Format as NetlistFormat;
pub use crate::write::conversion::{Conversion, ConvertOptions, convert};

/// What [`cells`] returns.
pub mod cell_list {
    pub use crate::netlist::library::list::{CellFunction, CellList, CellSummary};
}
