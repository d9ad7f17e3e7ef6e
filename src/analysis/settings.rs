//! What to analyze for, and how hard to try.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Cycles;
use super::ShardIndex;
use super::result::SettingsFileUsed;
use super::symbolic::MOST_NODES;
use crate::Monitor;
use crate::netlist::InputFile;
use crate::sim::{Risk, SimdPath};
use crate::{Environment, Error, ErrorKind, Netlist, Result, Technology, Workload};

/// The clock that is assumed if none is given.
pub const ASSUMED_CLOCK_HZ: f64 = 100e6;
/// The pulse width that is assumed if none is given.
pub const ASSUMED_PULSE_S: f64 = 1e-9;
/// More vectors could not be counted exactly in a float.
const MOST_VECTORS: u64 = 1 << 53;

/// The output values at which a gate can be upset.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    JsonSchema,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Strike {
    /// A gate is at risk while its output is 1
    #[serde(rename = "1to0")]
    #[strum(serialize = "1to0")]
    OneToZero,
    /// A gate is at risk while its output is 0
    #[serde(rename = "0to1")]
    #[strum(serialize = "0to1")]
    ZeroToOne,
    /// A gate is always at risk, as in CMOS
    #[serde(rename = "both")]
    Both,
}

impl Strike {
    pub(crate) fn risk(self) -> Risk {
        match self {
            Self::OneToZero => Risk::One,
            Self::ZeroToOne => Risk::Zero,
            Self::Both => Risk::Either,
        }
    }
}

impl fmt::Display for Strike {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// What a gate or a register counts for in a total.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    JsonSchema,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Weight {
    /// Each weighs 1
    #[default]
    Unit,
    /// Each weighs its cell's area, where the library's smallest two-input NAND is 1
    Area,
}

/// How input states are chosen.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    JsonSchema,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Exact where that is quick, else sampled
    #[default]
    Auto,
    /// Exact, from every input state
    Exhaustive,
    /// An estimate with 95% intervals, from random input states
    Sampled,
    /// Exact, from decision diagrams, if they fit the node budget
    Symbolic,
    /// Exact for the cycles that a VCD or FST file recorded
    Trace,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// The options of [`analyze`](crate::analyze). Start from `Settings::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// By default [`Strike::Both`] with a library or a rate, else [`Strike::OneToZero`].
    pub strike: Option<Strike>,
    /// By default [`Weight::Area`] for a design with a library, else [`Weight::Unit`].
    pub weight: Option<Weight>,
    /// What drives the sources.
    pub workload: Workload,
    /// Follows each flip over many cycles. By default the circuit is only cut at its registers.
    pub cycles: Option<Cycles>,
    /// Takes all registers that are proved copies as one source. Those that hardening marked are.
    pub merge_copies: bool,
    /// By default [`Method::Auto`].
    pub method: Method,
    /// When sampling, run exactly this many vectors instead of aiming at `precision`.
    pub vectors: Option<u64>,
    /// The half-width of the observed total's interval to aim at, as a fraction of the total.
    pub precision: f64,
    /// The most nodes that the symbolic method may hold, by default a million. Its work is limited
    /// in proportion. If this is set, [`Method::Auto`] spends all of it before it samples.
    pub node_budget: Option<u64>,
    /// Selects the random vectors.
    pub seed: u64,
    /// By default, those of the current rayon pool. No result depends on it.
    pub threads: Option<NonZeroUsize>,
    /// By default, the fastest that the machine has. No result depends on it.
    pub simd: Option<SimdPath>,
    /// Hears of the progress, and can cancel the run.
    pub monitor: Monitor,
    /// Run only this shard of the vectors.
    pub(crate) part: Option<ShardIndex>,
    /// The clock frequency. Without it, 100 MHz is assumed.
    pub clock_hz: Option<f64>,
    /// The width of a transient. Without it, 1 ns is assumed.
    pub pulse_s: Option<f64>,
    /// The registers' setup time plus hold time.
    pub latch_window_s: Option<f64>,
    /// A plain flux of particles. With an area, here or in the technology, it gives rates.
    pub flux_per_cm2_h: Option<f64>,
    /// The sensitive area of a gate of weight 1.
    pub sensitive_area_cm2: Option<f64>,
    /// What is known of each cell. The pulse width and the area above stand in where it is silent.
    pub technology: Option<Technology>,
    /// The particles to give rates for. They add to each other, and to the flux.
    pub environments: Vec<Environment>,
    /// The settings file that some of the above came from, for the result to record.
    pub(crate) settings_file: Option<SettingsFileUsed>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            strike: None,
            weight: None,
            workload: Workload::default(),
            cycles: None,
            merge_copies: false,
            method: Method::Auto,
            vectors: None,
            precision: 0.005,
            node_budget: None,
            seed: 1,
            threads: None,
            simd: None,
            monitor: Monitor::default(),
            part: None,
            clock_hz: None,
            pulse_s: None,
            latch_window_s: None,
            flux_per_cm2_h: None,
            sensitive_area_cm2: None,
            technology: None,
            environments: Vec::new(),
            settings_file: None,
        }
    }
}

impl Settings {
    /// Refuses values that make no sense, alone or together.
    pub(crate) fn check(&self) -> Result<()> {
        self.workload.check()?;
        self.cycles.iter().try_for_each(|cycles| cycles.check(self))?;
        let quantities = [
            (self.clock_hz, "clock frequency", "--clock 100MHz"),
            (self.pulse_s, "pulse width", "--pulse 250ps"),
            (self.latch_window_s.filter(|&w| w != 0.0), "latching window", "--latch-window 50ps"),
            (self.flux_per_cm2_h, "flux", "--flux 0.1/cm2/h"),
            (self.sensitive_area_cm2, "sensitive area", "--sensitive-area 20um2"),
        ];
        for (value, name, example) in quantities {
            // Far outside physics, and no product of values within can overflow or vanish.
            if value.is_some_and(|value| !(1e-50..1e50).contains(&value)) {
                let cause = format!("the {name} must be above 0 and of a physical size");
                return Err(Error::new(
                    ErrorKind::Options,
                    cause,
                    format!("give a value such as `{example}`"),
                ));
            }
        }
        super::exposure::check(self)?;
        let (cause, remedy) = if !(self.precision > 0.0 && self.precision <= 1.0) {
            ("the precision must be above 0% and at most 100%", "give one such as `--precision 1%`")
        } else if self.vectors.is_some_and(|count| !(1..=MOST_VECTORS).contains(&count)) {
            ("the number of vectors must be from 1 to 2^53", "give one such as `--vectors 65536`")
        } else if self.vectors.is_some() && self.method == Method::Exhaustive {
            (
                "an exhaustive run has no choice of vectors",
                "drop `--vectors`, or use `--method sampled`",
            )
        } else if self.workload.vcd.is_none() && self.method == Method::Trace {
            ("the trace method needs a trace", "add `--vcd FILE`")
        } else if self.workload.vcd.is_some()
            && matches!(self.method, Method::Exhaustive | Method::Symbolic)
        {
            ("a trace is replayed, which is a method of its own", "drop `--method`")
        } else if self.workload.vcd.is_some() && self.node_budget.is_some() {
            ("a trace is replayed, which takes no decision diagrams", "drop `--node-budget`")
        } else if self.vectors.is_some() && self.method == Method::Symbolic {
            ("the symbolic method runs no vectors", "drop `--vectors`, or use `--method sampled`")
        } else if self.node_budget.is_some_and(|nodes| !(1..=MOST_NODES).contains(&nodes)) {
            (
                "the node budget must be from 1 to 500 million",
                "give one such as `--node-budget 8000000`",
            )
        } else if self.node_budget.is_some()
            && !matches!(self.method, Method::Auto | Method::Symbolic)
        {
            (
                "only the symbolic method has a node budget",
                "drop `--node-budget`, or use `--method symbolic`",
            )
        } else if self.part.is_some() && self.asks_for_symbolic() {
            (
                "the symbolic method runs no vectors, so it cannot be split into shards",
                "drop `--shard` and run it on one machine, or use `--method sampled`",
            )
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Options, cause, remedy))
    }

    /// Whether the symbolic method is wanted by name, or by a budget for it.
    pub(crate) fn asks_for_symbolic(&self) -> bool {
        self.method == Method::Symbolic || self.node_budget.is_some()
    }

    /// Every file that the settings name, which no output may replace.
    pub(crate) fn files(&self) -> impl Iterator<Item = PathBuf> {
        let exposure = self.exposure_files().map(|file| file.path.as_str().into());
        self.workload.file().map(PathBuf::from).into_iter().chain(exposure)
    }

    /// The files of the technology and the environments.
    pub(crate) fn exposure_files(&self) -> impl Iterator<Item = &InputFile> {
        let spectra = self.environments.iter().filter_map(|environment| environment.file.as_ref());
        self.technology.iter().map(Technology::file).chain(spectra)
    }

    /// Whether there are particles to give rates for.
    pub(crate) fn has_rates(&self) -> bool {
        self.flux_per_cm2_h.is_some() || !self.environments.is_empty()
    }

    /// The strike mode for `netlist`. A design of library cells is taken to be CMOS.
    pub(crate) fn strike_for(&self, netlist: &Netlist) -> Strike {
        self.strike
            .or(netlist.library.as_ref().map(|_| Strike::Both))
            .unwrap_or(self.plain_strike())
    }

    /// The strike mode for gates that are no cells. A rate counts the flips of both polarities.
    pub(crate) fn plain_strike(&self) -> Strike {
        self.strike.unwrap_or(if self.has_rates() { Strike::Both } else { Strike::OneToZero })
    }

    /// The SIMD path to use.
    pub(crate) fn simd_path(&self) -> Result<SimdPath> {
        let available = SimdPath::available();
        match self.simd {
            Some(path) if !available.contains(&path) => Err(Error::new(
                ErrorKind::Options,
                format!("this machine cannot run the {path} path"),
                format!("drop `--simd`, or use `--simd {}`", available[0]),
            )),
            chosen => Ok(chosen.unwrap_or(available[0])),
        }
    }

    /// Does `work` on the number of threads that was asked for.
    pub(crate) fn on_threads<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        const MOST_THREADS: usize = 1024;
        let Some(threads) = self.threads else { return work() };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get().min(MOST_THREADS));
        let refused = |why| {
            Error::new(
                ErrorKind::Options,
                format!("cannot start threads: {why}"),
                "try `--threads 1`",
            )
        };
        pool.build().map_err(refused)?.install(work)
    }
}
