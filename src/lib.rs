//! Single-event sensitivity of gate-level netlists.

mod error;
mod logic;
mod netlist;
mod read;

pub use error::{Error, Location, Result};
pub use netlist::Netlist;
pub use read::{Driver, ReadOptions, read, read_str};
