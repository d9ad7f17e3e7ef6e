//! Static timing of a netlist of cells, from the delay tables (NLDM) of its library.
//!
//! | File | Job |
//! | --- | --- |
//! | `library`, `stage` | each cell with its tables and pin loads; the delay and the slew (transition time) of one output |
//! | `paths` | those through a bare netlist, as a search needs them |
//! | `wires`, `delays` | the loads of a SPEF and an SDC, and the delays of an SDF |
//! | `design`, `arrivals`, `clocks` | the timing under those files: of data, of clocks, and when each endpoint is sampled |
//!
//! Rising and falling edges are followed separately, each with the slowest transition that reaches
//! its net. In a bare netlist, a net's load is that of its pins plus the library's default wire load,
//! and inputs and clocks are ideal edges at time 0. A path ends at an output or a data pin, without
//! a setup time. Times are in nanoseconds and loads in picofarads. Of a pair, the first is for a
//! falling edge.

mod arrivals;
mod clocks;
mod delays;
mod design;
mod library;
mod paths;
mod stage;
mod wires;

pub use clocks::Sampling;
pub use design::{DesignTiming, Layout};
pub use library::{CellOutput, TimedCell, TimedLibrary};
pub use paths::NetlistTiming;
pub use stage::{Edges, Stage, WORD_INPUTS};

pub const NANOSECOND: f64 = 1e-9;
pub const PICOFARAD: f64 = 1e-12;

/// A SPEF or an SDF of whose names fewer than this share match is of another design. Two runs of one
/// flow share most of their names.
const LEAST_MATCHED: f64 = 0.95;
