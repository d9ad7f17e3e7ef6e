//! The `model` commands, each as one call from its options to its result.
//!
//! The formulas are in the parent module. Here each model takes its parameters, evaluates the
//! formulas, and fills a [`Summary`](super::summary::Summary) with figures, tables and assumptions.
//!
//! - `tmr`, `scrub`, `memory`, `dose` and `system` are the models that can be swept.
//! - `rate` gives one cell's upset rate.
//! - `parameters` declares a model's numbers, and tracks which of them an evaluation has used.
//! - `study` evaluates a model once or along a sweep.
//! - `sweep` finds the points of a sweep, and gathers their results into one table.
//! - `remarks` has the figures and assumptions that several models share.

mod dose;
mod memory;
mod parameters;
mod rate;
mod remarks;
mod scrub;
mod study;
mod sweep;
mod system;
mod tmr;

pub use super::files::System;
pub use dose::{DoseOptions, dose};
pub use memory::{MemoryOptions, memory};
pub use parameters::{ModelOptions, Parameter};
pub use rate::{LetOrEnergy, RateOptions, rate};
pub use scrub::{ScrubOptions, scrub};
pub use study::{Study, Sweep};
pub use system::{SystemOptions, system};
pub use tmr::{TmrOptions, TmrSource, tmr};
