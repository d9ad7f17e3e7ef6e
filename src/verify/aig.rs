//! An and-inverter graph in which equal nodes are made once.

use std::ops::Not;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::Algebra;

/// A node or its complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge(u32);

impl Edge {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn to(node: usize) -> Self {
        Self(u32::try_from(2 * node).expect("the readers' limits keep nodes countable"))
    }

    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn inverted_if(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }

    /// All ones if the edge inverts, to be XORed with the values of its node.
    pub fn mask(self) -> u64 {
        u64::from(self.0 & 1).wrapping_neg()
    }

    /// The edge that stands for this one, where `images` holds the edge for each node.
    pub fn through(self, images: &[Self]) -> Self {
        images[self.node()].inverted_if(self.is_inverted())
    }
}

impl Not for Edge {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

/// Node 0 is the constant 0. The inputs follow, and then the ANDs, each after its operands.
pub struct Aig {
    inputs: usize,
    ands: Vec<[Edge; 2]>,
    known: FxHashMap<[Edge; 2], Edge>,
}

impl Aig {
    pub fn new(inputs: usize) -> Self {
        Self { inputs, ands: Vec::new(), known: FxHashMap::default() }
    }

    pub fn input(index: usize) -> Edge {
        Edge::to(index + 1)
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    pub fn nodes(&self) -> usize {
        1 + self.inputs + self.ands.len()
    }

    /// The operands of `node`, if it is an AND.
    pub fn operands(&self, node: usize) -> Option<[Edge; 2]> {
        node.checked_sub(1 + self.inputs).map(|index| self.ands[index])
    }

    /// Each AND with its operands.
    pub fn ands(&self) -> impl DoubleEndedIterator<Item = (usize, [Edge; 2])> {
        (1 + self.inputs..self.nodes()).zip(self.ands.iter().copied())
    }

    pub fn both(&mut self, a: Edge, b: Edge) -> Edge {
        let (a, b) = (a.min(b), a.max(b));
        if a == Edge::ZERO || a == !b {
            return Edge::ZERO;
        }
        if a == Edge::ONE || a == b {
            return b;
        }
        let new = Edge::to(self.nodes());
        *self.known.entry([a, b]).or_insert_with(|| {
            self.ands.push([a, b]);
            new
        })
    }

    fn either_alone(&mut self, a: Edge, b: Edge) -> Edge {
        let inverted = a.is_inverted() ^ b.is_inverted();
        let [a, b] = [a, b].map(|edge| Edge::to(edge.node()));
        let (both, neither) = (self.both(a, b), self.both(!a, !b));
        self.both(!both, !neither).inverted_if(inverted)
    }

    /// A balanced tree over sorted operands, so that their order in a file does not matter.
    fn tree(&mut self, edges: &[Edge], join: fn(&mut Self, Edge, Edge) -> Edge) -> Edge {
        if let &[a, b] = edges {
            return join(self, a, b);
        }
        let mut layer = edges.to_vec();
        layer.sort_unstable();
        while layer.len() > 1 {
            let pair = |pair: &[Edge]| pair.get(1).map_or(pair[0], |&b| join(self, pair[0], b));
            layer = layer.chunks(2).map(pair).collect();
        }
        layer[0]
    }

    /// The inputs and ANDs that `roots` depend on, in order, unless `admit` refuses one of them.
    pub fn cone(&self, roots: &[Edge], mut admit: impl FnMut(usize) -> bool) -> Option<Vec<usize>> {
        let (mut seen, mut pending) = (FxHashSet::default(), roots.to_vec());
        while let Some(node) = pending.pop().map(Edge::node) {
            if node != 0 && seen.insert(node) {
                admit(node).then_some(())?;
                pending.extend(self.operands(node).into_iter().flatten());
            }
        }
        let mut nodes: Vec<usize> = seen.into_iter().collect();
        nodes.sort_unstable();
        Some(nodes)
    }

    /// The graph without the ANDs that `roots` do not need. The roots are moved over to it.
    pub fn pruned(&self, roots: &mut [Edge]) -> Self {
        let mut needed = vec![false; self.nodes()];
        roots.iter().for_each(|root| needed[root.node()] = true);
        for (node, operands) in self.ands().rev() {
            if needed[node] {
                operands.iter().for_each(|operand| needed[operand.node()] = true);
            }
        }
        let mut pruned = Self::new(self.inputs);
        let mut images: Vec<Edge> = (0..self.nodes()).map(Edge::to).collect();
        for (node, [a, b]) in self.ands().filter(|&(node, _)| needed[node]) {
            images[node] = pruned.both(a.through(&images), b.through(&images));
        }
        roots.iter_mut().for_each(|root| *root = root.through(&images));
        pruned
    }

    /// Fills `values` with those of every node in the 64 states that `inputs` hold.
    pub fn simulate(&self, inputs: &[u64], values: &mut Vec<u64>) {
        values.clear();
        values.push(0);
        values.extend(inputs);
        for &[a, b] in &self.ands {
            values.push((values[a.node()] ^ a.mask()) & (values[b.node()] ^ b.mask()));
        }
    }
}

impl Algebra for Aig {
    type Value = Edge;

    fn zero(&mut self) -> Edge {
        Edge::ZERO
    }

    fn not(&mut self, edge: Edge) -> Edge {
        !edge
    }

    fn and(&mut self, edges: &[Edge]) -> Edge {
        self.tree(edges, Self::both)
    }

    fn xor(&mut self, edges: &[Edge]) -> Edge {
        self.tree(edges, Self::either_alone)
    }
}
