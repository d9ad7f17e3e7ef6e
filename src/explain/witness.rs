//! Runs a design with and without a fault, and keeps a run in which the fault does harm.

use super::masking::ones;
use super::result::{Place, Sequence, Wrong};
use super::site::{self, ObservationPoint, StrikeSite};
use crate::netlist::{Direction, Kind, Netlist, NodeId};
use crate::sim::sequential::{Clocks, Schedule, Simulator};
use crate::sim::{Fault, Half, Held, StrikeTimes};

/// One run, from the cycle of the injection to that in which it shows.
#[derive(Clone, Debug)]
pub struct Witness {
    /// It is at one site, and has a half of the cycle if that can matter.
    pub fault: Fault,
    /// The value that the site should have had.
    pub value: bool,
    /// The stored bits at the start.
    pub state: Held,
    /// For each cycle, every other source but the clocks that tick.
    pub inputs: Vec<Held>,
    /// The clocks that are held, with their levels.
    pub stopped: Held,
    /// The clocks that tick in some cycles only. They are among the inputs, with their level before the edge.
    pub slow: Vec<NodeId>,
    /// The outputs that are wrong in the last cycle, or else the stored bits after it.
    pub wrong: Vec<Wrong>,
}

impl Witness {
    pub fn site(&self) -> NodeId {
        self.fault.sites()[0]
    }

    /// Whether it ends in a failure, and not in a latent error.
    pub fn fails(&self) -> bool {
        self.wrong.iter().any(|wrong| wrong.kind != Place::Register)
    }

    pub fn sequence(&self, netlist: &Netlist) -> Sequence {
        let name = |node: NodeId| netlist.net_name(node).to_owned();
        let cycle = |values: &Held| {
            let bit = |node| values.get(node).map(|&value| if value { '1' } else { '0' });
            let ports = netlist.ports.iter().filter(|port| port.direction == Direction::Input);
            let ports = ports.filter(|port| port.bits.iter().any(|node| values.contains_key(node)));
            let ports = ports
                .map(|p| (p.name.clone(), p.bits.iter().map(|n| bit(n).unwrap_or('-')).collect()));
            let free = values.keys().filter(|&&node| netlist.node(node).kind == Kind::Free);
            ports.chain(free.map(|node| (name(*node), bit(node).into_iter().collect()))).collect()
        };
        Sequence {
            value: self.value.into(),
            half: self.fault.half.map(|half| 1 + u8::from(half == Half::Second)),
            state: self.state.iter().map(|(&node, &bit)| (name(node), bit.into())).collect(),
            inputs: self.inputs.iter().map(cycle).collect(),
            wrong: self.wrong.clone(),
        }
    }
}

pub struct WitnessSearch<'a> {
    netlist: &'a Netlist,
    site: StrikeSite,
    fault: Fault,
    simulators: [Simulator; 2],
    /// Whether the site is a stored bit whose upset may end differently in the two halves.
    is_timed: bool,
    clocks: Held,
    stopped: Held,
    slow: Vec<NodeId>,
    pub outputs: Vec<ObservationPoint>,
    /// For each of them, the vectors in which it is wrong in the cycle of the first failure.
    pub failures: Vec<u64>,
    /// The earliest failure so far, or else a wrong state.
    pub best: Option<Witness>,
}

impl<'a> WitnessSearch<'a> {
    pub fn new(netlist: &'a Netlist, site: StrikeSite, schedule: &Schedule) -> Self {
        let (clocks, held, slow) = (Clocks::of(netlist), &schedule.held, schedule.slow.clone());
        let roots = clocks.roots.iter();
        let stopped = roots.filter_map(|&(root, _)| Some((root, *held.get(&root)?))).collect();
        let simulator = Simulator::new(netlist, schedule);
        let simulators: [Simulator; 2] = std::array::from_fn(|_| simulator.clone());
        let (clocks, outputs) = (
            clocks.ticking(held).filter(|clock| !slow.contains(&clock.0)).collect(),
            site::outputs(netlist),
        );
        let failures = vec![0; outputs.len()];
        let fault = Fault::at(netlist, site.node);
        let is_timed = fault.is_upset() && simulators[0].is_timed(site.node);
        Self {
            netlist,
            site,
            fault,
            simulators,
            is_timed,
            clocks,
            stopped,
            slow,
            outputs,
            failures,
            best: None,
        }
    }

    /// As [`add`](Self::add) for one cycle, with an upset in each of its halves.
    pub fn add_cycle(&mut self, state: &[u64], input: impl Fn(NodeId) -> u64, valid: u64) {
        for half in [0, !0].into_iter().take(1 + usize::from(self.is_timed)) {
            let is_half = |node| node == StrikeTimes::second_half();
            self.add(state, |node, _| if is_half(node) { half } else { input(node) }, 1, valid);
        }
    }

    /// Follows the `valid` lanes of one word for `cycles` cycles from `state`.
    pub fn add(
        &mut self,
        state: &[u64],
        input: impl Fn(NodeId, u32) -> u64,
        cycles: u32,
        valid: u64,
    ) {
        let clocks = self.clocks.clone();
        // Where a clock is also data, it has the level that a testbench gives it before the edge.
        let input = |node, cycle| match clocks.get(&node) {
            Some(&up) => u64::from(!up).wrapping_neg(),
            None => input(node, cycle),
        };
        self.simulators.iter_mut().for_each(|simulator| simulator.state = state.to_vec());
        let (mut open, mut value) = (valid, 0);
        for cycle in 0..cycles {
            let [golden, faulty] = &mut self.simulators;
            golden.step(|node| input(node, cycle));
            if cycle == 0 {
                value = golden.struck_value(self.site.node);
                open &= self.site.exposed(value);
                faulty.inject(&self.fault, open);
            }
            faulty.step(|node| input(node, cycle));
            let outputs = self.outputs.iter().map(|end| {
                (&*end.name, end.kind, [golden.value(end.node), faulty.value(end.node)])
            });
            let mut ends: Vec<(&str, Place, [u64; 2])> = outputs.collect();
            let wrong =
                |&(_, _, [golden, faulty]): &(&str, Place, [u64; 2])| (golden ^ faulty) & open;
            self.failures.iter_mut().zip(&ends).for_each(|(count, end)| *count += ones(wrong(end)));
            let failed = ends.iter().fold(0, |any, end| any | wrong(end));
            let is_better =
                |best: &Witness| !best.fails() || best.inputs.len() > cycle as usize + 1;
            let mut found = if self.best.as_ref().is_none_or(is_better) { failed } else { 0 };
            if self.best.is_none() && found == 0 && cycle + 1 == cycles {
                let names = self.netlist.registers.iter().map(|r| self.netlist.net_name(r.state));
                let pairs = golden.state.iter().zip(&faulty.state);
                let bits = names.zip(pairs).map(|(name, (&a, &b))| (name, Place::Register, [a, b]));
                ends = bits.collect();
                found = ends.iter().fold(0, |any, end| any | wrong(end));
            }
            if found != 0 {
                let bit = |word: u64| word >> found.trailing_zeros() & 1 == 1;
                let netlist = self.netlist;
                let is_input = |node: &NodeId| {
                    netlist.node(*node).kind != Kind::State && !clocks.contains_key(node)
                };
                let inputs = |at| {
                    netlist.sources().filter(is_input).map(|n| (n, bit(input(n, at)))).collect()
                };
                let stored = netlist.registers.iter().zip(state);
                let ends = ends.iter().filter(|end| bit(wrong(end)));
                let ends = ends.map(|&(name, kind, [golden, _])| Wrong {
                    name: name.to_owned(),
                    kind,
                    expected: bit(golden).into(),
                });
                let half = || match bit(input(StrikeTimes::second_half(), 0)) {
                    true => Half::Second,
                    false => Half::First,
                };
                self.best = Some(Witness {
                    fault: Fault { half: self.is_timed.then(half), ..self.fault.clone() },
                    value: bit(value),
                    state: stored.map(|(r, &word)| (r.state, bit(word))).collect(),
                    inputs: (0..=cycle).map(inputs).collect(),
                    stopped: self.stopped.clone(),
                    slow: self.slow.clone(),
                    wrong: ends.collect(),
                });
            }
            open &= !failed;
            if open == 0 || golden.state.iter().zip(&faulty.state).all(|(a, b)| (a ^ b) & open == 0)
            {
                return;
            }
        }
    }
}
