//! Turns the engine's counts into cross-sections, ν, rates and intervals.
//!
//! A netlist and its `sources` give an `outline`. From that follows the `plan` of each
//! `experiment`, which a `method` carries out on the `bench`, giving a `measurement`. The `summary`
//! and the `tables` of a result are made from the outline and the measurement alone.

mod bench;
mod built;
mod capture;
mod cycles;
mod experiment;
mod exposure;
mod holds;
mod interval;
mod measurement;
mod method;
mod outcomes;
mod outline;
mod part;
mod plan;
mod rates;
pub mod result;
mod search;
mod sequel;
mod settings;
mod shares;
mod sites;
mod sources;
mod summary;
mod symbolic;
mod tables;
mod timeline;
mod weights;
mod wiring;

pub use cycles::{Cycles, Start};
pub use interval::{of_share as share_interval, student_quantile};
pub use measurement::Measurement;
pub use outline::RunSetup;
pub use part::ShardIndex;
pub use settings::{Method, Settings, Strike, Weight};
pub use shares::Estimate;
pub use sites::gate_types;
pub use sources::Sources;
pub use summary::assemble;

use self::bench::Bench;
use self::result::Analysis;
use crate::{Netlist, Result};

/// Is told, from any thread, how many vectors are done and how many are planned so far. Under
/// [`Method::Symbolic`] they are the steps spent and allowed.
pub type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);

/// Measures how sensitive `netlist` is to single events.
///
/// [`Cycles`], [`Workload`](crate::Workload) and [`Technology`](crate::Technology) have examples
/// of the other settings.
///
/// ```
/// use ionsight::{Analysis, Method, Settings, Strike};
///
/// let netlist = ionsight::read(&["netlists/alu.v"], &Default::default())?;
/// let mut settings = Settings::default();
/// settings.strike = Some(Strike::Both);
/// let exact = ionsight::analyze(&netlist, &settings)?;
/// assert!(exact.intervals.is_none());
///
/// settings.method = Method::Sampled;
/// settings.vectors = Some(10_000);
/// let sampled = ionsight::analyze(&netlist, &settings)?;
/// let [low, high] = sampled.intervals.as_ref().unwrap().observed;
/// assert!((low..=high).contains(&exact.totals.observed));
///
/// // This is the JSON that `ionsight analyze` writes.
/// let json = serde_json::to_string(&sampled)?;
/// assert_eq!(serde_json::from_str::<Analysis>(&json)?, sampled);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the settings make no sense, or ask for an exact run that could not finish.
pub fn analyze(netlist: &Netlist, settings: &Settings) -> Result<Analysis> {
    analyze_with_progress(netlist, settings, &|_, _| ())
}

pub fn analyze_with_progress(
    netlist: &Netlist,
    settings: &Settings,
    progress: Progress,
) -> Result<Analysis> {
    settings.check()?;
    settings.on_threads(|| {
        let (outline, measurement) = measure(netlist, settings, progress)?;
        Ok(assemble(&outline, &measurement))
    })
}

/// All of an analysis that needs the netlist, with checked settings, on the current rayon pool.
pub fn measure(
    netlist: &Netlist,
    settings: &Settings,
    progress: Progress,
) -> Result<(RunSetup, Measurement)> {
    measure_sources(netlist, settings, &Sources::of(netlist, settings)?, progress)
}

/// The same, with the sources that the settings give.
pub fn measure_sources(
    netlist: &Netlist,
    settings: &Settings,
    sources: &Sources,
    progress: Progress,
) -> Result<(RunSetup, Measurement)> {
    let outline = RunSetup::of(netlist, settings, sources)?;
    let bench = Bench::new(netlist, &outline, sources, settings, progress)?;
    let measurement = bench.measure(settings)?;
    sources.workload.verify()?;
    Ok((outline, measurement))
}

/// The checked settings with their assumed values, for a formula that has no netlist.
pub fn settings_alone(settings: &Settings) -> Result<result::SettingsUsed> {
    settings.check()?;
    let nothing = Netlist::new("");
    let weights = weights::Weights::of(&nothing, settings.weight)?;
    Ok(outline::settings_used(&nothing, settings, &weights))
}
