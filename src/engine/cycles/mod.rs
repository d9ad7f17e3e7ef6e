//! Follows flips through many clock cycles.
//!
//! A [`machine`] folds clocks, latches and asynchronous pins into plain next-state logic. The
//! [`Simulator`] runs it one cycle at a time.

mod clocks;
mod machine;
mod pool;
mod simulator;

pub use clocks::{Clocks, is_clock_name};
pub use simulator::Simulator;
