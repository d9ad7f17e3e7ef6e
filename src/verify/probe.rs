//! The values that are compared, in a form that does not depend on how a register was written.

use crate::logic::Algebra;
use crate::netlist::{NodeId, Register};

#[derive(Clone, Copy, Debug)]
pub enum Probe {
    /// An output bit, with its position.
    Output(usize, NodeId),
    /// Whether an output bit is driven, given the node that says so if it can float.
    Enable(Option<NodeId>),
    Register(Aspect, Register),
    /// Something that no state changes, such as a start value.
    Fixed(bool),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    /// The next value, which for a latch counts only while it is open.
    Next,
    /// The clock, complemented if it acts as it falls or while it is 0.
    Clock,
    /// The set, where the reset does not beat it.
    Set,
    Reset,
    IsLatch,
}

impl Aspect {
    pub const ALL: [Self; 5] = [Self::Next, Self::Clock, Self::Set, Self::Reset, Self::IsLatch];

    pub fn name(self) -> &'static str {
        match self {
            Self::Next => "next state",
            Self::Clock => "clock",
            Self::Set => "set",
            Self::Reset => "reset",
            Self::IsLatch => "is a latch",
        }
    }
}

impl Probe {
    /// The position among the output bits, if this is one.
    pub fn output(self) -> Option<usize> {
        match self {
            Self::Output(index, _) => Some(index),
            _ => None,
        }
    }

    /// The nodes that the value may depend on.
    pub fn nodes(self) -> impl Iterator<Item = NodeId> {
        let nodes = match self {
            Self::Output(_, node) => [Some(node), None, None, None],
            Self::Enable(node) => [node, None, None, None],
            Self::Register(_, r) => [Some(r.next), r.clock, r.set, r.reset],
            Self::Fixed(_) => [None; 4],
        };
        nodes.into_iter().flatten()
    }

    /// The value, given that of every node. A set or reset that a register lacks is never active.
    pub fn value<A: Algebra>(self, algebra: &mut A, values: &[A::Value]) -> A::Value {
        self.value_with_clock(algebra, values, None)
    }

    /// The same, given the value of the implied clock too if that is known.
    pub fn value_with_clock<A: Algebra>(
        self,
        algebra: &mut A,
        values: &[A::Value],
        implied: Option<&A::Value>,
    ) -> A::Value {
        let zero = algebra.zero();
        let (aspect, register) = match self {
            Self::Output(_, node) | Self::Enable(Some(node)) => {
                return values[node.index()].clone();
            }
            Self::Enable(None) | Self::Fixed(true) => return algebra.not(zero),
            Self::Fixed(false) => return zero,
            Self::Register(aspect, register) => (aspect, register),
        };
        let known = register.clock.map(|node| &values[node.index()]).or(implied);
        let clock = known.unwrap_or(&zero).clone();
        let [next, set, reset] = [Some(register.next), register.set, register.reset]
            .map(|pin| pin.map_or(&zero, |node| &values[node.index()]).clone());
        let or = |algebra: &mut A, operands: &[&A::Value]| {
            let complements: Vec<_> = operands.iter().map(|&v| algebra.not(v.clone())).collect();
            let none = algebra.and(&complements);
            algebra.not(none)
        };
        let clock = if register.trigger.is_inverted() { algebra.not(clock) } else { clock };
        let no_reset = algebra.not(reset.clone());
        // To set or reset a latch is to open it with a constant as its data.
        match (aspect, register.trigger.is_level()) {
            (Aspect::Next, false) => next,
            (Aspect::Next, true) => {
                let passed = if known.is_some() { algebra.and(&[next, clock]) } else { next };
                let data = or(algebra, &[&passed, &set]);
                algebra.and(&[data, no_reset])
            }
            (Aspect::Clock, false) => clock,
            (Aspect::Clock, true) => or(algebra, &[&clock, &set, &reset]),
            (Aspect::Set, false) => algebra.and(&[set, no_reset]),
            (Aspect::Reset, false) => reset,
            (Aspect::IsLatch, true) => algebra.not(zero),
            (Aspect::Set | Aspect::Reset, true) | (Aspect::IsLatch, false) => zero,
        }
    }
}
