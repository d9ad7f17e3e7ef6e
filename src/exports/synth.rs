//! Public names.

pub use crate::synth::{Specification, SynthOptions, Synthesized, synthesize};

/// The choices of a [synthesis](crate::synthesize), and its report.
pub mod synthesis {
    pub use crate::synth::result::*;
    pub use crate::synth::{Basis, FanIns, Form, Objective};
}

/// The closed-form models of `ionsight model`, each as one call.
///
/// [`reliability`](crate::reliability) has the bare formulas behind them.
pub mod model {
    pub use crate::reliability::cell_rate::*;
    pub use crate::reliability::model::*;
    pub use crate::reliability::summary::*;
    pub use crate::synth::formula::{Chip, FanInOptions, FanInRow, FanInTable, fan_in};
}
