//! A plain simulator of 64 copies of a design, one in each bit of a word.

use super::machine::{Detail, Machine};
use super::{Clocks, Schedule};
use crate::logic::Words;
use crate::netlist::{Netlist, NodeId};
use crate::sim::lower::{Step, Wire};
use crate::sim::{Held, Vectors};

/// Runs a design cycle by cycle, by the same rules as the fast engine.
pub struct Simulator {
    machine: Machine,
    values: Vec<u64>,
    /// The stored bits, in the order of the netlist's registers. They start at 0.
    pub state: Vec<u64>,
}

impl Simulator {
    /// Clocks tick by themselves. The inputs in `held` keep their value, which stops a clock.
    pub fn new(netlist: &Netlist, held: &Held) -> Self {
        Self::of(Machine::new(netlist, &Clocks::of(netlist), held, Detail::Nets))
    }

    fn of(machine: Machine) -> Self {
        Self { values: vec![0; machine.steps.len()], state: vec![0; machine.nexts.len()], machine }
    }

    /// Runs one cycle, up to and including its clock edge. `input` gives the word of a primary
    /// input or a black-box output, and of the half in which a strike falls. `flip`
    /// is a gate or a stored bit, and the lanes to flip it in.
    pub fn step(&mut self, mut input: impl FnMut(NodeId) -> u64, flip: Option<(NodeId, u64)>) {
        let flip =
            flip.and_then(|(node, lanes)| Some((self.machine.targets[node.index()]?, lanes)));
        for at in 0..self.values.len() {
            let value = match self.machine.steps[at] {
                Step::Source(node) => {
                    self.state.get(at - 1).copied().unwrap_or_else(|| input(node))
                }
                step => step.evaluate(&mut Words, |at| self.values[at]).expect("it is no source"),
            };
            let flipped = flip.filter(|(target, _)| target.step == at);
            self.values[at] = value ^ flipped.map_or(0, |(_, lanes)| lanes);
        }
        self.state = self.machine.nexts.iter().map(|&next| self.read(next)).collect();
    }

    /// The value that `node` had just before the edge of the last step. A clock reads as its input.
    pub fn value(&self, node: NodeId) -> u64 {
        self.read(self.machine.nets[node.index()])
    }

    /// The value that a strike on a gate or a stored bit would have met in the last step.
    pub fn struck_value(&self, site: NodeId) -> u64 {
        self.machine.targets[site.index()].map_or(0, |target| self.read(target.value))
    }

    /// Whether the half in which `site` is upset can matter.
    pub fn is_timed(&self, site: NodeId) -> bool {
        let is_switch = |step: usize| matches!(self.machine.steps[step], Step::Zero);
        self.machine.targets[site.index()].is_some_and(|target| is_switch(target.step))
    }

    fn read(&self, wire: Wire) -> u64 {
        wire.carrying(&mut Words, self.values[wire.index()])
    }
}

/// Runs the cycles of a schedule that come before the flip.
pub struct WarmUp {
    states: Vec<NodeId>,
    schedule: Schedule,
    first: Option<Simulator>,
    running: Option<Simulator>,
}

impl WarmUp {
    pub fn new(netlist: &Netlist, schedule: &Schedule) -> Self {
        let clocks = Clocks::of(netlist);
        let running = || Machine::new(netlist, &clocks, &schedule.held, Detail::Ends);
        Self {
            states: netlist.registers.iter().map(|register| register.state).collect(),
            schedule: schedule.clone(),
            first: schedule.first_cycle(netlist, &clocks).map(Simulator::of),
            running: (schedule.warm_up + schedule.most_waited > 0).then(running).map(Simulator::of),
        }
    }

    /// The stored bits at the start of the cycle of the flip, in the word numbered `word`.
    pub fn state(&mut self, vectors: &Vectors, word: u64) -> Vec<u64> {
        let mut state: Vec<u64> =
            self.states.iter().map(|&bit| vectors.word(bit, 0, word)).collect();
        let all = std::iter::repeat_n(!0, self.schedule.warmed() as usize);
        for (cycle, runs) in (0..self.schedule.strike()).zip(all.chain(vectors.times.waiting(word)))
        {
            let machine = self.first.as_mut().filter(|_| cycle == 0).or(self.running.as_mut());
            let machine = machine.expect("each cycle of the schedule has its machine");
            machine.state.clone_from(&state);
            machine.step(|node| vectors.word(node, cycle, word), None);
            for (bit, next) in state.iter_mut().zip(&machine.state) {
                *bit = *bit & !runs | next & runs;
            }
        }
        state
    }
}
