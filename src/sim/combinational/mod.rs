//! Fault simulation of one clock cycle, on the circuit cut at its registers.
//!
//! For each site it counts the vectors in which the site is 1, and those in which a fault there
//! changes an observation point. A *stem* is a net with several readers, and a *fanout-free region*
//! is a tree of gates without one. docs/performance.md explains the method.
//!
//! | File | Job |
//! | --- | --- |
//! | `program` | compiles a request |
//! | `partition`, `tile` | cut the design into tiles that fit a cache, and lay out each |
//! | `kernel` | runs one block of vectors through all tiles |
//! | `planes` | the golden run, and critical path tracing inside the regions |
//! | `propagate` | event-driven simulation of a stem's fault |
//! | `survey`, `sketch`, `plan` | choose and group the stems for which that is too slow |
//! | `cone`, `sweep` | compile and run straight-line code for those stems |

mod cone;
mod kernel;
mod partition;
mod plan;
mod planes;
mod program;
mod propagate;
mod sketch;
mod survey;
mod sweep;
#[cfg(test)]
pub(super) mod tests;
mod tile;

pub use program::Program;
