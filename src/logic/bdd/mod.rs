//! Reduced ordered binary decision diagrams with complemented edges (Brace, Rudell and Bryant,
//! "Efficient Implementation of a BDD Package", 1990).
//!
//! This file has the operations, `table` the unique table, `sift` the reordering and `probability`
//! the signal probabilities. Callers use `store`, which manages the memory.
//!
//! The package is our own because a limit must be reached at the same step on every machine, and
//! because circuits need their variables reordered. The oxidd crate collects garbage on a thread of
//! its own and does not sift; CUDD does both as we need, but only behind `unsafe` bindings.

mod probability;
mod sift;
mod store;
mod table;
#[cfg(test)]
mod tests;

pub use store::Store;

use self::table::{UniqueTable, hash};

/// Operations recurse no deeper than this, which fits a stack of 2 MiB even without optimization.
pub const DEEPEST: u32 = 2_500;
/// The entries that the table of results starts with. It grows with the nodes.
const FIRST_RESULTS: usize = 256;

/// A function: twice the index of a node, plus 1 for its complement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge(u32);

impl Edge {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    fn inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn inverted_if(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }
}

impl std::ops::Not for Edge {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

#[derive(Clone, Copy)]
struct Node {
    variable: u32,
    /// The functions with the variable at 0 and at 1. The first is never complemented.
    branches: [Edge; 2],
    /// The next node of its bucket, or the next free one; 0 for none.
    next: u32,
}

/// Functions that share their nodes. An operation gives `None` once it passes a limit.
pub struct Bdd {
    /// The first is the constant, whose variable is one past the last.
    nodes: Vec<Node>,
    free: u32,
    used: usize,
    /// The nodes of each variable.
    tables: Vec<UniqueTable>,
    /// The level of each variable, from 0 at the top.
    levels: Vec<u32>,
    /// Operands and their result: rising for an AND, falling for an XOR. Entries get overwritten.
    results: Vec<[Edge; 3]>,
    most_nodes: usize,
    /// The effort so far. A step is about one visit to a node.
    pub steps: u64,
    most_steps: u64,
    /// Whether the last operation ended at [`DEEPEST`].
    too_deep: bool,
}

impl Bdd {
    /// The variables start at the levels of their numbers.
    pub fn new(variables: usize, most_nodes: usize, most_steps: u64) -> Self {
        Self {
            nodes: vec![Node { variable: variables as u32, branches: [Edge::FALSE; 2], next: 0 }],
            free: 0,
            used: 0,
            tables: vec![UniqueTable::default(); variables],
            levels: (0..=variables as u32).collect(),
            results: vec![[Edge::FALSE; 3]; FIRST_RESULTS],
            most_nodes,
            steps: 0,
            most_steps,
            too_deep: false,
        }
    }

    /// The function that `variable` chooses from `branches`, which must lie below it.
    #[inline]
    pub fn node(&mut self, variable: u32, [low, high]: [Edge; 2]) -> Edge {
        if low == high {
            return low;
        }
        let branches = [low, high].map(|branch| branch.inverted_if(low.inverted()));
        let known = self.tables[variable as usize].find(&self.nodes, branches);
        Edge(known.unwrap_or_else(|| self.add(variable, branches)) << 1).inverted_if(low.inverted())
    }

    fn add(&mut self, variable: u32, branches: [Edge; 2]) -> u32 {
        let (node, mut index) = (Node { variable, branches, next: 0 }, self.free);
        if index == 0 {
            index = self.nodes.len() as u32;
            self.nodes.push(node);
        } else {
            self.free = std::mem::replace(&mut self.nodes[index as usize], node).next;
        }
        self.used += 1;
        self.tables[variable as usize].insert(&mut self.nodes, index);
        if self.used > self.results.len() {
            // An entry's new place is its old one in either half.
            self.results.extend_from_within(..);
        }
        index
    }

    /// The level of the function's first variable. Constants lie below all variables.
    pub fn level(&self, edge: Edge) -> u32 {
        self.levels[self.nodes[edge.index()].variable as usize]
    }

    /// The function with `variable`, which must not lie below its first, at 0 and at 1.
    #[inline(always)]
    fn branches(&self, edge: Edge, variable: u32) -> [Edge; 2] {
        let Node { variable: first, branches: [low, high], .. } = self.nodes[edge.index()];
        if first == variable {
            [low.inverted_if(edge.inverted()), high.inverted_if(edge.inverted())]
        } else {
            [edge; 2]
        }
    }

    /// The first variable of two functions, and the branches of each there. This is one step.
    #[inline(always)]
    pub fn split(&mut self, [a, b]: [Edge; 2]) -> Option<(u32, [[Edge; 2]; 2])> {
        self.steps += 1;
        if self.steps > self.most_steps || self.used > self.most_nodes {
            return None;
        }
        let upper = if self.level(a) <= self.level(b) { a } else { b };
        let variable = self.nodes[upper.index()].variable;
        Some((variable, [self.branches(a, variable), self.branches(b, variable)]))
    }

    pub fn and(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        self.too_deep = false;
        self.apply::<false>(a, b, DEEPEST)
    }

    pub fn or(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        Some(!self.and(!a, !b)?)
    }

    pub fn xor(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        self.too_deep = false;
        self.apply::<true>(a, b, DEEPEST)
    }

    fn apply<const XOR: bool>(&mut self, a: Edge, b: Edge, depth: u32) -> Option<Edge> {
        let (a, b) = if a < b { (a, b) } else { (b, a) };
        let invert = XOR && a.inverted() != b.inverted();
        let operands = if XOR {
            let (a, b) = (Edge(a.0 & !1), Edge(b.0 & !1));
            if a == b {
                return Some(Edge::FALSE.inverted_if(invert));
            } else if a == Edge::FALSE {
                return Some(b.inverted_if(invert));
            }
            [b, a]
        } else if a == Edge::FALSE || a == !b {
            return Some(Edge::FALSE);
        } else if a == Edge::TRUE || a == b {
            return Some(b);
        } else {
            [a, b]
        };
        let hash = hash(operands);
        let [first, second, known] = self.results[hash & (self.results.len() - 1)];
        if first == operands[0] && second == operands[1] {
            return Some(known.inverted_if(invert));
        }
        let Some(depth) = depth.checked_sub(1) else {
            self.too_deep = true;
            return None;
        };
        let (variable, [[a0, a1], [b0, b1]]) = self.split(operands)?;
        let branches = [self.apply::<XOR>(a0, b0, depth)?, self.apply::<XOR>(a1, b1, depth)?];
        let result = self.node(variable, branches);
        let place = hash & (self.results.len() - 1);
        self.results[place] = [operands[0], operands[1], result];
        Some(result.inverted_if(invert))
    }

    /// Frees every node that `roots` do not reach, and gives the number of edges to each node.
    fn collect(&mut self, roots: impl Iterator<Item = Edge>) -> Vec<u32> {
        let mut references = vec![0u32; self.nodes.len()];
        references[0] = 1;
        let mut pending: Vec<Edge> = roots.collect();
        self.steps += (pending.len() + self.nodes.len()) as u64 / 8;
        while let Some(edge) = pending.pop() {
            references[edge.index()] += 1;
            if references[edge.index()] == 1 {
                pending.extend(self.nodes[edge.index()].branches);
            }
        }
        self.tables.iter_mut().for_each(UniqueTable::clear);
        self.results.fill([Edge::FALSE; 3]);
        (self.free, self.used) = (0, 0);
        for index in (1..self.nodes.len()).rev() {
            if references[index] == 0 {
                self.nodes[index].next = std::mem::replace(&mut self.free, index as u32);
            } else {
                let variable = self.nodes[index].variable as usize;
                self.tables[variable].insert(&mut self.nodes, index as u32);
                self.used += 1;
            }
        }
        self.steps += self.used as u64 / 2;
        references
    }
}
