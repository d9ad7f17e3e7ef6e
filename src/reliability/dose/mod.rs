//! Total dose as a fuzzy probability (Barbashov and Trushkin): of one gate, along a curve of
//! dose, and at the outputs of a netlist.

mod curve;
mod outputs;
mod reach;
mod swing;

pub use curve::DoseCurve;
pub use outputs::{DosedDesign, OutputHealth};
pub use swing::{Shape, Swing};
