//! A time frame as flat arrays, in the order in which faults are propagated.

use bitvec::vec::BitVec;
use fearless_simd::Simd;

use super::frame::TimeFrame;
use crate::logic::{Edge, Step};
use crate::netlist::NodeId;
use crate::sim::Vectors;
use crate::sim::block::{Block, fill, mask};
use crate::sim::layout::{Fate, layout};
use crate::sim::lists::Lists;
use crate::sim::simd::{SimdPath, Vectorized};

/// An AND or an XOR of two earlier operations, or else a leaf, which ignores its inputs.
#[derive(Clone, Copy)]
pub struct Op {
    pub inputs: [Edge; 2],
    pub is_xor: bool,
    pub fate: Fate,
    /// In how many cycles a difference here is sure to be at an output: 0, 1 or `UNSURE`.
    pub shows_in: u8,
}

const UNSURE: u8 = 2;

/// Operation 0 is the constant 0, `1 + r` the stored bit of register `r`, and other leaves follow.
pub struct Circuit {
    pub ops: Vec<Op>,
    pub leaves: usize,
    /// No operation from this one on has a path to an output.
    pub past_outputs: usize,
    /// The operations that read each one on the way to an observation point.
    pub readers: Lists,
    /// The registers that take each operation's value.
    pub loads: Lists,
    /// For each step of the frame, its operation.
    pub positions: Vec<u32>,
    /// The leaves that are no stored bits, each with its source unless it is 0.
    inputs: Vec<Option<NodeId>>,
    nexts: Vec<Edge>,
}

impl Circuit {
    /// `shown` tells of each register whether it is an output in the next cycle.
    pub fn new(frame: &TimeFrame, shown: &BitVec) -> Self {
        let TimeFrame { steps, outputs, nexts, .. } = frame;
        let mut shows_in = vec![UNSURE; steps.len()];
        shown.iter_ones().for_each(|register| shows_in[nexts[register].index()] = 1);
        outputs.iter().for_each(|output| shows_in[output.index()] = 0);
        let endpoints: Vec<usize> = outputs.iter().chain(nexts).map(|edge| edge.index()).collect();
        let mut layout = layout(steps, &endpoints);

        // Lanes that fail drop out, so the logic that feeds the outputs comes first.
        let mut urgency = shows_in.clone();
        for (at, step) in steps.iter().enumerate().rev() {
            for operand in step.operands() {
                urgency[operand.index()] = urgency[operand.index()].min(urgency[at]);
            }
        }
        let is_leaf = |step: u32| steps[step as usize].operands().is_empty();
        layout.order.sort_by_key(|&step| match is_leaf(step) {
            true => (0, step),
            false => (1 + urgency[step as usize], 0),
        });
        let mut positions = vec![0; steps.len()];
        (0..).zip(&layout.order).for_each(|(at, &step)| positions[step as usize] = at);
        let moved = |edge: Edge| Edge::new(positions[edge.index()] as usize, edge.inverted());

        let in_order = || layout.order.iter().map(|&step| step as usize);
        let ops = in_order().map(|step| {
            let mut inputs = [Edge::new(0, true); 2];
            inputs.iter_mut().zip(steps[step].operands()).for_each(|(to, &from)| *to = moved(from));
            let is_xor = matches!(steps[step], Step::Xor(_));
            Op { inputs, is_xor, fate: layout.fates[step], shows_in: shows_in[step] }
        });
        let seen =
            (0..).zip(in_order()).filter(|&(_, step)| layout.fates[step] != Fate::Unobserved);
        let pins = seen.flat_map(|(at, step)| {
            steps[step].operands().iter().map(move |&operand| (moved(operand).index(), at))
        });
        let leaves = layout.order.partition_point(|&step| is_leaf(step));
        let inputs = in_order().take(leaves).skip(1 + nexts.len()).map(|step| match steps[step] {
            Step::Source(node) => Some(node),
            _ => None,
        });
        let nexts: Vec<Edge> = nexts.iter().copied().map(moved).collect();
        Self {
            ops: ops.collect(),
            leaves,
            past_outputs: layout
                .order
                .partition_point(|&it| is_leaf(it) || urgency[it as usize] == 0),
            readers: Lists::group(steps.len(), pins),
            loads: Lists::group(steps.len(), nexts.iter().map(|next| next.index()).zip(0..)),
            inputs: inputs.collect(),
            nexts,
            positions,
        }
    }

    /// Fills `values` with those of one golden cycle from `state`. The inputs are those of
    /// `cycle` in the vectors from the word numbered `first`.
    pub fn simulate<const N: usize>(
        &self,
        path: SimdPath,
        (vectors, cycle, first): (&Vectors, u32, u64),
        state: &[Block<N>],
        values: &mut [Block<N>],
    ) {
        let (stored, inputs) = values[1..].split_at_mut(state.len());
        stored.copy_from_slice(state);
        for (value, source) in inputs.iter_mut().zip(&self.inputs) {
            match source {
                Some(node) => vectors.fill_cycle(*node, cycle, first, value.0.as_flattened_mut()),
                None => *value = Block::ZEROS,
            }
        }
        path.dispatch(Evaluation(self, values));
    }

    /// Writes the state that follows the cycle whose `values` are given.
    pub fn clock<const N: usize>(&self, values: &[Block<N>], state: &mut [Block<N>]) {
        for (bit, next) in state.iter_mut().zip(&self.nexts) {
            let (value, invert) =
                (&values[next.index()], u64::from(next.inverted()).wrapping_neg());
            bit.update(value, value, |_, value, _| value ^ invert);
        }
    }
}

struct Evaluation<'a, const N: usize>(&'a Circuit, &'a mut [Block<N>]);

impl<const N: usize> Vectorized for Evaluation<'_, N> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(circuit, values) = self;
        for (at, op) in circuit.ops.iter().enumerate().skip(circuit.leaves) {
            let (earlier, later) = values.split_at_mut(at);
            let [a, b] = op.inputs;
            let (x, y) = (&earlier[a.index()], &earlier[b.index()]);
            let (not_x, not_y) = (mask(simd, a.inverted()), mask(simd, b.inverted()));
            fill!(simd, later[0], |r| {
                let (x, y) = (x.row(simd, r) ^ not_x, y.row(simd, r) ^ not_y);
                if op.is_xor { x ^ y } else { x & y }
            });
        }
    }
}
