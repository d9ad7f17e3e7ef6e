//! A plain simulator of 64 copies of a design, one in each bit of a word.

use super::frame::{Detail, TimeFrame};
use super::{Clocks, Schedule};
use crate::logic::{Edge, Step, Words};
use crate::netlist::{Netlist, NodeId};
use crate::sim::{Fault, Half, Held, StrikeTimes, Vectors};

/// Runs a design cycle by cycle, by the same rules as [`FaultSimulation`](super::FaultSimulation).
pub struct Simulator {
    frame: TimeFrame,
    values: Vec<u64>,
    /// The stored bits, in the order of the netlist's registers. They start at 0.
    pub state: Vec<u64>,
    /// The fault of the coming cycles, and the lanes that have it.
    injection: Option<(Fault, u64)>,
}

impl Simulator {
    /// Clocks tick by themselves. The inputs in `held` keep their value, which stops a clock.
    pub fn new(netlist: &Netlist, held: &Held) -> Self {
        Self::of(TimeFrame::new(netlist, &Clocks::of(netlist), held, Detail::Nets))
    }

    fn of(frame: TimeFrame) -> Self {
        let (values, state) = (vec![0; frame.steps.len()], vec![0; frame.nexts.len()]);
        Self { frame, values, state, injection: None }
    }

    /// Injects `fault` into `lanes`, from the next step on. With no lanes the run stays golden, but
    /// [`struck_value`](Self::struck_value) follows the fault's half of the cycle.
    pub fn inject(&mut self, fault: &Fault, lanes: u64) {
        self.injection = Some((fault.clone(), lanes));
    }

    /// Runs one cycle, up to and including its clock edge. `input` gives the word of a primary
    /// input or a black-box output, and that of [`StrikeTimes::second_half`] unless the fault does.
    pub fn step(&mut self, mut input: impl FnMut(NodeId) -> u64) {
        let (mut targets, mut lanes, mut half) = (Vec::new(), 0, None);
        if let Some((fault, injected)) = &mut self.injection
            && fault.cycles > 0
        {
            fault.cycles -= 1;
            (targets, lanes, half) = (self.frame.steps_of(fault).collect(), *injected, fault.half);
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
            self.values[at] = if targets.contains(&at) { value ^ lanes } else { value };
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
pub struct WarmUp {
    states: Vec<NodeId>,
    schedule: Schedule,
    first: Option<Simulator>,
    running: Option<Simulator>,
}

impl WarmUp {
    pub fn new(netlist: &Netlist, schedule: &Schedule) -> Self {
        let clocks = Clocks::of(netlist);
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
