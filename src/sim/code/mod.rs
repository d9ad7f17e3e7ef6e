//! Straight-line code for a machine of 16 vector registers, and the two ways to run it.
//!
//! `allocate` compiles a graph into it, `x86` makes machine code of that, and `lanes` is what one slot holds.

mod allocate;
mod lanes;
mod x86;

pub use self::allocate::{Slots, compile};
pub use self::lanes::{LANES, Lanes, Matrix, ones};
pub use self::x86::{Native, Slot};
use crate::sim::SimdPath;

pub const REGISTERS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    And,
    /// The complement of the first operand, and the second.
    AndNot,
    Or,
    Xor,
    /// The second operand.
    Copy,
}

/// `to = a OPERATOR b` over slots, of which the first [`REGISTERS`] are the registers. Only `b`,
/// or the `to` of a copy, may be no register.
#[derive(Clone, Copy)]
pub struct Instruction {
    pub operator: Operator,
    pub to: u32,
    pub a: u8,
    pub b: u32,
}

/// Sections of code. None leaves a value in a register for the next.
pub enum Code {
    Portable(Vec<Vec<Instruction>>),
    Native(Native<Lanes>),
}

impl Code {
    pub fn new(sections: Vec<Vec<Instruction>>, path: SimdPath) -> Self {
        let native = Native::new(sections.iter().map(Vec::as_slice), path);
        native.map_or(Self::Portable(sections), Self::Native)
    }

    #[inline(always)]
    pub fn run(&self, section: usize, slots: &mut [Lanes]) {
        match self {
            Self::Portable(sections) => interpret(&sections[section], slots),
            Self::Native(native) => native.run(section, slots),
        }
    }
}

/// Every operator is a sum of `a·b`, `a` and `b`, so no branch has to be predicted.
fn interpret(instructions: &[Instruction], slots: &mut [Lanes]) {
    const O: Lanes = Lanes::NONE;
    const I: Lanes = Lanes::ALL;
    const TERMS: [[Lanes; 3]; 5] = [[I, O, O], [I, O, I], [I, I, I], [O, I, I], [O, O, I]];
    for &Instruction { operator, to, a, b } in instructions {
        let ([both, first, second], a, b) =
            (&TERMS[operator as usize], slots[usize::from(a)], slots[b as usize]);
        slots[to as usize] = a & (b & *both ^ *first) ^ b & *second;
    }
}
