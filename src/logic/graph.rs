//! The AND-XOR graph: steps of two operands, joined by edges that may complement their value.
//!
//! The simulators run its steps, and an [`Aig`](super::Aig) is such a graph without XORs.

use std::ops::Not;

use petgraph::graph::NodeIndex;
use rustc_hash::FxHashMap;

use super::{Algebra, Function};

/// The index of a step and whether its value is complemented, in four bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge(u32);

impl Edge {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub const fn new(index: usize, inverted: bool) -> Self {
        Self((index as u32) << 1 | inverted as u32)
    }

    /// The edge that carries the value at `index` as it is.
    pub fn to(index: usize) -> Self {
        Self(u32::try_from(2 * index).expect("the readers' limits keep steps countable"))
    }

    pub fn constant(value: bool) -> Self {
        Self::new(0, value)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub fn inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn inverted_if(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }

    /// All ones if the edge complements, to be XORed with a word of values.
    pub fn mask(self) -> u64 {
        u64::from(self.0 & 1).wrapping_neg()
    }

    /// This edge in another graph, where `images` holds the new edge for each old index.
    pub fn through(self, images: &[Self]) -> Self {
        images[self.index()].inverted_if(self.inverted())
    }

    /// The value on the edge, given the value at its index.
    #[inline]
    pub fn carrying<A: Algebra>(self, algebra: &mut A, value: A::Value) -> A::Value {
        if self.inverted() { algebra.not(value) } else { value }
    }
}

impl Not for Edge {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

/// A node of the graph. A source names the node of the netlist that gives its value.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    Zero,
    Source(NodeIndex),
    Copy([Edge; 1]),
    And([Edge; 2]),
    Xor([Edge; 2]),
}

impl Step {
    pub fn operands(&self) -> &[Edge] {
        match self {
            Self::Zero | Self::Source(_) => &[],
            Self::Copy(operand) => operand,
            Self::And(operands) | Self::Xor(operands) => operands,
        }
    }

    /// Its value, given those of earlier steps. A source has none.
    #[inline]
    pub fn evaluate<A: Algebra>(
        self,
        algebra: &mut A,
        value: impl Fn(usize) -> A::Value,
    ) -> Option<A::Value> {
        let mut read = |edge: Edge| edge.carrying(algebra, value(edge.index()));
        match self {
            Self::Source(_) => None,
            Self::Zero => Some(algebra.zero()),
            Self::Copy([edge]) => Some(read(edge)),
            Self::And([a, b]) | Self::Xor([a, b]) => {
                let (values, is_and) = ([read(a), read(b)], matches!(self, Self::And(_)));
                Some(if is_and { algebra.and(&values) } else { algebra.xor(&values) })
            }
        }
    }
}

/// Steps in topological order, of which the first is the constant 0. Constants are folded and equal
/// steps are shared (structural hashing).
pub struct Graph {
    pub steps: Vec<Step>,
    known: FxHashMap<(bool, [Edge; 2]), Edge>,
    /// Whether [`unshared`](Self::unshared) is building a gate, so that nothing is folded or
    /// shared.
    apart: bool,
}

impl Graph {
    pub fn new() -> Self {
        Self { steps: vec![Step::Zero], known: FxHashMap::default(), apart: false }
    }

    pub fn push(&mut self, step: Step) -> Edge {
        self.steps.push(step);
        Edge::to(self.steps.len() - 1)
    }

    /// A gate with steps of its own, so that a fault on its last step affects only its readers.
    pub fn unshared(&mut self, function: &Function, inputs: &[Edge]) -> Edge {
        let known = self.steps.len();
        self.apart = true;
        let edge = function.evaluate(self, inputs);
        self.apart = false;
        if edge.index() >= known { edge } else { self.push(Step::Copy([edge])) }
    }

    /// The AND of two values.
    pub fn both(&mut self, a: Edge, b: Edge) -> Edge {
        self.join(false, a, b)
    }

    /// The OR of two values.
    pub fn either(&mut self, a: Edge, b: Edge) -> Edge {
        !self.both(!a, !b)
    }

    /// The XOR of two values.
    pub fn differ(&mut self, a: Edge, b: Edge) -> Edge {
        self.join(true, a, b)
    }

    pub fn mux(&mut self, select: Edge, when_one: Edge, when_zero: Edge) -> Edge {
        if when_one == when_zero {
            return when_one;
        }
        let arms = [self.both(select, when_one), self.both(!select, when_zero)];
        self.either(arms[0], arms[1])
    }

    fn join(&mut self, is_xor: bool, a: Edge, b: Edge) -> Edge {
        let [a, b] = if a.index() <= b.index() { [a, b] } else { [b, a] };
        let step = if is_xor { Step::Xor([a, b]) } else { Step::And([a, b]) };
        let same = a.index() == b.index();
        match is_xor {
            _ if self.apart => self.push(step),
            true if same => Edge::constant(a != b),
            true if a.index() == 0 => b.inverted_if(a.inverted()),
            false if a == b || a == Edge::ONE => b,
            false if same || a.index() == 0 => Edge::ZERO,
            _ => *self.known.entry((is_xor, [a, b])).or_insert_with(|| {
                self.steps.push(step);
                Edge::to(self.steps.len() - 1)
            }),
        }
    }
}

/// Joins one or more `values` in a balanced tree, its left half first.
pub fn balanced(values: &[Edge], join: &mut impl FnMut([Edge; 2]) -> Edge) -> Edge {
    if let [only] = values {
        return *only;
    }
    let (left, right) = values.split_at(values.len() / 2);
    let halves = [balanced(left, join), balanced(right, join)];
    join(halves)
}

impl Algebra for Graph {
    type Value = Edge;

    fn zero(&mut self) -> Edge {
        Edge::ZERO
    }

    fn not(&mut self, value: Edge) -> Edge {
        !value
    }

    fn and(&mut self, values: &[Edge]) -> Edge {
        balanced(values, &mut |[a, b]| self.join(false, a, b))
    }

    fn xor(&mut self, values: &[Edge]) -> Edge {
        balanced(values, &mut |[a, b]| self.join(true, a, b))
    }
}
