//! Follows the difference between the two runs: where it is first stored, and where it first shows.

use super::result::{Spread, WrongValue};
use super::signals::{Signal, Values, Watched, registers};
use crate::netlist::Netlist;
use crate::sim::program::Outcome;

/// The pins of a memory's write port, as places among the watched nodes.
struct Write {
    memory: String,
    address: Vec<usize>,
    data: Vec<usize>,
    enables: Vec<usize>,
}

impl Write {
    /// The word that the faulty run writes differently, or else the one that it fails to write.
    fn wrong_word(&self, both @ [golden, faulty]: [Values; 2]) -> Option<u64> {
        let address = |values: Values| {
            let writes = self.enables.iter().any(|&enable| values.bit(enable));
            let bits = self.address.iter().rev();
            writes.then(|| bits.fold(0, |sum, &at| 2 * sum + u64::from(values.bit(at))))
        };
        let written = |(&enable, &data): (&usize, &usize)| {
            both.map(|values| values.bit(enable).then(|| values.bit(data)))
        };
        let mut bits = self.enables.iter().zip(&self.data).map(written);
        let differs = address(golden) != address(faulty) || bits.any(|[a, b]| a != b);
        address(faulty).or(address(golden)).filter(|_| differs)
    }
}

/// Takes the two runs step by step. What it keeps does not grow with their length.
pub struct Follower {
    outcome: Outcome,
    /// Those that have been right so far.
    registers: Vec<Signal>,
    writes: Vec<Write>,
    /// The observed outputs, and the alarms.
    ports: [Vec<Signal>; 2],
    pub spread: Vec<Spread>,
    /// The ports of each kind that are wrong in the cycle in which the first is.
    pub wrong: [Vec<WrongValue>; 2],
    /// The last cycle in which a watched node differs.
    pub last_difference: Option<u32>,
}

impl Follower {
    pub fn new(
        netlist: &Netlist,
        watched: &mut Watched,
        ports: [Vec<Signal>; 2],
        outcome: Outcome,
    ) -> Self {
        let mut writes = Vec::new();
        for memory in &netlist.memories {
            let path = netlist.path_of(&netlist.instances[memory.instance.0 as usize]);
            writes.extend(memory.writes.iter().map(|port| Write {
                memory: path.clone().unwrap_or_default(),
                address: watched.places(&port.address),
                data: watched.places(&port.data),
                enables: watched.places(&port.enables),
            }));
        }
        let registers = watched.signals(registers(netlist));
        let (spread, wrong) = Default::default();
        Self { outcome, registers, writes, ports, spread, wrong, last_difference: None }
    }

    pub fn step(&mut self, cycle: u32, both @ [golden, faulty]: [Values; 2]) {
        // After a black box has seen the error, its recorded outputs may no longer be right.
        if golden.0 == faulty.0 || self.outcome.unknown.is_some_and(|last| cycle > last) {
            return;
        }
        self.last_difference = Some(cycle);
        let wrong = |signal: &Signal| WrongValue {
            name: signal.title(),
            golden: signal.value(golden),
            faulty: signal.value(faulty),
        };
        let registers = self.registers.extract_if(.., |signal| signal.differs(both));
        self.spread.extend(registers.map(|signal| {
            let WrongValue { name, golden, faulty } = wrong(&signal);
            Spread { cycle, name, word: None, golden: Some(golden), faulty: Some(faulty) }
        }));
        self.writes.retain(|write| {
            let Some(word) = write.wrong_word(both) else { return true };
            let name = write.memory.clone();
            self.spread.push(Spread { cycle, name, word: Some(word), golden: None, faulty: None });
            false
        });
        let firsts = [self.outcome.output, self.outcome.alarm];
        for ((first, ports), found) in firsts.into_iter().zip(&self.ports).zip(&mut self.wrong) {
            if first == Some(cycle) && found.is_empty() {
                found.extend(ports.iter().filter(|port| port.differs(both)).map(wrong));
            }
        }
    }
}
