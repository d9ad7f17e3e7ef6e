//! A whole machine for each fault, run by events from the first cycle to the last. It has no graph,
//! no code and no shortcut. Lane `c` has the fault in cycle `c`, and the last lane has none.

use super::Design;
use crate::netlist::{Kind, NodeId, Trigger};
use crate::sim::program::strike::Striker;
use crate::sim::program::{Clocking, Outcome};
use crate::sim::{Fault, FaultLocation, Half, SimdPath};

const GOLDEN: usize = 63;

fn all(bit: u64) -> u64 {
    (bit & 1).wrapping_neg()
}

enum Driver {
    Input(usize),
    Register(usize),
    Read([usize; 3]),
    /// Its inputs, and the states in which it is 1.
    Table(Vec<usize>, Vec<usize>),
}

struct Naive<'a> {
    design: &'a Design,
    drivers: Vec<Driver>,
    bits: Vec<u64>,
    /// By memory, word and bit.
    arrays: Vec<Vec<Vec<u64>>>,
    /// The inputs as data pins see them, and as control pins do.
    rows: [u64; 2],
    /// A gate, and the lanes in which it is inverted.
    struck: Option<(usize, u64)>,
    /// The nets as control pins last saw them, and when the design had last settled.
    seen: Vec<u64>,
    settled: Vec<u64>,
    data: Vec<u64>,
}

impl<'a> Naive<'a> {
    fn new(design: &'a Design) -> Self {
        let Design { netlist, run, .. } = design;
        let drivers = netlist.nodes().map(|node| match netlist.node(node).kind {
            Kind::Input => Driver::Input(node.index()),
            Kind::State => {
                Driver::Register(netlist.registers.iter().position(|it| it.state == node).unwrap())
            }
            Kind::Free => {
                let mut ports = netlist.memories.iter().enumerate().flat_map(|(memory, array)| {
                    array.reads.iter().enumerate().map(move |(port, read)| (memory, port, read))
                });
                let found = ports.find_map(|(memory, port, read)| {
                    Some([memory, port, read.data.iter().position(|&it| it == node)?])
                });
                Driver::Read(found.unwrap())
            }
            _ => {
                let pins: Vec<usize> = netlist.inputs_of(node).map(NodeId::index).collect();
                let is_one = |state: &usize| {
                    let words: Vec<u64> =
                        (0..pins.len()).map(|pin| (state >> pin) as u64).collect();
                    netlist.function(node).unwrap().evaluate_words(&words) & 1 == 1
                };
                let states = (0..1 << pins.len()).filter(is_one).collect();
                Driver::Table(pins, states)
            }
        });
        let arrays = netlist.memories.iter().zip(&run.contents).map(|(memory, limbs)| {
            let bits = |word: &[u64]| {
                (0..memory.width as usize).map(|at| all(word[at / 64] >> (at % 64))).collect()
            };
            limbs.chunks(memory.limbs()).map(bits).collect()
        });
        let (rows, struck, seen, settled, data) = Default::default();
        let bits = run.start.iter().map(|bit| all(u64::from(*bit))).collect();
        let (drivers, arrays) = (drivers.collect(), arrays.collect());
        Self { design, drivers, bits, arrays, rows, struck, seen, settled, data }
    }

    /// The lanes in which the two `pins` name the word numbered `word`.
    fn selects(&self, nets: &[u64], memory: usize, pins: &[NodeId], word: usize) -> u64 {
        let address = word as u64 + u64::from(self.design.netlist.memories[memory].first_address);
        let [low, high] = [nets[pins[0].index()], nets[pins[1].index()]];
        !(low ^ all(address)) & !(high ^ all(address >> 1)) & !all(address >> 2)
    }

    fn nets(&self, row: u64, struck: Option<(usize, u64)>) -> Vec<u64> {
        let mut nets: Vec<u64> = Vec::with_capacity(self.drivers.len());
        for driver in &self.drivers {
            let mut value = 0;
            match driver {
                Driver::Input(column) => value = all(row >> column),
                Driver::Register(at) => value = self.bits[*at],
                &Driver::Read([memory, port, bit]) => {
                    let port = &self.design.netlist.memories[memory].reads[port];
                    for (word, bits) in self.arrays[memory].iter().enumerate() {
                        let selected = self.selects(&nets, memory, &port.address, word);
                        value |= selected & nets[port.enable.index()] & bits[bit];
                    }
                }
                Driver::Table(pins, states) => {
                    for state in states {
                        let (mut term, mut pin) = (!0, 0);
                        while pin < pins.len() {
                            let net = nets[pins[pin]];
                            term &= if *state >> pin & 1 == 1 { net } else { !net };
                            pin += 1;
                        }
                        value |= term;
                    }
                }
            }
            nets.push(match struck {
                Some((gate, lanes)) if gate == nets.len() => value ^ lanes,
                _ => value,
            });
        }
        nets
    }

    fn take_data(&mut self) {
        self.settled.clone_from(&self.seen);
        self.data = self.nets(self.rows[0], self.struck);
    }

    fn settle(&mut self) {
        let netlist = &self.design.netlist;
        let (mut is_fresh, mut written) = (false, self.arrays.clone());
        loop {
            let (now, before) = (self.nets(self.rows[1], None), self.bits.clone());
            let takes = |clock: NodeId, trigger| {
                let (was, is) = (self.seen[clock.index()], now[clock.index()]);
                match trigger {
                    Trigger::High => is,
                    Trigger::Low => !is,
                    Trigger::Rising => !was & is,
                    Trigger::Falling => was & !is,
                }
            };
            for (memory, array) in netlist.memories.iter().enumerate() {
                for port in &array.writes {
                    let edge = takes(port.clock, port.trigger);
                    for (word, bits) in written[memory].iter_mut().enumerate().filter(|_| edge != 0)
                    {
                        let selected = edge & self.selects(&self.data, memory, &port.address, word);
                        for (at, bit) in bits.iter_mut().enumerate() {
                            let lanes = selected & self.data[port.enables[at].index()];
                            *bit = *bit & !lanes | self.data[port.data[at].index()] & lanes;
                        }
                    }
                }
            }
            for (r, bit) in netlist.registers.iter().zip(&mut self.bits) {
                let pin = |nets: &[u64], pin: Option<NodeId>| pin.map_or(0, |it| nets[it.index()]);
                let forced = |nets: &[u64], bit| (bit | pin(nets, r.set)) & !pin(nets, r.reset);
                let (takes, data) = (takes(r.clock.unwrap(), r.trigger), self.data[r.next.index()]);
                let data = if r.trigger.is_level() { data } else { forced(&self.settled, data) };
                *bit = forced(&now, takes & data | !takes & *bit);
            }
            self.seen = now;
            if self.bits != before {
                is_fresh = false;
            } else if is_fresh && written == self.arrays {
                return;
            } else {
                is_fresh = true;
                self.arrays.clone_from(&written);
                self.take_data();
            }
        }
    }

    fn flip(&mut self, fault: &Fault, lanes: u64) {
        if let FaultLocation::MemoryBit { memory, word, bit } = fault.location {
            self.arrays[memory as usize][word as usize][bit as usize] ^= lanes;
        }
        for site in fault.sites() {
            if let Driver::Register(at) = self.drivers[site.index()] {
                self.bits[at] ^= lanes;
            }
        }
    }

    fn upset(&mut self, fault: &Fault, lanes: u64) {
        self.flip(fault, lanes);
        self.settle();
    }

    /// Runs every step, and shows `each` the nets at the end of both of its halves.
    fn run(&mut self, fault: &Fault, mut each: impl FnMut(usize, [&[u64]; 2])) {
        let Design { run, rows, .. } = self.design;
        let (by_events, is_late) = (run.clocking.is_by_events(), fault.half == Some(Half::Second));
        // Only the moment of an upset is taken from the engine: before the inputs act, or after.
        let striker = Striker::new(&self.design.netlist, run, &[], SimdPath::available()[0]);
        let is_first = striker.bit_of(fault).is_some();
        for cycle in 0..run.cycles {
            let (lane, mut is_due) = (1 << cycle, !is_first);
            self.flip(fault, if is_first { lane } else { 0 });
            for step in run.steps_of(cycle).map(|step| step as usize) {
                if let FaultLocation::Gate(gate) = fault.location {
                    self.struck = Some((gate.index(), lane));
                }
                self.rows = [rows[step], rows[step] | u64::from(!by_events)];
                self.seen = self.nets(self.rows[1], None);
                self.take_data();
                self.settle();
                if is_due && (!is_late || self.rows[1] & 1 == 0) {
                    self.upset(fault, lane);
                    is_due = false;
                }
                let early = self.data.clone();
                if !by_events {
                    self.rows[1] = rows[step];
                    self.settle();
                    if is_due {
                        self.upset(fault, lane);
                    }
                }
                each(step, [&early, &self.data]);
                self.rows[1] = if by_events { rows[step + 1] } else { rows[step] | 1 };
                self.struck = None;
                self.settle();
            }
        }
    }
}

/// The outcome of `fault` in each cycle.
pub fn outcomes(design: &Design, fault: &Fault) -> Vec<Outcome> {
    let Design { netlist, run, rows, observation, .. } = design;
    let wrong = |word: u64| word ^ all(word >> GOLDEN);
    let differing = |nets: &[u64], nodes: &[NodeId]| {
        nodes.iter().fold(0, |lanes, node| lanes | wrong(nets[node.index()]))
    };
    // The column of the clock that each stream goes by.
    let clocks = observation.streams.iter().map(|stream| {
        let clock = crate::sim::program::observer::clock_of(netlist, run, stream.strobe);
        clock.map_or(0, NodeId::index)
    });
    let clocks: Vec<usize> = clocks.collect();
    let mut found = vec![Outcome::default(); run.cycles as usize];
    let mut words = vec![vec![Vec::new(); 64]; clocks.len()];
    let mut naive = Naive::new(design);
    naive.run(fault, |step, [early, nets]| {
        let cycle = Some(run.cycle_of(step as u32));
        let edges = match run.clocking {
            Clocking::Cycles(_) => 1,
            Clocking::Events { .. } => !rows[step] & rows[step + 1] & 3,
        };
        let sampled = |nodes: &[NodeId]| if edges == 0 { 0 } else { differing(nets, nodes) };
        let (ports, alarms) = (sampled(&observation.ports), sampled(&observation.alarms));
        let boxes = differing(early, &netlist.sinks) | differing(nets, &netlist.sinks);
        let mut outputs = ports;
        for ((stream, clock), words) in observation.streams.iter().zip(&clocks).zip(&mut words) {
            outputs |= sampled(&stream.data) | sampled(&[stream.strobe]);
            let strobes = nets[stream.strobe.index()] & all(edges >> clock);
            for lane in (0..64).filter(|lane| strobes >> lane & 1 == 1) {
                if found.get(lane).is_none_or(|outcome| outcome.unknown.is_none()) {
                    let bits = stream.data.iter().map(|pin| nets[pin.index()] >> lane & 1);
                    words[lane].push(bits.fold(0, |word, bit| word << 1 | bit));
                }
            }
        }
        for (lane, outcome) in found.iter_mut().enumerate().filter(|it| it.1.unknown.is_none()) {
            let when = |lanes: u64| cycle.filter(|_| lanes >> lane & 1 == 1);
            outcome.output = outcome.output.or(when(outputs));
            outcome.alarm = outcome.alarm.or(when(alarms));
            outcome.port |= when(ports).is_some();
            outcome.unknown = when(boxes);
        }
    });
    let stored = naive.bits.iter().chain(naive.arrays.iter().flatten().flatten());
    let state = stored.fold(0, |lanes, &bit| lanes | wrong(bit));
    for (lane, outcome) in found.iter_mut().enumerate() {
        outcome.state = outcome.unknown.is_none() && state >> lane & 1 == 1;
        outcome.words = words.iter().any(|words| match outcome.unknown {
            None => words[lane] != words[GOLDEN],
            Some(_) => !words[GOLDEN].starts_with(&words[lane]),
        });
    }
    found
}

/// The watched nodes in each step, with `fault` in `cycle`.
pub fn watched(design: &Design, fault: &Fault, cycle: usize) -> Vec<u64> {
    let mut values = Vec::new();
    Naive::new(design).run(fault, |_, [_, nets]| {
        let bits = design.watched.iter().rev().map(|node| nets[node.index()] >> cycle & 1);
        values.push(bits.fold(0, |word, bit| word << 1 | bit));
    });
    values
}
