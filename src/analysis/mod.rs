//! Fault simulation of every gate and register of a design, turned into cross-sections and rates.
//!
//! Each part may use only those above it. `tests/analysis/layers.rs` keeps them free of cycles.
//!
//! | Part | Job |
//! | --- | --- |
//! | `choices` | The enums of the settings, such as [`Strike`] and [`Method`] |
//! | `result` | The types of a result, which are its JSON |
//! | `estimate` | A figure with its 95% interval |
//! | `provenance` | The files, assumptions, warnings and notes that a result records |
//! | `settings` | The options, their defaults and their checks |
//! | `sites` | The name, type, weight and inputs of each strike site |
//! | `sources` | What drives the inputs and the stored bits: workload, resets, clocks and timing files |
//! | `derating` | Timing derating and each cell's raw rate, which weigh the counts |
//! | `run` | Chooses a method, injects the faults and counts those that are observed |
//! | `assemble` | Builds a result from the counts, without the netlist |
//! | `shard` | Runs a part of the vectors, stores its counts and merges the parts |
//! | `search` | The vectors and deratings that guide `harden` |

mod assemble;
mod choices;
mod derating;
mod estimate;
mod provenance;
pub mod result;
mod run;
mod search;
mod settings;
pub mod shard;
mod sites;
mod sources;

use self::assemble::assemble;
pub use self::choices::{Method, Start, Strike, Weight};
pub use self::derating::exposure::{CellExposure, Exposure};
pub use self::derating::pulses::{CellPulses, assumptions};
pub use self::estimate::{Estimate, share_interval, student_quantile, wilson_interval};
use self::result::{Analysis, SettingsUsed};
use self::run::measure;
pub use self::run::shard_index::ShardIndex;
pub use self::settings::Settings;
pub use self::settings::check::check_current;
pub use self::settings::cycles::Cycles;
pub use self::sites::gate_types;
use self::sites::weights::Weights;
pub use self::sources::Sources;
pub use self::sources::flow::Flow;
use crate::{Netlist, Result};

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
/// If the settings make no sense, or ask for an exact run that could not finish, or if the
/// [`monitor`](Settings::monitor) cancels the run.
pub fn analyze(netlist: &Netlist, settings: &Settings) -> Result<Analysis> {
    settings.check()?;
    settings.on_threads(|| {
        let (setup, measurement) =
            measure(netlist, settings, &Sources::of(netlist, settings)?, None)?;
        Ok(assemble(&setup, &measurement))
    })
}

/// As [`analyze`], but frees the netlist before it builds the result, which lowers the peak memory
/// on a large design.
///
/// ```
/// let netlist = ionsight::read(&["netlists/alu.v"], &Default::default())?;
/// let analysis = ionsight::analyze_owned(netlist, &Default::default())?;
/// println!("the most sensitive gate drives {}", analysis.gates[0].net);
/// # Ok::<(), ionsight::Error>(())
/// ```
pub fn analyze_owned(netlist: Netlist, settings: &Settings) -> Result<Analysis> {
    settings.check()?;
    settings.on_threads(move || {
        let (setup, measurement) =
            measure(&netlist, settings, &Sources::of(&netlist, settings)?, None)?;
        drop(netlist);
        Ok(assemble(&setup, &measurement))
    })
}

/// As [`analyze`], for a caller that has checked `settings` and goes on to use their `sources`.
pub fn analyze_sources(
    netlist: &Netlist,
    settings: &Settings,
    sources: &Sources,
) -> Result<Analysis> {
    settings.on_threads(|| {
        let (setup, measurement) = measure(netlist, settings, sources, None)?;
        Ok(assemble(&setup, &measurement))
    })
}

/// The checked settings with their assumed values, for a formula that has no netlist.
pub fn settings_alone(settings: &Settings) -> Result<SettingsUsed> {
    settings.check()?;
    // This refuses to weigh by area, since there is no library.
    Weights::of(&Netlist::new(""), settings.weight)?;
    Ok(settings.used())
}
