//! The values of a netlist's nodes, given those of its sources.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Kind, Netlist, NodeId};
use crate::logic::Algebra;

impl Netlist {
    /// The value of every node over `algebra`, given those of the sources.
    pub(crate) fn evaluate<A: Algebra>(
        &self,
        algebra: &mut A,
        mut source: impl FnMut(NodeId) -> A::Value,
    ) -> Vec<A::Value> {
        let (mut values, mut pins) =
            (Vec::<A::Value>::with_capacity(self.node_count()), Vec::new());
        for node in self.nodes() {
            values.push(match self.node(node).kind {
                Kind::Input | Kind::State | Kind::Free => source(node),
                Kind::Constant(value) => {
                    let zero = algebra.zero();
                    if value { algebra.not(zero) } else { zero }
                }
                Kind::Gate(function) | Kind::Wiring(function) => {
                    pins.clear();
                    pins.extend(self.inputs_of(node).map(|input| values[input.index()].clone()));
                    self.functions[function].evaluate(algebra, &pins)
                }
            });
        }
        values
    }

    /// The value of every node if `site` is flipped, given the `values` of the golden run.
    pub(crate) fn evaluate_flipped<A: Algebra<Value: PartialEq>>(
        &self,
        algebra: &mut A,
        values: &[A::Value],
        site: NodeId,
    ) -> Vec<A::Value> {
        let mut flipped = values.to_vec();
        flipped[site.index()] = algebra.not(values[site.index()].clone());
        for node in self.nodes().skip(site.index() + 1) {
            let differs = |input: NodeId| flipped[input.index()] != values[input.index()];
            if let Some(function) =
                self.function(node).filter(|_| self.inputs_of(node).any(differs))
            {
                let pins: Vec<_> =
                    self.inputs_of(node).map(|i| flipped[i.index()].clone()).collect();
                flipped[node.index()] = function.evaluate(algebra, &pins);
            }
        }
        flipped
    }

    /// Propagates constants: returns the `forced` nodes, and every node whose value they decide.
    pub(crate) fn forced_by(&self, mut forced: FxHashMap<NodeId, bool>) -> FxHashMap<NodeId, bool> {
        let readers = forced.keys().flat_map(|&node| self.readers_of(node));
        let mut pending: BTreeSet<NodeId> = readers.collect();
        while let Some(node) = pending.pop_first() {
            let known = |input: NodeId| match self.node(input).kind {
                Kind::Constant(value) => Some(value),
                _ => forced.get(&input).copied(),
            };
            let inputs: Vec<Option<bool>> = self.inputs_of(node).map(known).collect();
            if let Some(value) = self.function(node).and_then(|f| f.evaluate_partial(&inputs)) {
                forced.insert(node, value);
                pending.extend(self.readers_of(node));
            }
        }
        forced
    }
}
