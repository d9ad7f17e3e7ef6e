//! The factors that turn logical derating into ν, rates and cross-sections.
//!
//! Fault simulation measures how often a fault at a site is observed, which is its logical
//! derating. This module supplies the rest: how often the site is struck, and how often a register
//! latches the transient. Timed transients have their own electrical and timing derating.
//!
//! - `timing` is the timing derating, f·t0 with the latching window. ν is computed from it alone.
//! - `cells` groups the sites by cell, and applies the technology's weights.
//! - `response` finds each cell's raw rate and pulse width.
//! - `pulses` splits that rate by the charge or the width of the strikes.
//! - `factors` combines those into each cell's factor in each figure of a result.
//! - `costs` gives `harden` the same factors for cells that are not in the design yet.
//! - `exposure` gives a campaign those of each gate, register and bit of a memory.

mod cells;
mod costs;
pub mod exposure;
pub mod factors;
pub mod pulses;
pub mod response;
mod timing;
