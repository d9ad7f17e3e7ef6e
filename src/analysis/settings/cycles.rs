//! The settings for following each flip over many cycles.

use crate::analysis::choices::Start;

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
}
