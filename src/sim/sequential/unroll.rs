//! A few cycles of a design over any algebra, and what an upset changes in them.

use std::collections::BTreeSet;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::Clocks;
use super::frame::{Detail, TimeFrame};
use crate::logic::{Algebra, Step};
use crate::netlist::{Netlist, NodeId};
use crate::sim::lists::Lists;
use crate::sim::{Fault, Held, StrikeTimes};

pub struct Unroller {
    frame: TimeFrame,
    /// For each step, the steps that read it and the registers that take it.
    readers: Lists,
    loads: Lists,
    is_output: BitVec,
}

/// The values that an upset may have changed, each as it is without and with the upset.
pub struct Changes<V> {
    /// At outputs and black boxes, in any cycle.
    pub outputs: Vec<[V; 2]>,
    /// In the state after the last cycle.
    pub state: Vec<[V; 2]>,
}

impl Unroller {
    /// The inputs in `held` keep their value.
    pub fn new(netlist: &Netlist, clocks: &Clocks, held: &Held) -> Self {
        let frame = TimeFrame::new(netlist, clocks, held, Detail::Proof);
        let count = frame.steps.len();
        let pins = (0..).zip(&frame.steps).flat_map(|(at, step)| {
            step.operands().iter().map(move |operand| (operand.index(), at))
        });
        let readers = Lists::group(count, pins);
        let loads = Lists::group(count, frame.nexts.iter().map(|next| next.index()).zip(0..));
        let mut is_output = BitVec::repeat(false, count);
        frame.outputs.iter().for_each(|output| is_output.set(output.index(), true));
        Self { frame, readers, loads, is_output }
    }

    /// The stored bits on loops that are not known to settle within a cycle.
    pub fn unsettled(&self) -> &[NodeId] {
        &self.frame.unsettled
    }

    /// Every value of each golden cycle. `source` gives those of the inputs in each cycle, and
    /// of the stored bits in cycle 0. It is also asked for the sources of [`StrikeTimes`].
    pub fn run<A: Algebra<Value: Copy>>(
        &self,
        algebra: &mut A,
        cycles: usize,
        source: impl Fn(NodeId, usize) -> A::Value,
    ) -> Vec<Vec<A::Value>> {
        let mut all: Vec<Vec<A::Value>> = Vec::new();
        for cycle in 0..cycles {
            let mut values = Vec::with_capacity(self.frame.steps.len());
            for (at, &step) in self.frame.steps.iter().enumerate() {
                let next = self.frame.nexts.get(at.wrapping_sub(1)).zip(all.last());
                let value = match (step, next) {
                    (_, Some((&next, last))) => next.carrying(algebra, last[next.index()]),
                    // An upset that goes on into a later cycle does so at its start.
                    (Step::Source(node), _) if cycle > 0 && node == StrikeTimes::second_half() => {
                        algebra.zero()
                    }
                    (Step::Source(node), None) => source(node, cycle),
                    _ => step.evaluate(algebra, |at| values[at]).expect("it is no source"),
                };
                values.push(value);
            }
            all.push(values);
        }
        all
    }

    /// Follows `fault` through the cycles of the `golden` run, whose sources give the time of the
    /// strike. `upset` makes the faulty value of a site from the value that it would have had.
    pub fn follow<A: Algebra<Value: Copy + PartialEq>>(
        &self,
        algebra: &mut A,
        golden: &[Vec<A::Value>],
        fault: &Fault,
        upset: impl Fn(&mut A, A::Value) -> A::Value,
    ) -> Changes<A::Value> {
        assert!(fault.half.is_none(), "a proof covers every time of the strike");
        let targets: BTreeSet<usize> = self.frame.steps_of(fault).collect();
        let mut changes = Changes { outputs: Vec::new(), state: Vec::new() };
        let mut stored = FxHashMap::default();
        for (cycle, golden) in golden.iter().enumerate() {
            let mut faulty: FxHashMap<usize, A::Value> = std::mem::take(&mut stored);
            let mut queue: BTreeSet<usize> = faulty.keys().copied().collect();
            queue.extend(targets.iter().filter(|_| cycle < fault.cycles));
            changes.state.clear();
            while let Some(at) = queue.pop_first() {
                let value = |at| faulty.get(&at).copied().unwrap_or(golden[at]);
                let mut new = self.frame.steps[at].evaluate(algebra, value).unwrap_or(value(at));
                if cycle < fault.cycles && targets.contains(&at) {
                    new = upset(algebra, new);
                }
                faulty.insert(at, new);
                if new == golden[at] {
                    continue;
                }
                queue.extend(self.readers.get(at).iter().map(|&reader| reader as usize));
                changes.outputs.extend(self.is_output[at].then_some([golden[at], new]));
                for register in self.loads.get(at).iter().map(|&register| register as usize) {
                    stored.insert(1 + register, self.frame.nexts[register].carrying(algebra, new));
                    changes.state.push([golden[at], new]);
                }
            }
        }
        changes
    }
}
