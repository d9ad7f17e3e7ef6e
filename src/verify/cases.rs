//! Three-valued logic with a case split, which can show that a majority voter masks an error.
//!
//! With 0, 1 and unknown alone, the majority of x, x and an unknown is unknown. Here a value is
//! known for each value of one other node, so it comes out as x. That proves most upsets in a
//! triplicated design harmless without a solver.

use crate::logic::{Algebra, Edge};
use crate::sim::sequential::Following;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cases {
    /// The node on which the value depends, or 0 if the two cases are alike.
    pub base: usize,
    /// While that node is 0, and while it is 1.
    when: [Option<bool>; 2],
}

impl Cases {
    pub const UNKNOWN: Self = Self { base: 0, when: [None; 2] };

    pub fn of(edge: Edge) -> Self {
        let (base, inverted) = (edge.index(), edge.inverted());
        Self { base, when: [Some(inverted), Some(inverted ^ (base != 0))] }
    }

    fn join(self, other: Self, operator: fn(Option<bool>, Option<bool>) -> Option<bool>) -> Self {
        let known = |cases: Self| cases.when.iter().flatten().count();
        let [a, b] = match self.base == other.base || self.base.min(other.base) == 0 {
            true => [self, other],
            false if known(self) >= known(other) => [self, Self::UNKNOWN],
            false => [Self::UNKNOWN, other],
        };
        let when = [0, 1].map(|case| operator(a.when[case], b.when[case]));
        Self { base: if when[0] == when[1] { 0 } else { a.base.max(b.base) }, when }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum ByCases {
    /// Only the values at which the logic comes to rest matter.
    Settled,
    /// So does a glitch while the node of the cases switches.
    Glitching,
}

impl Following for ByCases {
    /// The golden run is one of those that an unknown stands for. So a value that is known in both
    /// cases settles at the golden one, even if that is written over another node.
    fn is_golden(&self, faulty: Cases, golden: Cases) -> bool {
        faulty == golden || *self == Self::Settled && faulty.when.iter().all(Option::is_some)
    }
}

impl Algebra for ByCases {
    type Value = Cases;

    fn zero(&mut self) -> Cases {
        Cases::of(Edge::ZERO)
    }

    fn not(&mut self, value: Cases) -> Cases {
        Cases { when: value.when.map(|case| case.map(|bit| !bit)), ..value }
    }

    fn and(&mut self, values: &[Cases]) -> Cases {
        let both = |a: Option<bool>, b: Option<bool>| match (a, b) {
            (Some(false), _) | (_, Some(false)) => Some(false),
            _ => a.and(b),
        };
        values[1..].iter().fold(values[0], |all, &next| all.join(next, both))
    }

    fn xor(&mut self, values: &[Cases]) -> Cases {
        values[1..].iter().fold(values[0], |all, &next| all.join(next, |a, b| Some(a? ^ b?)))
    }
}
