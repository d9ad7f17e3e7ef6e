//! Tells at which inputs the time of a change within a cycle matters.
//!
//! A run in whole cycles gives each input one value from the start of a cycle to its end. That is
//! exact unless an input makes edges itself, sends a pulse to an asynchronous pin, or changes after
//! something has read it in the middle of the cycle.

use bitvec::vec::BitVec;

use crate::netlist::{Kind, Netlist, NodeId, Register, Trigger};
use crate::sim::Held;

/// What one input reaches, or any of several.
#[derive(Clone, Copy, Default)]
pub struct Role {
    /// It is the clock that counts the cycles.
    pub counts: bool,
    /// It is another input that reaches a clock pin.
    pub clocks: bool,
    /// It reaches an asynchronous pin.
    pub resets: bool,
    /// It is read before the second half of a cycle.
    pub is_read_early: bool,
}

impl Role {
    pub fn or(self, other: Self) -> Self {
        Self {
            counts: self.counts | other.counts,
            clocks: self.clocks | other.clocks,
            resets: self.resets | other.resets,
            is_read_early: self.is_read_early | other.is_read_early,
        }
    }
}

pub struct Roles {
    clock: Option<NodeId>,
    clocking: BitVec,
    resetting: BitVec,
    early: BitVec,
    /// Whether something may act in the first half of a cycle, or at its end.
    pub acts_early: bool,
}

impl Roles {
    /// `clock` counts the cycles, and comes with its level after the active edge.
    pub fn of(netlist: &Netlist, clock: Option<(NodeId, bool)>, held: &Held) -> Self {
        let early = clock.map_or(Vec::new(), |clock| early_pins(netlist, clock, held));
        let acts_early = !early.is_empty();
        let resets = netlist.asynchronous_pins().filter(|_| acts_early);
        let ports = netlist.memories.iter().flat_map(|memory| &memory.reads);
        let addresses = ports.flat_map(|port| port.address.iter().chain([&port.enable])).copied();
        let early = early.into_iter().chain(resets).chain(addresses.filter(|_| acts_early));
        Self {
            clock: clock.map(|(clock, _)| clock),
            clocking: netlist.cone(netlist.clock_pins()),
            resetting: netlist.cone(netlist.asynchronous_pins()),
            early: netlist.cone(early),
            acts_early,
        }
    }

    pub fn of_input(&self, input: NodeId) -> Role {
        let counts = self.clock == Some(input);
        Role {
            counts,
            clocks: self.reaches_clock_pin(input) && !counts,
            resets: self.resetting[input.index()],
            is_read_early: self.early[input.index()],
        }
    }

    pub fn reaches_clock_pin(&self, input: NodeId) -> bool {
        self.clocking[input.index()]
    }
}

/// The data pins of the latches that may be open in the first half of a cycle, and of the
/// flip-flops and write ports that may be clocked in its middle.
fn early_pins(netlist: &Netlist, (clock, level): (NodeId, bool), held: &Held) -> Vec<NodeId> {
    let [first, second] = [level, !level].map(|level| {
        let given = held.iter().map(|(&input, &value)| (input, value));
        netlist.forced_by(netlist.constants().chain(given).chain([(clock, level)]).collect())
    });
    let is_early = |pin: NodeId, trigger: Trigger| {
        let [first, second] =
            [&first, &second].map(|half| half.get(&pin).map(|at| at ^ trigger.is_inverted()));
        match trigger.is_level() {
            true => first != Some(false),
            false => first != Some(true) && second != Some(false),
        }
    };
    let (mut pins, mut divided) = (Vec::new(), Vec::new());
    let mut flip_flops: BitVec = BitVec::repeat(false, netlist.node_count());
    for register in &netlist.registers {
        flip_flops.set(register.state.index(), !register.trigger.is_level());
    }
    for &Register { next, clock, trigger, .. } in &netlist.registers {
        let Some(pin) = clock.filter(|&pin| is_early(pin, trigger)) else { continue };
        let is_divided = !trigger.is_level() && flip_flops[netlist.behind_inverters(pin).0.index()];
        if is_divided { &mut divided } else { &mut pins }.push(next);
    }
    for port in netlist.memories.iter().flat_map(|memory| &memory.writes) {
        if is_early(port.clock, port.trigger) {
            pins.extend(port.address.iter().chain(&port.data).chain(&port.enables));
        }
    }
    // A divided clock has its edges with those of the flip-flop that makes it, unless a reset
    // makes one.
    if !pins.is_empty() || netlist.asynchronous_pins().next().is_some() {
        pins.extend(divided);
    }
    pins
}

/// Whether inputs at these `levels` are known to leave every asynchronous pin inactive, but for
/// those that a stored bit drives.
pub fn resets_nothing(netlist: &Netlist, levels: Held) -> bool {
    let forced = netlist.forced_by(netlist.constants().chain(levels).collect());
    netlist.asynchronous_pins().all(|pin| {
        forced.get(&pin) == Some(&false)
            || netlist.node(netlist.behind_inverters(pin).0).kind == Kind::State
    })
}
