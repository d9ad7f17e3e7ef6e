//! The outcomes of multi-cycle fault simulation.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::rates::ModuleRates;
use super::totals::Interval;
use crate::analysis::choices::Start;

/// Shares of the injected faults, or weighted sums of them, by outcome. The rest are masked.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
#[schemars(inline)]
pub struct Outcomes<T = f64> {
    /// A primary output or a black-box input was wrong in some cycle.
    pub failure: T,
    /// None was, but the state is still wrong after the last cycle.
    pub latent: T,
}

impl Outcomes {
    /// Both together, which is what counts in a rate.
    pub fn lasting(self) -> f64 {
        self.failure + self.latent
    }
}

/// The totals of a design or of a module.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Sequential {
    /// Over the gates.
    #[serde(flatten)]
    pub gates: Outcomes,
    /// Over the registers.
    pub registers: Outcomes,
    /// If sampled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<SequentialIntervals>,
    /// The rates with failures alone in `set` and `seu`, if there are rates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure_rates: Option<ModuleRates>,
}

/// The 95% intervals of a [`Sequential`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct SequentialIntervals {
    /// Of the totals over the gates.
    #[serde(flatten)]
    pub gates: Outcomes<Interval>,
    /// Of those over the registers.
    pub registers: Outcomes<Interval>,
}

/// The settings of a multi-cycle run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct CyclesUsed {
    /// The cycles simulated, including that of the injection.
    pub count: u32,
    /// The state before any reset and warm-up. Absent where a trace gives it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Start>,
    /// The inputs of the cycle of reset, each as `NET=V` with its active level.
    pub reset: Vec<String>,
    /// The cycles between the reset and the injection.
    pub warm_up: u32,
    /// The inputs that tick once in each cycle.
    pub clocks: Vec<String>,
    /// The cycles after the warm-up over which the strikes are spread, if the design has a divider.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phases: Option<u32>,
}
