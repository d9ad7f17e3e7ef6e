//! The settings of multi-cycle fault simulation.

use crate::analysis::choices::Start;

/// How to simulate each fault over many cycles, to tell failures from latent errors.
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
    /// The cycles to simulate, including that of the injection (`--cycles`).
    pub count: u32,
    /// The state before any reset and warm-up (`--start`).
    pub start: Start,
    /// Inputs that have this level for one first cycle, and the other from then on (`--reset`).
    pub reset: Vec<(String, bool)>,
    /// The fault-free cycles before the injection (`--warm-up`).
    pub warm_up: u32,
}

impl Cycles {
    /// Simulates each fault for `count` cycles, from a random state of the running design.
    pub fn new(count: u32) -> Self {
        Self { count, start: Start::default(), reset: Vec::new(), warm_up: 0 }
    }
}
