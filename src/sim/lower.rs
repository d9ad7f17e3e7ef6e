//! Lowers gates to two-input ANDs and XORs with complemented operands.
//!
//! An inverter or buffer that is the only reader of its input needs no operation: a fault on either
//! side of it has the same effect. One on a branch of a fanout becomes a copy, so that it can be
//! flipped apart from the other branches.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::CountRequest;
use crate::logic::{Algebra, Edge, Function, Step, balanced};
use crate::netlist::{FunctionId, Kind, Netlist, NodeId};

/// The logic that a request needs, as steps in topological order. Unlike in a `Graph`, no steps are
/// merged, since each gate must stay a fault site.
pub struct Lowered {
    pub steps: Vec<Step>,
    /// The value of each node of the netlist that the request needs.
    pub edges: Vec<Edge>,
}

pub fn lower(netlist: &Netlist, request: &CountRequest) -> Lowered {
    let sites = || request.sites.iter().map(|site| site.node);
    let asked = request.endpoints.iter().chain(&request.watched).copied().chain(sites());
    let needed = netlist.cone(asked);
    let mut is_site: BitVec = BitVec::repeat(false, netlist.node_count());
    sites().for_each(|node| is_site.set(node.index(), true));
    let mut uses = vec![0u8; netlist.node_count()];
    let pins = needed.iter_ones().flat_map(|node| netlist.inputs_of(NodeId::new(node)));
    for node in pins.chain(request.endpoints.iter().copied()) {
        uses[node.index()] = uses[node.index()].saturating_add(1);
    }

    let mut lowered =
        Lowered { steps: vec![Step::Zero], edges: vec![Edge::ZERO; netlist.node_count()] };
    // Whether the node's step is read only through the node, so that a fault at one is a fault at
    // the other.
    let mut owns_step: BitVec = BitVec::repeat(false, netlist.node_count());
    let mut plain: FxHashMap<FunctionId, Function> = FxHashMap::default();
    let mut inputs = Vec::new();
    for node in needed.iter_ones().map(NodeId::new) {
        let known = lowered.steps.len();
        let mut edge = match netlist.node(node).kind {
            Kind::Constant(value) => Edge::ZERO.inverted_if(value),
            Kind::Input | Kind::State | Kind::Free => lowered.push(Step::Source(node)),
            Kind::Gate(id) | Kind::Wiring(id) => {
                inputs.clear();
                inputs.extend(netlist.inputs_of(node).map(|input| lowered.edges[input.index()]));
                let function = plain.entry(id).or_insert_with(|| plainest(&netlist.functions[id]));
                function.evaluate(&mut lowered, &inputs)
            }
        };
        let mut owns = edge.index() >= known
            || netlist.inputs_of(node).any(|input| {
                let input = input.index();
                lowered.edges[input].index() == edge.index() && owns_step[input] && uses[input] == 1
            });
        if !owns && is_site[node.index()] {
            edge = lowered.push(Step::Copy([edge]));
            owns = true;
        }
        owns_step.set(node.index(), owns);
        lowered.edges[node.index()] = edge;
    }
    lowered
}

/// The primitive that `function` equals, or else `function`. An XOR that is written as a cover, as
/// in BLIF, reads each input twice and would turn those inputs into stems.
pub fn plainest(function: &Function) -> Function {
    function.as_primitive().map_or_else(|| function.clone(), |p| p.function(function.inputs()))
}

impl Lowered {
    fn push(&mut self, step: Step) -> Edge {
        self.steps.push(step);
        Edge::new(self.steps.len() - 1, false)
    }
}

impl Algebra for Lowered {
    type Value = Edge;

    fn zero(&mut self) -> Edge {
        Edge::ZERO
    }

    fn not(&mut self, value: Edge) -> Edge {
        value.inverted_if(true)
    }

    fn and(&mut self, values: &[Edge]) -> Edge {
        balanced(values, &mut |pair| self.push(Step::And(pair)))
    }

    fn xor(&mut self, values: &[Edge]) -> Edge {
        balanced(values, &mut |pair| self.push(Step::Xor(pair)))
    }
}
