//! The gates that every format knows by name.

use super::{Builder, Function, Literal};

/// A named gate of any fan-in; `Buf` and `Not` have one input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "UPPERCASE")]
pub enum Primitive {
    Buf,
    Not,
    And,
    Nand,
    Or,
    Nor,
    Xor,
    Xnor,
}

impl Primitive {
    /// Every primitive. `Buf` and `Not` lead, since the others equal them at one input.
    pub const ALL: [Self; 8] =
        [Self::Buf, Self::Not, Self::And, Self::Nand, Self::Or, Self::Nor, Self::Xor, Self::Xnor];

    /// The name in capitals, without a fan-in.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Whether the gate has exactly one input.
    pub fn is_unary(self) -> bool {
        matches!(self, Self::Buf | Self::Not)
    }

    /// The gate's function at the given fan-in.
    pub fn function(self, inputs: usize) -> Function {
        debug_assert!(inputs == 1 || !self.is_unary());
        let mut builder = Builder::default();
        let pins = (0..inputs as u32).map(Literal::input);
        let output = match self {
            Self::Buf | Self::Not | Self::And | Self::Nand => builder.and(pins),
            Self::Or | Self::Nor => builder.or(pins),
            Self::Xor | Self::Xnor => builder.xor(pins),
        };
        let inverted = matches!(self, Self::Not | Self::Nand | Self::Nor | Self::Xnor);
        builder.function(output.inverted_if(inverted), inputs)
    }
}
