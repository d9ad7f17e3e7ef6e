//! Static timing of a netlist of cells, from the delay tables (NLDM) of its library.
//!
//! `library` reads each cell with its tables and pin loads, `stage` gives the delay and the slew
//! (transition time) of one cell output, and `paths` propagates those through a netlist.
//!
//! Rising and falling edges are followed separately, each with the slowest transition that reaches
//! its net. A net's load is that of its pins, plus the library's default wire load. Inputs and
//! clocks are ideal edges at time 0. A path ends at an output or a data pin, without a setup time.
//! Times are in nanoseconds and loads in picofarads.

mod library;
mod paths;
mod stage;

pub use library::{TimedCell, TimedLibrary};
pub use paths::NetlistTiming;
pub use stage::{Edges, Stage};

const NANOSECOND: f64 = 1e-9;
const PICOFARAD: f64 = 1e-12;
