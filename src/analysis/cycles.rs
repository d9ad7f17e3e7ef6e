//! The settings for following each flip over many cycles.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Settings;
use super::timeline::replays_from_edge;
use crate::base::wording::list;
use crate::netlist::{Kind, Netlist, NodeId};
use crate::sim::Held;
use crate::sim::sequential::Clocks;
use crate::workload::Bound;
use crate::{Error, ErrorKind, Result, Workload};

/// The most cycles to follow, and to warm up for.
const MOST_CYCLES: u32 = 1_000_000;

/// The state from which a run of many cycles begins.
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
pub enum Start {
    /// As random, but the bits behind resets, such as a synchronizer's, are at rest
    #[default]
    Running,
    /// Each stored bit is a coin, unless it is held
    Random,
    /// Each stored bit is 0, unless it is held
    Zero,
    /// Each stored bit has the initial value that the netlist gives it, or else is a coin
    Initial,
}

/// How to follow each flip over many cycles.
///
/// ```
/// use ionsight::{Cycles, Settings};
///
/// let text = "INPUT(a)\nOUTPUT(y)\np = DFF(a)\ny = DFF(p)\n";
/// let netlist = ionsight::read_str("shift.bench", text, &Default::default())?;
/// let mut settings = Settings::default();
/// settings.cycles = Some(Cycles::new(2));
/// let sequential = ionsight::analyze(&netlist, &settings)?.sequential.unwrap();
/// assert_eq!(sequential.registers.failure, 2.0);
/// # Ok::<(), ionsight::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cycles {
    /// The cycle of the flip and those after it (`--cycles`).
    pub count: u32,
    /// The state before any reset and warm-up (`--start`).
    pub start: Start,
    /// Inputs that have this level for one first cycle, and the other from then on (`--reset`).
    pub reset: Vec<(String, bool)>,
    /// The fault-free cycles before the flip (`--warm-up`).
    pub warm_up: u32,
}

impl Cycles {
    /// Follows each flip for `count` cycles from a random state of the running design.
    pub fn new(count: u32) -> Self {
        Self { count, start: Start::default(), reset: Vec::new(), warm_up: 0 }
    }

    /// Refuses values that make no sense, alone or with the other settings.
    pub(super) fn check(&self, settings: &Settings) -> Result<()> {
        let is_given = matches!(self.start, Start::Zero | Start::Initial);
        let prepares = is_given || !self.reset.is_empty() || self.warm_up > 0;
        let (cause, remedy) = if !(1..=MOST_CYCLES).contains(&self.count) {
            ("the number of cycles must be from 1 to 1,000,000", "give one such as `--cycles 16`")
        } else if self.warm_up > MOST_CYCLES {
            ("a warm-up may take up to 1,000,000 cycles", "give one such as `--warm-up 100`")
        } else if settings.asks_for_symbolic() {
            (
                "the symbolic method covers one cycle only",
                "drop `--cycles`, or use `--method auto` without `--node-budget`",
            )
        } else if prepares && settings.workload.vcd.is_some() {
            ("a trace gives the state at each flip", "drop `--start`, `--reset` and `--warm-up`")
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Options, cause, remedy))
    }

    /// `workload` with the resets held inactive, and their active levels.
    pub(super) fn bind(&self, netlist: &Netlist, workload: &Workload) -> Result<(Bound, Held)> {
        let mut resets = Workload::default();
        resets.hold.clone_from(&self.reset);
        let active = resets.bind(netlist, 1)?.held;
        let lead = workload.vcd.is_some() && replays_from_edge(netlist);
        let mut bound = workload.bind(netlist, self.count + u32::from(lead))?;
        let mut nodes: Vec<(NodeId, bool)> = active.iter().map(|(&n, &at)| (n, at)).collect();
        nodes.sort_unstable();
        for (node, level) in nodes {
            let name = netlist.net_name(node);
            if netlist.node(node).kind == Kind::State {
                let cause = format!("the reset `{name}` is a stored bit, which nothing can drive");
                return Err(Error::new(
                    ErrorKind::Options,
                    cause,
                    "give `--reset` the input that resets it",
                ));
            }
            let is_biased = bound.probabilities.iter().any(|source| source.net == name);
            if bound.held.insert(node, !level) == Some(level) || is_biased {
                let cause = format!("the reset `{name}` must be inactive after its first cycle");
                return Err(Error::new(
                    ErrorKind::Options,
                    cause,
                    "drop its `--hold` or `--probability`",
                ));
            }
            bound.stimulus.held.insert(node, !level);
        }
        let pulsed = Clocks::of(netlist).unmodelled(netlist, &bound.stimulus.held);
        if !pulsed.is_empty() {
            let names = list(pulsed.iter().map(|register| netlist.net_name(register.state)));
            return Err(Error::new(
                ErrorKind::Options,
                format!("only delays, or clocks that differ in phase, make the edges of {names}"),
                "drop `--cycles`, stop one clock with `--hold`, or open the pulse's net with `--cut`",
            ));
        }
        Ok((bound, active))
    }
}
