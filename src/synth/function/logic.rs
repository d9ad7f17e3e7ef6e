//! A plain list of gates that computes a function: what a search hands back.

use crate::logic::Primitive;

/// A value that a gate or an output can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Signal {
    Constant(bool),
    /// An input of the function, by its number.
    Input(usize),
    /// An index into `Logic::gates`.
    Gate(usize),
}

/// A primitive gate over inputs, constants and earlier gates.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Gate {
    pub primitive: Primitive,
    pub operands: Vec<Signal>,
}

/// Gates in topological order, and the signal of each output of the function.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Logic {
    pub gates: Vec<Gate>,
    pub outputs: Vec<Signal>,
}

impl Logic {
    /// Appends a gate, and returns its output.
    pub fn add(&mut self, primitive: Primitive, operands: Vec<Signal>) -> Signal {
        self.gates.push(Gate { primitive, operands });
        Signal::Gate(self.gates.len() - 1)
    }
}
