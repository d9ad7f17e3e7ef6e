//! What a result says of the design's cells: those skipped or boxed, and the unit of weight.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Instances of one cell, or connections to pins of one name, that were treated alike.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Counted {
    /// Of what was skipped, `passive cell`, `unknown cell` or `supply pin`. Of what was assumed,
    /// `unit weight` or `pad weight`.
    pub kind: String,
    /// The cell or the pin.
    pub name: String,
    /// How many there are.
    pub count: usize,
}

impl Counted {
    pub(crate) fn new(kind: &str, name: &str, count: usize) -> Self {
        Self { kind: kind.to_owned(), name: name.to_owned(), count }
    }
}

/// An instance whose outputs are sources and whose inputs are observation points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct BlackBox {
    /// Its path.
    pub instance: String,
    /// The cell or module that it is an instance of.
    pub cell: String,
    /// Its connected pins.
    pub pins: Vec<BlackBoxPin>,
}

/// One bit of a port of a [`BlackBox`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct BlackBoxPin {
    /// Such as `D[3]`. A port without a name is called by its position, from 1.
    pub pin: String,
    /// The net on it.
    pub net: String,
    /// Whether the black box drives that net.
    pub is_output: bool,
}

/// The cell whose area weighs 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct WeightUnit {
    /// Its name.
    pub cell: String,
    /// Its area, in the library's unit.
    pub area: f64,
}
