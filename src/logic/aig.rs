//! The and-inverter graph (AIG) on which proofs work: a [`Graph`] whose XORs are made of ANDs.

use petgraph::graph::NodeIndex;
use rustc_hash::FxHashSet;

use super::{Algebra, Edge, Graph, Step};

/// Node 0 is the constant 0. The inputs follow, and then the ANDs, each after its operands.
pub struct Aig {
    inputs: usize,
    graph: Graph,
}

impl Aig {
    pub fn new(inputs: usize) -> Self {
        let mut graph = Graph::new();
        graph.steps.resize(1 + inputs, Step::Source(NodeIndex::end()));
        Self { inputs, graph }
    }

    pub fn input(index: usize) -> Edge {
        Edge::to(index + 1)
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    pub fn nodes(&self) -> usize {
        self.graph.steps.len()
    }

    /// The operands of `node`, if it is an AND.
    pub fn operands(&self, node: usize) -> Option<[Edge; 2]> {
        if let Step::And(operands) = self.graph.steps[node] { Some(operands) } else { None }
    }

    /// Each AND with its operands.
    pub fn ands(&self) -> impl DoubleEndedIterator<Item = (usize, [Edge; 2])> {
        (1 + self.inputs..self.nodes()).filter_map(|node| Some((node, self.operands(node)?)))
    }

    pub fn both(&mut self, a: Edge, b: Edge) -> Edge {
        self.graph.both(a, b)
    }

    fn differ(&mut self, a: Edge, b: Edge) -> Edge {
        let inverted = a.inverted() ^ b.inverted();
        let [a, b] = [a, b].map(|edge| Edge::to(edge.index()));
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
        while let Some(node) = pending.pop().map(Edge::index) {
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
        roots.iter().for_each(|root| needed[root.index()] = true);
        for (node, operands) in self.ands().rev() {
            if needed[node] {
                operands.iter().for_each(|operand| needed[operand.index()] = true);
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
        for (_, [a, b]) in self.ands() {
            values.push((values[a.index()] ^ a.mask()) & (values[b.index()] ^ b.mask()));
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
        self.tree(edges, Self::differ)
    }
}
