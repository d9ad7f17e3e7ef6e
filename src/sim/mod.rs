//! Counts, for every strike site, the vectors in which it is 1 and in which its flip is seen.
//!
//! A netlist is lowered to two-input operations and laid out as a [`Program`]. A [`Run`] feeds it
//! pages of [`Vectors`] on all threads and adds up a [`Tally`]. Every count is an integer and every
//! vector a pure function of its number, so threads, block width and SIMD path change no result.
//! The engine knows no physics.

mod block;
mod cone;
mod kernel;
mod layout;
mod lists;
mod lower;
mod partition;
mod plan;
mod planes;
mod program;
mod propagate;
mod queue;
mod run;
pub mod sequential;
mod simd;
mod sketch;
mod spread;
mod survey;
mod sweep;
pub mod symbolic;
mod tally;
#[cfg(test)]
mod tests;
mod tile;
mod times;
mod vectors;

pub use program::{CountRequest, Program, Site};
pub use run::Run;
pub use simd::SimdPath;
pub use spread::Spread;
pub use tally::{Class, Counts, Risk, Sums, Tally, Term};
pub use times::{Order, StrikeTimes};
pub use vectors::{Held, Recording, Stimulus, Vectors, split_mix};

/// The vectors in a page, which is the widest block and holds eight statistical batches.
pub const PAGE: u64 = 4096;
