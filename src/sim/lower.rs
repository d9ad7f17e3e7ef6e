//! Lowers gates to two-input ANDs and XORs with complemented operands.
//!
//! An inverter or buffer that is the only reader of its input needs no operation: a flip on either
//! side of it has the same effect. One on a branch of a fanout becomes a copy, so that it can be
//! flipped apart from the other branches.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::CountRequest;
use crate::logic::{Algebra, Function};
use crate::netlist::{FunctionId, Kind, Netlist, NodeId};

/// An index and whether its value is complemented, in four bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Wire(u32);

impl Wire {
    pub const fn new(index: usize, inverted: bool) -> Self {
        Self((index as u32) << 1 | inverted as u32)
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

    /// What it carries, given the value at its index.
    #[inline]
    pub fn carrying<A: Algebra>(self, algebra: &mut A, value: A::Value) -> A::Value {
        if self.inverted() { algebra.not(value) } else { value }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Zero,
    Source(NodeId),
    Copy([Wire; 1]),
    And([Wire; 2]),
    Xor([Wire; 2]),
}

impl Step {
    pub fn operands(&self) -> &[Wire] {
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
        let mut read = |wire: Wire| wire.carrying(algebra, value(wire.index()));
        match self {
            Self::Source(_) => None,
            Self::Zero => Some(algebra.zero()),
            Self::Copy([wire]) => Some(read(wire)),
            Self::And([a, b]) | Self::Xor([a, b]) => {
                let (values, is_and) = ([read(a), read(b)], matches!(self, Self::And(_)));
                Some(if is_and { algebra.and(&values) } else { algebra.xor(&values) })
            }
        }
    }
}

/// Steps in topological order.
pub struct Lowered {
    pub steps: Vec<Step>,
    /// The value of each node of the netlist that the question needs.
    pub wires: Vec<Wire>,
}

const ZERO: Wire = Wire(0);

pub fn lower(netlist: &Netlist, question: &CountRequest) -> Lowered {
    let sites = || question.sites.iter().map(|site| site.node);
    let asked = question.endpoints.iter().chain(&question.watched).copied().chain(sites());
    let needed = netlist.cone(asked);
    let mut is_site: BitVec = BitVec::repeat(false, netlist.node_count());
    sites().for_each(|node| is_site.set(node.index(), true));
    let mut uses = vec![0u8; netlist.node_count()];
    let pins = needed.iter_ones().flat_map(|node| netlist.inputs_of(NodeId::new(node)));
    for node in pins.chain(question.endpoints.iter().copied()) {
        uses[node.index()] = uses[node.index()].saturating_add(1);
    }

    let mut lowered = Lowered { steps: vec![Step::Zero], wires: vec![ZERO; netlist.node_count()] };
    // Whether everything that reads the node's step reads it through the node.
    let mut owns_step: BitVec = BitVec::repeat(false, netlist.node_count());
    let mut plain: FxHashMap<FunctionId, Function> = FxHashMap::default();
    let mut inputs = Vec::new();
    for node in needed.iter_ones().map(NodeId::new) {
        let known = lowered.steps.len();
        let mut wire = match netlist.node(node).kind {
            Kind::Constant(value) => ZERO.inverted_if(value),
            Kind::Input | Kind::State | Kind::Free => lowered.push(Step::Source(node)),
            Kind::Gate(id) | Kind::Wiring(id) => {
                inputs.clear();
                inputs.extend(netlist.inputs_of(node).map(|input| lowered.wires[input.index()]));
                let function = plain.entry(id).or_insert_with(|| plainest(&netlist.functions[id]));
                function.evaluate(&mut lowered, &inputs)
            }
        };
        let mut owns = wire.index() >= known
            || netlist.inputs_of(node).any(|input| {
                let input = input.index();
                lowered.wires[input].index() == wire.index() && owns_step[input] && uses[input] == 1
            });
        if !owns && is_site[node.index()] {
            wire = lowered.push(Step::Copy([wire]));
            owns = true;
        }
        owns_step.set(node.index(), owns);
        lowered.wires[node.index()] = wire;
    }
    lowered
}

/// A cover that is a primitive, such as an XOR in BLIF, would put false fanout on its inputs.
pub fn plainest(function: &Function) -> Function {
    function.as_primitive().map_or_else(|| function.clone(), |p| p.function(function.inputs()))
}

impl Lowered {
    fn push(&mut self, step: Step) -> Wire {
        self.steps.push(step);
        Wire::new(self.steps.len() - 1, false)
    }
}

/// Joins one or more `values` in a balanced tree, its left half first.
pub fn balanced(values: &[Wire], join: &mut impl FnMut([Wire; 2]) -> Wire) -> Wire {
    if let [only] = values {
        return *only;
    }
    let (left, right) = values.split_at(values.len() / 2);
    let halves = [balanced(left, join), balanced(right, join)];
    join(halves)
}

impl Algebra for Lowered {
    type Value = Wire;

    fn zero(&mut self) -> Wire {
        ZERO
    }

    fn not(&mut self, value: Wire) -> Wire {
        value.inverted_if(true)
    }

    fn and(&mut self, values: &[Wire]) -> Wire {
        balanced(values, &mut |pair| self.push(Step::And(pair)))
    }

    fn xor(&mut self, values: &[Wire]) -> Wire {
        balanced(values, &mut |pair| self.push(Step::Xor(pair)))
    }
}
