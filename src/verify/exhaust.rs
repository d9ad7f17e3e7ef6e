//! Proofs by trying every state of a few nodes: the inputs of a cone, or a cut close to two nodes.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::Monitor;
use crate::logic::{Aig, Edge, counting_word};

/// Words that are simulated together: every state of ten leaves.
const BLOCK: usize = 16;
const BLOCK_LEAVES: usize = 10;
/// ANDs that are taken into a window, at most.
const WINDOW: usize = 100;

/// Part of a graph, as a function of its leaves.
pub struct Region {
    leaves: Vec<usize>,
    /// Renumbered: the constant, the leaves, and then these ANDs.
    ands: Vec<[Edge; 2]>,
    roots: Vec<Edge>,
}

impl Region {
    fn new(aig: &Aig, leaves: &[usize], inner: &[usize], roots: &[Edge]) -> Self {
        let places: FxHashMap<&usize, usize> =
            [0].iter().chain(leaves).chain(inner).zip(0..).collect();
        let place = |edge: Edge| Edge::to(places[&edge.index()]).inverted_if(edge.inverted());
        let ands = inner.iter().filter_map(|&node| aig.operands(node)).map(|pair| pair.map(place));
        let roots = roots.iter().copied().map(place).collect();
        Self { leaves: leaves.to_vec(), ands: ands.collect(), roots }
    }

    /// The whole cone of `roots`, if trying its states takes at most `limit` operations on words.
    /// Both looking and trying are charged to `budget`.
    pub fn cone(aig: &Aig, roots: &[Edge], limit: u64, budget: &mut u64) -> Option<Self> {
        /// What a step through the graph costs, in operations on words.
        const VISIT: u64 = 128;
        let limit = limit.min(*budget);
        let (mut inputs, mut nodes) = (0usize, 0u64);
        let work = |inputs: usize, nodes: u64| {
            nodes.saturating_mul(1 << (inputs.clamp(BLOCK_LEAVES, 63) - 6))
        };
        let cone = aig.cone(roots, |node| {
            inputs += usize::from(aig.operands(node).is_none());
            nodes += 1;
            work(inputs, nodes) <= limit
        });
        *budget = budget.saturating_sub(nodes * VISIT);
        let cone = cone?;
        *budget = budget.saturating_sub(work(inputs, nodes));
        Some(Self::new(aig, &cone[..inputs], &cone[inputs..], roots))
    }

    /// The leaves that are 1 in a state where `test` finds a 1 in the words of the roots.
    fn find(
        &self,
        stop: impl Fn() -> bool,
        test: impl Fn(&mut dyn Iterator<Item = u64>) -> u64,
    ) -> Option<Vec<usize>> {
        let first_and = 1 + self.leaves.len();
        let mut values = vec![[0u64; BLOCK]; first_and + self.ands.len()];
        for block in 0..1u64 << self.leaves.len().saturating_sub(BLOCK_LEAVES) {
            (!stop()).then_some(())?;
            let start = block * BLOCK as u64;
            for (leaf, words) in (0..).zip(&mut values[1..first_and]) {
                *words = std::array::from_fn(|at| counting_word(leaf, start + at as u64));
            }
            for (node, &[a, b]) in (first_and..).zip(&self.ands) {
                let (x, y, x_mask, y_mask) =
                    (&values[a.index()], &values[b.index()], a.mask(), b.mask());
                let mut words = [0; BLOCK];
                for at in 0..BLOCK {
                    words[at] = (x[at] ^ x_mask) & (y[at] ^ y_mask);
                }
                values[node] = words;
            }
            for (at, word) in (0..BLOCK).zip(start..) {
                let found =
                    test(&mut self.roots.iter().map(|root| values[root.index()][at] ^ root.mask()));
                if found != 0 {
                    let state = word * 64 + u64::from(found.trailing_zeros());
                    let ones = (0..).zip(&self.leaves).filter(|(bit, _)| state >> bit & 1 == 1);
                    return Some(ones.map(|(_, &leaf)| leaf).collect());
                }
            }
        }
        None
    }

    /// For a whole cone, a state of all the graph's inputs in which some root is 1. Once
    /// `monitor` is cancelled, `None` proves nothing.
    pub fn satisfy(&self, aig: &Aig, monitor: &Monitor) -> Option<Vec<bool>> {
        let mut state = vec![false; aig.inputs()];
        let ones =
            self.find(|| monitor.is_cancelled(), |roots| roots.fold(0, |any, word| any | word))?;
        ones.iter().for_each(|leaf| state[leaf - 1] = true);
        Some(state)
    }
}

/// Whether `a` and `b` are the same function of a narrow cut behind them. This settles the many
/// pairs that differ only by local rewriting, at a fraction of the cost of a call to the solver.
pub fn equal_nearby(aig: &Aig, a: Edge, b: Edge) -> bool {
    let mut frontier: BTreeSet<usize> =
        [a.index(), b.index()].into_iter().filter(|&n| n != 0).collect();
    let (mut inner, mut leaves, mut taken) = (Vec::new(), Vec::new(), 0);
    // Taking the last node first keeps the frontier a cut, and the deepest narrow one sees most.
    while inner.len() < WINDOW
        && frontier.len() < 3 * BLOCK_LEAVES
        && let Some(operands) = frontier.last().and_then(|&node| aig.operands(node))
    {
        inner.extend(frontier.pop_last());
        frontier.extend(operands.map(Edge::index));
        if frontier.len() <= BLOCK_LEAVES {
            leaves.clear();
            leaves.extend(&frontier);
            taken = inner.len();
        }
    }
    inner.truncate(taken);
    inner.reverse();
    taken > 0
        && Region::new(aig, &leaves, &inner, &[a, b])
            .find(|| false, |roots| roots.fold(0, |x, word| x ^ word))
            .is_none()
}
