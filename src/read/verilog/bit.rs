//! One bit of an expression's value, and whole numbers as lists of such bits, lowest first.

use crate::logic::Literal;
use crate::read::design::NetId;

const FALSE: Literal = Literal::constant(false);

/// What kind of logic computes a bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LogicKind {
    /// A net or a constant as it stands.
    Copy,
    /// A multiplexer of plain nets or constants, whose selects are single nets.
    Choice,
    Logic,
}

/// A function of a module's nets, whose ids are the inputs of the statement's `Builder`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bit {
    /// The value while it is driven.
    pub value: Literal,
    /// The condition under which it is `z`.
    pub floats: Literal,
    /// It is an `x`.
    pub undefined: bool,
    pub made: LogicKind,
}

impl Bit {
    pub const ZERO: Self = Self::constant(false);
    pub const X: Self = Self { undefined: true, ..Self::ZERO };
    pub const Z: Self = Self { floats: Literal::constant(true), ..Self::ZERO };

    pub const fn constant(value: bool) -> Self {
        let value = Literal::constant(value);
        Self { value, floats: FALSE, undefined: false, made: LogicKind::Copy }
    }

    pub fn net(net: NetId) -> Self {
        Self { value: Literal::input(net.0), ..Self::ZERO }
    }

    pub fn logic(value: Literal) -> Self {
        Self { value, made: LogicKind::Logic, ..Self::ZERO }
    }

    /// Whether it is, or can be, `x` or `z`.
    pub fn is_unknown(self) -> bool {
        self.undefined || self.floats != FALSE
    }

    pub fn is_constant(self) -> bool {
        self.value.as_constant().is_some() && self.floats.as_constant().is_some()
    }
}

/// The bit that widens `bits`.
pub fn extension(bits: &[Bit], signed: bool) -> Bit {
    bits.last().copied().filter(|_| signed).unwrap_or(Bit::ZERO)
}

/// `value` in two's complement.
pub fn from_integer(value: i128, width: usize) -> impl Iterator<Item = Bit> {
    (0..width).map(move |at| Bit::constant(value >> at.min(127) & 1 == 1))
}

/// The value of `bits`, if they are constant and it fits.
pub fn to_integer(bits: &[Bit], signed: bool) -> Option<i128> {
    let negative = extension(bits, signed).value.as_constant()?;
    bits.iter().rev().try_fold(-i128::from(negative), |value, bit| {
        value.checked_mul(2)?.checked_add(bit.value.as_constant()?.into())
    })
}
