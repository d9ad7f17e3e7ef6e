//! Transients in time: a strike's charge becomes a pulse, which travels with the library's delays,
//! fades, meets itself again, and is captured or not.
//!
//! | File | Job |
//! | --- | --- |
//! | `circuit`, `forcing` | the design with its tables; the sets of inputs that decide a gate |
//! | `birth` | the width of a pulse, from the charge and the cell's drive, load and state |
//! | `filter` | discards, in 64 states at once, the strikes that no delays could let through |
//! | `propagate` | follows one pulse, edge by edge |
//! | `endpoints`, `capture` | the clock of each endpoint; at which times of a strike one stores the pulse |
//! | `control` | what a glitch does on a clock or an asynchronous pin |
//!
//! The design is at rest when it is struck. Times are in nanoseconds from the first edge of the pulse.
//! `docs/transients.md` has the formulas, and what they were compared with.

mod birth;
mod capture;
mod circuit;
mod control;
mod endpoints;
mod filter;
mod forcing;
mod propagate;
#[cfg(test)]
mod tests;

pub use birth::{ASSUMED_CURRENT_S, ASSUMED_VOLTAGE, Birth};
pub use capture::{Moment, Pace};
pub use circuit::{Model, State, TimedCircuit};
pub use filter::Filter;
pub use propagate::Striker;

/// What a strike does to a net.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pulse {
    /// It leaves so many coulombs.
    Charge(f64),
    /// It inverts the net for so many seconds.
    Width(f64),
    /// It inverts a stored bit for good.
    Lasting,
}

/// The value at `x` of the line through two points.
fn between([x0, y0]: [f32; 2], [x1, y1]: [f32; 2], x: f32) -> f32 {
    y0 + (y1 - y0) * (x - x0) / (x1 - x0)
}
