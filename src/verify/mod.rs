//! Formal proofs: that two netlists are equivalent, and that a design has no single point of failure.
//!
//! | Files | Job |
//! | --- | --- |
//! | `equivalence`, `files`, `dont_cares` | the `verify` command, on netlists and on two files |
//! | `pairing`, `boxes`, `probe` | pair the ports and registers, and say which values are compared |
//! | `check`, `upsets`, `cases` | the `check` command, and its proof for each fault site |
//! | `required` | the proof that `harden` and `synth` demand of what they build |
//! | `copies` | proves that registers are copies of one another, as in TMR |
//! | `observability` | decides whether a fault at one site can ever be observed |
//! | `prove` | decides whether any miter can be 1, which is what all the others come down to |
//! | `classes`, `exhaust`, `sweep` | its methods: random and exhaustive simulation, and SAT sweeping |
//! | `result` | the public results |

mod boxes;
mod cases;
mod check;
mod classes;
mod copies;
mod dont_cares;
pub mod equivalence;
mod exhaust;
mod files;
mod observability;
mod pairing;
mod probe;
mod prove;
mod required;
pub mod result;
mod sweep;
#[cfg(test)]
mod tests;
mod upsets;

pub use check::{CheckOptions, check};
pub use copies::Copies;
pub use dont_cares::{dont_care_netlist, function_netlist};
pub use equivalence::{VerifyOptions, prove_equivalent};
pub use files::{DesignPair, read_pair, verify_pair};
pub use observability::{Observability, observability};
pub use required::RequiredProof;
pub use result::Outcome;

/// The SAT conflicts that a proof may take by default.
const EFFORT: u64 = 1_000_000;
