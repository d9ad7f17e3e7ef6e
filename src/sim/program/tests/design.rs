//! Random designs with register files, memories, gated clocks, latches and resets, and their runs.

use std::ops::Range;
use std::sync::Arc;

use crate::logic::{Primitive, TruthTable};
use crate::netlist::{Instance, InstanceId, Kind, Netlist, Node, NodeId, Register, Trigger};
use crate::netlist::{Memory, ReadPort, WritePort};
use crate::sim::program::{Clocking, InputRows, Observation, ProgramRun, Stream};
use crate::sim::split_mix;
use crate::write::random::Rng;

/// The first inputs, by their columns.
const CLOCK: usize = 0;
const OTHER_CLOCK: usize = 1;
const RESET: usize = 2;
const INPUTS: usize = 7;

pub struct Design {
    pub netlist: Netlist,
    pub run: ProgramRun,
    /// One word for each step, and one more.
    pub rows: Vec<u64>,
    pub observation: Observation,
    pub watched: Vec<NodeId>,
}

impl InputRows for Vec<u64> {
    fn read(&self, steps: Range<u32>) -> crate::Result<Vec<u64>> {
        Ok(self[steps.start as usize..steps.end as usize].to_vec())
    }
}

/// Whatever acts within a cycle reads only nodes before its own, so nothing loops.
struct Maker<'a> {
    rng: &'a mut Rng,
    netlist: Netlist,
    inputs: Vec<NodeId>,
    nets: Vec<NodeId>,
    /// Whether all registers are flip-flops on the one active edge.
    is_plain: bool,
    has_two_clocks: bool,
}

impl Maker<'_> {
    fn add(&mut self, kind: Kind, inputs: &[NodeId]) -> NodeId {
        let name = self.netlist.names.add("n");
        let instance = Some(self.netlist.add_instance(Instance::default()));
        self.netlist.add(Node { kind, name, instance }, inputs)
    }

    fn gate(&mut self, primitive: Primitive, inputs: &[NodeId]) -> NodeId {
        let function = self.netlist.functions.primitive(primitive, inputs.len());
        self.add(Kind::Gate(function), inputs)
    }

    fn table(&mut self, table: u8, inputs: [NodeId; 3]) -> NodeId {
        let function = TruthTable::from_fn(3, |state| table >> state & 1 == 1).to_function();
        let function = self.netlist.functions.add(function);
        self.add(Kind::Gate(function), &inputs)
    }

    fn mux(&mut self, select: NodeId, when_one: NodeId, when_zero: NodeId) -> NodeId {
        self.table(0xca, [when_zero, when_one, select])
    }

    fn net(&mut self) -> NodeId {
        let near = if self.rng.coin() { 6 } else { 99 };
        self.rng.pick(&self.nets[self.nets.len().saturating_sub(near)..])
    }

    fn some_nets(&mut self, count: usize) -> Vec<NodeId> {
        (0..count).map(|_| self.net()).collect()
    }

    /// A net that is seldom 1.
    fn rare(&mut self) -> NodeId {
        let pins = [self.net(), self.rng.pick(&self.inputs[RESET + 1..])];
        self.gate(Primitive::And, &pins)
    }

    fn clock(&mut self) -> (NodeId, Trigger) {
        let clock = self.inputs[usize::from(self.has_two_clocks && self.rng.coin()) * OTHER_CLOCK];
        match if self.is_plain { 9 } else { self.rng.below(9) } {
            0 => {
                let (enable, state) = (self.rare(), self.add(Kind::State, &[]));
                let (clock_pin, trigger) = (Some(clock), Trigger::Low);
                let latch =
                    Register { clock: clock_pin, trigger, ..Register::plain(state, enable) };
                self.netlist.registers.push(latch);
                (self.gate(Primitive::And, &[clock, state]), Trigger::Rising)
            }
            1 => (clock, Trigger::Falling),
            2 => {
                let pins = [clock, self.net()];
                (self.gate(Primitive::Or, &pins), Trigger::Rising)
            }
            3 if !self.netlist.registers.is_empty() => {
                (self.rng.pick(&self.netlist.registers).state, Trigger::Rising)
            }
            _ => (clock, Trigger::Rising),
        }
    }

    /// A register whose data is still to be chosen, unless it is a latch.
    fn register(&mut self) -> NodeId {
        let ((clock, mut trigger), next) = (self.clock(), self.net());
        if !self.is_plain && self.rng.below(5) == 0 {
            trigger = self.rng.pick(&[Trigger::High, Trigger::Low]);
        }
        let mut pin = |one_in| match self.rng.below(one_in) {
            0 => Some(self.inputs[RESET]),
            1 if !self.is_plain && self.rng.coin() => Some(self.rare()),
            _ => None,
        };
        let (set, reset) = (pin(12), pin(5));
        let state = self.add(Kind::State, &[]);
        let plain = Register::plain(state, next);
        self.netlist.registers.push(Register { clock: Some(clock), trigger, set, reset, ..plain });
        state
    }

    fn part(&mut self) {
        let node = match self.rng.below(10) {
            0..3 => {
                let primitive = self.rng.pick(&Primitive::ALL);
                let pins = self.some_nets(if primitive.is_unary() { 1 } else { 2 });
                self.gate(primitive, &pins)
            }
            3 => {
                let (table, pins) = (self.rng.below(256) as u8, [(); 3].map(|()| self.net()));
                self.table(table, pins)
            }
            4..7 => self.register(),
            // Two bits that are seldom read, and then together.
            7 | 8 => {
                let (bits, other) = ([self.register(), self.register()], self.net());
                let (primitive, select) =
                    (self.rng.pick(&[Primitive::And, Primitive::Xor]), self.rare());
                let both = self.gate(primitive, &bits);
                self.mux(select, both, other)
            }
            _ => return self.memory(),
        };
        self.nets.push(node);
    }

    fn memory(&mut self) {
        if self.netlist.memories.len() == 2 {
            return;
        }
        let (words, width) = (2 + self.rng.below(3) as u32, self.rng.pick(&[1, 2, 2, 3, 3, 3, 65]));
        let reads = (0..1 + self.rng.below(2)).map(|_| {
            let (enable, address) =
                (if self.rng.coin() { self.rare() } else { self.net() }, self.some_nets(2));
            let data: Vec<NodeId> = (0..width).map(|_| self.add(Kind::Free, &[])).collect();
            self.nets.extend(data.iter().take(2).chain(data.last()));
            ReadPort { enable, address, data }
        });
        let reads = reads.collect();
        let (instance, first_address) = (InstanceId(0), self.rng.below(2) as u32);
        let memory = Memory { instance, words, width, first_address, reads, writes: Vec::new() };
        self.netlist.memories.push(memory);
    }

    /// Gives the flip-flops and the write ports their data, from anywhere.
    fn close_loops(&mut self) {
        for at in 0..self.netlist.registers.len() {
            let Register { state, trigger, .. } = self.netlist.registers[at];
            if !trigger.is_level() {
                let (data, enable) = (self.rng.pick(&self.nets), self.rare());
                self.netlist.registers[at].next = match self.rng.below(5) {
                    0 => data,
                    1 => self.gate(Primitive::Xor, &[state, enable]),
                    _ => self.mux(enable, data, state),
                };
            }
        }
        for at in 0..self.netlist.memories.len() {
            let width = self.netlist.memories[at].width as usize;
            for _ in 0..self.rng.below(3) {
                let ((clock, trigger), lanes) = (self.clock(), [self.rare(), self.rare()]);
                let (address, data) = (self.some_nets(2), self.some_nets(width));
                let enables = (0..width).map(|_| self.rng.pick(&lanes)).collect();
                let port = WritePort { clock, trigger, address, data, enables };
                self.netlist.memories[at].writes.push(port);
            }
        }
    }

    fn observation(&mut self) -> Observation {
        let seldom = |maker: &mut Self| {
            let nodes = (0..maker.rng.below(2)).map(|_| {
                let pins = [maker.net(), maker.rare()];
                maker.gate(Primitive::And, &pins)
            });
            Vec::from_iter(nodes)
        };
        let (ports, alarms) = (seldom(self), seldom(self));
        if self.rng.below(4) == 0 {
            self.netlist.sinks = seldom(self);
        }
        let streams = (0..self.rng.below(3)).map(|_| {
            let width = self.rng.below(3);
            Stream { strobe: self.rare(), data: self.some_nets(width) }
        });
        Observation { ports, streams: streams.collect(), alarms }
    }

    /// The rows of a run, and with events the end of each cycle.
    fn rows(&mut self, cycles: usize, by_events: bool) -> (Vec<u64>, Vec<u32>) {
        let (mut rows, mut cycle_ends) = (vec![0u64], Vec::new());
        while cycle_ends.len() < cycles {
            let last = rows[rows.len() - 1];
            let data = (self.rng.below(16) & (self.rng.below(16) | 3)) as u64;
            let reset = u64::from(self.rng.below(24) == 0);
            let ticks = if by_events { self.rng.pick(&[0, 1, 1, 1, 2, 3, 3]) } else { 0 };
            rows.push(data << (RESET + 1) | reset << RESET | (last & 3) ^ ticks);
            if !by_events || ticks & !last & 1 == 1 {
                cycle_ends.push(rows.len() as u32 - 1);
            }
        }
        (rows, cycle_ends)
    }
}

impl Design {
    pub fn new(rng: &mut Rng) -> Self {
        let (by_events, is_plain) = (rng.below(4) == 0, rng.coin());
        let (netlist, inputs, nets) = (Netlist::new("random"), Vec::new(), Vec::new());
        let mut maker = Maker { rng, netlist, inputs, nets, is_plain, has_two_clocks: by_events };
        maker.inputs = (0..INPUTS).map(|_| maker.add(Kind::Input, &[])).collect();
        maker.nets = maker.inputs[RESET + 1..].to_vec();
        let first = maker.register();
        maker.nets.push(first);
        (0..4 + maker.rng.below(12)).for_each(|_| maker.part());
        maker.close_loops();
        let last = maker.rare();
        let (observation, mut watched) = (maker.observation(), maker.some_nets(8));
        watched.push(last);

        let cycles = if by_events { 8 + maker.rng.below(16) } else { 20 + maker.rng.below(44) };
        let (rows, cycle_ends) = maker.rows(cycles, by_events);
        let Maker { rng, netlist, inputs, .. } = maker;
        let clocks = vec![(inputs[CLOCK], true), (inputs[OTHER_CLOCK], true)];
        let contents = netlist.memories.iter().map(|memory| {
            let seed = rng.below(1 << 30) as u64;
            let limbs = (0..memory.words as u64 * memory.limbs() as u64).map(|at| {
                let bits = memory.width as u64 - 64 * (at % memory.limbs() as u64);
                split_mix(seed, at) >> 64u64.saturating_sub(bits)
            });
            limbs.collect()
        });
        let run = ProgramRun {
            cycles: cycles as u32,
            clocking: match by_events {
                true => Clocking::Events { clocks, cycle_ends },
                false => Clocking::Cycles(Some(clocks[0])),
            },
            inputs,
            rows: Arc::new(rows.clone()),
            held: Default::default(),
            contents: contents.collect(),
            start: netlist.registers.iter().map(|_| rng.coin()).collect(),
        };
        Self { netlist, run, rows, observation, watched }
    }
}
