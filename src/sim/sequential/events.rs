//! Lets the registers react to an event, and to one another, until the design has settled.
//!
//! Logic takes no time, and a register takes one step to react to its pins. So a stored bit acts on
//! clock and asynchronous pins at once, even if it lasts for one step only. Data is slower than any
//! chain of such steps, as in a design that meets its hold times: a flip-flop takes the data from
//! before the event, also on a divided clock, and an open latch follows its input once the clock
//! and asynchronous pins are quiet.

use std::cell::OnceCell;

use super::arrays::Access;
use super::loops::Loops;
use super::nets::{Nets, Reader, Snapshot};
use crate::logic::Edge;
use crate::netlist::{NodeId, Register};
use crate::sim::Half;

/// Only an event that takes more steps than this needs to know of loops.
const FEW_STEPS: usize = 4;
/// One event may add this many operations for each node of the design, and this many more.
const OPS_PER_NODE: usize = 64;
const SPARE_OPS: usize = 1 << 22;

/// What a register last reacted to, and the bit that it then had.
#[derive(Clone, Copy, PartialEq)]
struct Pins {
    /// Whether a latch is open, or a flip-flop's clock has the level that follows its edge.
    active: Edge,
    set: Edge,
    reset: Edge,
    /// The data input, for a latch that may be open.
    data: Option<Edge>,
    bit: Edge,
}

pub struct Events<'a> {
    pub nets: Nets<'a>,
    /// The stored bits, now.
    pub bits: Vec<Edge>,
    /// The nets as they were when the design had last settled.
    pub data: Snapshot,
    half: Half,
    /// The half in which gates are flipped, unless the cycle has ended.
    struck: Option<Half>,
    /// The pins of each register at the last step, and when `data` was taken.
    last: Vec<Option<Pins>>,
    settled: Vec<Option<Pins>>,
    /// For each write port of a memory, whether its clock last had the level that follows its edge.
    write_clocks: Vec<Option<Edge>>,
    /// The writes that nothing sees until `data` is taken again.
    writes: Vec<Access>,
    /// The nets that are observed at every step, like the clock pins of black boxes, and their
    /// values so far.
    clock_ends: &'a [NodeId],
    pub clock_values: Vec<Edge>,
    /// The data pins that registers have read so far.
    pub loaded: Vec<NodeId>,
    /// The stored bits that could still change when an event ran out of steps.
    pub unsettled: Vec<NodeId>,
    loops: OnceCell<Loops>,
}

fn is_latch(register: &Register) -> bool {
    register.trigger.is_level() && register.clock.is_some()
}

impl<'a> Events<'a> {
    /// The design with its given bits in `half`. The first step sees no clock edge.
    pub fn new(nets: Nets<'a>, half: Half, clock_ends: &'a [NodeId]) -> Self {
        let count = nets.netlist.registers.len();
        let ports = nets.netlist.memories.iter().map(|memory| memory.writes.len()).sum();
        let bits = nets.start_bits();
        Self {
            data: Snapshot::new(Reader::Data(Some(half)), &bits),
            nets,
            bits,
            half,
            struck: Some(half),
            last: vec![None; count],
            settled: vec![None; count],
            write_clocks: vec![None; ports],
            writes: Vec::new(),
            clock_ends,
            clock_values: Vec::new(),
            loaded: Vec::new(),
            unsettled: Vec::new(),
            loops: OnceCell::new(),
        }
    }

    /// The clocks change in the middle of the cycle.
    pub fn middle(&mut self) {
        (self.half, self.struck) = (Half::Second, Some(Half::Second));
        self.settle();
    }

    /// The clocks have their active edge, which ends the cycle.
    pub fn edge(&mut self) {
        (self.half, self.struck) = (Half::First, None);
        self.settle();
    }

    /// Flips each stored bit that has a switch, if that is on and the strike falls in this half.
    pub fn upset(&mut self) {
        let (nets, before) = (&mut self.nets, self.bits.clone());
        for (bit, register) in self.bits.iter_mut().zip(&nets.netlist.registers) {
            if let Some(&switch) = nets.switches.get(&register.state) {
                let now = nets.strikes_in(self.half);
                let flip = nets.graph.both(switch, now);
                *bit = nets.graph.differ(*bit, flip);
            }
        }
        if self.bits != before {
            self.settle();
        }
    }

    pub fn settle(&mut self) {
        let netlist = self.nets.netlist;
        let most_ops =
            self.nets.graph.steps.len() + OPS_PER_NODE * netlist.node_count() + SPARE_OPS;
        let mut is_fresh = false;
        for step in 1.. {
            let (written, changed) = (self.writes.len(), self.step());
            let loops = || self.loops.get_or_init(|| Loops::of(netlist));
            let is_over = (!changed.is_empty() || self.writes.len() > written)
                && (step > FEW_STEPS && step > loops().steps
                    || self.nets.graph.steps.len() > most_ops);
            if is_over {
                // Name only the registers on loops. Those behind a loop change only because it
                // does.
                let memories = self.writes[written..].iter().map(|it| &netlist.memories[it.memory]);
                let reads = memories.flat_map(|memory| &memory.reads).map(|read| read.data[0]);
                let changed: Vec<NodeId> = changed.into_iter().chain(reads).collect();
                let mut named = changed.clone();
                named.retain(|bit| loops().members.contains(bit));
                self.unsettled.extend(if named.is_empty() { changed } else { named });
            } else if !changed.is_empty() {
                is_fresh = false;
                continue;
            } else if is_fresh && self.writes.is_empty() {
                return;
            }
            self.nets.arrays.write(self.writes.drain(..));
            self.data = Snapshot::new(Reader::Data(self.struck), &self.bits);
            self.settled.clone_from(&self.last);
            if is_over {
                return;
            }
            is_fresh = true;
        }
    }

    /// Lets every register react once, and gives those whose bit may have changed.
    fn step(&mut self) -> Vec<NodeId> {
        let netlist = self.nets.netlist;
        let mut control = Snapshot::new(Reader::Control(self.half), &self.bits);
        for &end in self.clock_ends {
            self.clock_values.push(self.nets.read(&mut control, end));
        }
        let mut changed = Vec::new();
        for (at, register) in netlist.registers.iter().enumerate() {
            let mut pin = |pin: Option<NodeId>| pin.map(|pin| self.nets.read(&mut control, pin));
            let clock = pin(register.clock).map(|c| c.inverted_if(register.trigger.is_inverted()));
            let [set, reset] = [register.set, register.reset].map(pin);
            let [set, reset] = [set, reset].map(|pin| pin.unwrap_or(Edge::ZERO));
            let active = clock.unwrap_or(Edge::constant(self.half == Half::First));
            let may_be_open = is_latch(register) && active != Edge::ZERO;
            let data = may_be_open.then(|| self.load(register.next));
            let pins = Pins { active, set, reset, data, bit: self.bits[at] };
            if self.last[at] != Some(pins) {
                self.bits[at] = self.react(at, pins);
                self.last[at] = Some(Pins { bit: self.bits[at], ..pins });
                changed.extend((self.bits[at] != pins.bit).then_some(register.state));
            }
        }
        self.clock_memories(&mut control);
        changed
    }

    /// Notes the write of each port whose clock may have had its edge.
    fn clock_memories(&mut self, control: &mut Snapshot) {
        let memories = self.nets.netlist.memories.iter().enumerate();
        let ports = memories.flat_map(|(memory, m)| m.writes.iter().map(move |p| (memory, p)));
        for (at, (memory, port)) in ports.enumerate() {
            let active =
                self.nets.read(control, port.clock).inverted_if(port.trigger.is_inverted());
            let was_active = self.write_clocks[at].replace(active).unwrap_or(active);
            let edge = self.nets.graph.both(!was_active, active);
            if edge != Edge::ZERO {
                let [address, data, mut mask] = [&port.address, &port.data, &port.enables]
                    .map(|pins| Vec::from_iter(pins.iter().map(|&pin| self.load(pin))));
                mask.iter_mut().for_each(|bit| *bit = self.nets.graph.both(*bit, edge));
                self.writes.push(Access { memory, enable: edge, address, data, mask: Some(mask) });
            }
        }
    }

    fn load(&mut self, pin: NodeId) -> Edge {
        self.loaded.push(pin);
        self.nets.read(&mut self.data, pin)
    }

    /// The new bit of the register numbered `at`.
    fn react(&mut self, at: usize, pins: Pins) -> Edge {
        let (register, last) = (&self.nets.netlist.registers[at], self.last[at]);
        let before = *self.settled[at].get_or_insert(pins);
        let was_active = last.map_or(pins.active, |last| last.active);
        let mut bit = pins.bit;
        if let Some(data) = pins.data {
            bit = self.nets.graph.mux(pins.active, data, bit);
        } else if !is_latch(register) {
            let edge = self.nets.graph.both(!was_active, pins.active);
            if edge != Edge::ZERO {
                // A set or reset that ends with the event still covers the edge.
                let data = self.load(register.next);
                let data = self.nets.forced(data, before.set, before.reset);
                bit = self.nets.graph.mux(edge, data, bit);
            }
        }
        self.nets.forced(bit, pins.set, pins.reset)
    }
}
