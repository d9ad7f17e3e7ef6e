#![allow(unused_imports)]
mod read;
pub use read::*;
mod sim;
pub use sim::*;
mod analysis;
pub use analysis::*;
mod harden;
pub use harden::*;
mod synth;
pub use synth::*;
mod report;
pub use report::*;
mod program;
pub use program::*;
