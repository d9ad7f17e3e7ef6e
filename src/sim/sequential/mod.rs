//! Follows flips through many clock cycles, to a failure, a latent error or nothing.
//!
//! A `machine` folds clocks, latches and asynchronous pins into plain next-state logic, which the
//! [`Simulator`] runs as it is, and the [`Unroller`] over any algebra. A [`FaultSimulation`] lays it out
//! as a `circuit` and flips every site in every vector, never simulating a whole faulty machine:
//!
//! - Only the roots of fanout-free regions are flipped. The other sites share their outcome.
//! - A `wave` visits only the operations that differ from the fault-free ones.
//! - What is left after a cycle is a `track` of wrong stored bits. Lanes that fail or die leave it.
//! - From time to time the live lanes are regrouped (`pack`), so that equal errors are followed
//!   once and sparse tracks share a block. A `ledger` hands the outcomes back.
//!
//! A table of each register's outcome in each cycle, filled backwards, would do the merging too.
//! It was not chosen since it costs the square of the cycles, also for errors that never arise.

mod campaign;
mod circuit;
mod clocks;
mod count;
mod events;
mod follow;
mod gating;
mod lanes;
mod ledger;
mod loops;
mod machine;
mod nets;
mod pack;
mod pool;
mod schedule;
mod simulator;
mod steady;
#[cfg(test)]
mod tests;
mod track;
mod unroll;
mod wave;

pub use campaign::{FaultSimulation, OUTCOMES};
pub use clocks::{Clocks, is_clock_name};
pub use machine::{Activity, Detail};
pub use schedule::Schedule;
pub use simulator::{Simulator, WarmUp};
pub use steady::{Phases, Steady};
pub use unroll::{Changes, Unroller};
