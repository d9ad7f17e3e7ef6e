//! From the rates of gates and cells to the reliability of a system.
//!
//! Rates are per hour, times are in hours and doses in rad. A value that is negative, not finite or
//! outside 1e-60 to 1e60 gives an [`Error`](crate::Error). `docs/reliability.md` has the formulas.
//!
//! These are the bare formulas. [`model`](crate::model) evaluates them with sweeps and a report.
//!
//! ```
//! use ionsight::reliability::{Scrub, Code, Tmr, TmrNode, mission};
//!
//! let mission_h = 131_400.0;
//! let logic = Tmr::new(vec![TmrNode::new("cpu", 1e-6)], Some(0.001)).over(mission_h)?;
//! assert_eq!(format!("{:.9e}", logic.failure_probability), "3.941999993e-10");
//!
//! let ram = Scrub::new(4096, 64, 2e-8, Code::Hamming)?.protected_rate_per_h(1.0 / 3600.0)?;
//! let system = mission(&[logic.rate_per_h, ram], mission_h)?;
//! assert_eq!(system.dominant, Some(1));
//! # Ok::<(), ionsight::Error>(())
//! ```

// `tmr`, `scrub`, `memory` and `dose` have the formulas of one model each, and `system` adds parts
// in series. `design` turns an analysis into TMR nodes, and `files` reads networks, systems and
// dose curves. `numeric` keeps tiny probabilities precise, and `unit` parses and shows values.
// `model` has the commands, whose results are a `summary` or a `cell_rate`.
pub(crate) mod cell_rate;
mod design;
mod dose;
mod files;
mod memory;
pub(crate) mod model;
mod numeric;
mod scrub;
pub(crate) mod summary;
mod system;
mod tmr;
mod unit;

pub use design::{DesignRates, Masking};
pub use dose::{DoseCurve, DosedDesign, OutputHealth, Shape, Swing};
pub use files::{network_schema, system_schema};
pub use memory::{Access, MatchingMemory, PermanentRates};
pub use numeric::Longest;
pub use scrub::{Code, Scrub};
pub use system::{Mission, mission};
pub use tmr::{Tmr, TmrFigures, TmrNode};
pub use unit::Unit;
