//! Fault simulation over many clock cycles. A fault ends as a failure, as a latent error, or masked.
//!
//! A design is first compiled into a *time frame*: one cycle as plain next-state logic, with its
//! clocks, latches and asynchronous pins folded in. Three simulators run it:
//!
//! - [`Simulator`] (`simulator`) runs 64 vectors at a time, with one [`Fault`](super::Fault) or none.
//! - [`Unroller`] (`unroll`) runs a few cycles over any algebra, for proofs.
//! - [`FaultSimulation`] (`simulation`) injects at every site in every vector.
//!
//! | Files | Job |
//! | --- | --- |
//! | `clocks`, `gating` | tell the clocks from enables and selects |
//! | `frame`, `events`, `nets`, `arrays`, `loops` | build the time frame |
//! | `schedule`, `steady` | reset and warm-up; the bits that come to rest, and clock dividers |
//! | `circuit`, `kernel`, `lanes` | lay out a frame, and run one block of vectors through it |
//!
//! [`FaultSimulation`] is fast because it never simulates a whole faulty design:
//!
//! - It injects only at the roots of fanout-free regions. Other sites share their outcome (`count`).
//! - It visits only the operations that differ from the golden run (`propagate`).
//! - Between cycles it keeps only the wrong stored bits (`errors`), of the vectors that have neither
//!   failed nor recovered.
//! - From time to time it regroups those vectors (`pack`), so that equal errors are followed once and
//!   sparse ones share a block. A log hands the results back to the faults (`outcomes`).
//!
//! A table of each register's outcome in each cycle, filled backwards, would merge equal errors too.
//! It was rejected because its cost is quadratic in the cycles, also for errors that never arise.

pub(super) mod arrays;
mod circuit;
mod clocks;
mod count;
mod errors;
pub(super) mod events;
mod frame;
mod gating;
mod kernel;
mod lanes;
mod loops;
pub(super) mod nets;
mod outcomes;
mod pack;
mod propagate;
mod schedule;
mod simulation;
mod simulator;
mod steady;
#[cfg(test)]
mod tests;
mod unroll;

pub use clocks::{Clocks, is_clock_name};
pub use frame::{Activity, Detail};
pub use schedule::Schedule;
pub use simulation::{FaultSimulation, OUTCOMES};
pub use simulator::{Simulator, WarmUp};
pub use steady::{Phases, Steady};
pub use unroll::{Changes, Follower, Following, Reach, Unroller};
