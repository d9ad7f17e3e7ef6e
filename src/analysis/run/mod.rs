//! Runs the fault simulation of a design.
//!
//! - `setup` holds all that a result says besides what is measured.
//! - `plan` derives from it the faults to inject, and the sums to take, for each observation.
//! - `simulation` compiles a plan for the simulators of `sim`.
//! - `simulator` runs a range of vectors through all of a design's simulations.
//! - `method` chooses between enumeration, decision diagrams (`symbolic`) and sampling.
//! - `timed` does the same for transients in time.
//! - `statistics` holds what was found for each site, and `measurement` adds it up.
//! - `shard_index` gives the vectors of one shard.

pub mod measurement;
mod method;
pub mod plan;
pub mod setup;
pub mod shard_index;
mod simulation;
mod simulator;
pub mod statistics;
mod symbolic;
pub mod timed;

use self::measurement::Measurement;
use self::setup::RunSetup;
use self::shard_index::ShardIndex;
use self::simulator::FaultSimulator;
use self::timed::TimedRun;
use super::settings::Settings;
use super::sources::Sources;
use super::sources::flow::Flow;
use crate::{Netlist, Result};

/// Does all of an analysis that needs the netlist, or one `shard` of it, on the current rayon pool.
/// The settings must have been checked.
pub fn measure(
    netlist: &Netlist,
    settings: &Settings,
    sources: &Sources,
    shard: Option<ShardIndex>,
) -> Result<(RunSetup, Measurement)> {
    settings.monitor.check()?;
    let (netlist, settings) =
        (sources.seen(netlist), &Flow::settled(sources.flow.as_ref(), settings));
    let mut setup = RunSetup::of(netlist, settings, sources)?;
    let timed = TimedRun::new(netlist, settings, sources, &mut setup)?;
    let mut measurement =
        FaultSimulator::new(netlist, &setup, sources, settings, shard)?.measure(settings)?;
    measurement.timed = timed.map(|run| run.measure(&setup, shard)).transpose()?;
    // A cancelled try for exact figures looks like one that ran out of its budget.
    settings.monitor.check()?;
    sources.workload.verify()?;
    Ok((setup, measurement))
}
