//! Cuts a lowered design into components that can be solved separately.
//!
//! A source that is no fault site connects nothing: each component that reads it gets a copy. So a
//! shared enable, or a bus of inputs, does not force one order of variables on all its readers.

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use super::component::{Code, Op};
use crate::logic::{Edge, Step};
use crate::netlist::NodeId;
use crate::sim::CountRequest;
use crate::sim::layout::layout;
use crate::sim::lists::Lists;
use crate::sim::lower::Lowered;

pub struct Split {
    pub components: IndexSet<Vec<Op>, FxBuildHasher>,
    /// The component of each step, and its place there.
    pub places: Vec<(u32, u32)>,
}

impl Split {
    /// `probability` gives a source's probability of being 1. `None` if it has none.
    pub fn of(
        lowered: &Lowered,
        request: &CountRequest,
        probability: impl Fn(NodeId) -> Option<f64>,
    ) -> Option<Self> {
        let steps = &lowered.steps;
        let step_of = |node: NodeId| lowered.edges[node.index()].index();
        let endpoints: Vec<usize> = request.endpoints.iter().copied().map(step_of).collect();
        let (mut is_endpoint, mut is_site) = (vec![false; steps.len()], vec![false; steps.len()]);
        endpoints.iter().for_each(|&step| is_endpoint[step] = true);
        request.sites.iter().for_each(|site| is_site[step_of(site.node)] = true);

        let mut joined = UnionFind::<u32>::new(steps.len());
        for (reader, step) in (0..).zip(steps) {
            for operand in step.operands().iter().map(|edge| edge.index()) {
                if is_site[operand] || !steps[operand].operands().is_empty() {
                    joined.union(reader, operand as u32);
                }
            }
        }
        let (labels, order) = (joined.into_labeling(), layout(steps, &endpoints).order);
        let members = order.iter().map(|&step| (labels[step as usize] as usize, step));
        let members = Lists::group(steps.len(), members);

        let mut split = Self { components: IndexSet::default(), places: vec![(0, 0); steps.len()] };
        // The last component that took each step, and its place there.
        let mut taken = vec![(u32::MAX, 0); steps.len()];
        for label in (0..steps.len() as u32).filter(|&step| labels[step as usize] == step) {
            let (members, mut ops) = (members.get(label as usize), Vec::new());
            let with_operands = members.iter().flat_map(|&step| {
                let operands = steps[step as usize].operands().iter();
                operands.map(|edge| edge.index()).chain([step as usize])
            });
            for step in with_operands {
                if taken[step].0 == label {
                    continue;
                }
                let moved = |edge: Edge| Edge::new(taken[edge.index()].1 as usize, edge.inverted());
                let code = match steps[step] {
                    Step::Zero => Code::Source(0f64.to_bits()),
                    Step::Source(node) => Code::Source(probability(node)?.to_bits()),
                    Step::Copy(operand) => Code::Copy(operand.map(moved)),
                    Step::And(operands) => Code::And(operands.map(moved)),
                    Step::Xor(operands) => Code::Xor(operands.map(moved)),
                };
                taken[step] = (label, ops.len() as u32);
                ops.push(Op { code, endpoint: is_endpoint[step], site: is_site[step] });
            }
            let component = split.components.insert_full(ops).0 as u32;
            for &step in members {
                split.places[step as usize] = (component, taken[step as usize].1);
            }
        }
        Some(split)
    }
}
