//! Total dose as a fuzzy probability (Barbashov and Trushkin): of one gate, along a curve of
//! dose, and at the outputs of a netlist.
//!
//! `swing` is one gate at one dose, and `curve` follows it over dose. `outputs` finds the health of
//! a netlist's outputs, for which `reach` decides whether weak gates can affect an output.

mod curve;
mod outputs;
mod reach;
mod swing;

pub use curve::DoseCurve;
pub use outputs::{DosedDesign, OutputHealth};
pub use swing::{Shape, Swing};
