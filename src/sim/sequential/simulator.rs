//! A plain simulator of 64 copies of a design, one in each bit of a word.

use std::sync::Arc;

use super::Schedule;
use super::frame::{Detail, TimeFrame};
use crate::logic::{Edge, Step, Words};
use crate::netlist::{Netlist, NodeId};
use crate::sim::{Fault, Half, StrikeTimes, Vectors};

/// Runs a design cycle by cycle, by the same rules as [`FaultSimulation`](super::FaultSimulation).
#[derive(Clone)]
pub struct Simulator {
    frame: Arc<TimeFrame>,
    values: Vec<u64>,
    /// The stored bits, in the order of the netlist's registers. They start at 0.
    pub state: Vec<u64>,
    /// The fault of the coming cycles, and the lanes that have it.
    injection: Option<(Fault, u64)>,
    /// For each step of the frame, the lanes in which the coming cycle inverts it.
    flips: Vec<u64>,
}

impl Simulator {
    /// Clocks tick by themselves. The held inputs of `schedule` keep their value, which stops a clock.
    pub fn new(netlist: &Netlist, schedule: &Schedule) -> Self {
        Self::of(TimeFrame::new(netlist, &schedule.clocks(netlist), &schedule.held, Detail::Nets))
    }

    fn of(frame: TimeFrame) -> Self {
        let (values, state) = (vec![0; frame.steps.len()], vec![0; frame.nexts.len()]);
        Self { flips: values.clone(), frame: frame.into(), values, state, injection: None }
    }

    /// The operations of one cycle.
    pub fn size(&self) -> usize {
        self.values.len()
    }

    /// Inverts a net or a stored bit in `lanes`, for the next step.
    pub fn flip(&mut self, site: NodeId, lanes: u64) {
        if let Some(target) = self.frame.targets[site.index()] {
            self.flips[target.step] ^= lanes;
        }
    }

    /// The values at the observation points in the last step.
    pub fn outputs(&self) -> impl Iterator<Item = u64> {
        self.frame.outputs.iter().map(|&output| self.read(output))
    }

    /// Injects `fault` into `lanes`, from the next step on. With no lanes the run stays golden, but
    /// [`struck_value`](Self::struck_value) follows the fault's half of the cycle.
    pub fn inject(&mut self, fault: &Fault, lanes: u64) {
        self.injection = Some((fault.clone(), lanes));
    }

    /// Runs one cycle, up to and including its clock edge. `input` gives the word of a primary
    /// input or a black-box output, and that of [`StrikeTimes::second_half`] unless the fault does.
    pub fn step(&mut self, mut input: impl FnMut(NodeId) -> u64) {
        let mut half = None;
        if let Some((fault, injected)) = &mut self.injection
            && fault.cycles > 0
        {
            fault.cycles -= 1;
            self.frame.steps_of(fault).for_each(|step| self.flips[step] |= *injected);
            half = fault.half;
        }
        let mut input = |node| match half.filter(|_| node == StrikeTimes::second_half()) {
            Some(half) => u64::from(half == Half::Second).wrapping_neg(),
            None => input(node),
        };
        for at in 0..self.values.len() {
            let value = match self.frame.steps[at] {
                Step::Source(node) => {
                    self.state.get(at - 1).copied().unwrap_or_else(|| input(node))
                }
                step => step.evaluate(&mut Words, |at| self.values[at]).expect("it is no source"),
            };
            self.values[at] = value ^ std::mem::take(&mut self.flips[at]);
        }
        self.state = self.frame.nexts.iter().map(|&next| self.read(next)).collect();
    }

    /// The value that `node` had just before the edge of the last step. A clock reads as its input.
    pub fn value(&self, node: NodeId) -> u64 {
        self.read(self.frame.nets[node.index()])
    }

    /// The value that a strike on a gate or a stored bit would have met in the last step.
    pub fn struck_value(&self, site: NodeId) -> u64 {
        self.frame.targets[site.index()].map_or(0, |target| self.read(target.value))
    }

    /// Whether the half in which `site` is upset can matter.
    pub fn is_timed(&self, site: NodeId) -> bool {
        let is_switch = |step: usize| matches!(self.frame.steps[step], Step::Zero);
        self.frame.targets[site.index()].is_some_and(|target| is_switch(target.step))
    }

    fn read(&self, edge: Edge) -> u64 {
        edge.carrying(&mut Words, self.values[edge.index()])
    }
}

/// Runs the cycles of a schedule that come before the injection.
#[derive(Clone)]
pub struct WarmUp {
    states: Vec<NodeId>,
    schedule: Schedule,
    first: Option<Simulator>,
    running: Option<Simulator>,
}

impl WarmUp {
    pub fn new(netlist: &Netlist, schedule: &Schedule) -> Self {
        let clocks = schedule.clocks(netlist);
        let running = || TimeFrame::new(netlist, &clocks, &schedule.held, Detail::Ends);
        Self {
            states: netlist.registers.iter().map(|register| register.state).collect(),
            schedule: schedule.clone(),
            first: schedule.first_cycle(netlist, &clocks).map(Simulator::of),
            running: (schedule.warm_up + schedule.most_waited > 0).then(running).map(Simulator::of),
        }
    }

    /// The stored bits at the start of the cycle of the injection, in the word numbered `word`.
    pub fn state(&mut self, vectors: &Vectors, word: u64) -> Vec<u64> {
        let mut state: Vec<u64> =
            self.states.iter().map(|&bit| vectors.word(bit, 0, word)).collect();
        let all = std::iter::repeat_n(!0, self.schedule.warmed() as usize);
        for (cycle, runs) in (0..self.schedule.strike()).zip(all.chain(vectors.times.waiting(word)))
        {
            let frame = self.first.as_mut().filter(|_| cycle == 0).or(self.running.as_mut());
            let frame = frame.expect("each cycle of the schedule has its frame");
            frame.state.clone_from(&state);
            frame.step(|node| vectors.word(node, cycle, word));
            for (bit, next) in state.iter_mut().zip(&frame.state) {
                *bit = *bit & !runs | next & runs;
            }
        }
        state
    }
}
