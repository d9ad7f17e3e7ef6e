//! Finds the gates of a netlist that turn a particle strike into a wrong result.
//!
//! ```
//! use ionsight::{ReadOptions, Settings};
//!
//! let text = "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\nt = OR(a, b)\ny = AND(t, c)\n";
//! let netlist = ionsight::read_str("example.bench", text, &ReadOptions::default())?;
//! let analysis = ionsight::analyze(&netlist, &Settings::default())?;
//!
//! // The OR is 1 in three states of four, and its flip passes the AND while c is 1.
//! let or = analysis.gates.iter().find(|gate| gate.net == "t").unwrap();
//! assert_eq!((or.exposed, or.observed), (0.75, 0.375));
//! # Ok::<(), ionsight::Error>(())
//! ```

mod analysis;
mod base;
mod cli;
mod cluster;
mod compare;
pub mod config;
mod explain;
mod exports;
#[cfg(fuzzing)]
pub mod fuzzing;
mod harden;
mod logic;
mod map;
mod netlist;
mod radiation;
mod read;
pub mod reliability;
mod report;
mod sim;
mod stored;
mod synth;
mod timing;
mod verify;
mod workload;
mod write;

pub use analysis::result::Analysis;
pub use analysis::{Cycles, Method, Settings, Start, Strike, Weight, analyze, result};
pub use base::error::{Error, ErrorKind, Location, Result};
pub use base::message::Message;
pub use base::monitor::{Monitor, Progress};
pub use base::option::{self, Mention, Opt};
pub use base::{units, wording};
#[doc(hidden)]
pub use cli::main as cli_main;
pub use compare::result as comparison;
pub use compare::{CompareOptions, compare};
pub use exports::*;
pub use harden::result as hardening;
pub use harden::{HardenOptions, Hardened, Strategy, harden};
pub use netlist::{Driver, Netlist, ReadOptions};
pub use radiation::{Environment, Technology};
pub use read::{read, read_str};
pub use sim::SimdPath;
pub use workload::Workload;
