//! A few cycles of a design over any algebra, and what an upset changes in them.

use bitvec::vec::BitVec;

use super::Clocks;
use super::frame::{Detail, TimeFrame};
use crate::logic::{Aig, Algebra, Step, Words};
use crate::netlist::{Netlist, NodeId};
use crate::sim::lists::Lists;
use crate::sim::{Fault, Held, StrikeTimes, Worklist};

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
    /// In the state after the last cycle, each with the number of its register.
    pub state: Vec<(usize, [V; 2])>,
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

    pub fn steps(&self) -> &[Step] {
        &self.frame.steps
    }

    /// The steps at which `fault` is injected.
    pub fn steps_of(&self, fault: &Fault) -> Vec<usize> {
        self.frame.steps_of(fault).collect()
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

    /// The working memory for following faults through the cycles of `golden`.
    pub fn follower<V: Copy>(&self, golden: &[Vec<V>]) -> Follower<'_, V> {
        let steps = self.frame.steps.len();
        Follower {
            unroller: self,
            faulty: vec![(0, golden[0][0]); steps],
            round: 0,
            pending: Worklist::new(steps),
            changed: Vec::new(),
        }
    }
}

/// How far a fault is followed.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// Through all cycles.
    Whole,
    /// The same, but only up to the first output that changes.
    FirstOutput,
    /// For so many steps of the first cycle. Whatever has changed by then, and could still go on,
    /// counts as an output.
    Steps(usize),
}

pub struct Follower<'a, V> {
    unroller: &'a Unroller,
    /// For each step, the round in which it last changed, and its value then.
    faulty: Vec<(u32, V)>,
    round: u32,
    pending: Worklist,
    /// The steps that the last fault changed, in any cycle.
    pub changed: Vec<usize>,
}

/// An algebra in which a [`Follower`] can tell a faulty value from the golden one.
pub trait Following: Algebra<Value: Copy + PartialEq> {
    /// Whether a step with the `faulty` value is sure to be as without the fault.
    fn is_golden(&self, faulty: Self::Value, golden: Self::Value) -> bool {
        faulty == golden
    }
}

impl Following for Words {}
impl Following for Aig {}

impl<V: Copy + PartialEq> Follower<'_, V> {
    /// Follows `fault` through the cycles of the `golden` run, whose sources give the time of the
    /// strike. `upset` makes the faulty value of a site from its step and the value that it would have had.
    pub fn follow<A: Following<Value = V>>(
        &mut self,
        algebra: &mut A,
        (golden, reach): (&[Vec<V>], Reach),
        fault: &Fault,
        upset: impl Fn(&mut A, usize, V) -> V,
    ) -> Changes<V> {
        assert!(fault.half.is_none(), "a proof covers every time of the strike");
        let Unroller { frame, readers, loads, is_output } = self.unroller;
        let mut targets = Vec::from_iter(frame.steps_of(fault).map(|step| step as u32));
        targets.sort_unstable();
        self.changed.clear();
        let mut changes = Changes { outputs: Vec::new(), state: Vec::new() };
        let (cycles, mut left) =
            if let Reach::Steps(steps) = reach { (1, steps) } else { (golden.len(), usize::MAX) };
        for (cycle, golden) in golden[..cycles].iter().enumerate() {
            if self.round == u32::MAX {
                self.faulty.iter_mut().for_each(|step| step.0 = 0);
            }
            self.round = self.round % u32::MAX + 1;
            let (round, targets) =
                (self.round, if cycle < fault.cycles { &targets[..] } else { &[] });
            self.pending.extend(targets);
            for (register, [_, new]) in changes.state.drain(..) {
                self.faulty[1 + register] = (round, frame.nexts[register].carrying(algebra, new));
                self.pending.extend(&[1 + register as u32]);
            }
            while let Some(at) = self.pending.pop().map(|at| at as usize) {
                let value = |at: usize| {
                    if self.faulty[at].0 == round { self.faulty[at].1 } else { golden[at] }
                };
                let is_target = targets.binary_search(&(at as u32)).is_ok();
                if left == 0 && !is_target {
                    let operands = frame.steps[at].operands().iter().map(|edge| edge.index());
                    changes
                        .outputs
                        .extend(operands.map(|at| [golden[at], value(at)]).filter(|[a, b]| a != b));
                    continue;
                }
                left = left.saturating_sub(1);
                let mut new = frame.steps[at].evaluate(algebra, value).unwrap_or(value(at));
                if is_target {
                    new = upset(algebra, at, new);
                }
                if algebra.is_golden(new, golden[at]) {
                    self.faulty[at].0 = 0;
                    continue;
                }
                self.faulty[at] = (round, new);
                if is_output[at] {
                    changes.outputs.push([golden[at], new]);
                    if reach == Reach::FirstOutput {
                        self.pending.clear();
                        return changes;
                    }
                }
                self.changed.push(at);
                self.pending.extend(readers.get(at));
                changes.state.extend(
                    loads.get(at).iter().map(|&register| (register as usize, [golden[at], new])),
                );
            }
        }
        changes
    }
}
