//! Finds the gates of a netlist that turn a particle strike into a wrong result.
//!
//! Each command of the program is a call here, with typed options and a typed result.
//!
//! | To | Call |
//! | --- | --- |
//! | read a design, or list a library's cells | [`read`], [`read_str`], [`cells`] |
//! | measure it, whole or in shards | [`analyze`], [`analyze_shard`], [`merge`], [`ClusterRun`] |
//! | strike it while it runs a program | [`campaign`], [`campaign_shard`], [`merge_shards`] |
//! | understand one site, one injection, or a change | [`explain`], [`explain_injection`], [`compare`], [`compare_campaigns`] |
//! | prove something | [`check`], [`verify`] |
//! | build it anew | [`harden`], [`synthesize`], [`convert`] |
//! | measure the pulses of cells in SPICE | [`characterize`] |
//! | evaluate a formula | the functions of [`model`] |
//! | write or read a result | [`Report`], [`StoredResult`] |
//! | take options from `ionsight.toml` | [`config`] |
//!
//! The library prints nothing. A [`Monitor`] watches or cancels a long call, and an [`Error`] has
//! a kind and names the options that would remedy it.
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
mod campaign;
mod characterize;
mod cluster;
mod compare;
pub mod config;
mod explain;
#[cfg(fuzzing)]
pub mod fuzzing;
mod harden;
mod logic;
mod map;
mod netlist;
mod placement;
mod radiation;
mod read;
pub mod reliability;
mod report;
mod sim;
mod stored;
mod synth;
mod timing;
mod transient;
mod verify;
mod workload;
mod write;

pub use analysis::result::Analysis;
pub use analysis::shard::{Shard, analyze_shard, merge};
pub use analysis::{Cycles, Method, Settings, ShardIndex, Start, Strike, Weight};
pub use analysis::{analyze, analyze_owned, result};
pub use base::error::{Error, ErrorKind, Location, Result};
pub use base::message::Message;
pub use base::monitor::{Monitor, Progress};
pub use base::option::{self, Mention, Opt};
pub use base::{output, units, wording};
pub use campaign::result::Campaign;
pub use campaign::{CampaignOptions, CampaignShard, Faults, Merged, ObservedPorts};
pub use campaign::{campaign, campaign_shard, merge_shards, result as campaign_result};
pub use characterize::{Characterization, CharacterizeOptions, characterize};
pub use cluster::submit::{ClusterRun, JobCommand, SlurmOptions, Submission, SubmitOptions};
pub use compare::{
    CompareOptions, Limit, LimitCheck, compare, compare_campaigns, result as comparison,
};
pub use explain::{
    InjectionOptions, explain, explain_injection, explain_point, result as explanation,
};
pub use harden::{HardenOptions, Hardened, Strategy, harden, result as hardening};
pub use netlist::{Driver, Netlist, ReadOptions};
pub use placement::Placement;
pub use radiation::{Environment, Technology};
pub use read::{CellsOptions, cells, read, read_str};
pub use report::{Report, ReportFormat, ReportOptions};
pub use sim::SimdPath;
pub use stored::{Measurement, StoredResult};
pub use synth::{Specification, SynthOptions, Synthesized, synthesize};
pub use verify::equivalence::verify;
pub use verify::result as verification;
pub use verify::{CheckOptions, DesignPair, VerifyOptions, check, read_pair, verify_pair};
pub use workload::Workload;
pub use workload::memories::Macros;
pub use write::Format as NetlistFormat;
pub use write::conversion::{Conversion, ConvertOptions, convert};

/// What [`cells`] returns.
pub mod cell_list {
    pub use crate::netlist::library::list::{CellFunction, CellList, CellSummary};
}

/// The choices of a [synthesis](crate::synthesize), and its report.
pub mod synthesis {
    pub use crate::synth::result::*;
    pub use crate::synth::{Basis, FanIns, Form, Objective};
}

/// The closed-form models of `ionsight model`, each as one call.
///
/// [`reliability`] has the bare formulas behind them.
pub mod model {
    pub use crate::reliability::cell_rate::*;
    pub use crate::reliability::model::*;
    pub use crate::reliability::summary::*;
    pub use crate::synth::formula::{Chip, FanInOptions, FanInRow, FanInTable, fan_in};
}
