//! One clock cycle of a design as plain logic, from stored bits and inputs to the next stored bits.
//!
//! A cycle runs from just after one active edge to just after the next. Its `events` are:
//!
//! 1. the inputs change;
//! 2. a stored bit is upset, if the strike falls in the first half;
//! 3. the clocks change;
//! 4. a stored bit is upset, if the strike falls in the second half. Then the outputs are read;
//! 5. the clocks have their active edge.
//!
//! In an ordinary design, whose flip-flops all use the active edge, only the last changes anything.
//! It then has no clock logic at all, and a bit is upset at the start, since the time is immaterial.

use bitvec::vec::BitVec;

use super::Clocks;
use super::clocks::reached_from;
use super::events::Events;
use super::nets::Nets;
use crate::logic::{Edge, Step};
use crate::netlist::{Netlist, NodeId};
use crate::sim::{Fault, Half, Held};

/// What a time frame must offer besides its outputs and its next state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Nothing, so gates may be merged or dropped.
    Ends,
    /// Every gate and stored bit can be flipped. A gate's fault lasts for the whole cycle.
    Sites,
    /// As `Sites`, and every net can be read and flipped.
    Nets,
    /// As `Sites`, but a gate's fault may also last for one half only, and outputs are read in
    /// both.
    Proof,
}

/// Where a gate or a stored bit is flipped, and the value that decides whether it is at risk.
#[derive(Clone, Copy)]
pub struct Target {
    pub step: usize,
    pub value: Edge,
}

pub struct TimeFrame {
    /// Step `1 + r` is the stored bit of register `r`. Other sources are inputs.
    pub steps: Vec<Step>,
    /// The values at observation points: primary outputs and the inputs of black boxes.
    pub outputs: Vec<Edge>,
    pub nexts: Vec<Edge>,
    /// For each node, unless the detail is [`Detail::Ends`]. A gate that nothing reads has none.
    pub targets: Vec<Option<Target>>,
    /// The value of each node just before the active edge, with [`Detail::Nets`].
    pub nets: Vec<Edge>,
    /// The stored bits on loops that are not known to settle.
    pub unsettled: Vec<NodeId>,
}

/// Which registers and observation points are active within a cycle, before its active edge.
pub struct Activity {
    /// The stored bits whose upset may end differently in the two halves.
    pub timed: Vec<NodeId>,
    /// Whether a stored bit can change in the middle: a latch, or a flip-flop on the other edge.
    pub changes_midway: bool,
    /// The observation points that are read at the end of the first half too.
    early_ends: Vec<NodeId>,
    /// The observation points that are clocks, and are read at every step.
    clock_ends: Vec<NodeId>,
}

impl Activity {
    pub fn of(netlist: &Netlist, clocks: &Clocks, held: &Held, detail: Detail) -> Self {
        let mut events =
            Events::new(Nets::new(netlist, clocks, held, Detail::Ends, &[]), Half::First, &[]);
        let start = events.bits.clone();
        events.settle();
        let first = events.bits.clone();
        events.middle();
        let states = || netlist.registers.iter().map(|register| register.state).enumerate();
        let mut changing: BitVec = BitVec::repeat(false, netlist.node_count());
        let midway = states().filter(|&(at, _)| events.bits[at] != first[at]);
        midway.for_each(|(_, state)| changing.set(state.index(), true));
        let (changing, ticking) = match changing.any() {
            true => (reached_from(netlist, &changing), clocks.reach(netlist)),
            false => (changing.clone(), changing),
        };

        // A black box may take its data at either edge, and an output may be a gated clock.
        let (clock_pins, data_pins) = netlist.sinks.split_at(netlist.clock_sinks);
        let ports = || netlist.output_nodes().filter(|port| changing[port.index()]);
        let is_enable = |pin| netlist.tri_states.of(pin).is_some_and(|net| net.enable == pin);
        let early_ends = data_pins
            .iter()
            .copied()
            .filter(|&pin| changing[pin.index()] && (detail == Detail::Proof || !is_enable(pin)));
        let early_ends: Vec<NodeId> =
            early_ends.chain(ports().filter(|_| detail == Detail::Proof)).collect();
        let gated = ports().filter(|port| ticking[port.index()]);
        let clock_ends: Vec<NodeId> = clock_pins.iter().copied().chain(gated).collect();

        let read = events.loaded.iter().chain(&early_ends).chain(&clock_ends).copied();
        let read = netlist.cone(read.chain(netlist.control_pins()));
        let timed = states().filter(|&(at, state)| {
            read[state.index()] || [first[at], events.bits[at]] != [start[at]; 2]
        });
        let timed = timed.map(|(_, state)| state).collect();
        Self { timed, changes_midway: changing.any(), early_ends, clock_ends }
    }
}

impl TimeFrame {
    /// Inputs in `held` become constants. A register in it does not.
    pub fn new(netlist: &Netlist, clocks: &Clocks, held: &Held, detail: Detail) -> Self {
        let activity = Activity::of(netlist, clocks, held, detail);
        let mut switched = if detail == Detail::Ends { Vec::new() } else { activity.timed.clone() };
        loop {
            let nets = Nets::new(netlist, clocks, held, detail, &switched);
            let (frame, mut repeated) = Self::cycle(nets, &activity, detail);
            if repeated.is_empty() {
                return frame;
            }
            repeated.sort_unstable();
            repeated.dedup();
            switched.extend(repeated);
        }
    }

    /// The active edge alone, from the values just before it.
    pub fn edge(netlist: &Netlist, clocks: &Clocks, held: &Held) -> Self {
        let nets = Nets::new(netlist, clocks, held, Detail::Ends, &[]);
        let mut events = Events::new(nets, Half::Second, &[]);
        events.settle();
        events.edge();
        Self::of(events, Vec::new())
    }

    /// The steps that `fault` inverts. A site that nothing reads has none.
    pub fn steps_of(&self, fault: &Fault) -> impl Iterator<Item = usize> {
        fault.sites().iter().filter_map(|site| Some(self.targets[site.index()]?.step))
    }

    fn of(events: Events, mut outputs: Vec<Edge>) -> Self {
        let Events { nets, bits, mut clock_values, unsettled, .. } = events;
        clock_values.sort_unstable_by_key(|edge| edge.index());
        clock_values.dedup_by_key(|edge| edge.index());
        outputs.extend(clock_values);
        let (steps, targets) = (nets.graph.steps, Vec::new());
        Self { steps, outputs, nexts: bits, targets, nets: Vec::new(), unsettled }
    }

    /// The frame, and the gates that were built more than once and so still need a switch.
    fn cycle(nets: Nets, activity: &Activity, detail: Detail) -> (Self, Vec<NodeId>) {
        let netlist = nets.netlist;
        let mut events = Events::new(nets, Half::First, &activity.clock_ends);
        let read = |events: &mut Events, nodes: &mut dyn Iterator<Item = NodeId>| -> Vec<Edge> {
            nodes.map(|node| events.nets.read(&mut events.data, node)).collect()
        };
        events.settle();
        let first = events.bits.clone();
        events.upset();
        let mut observed = read(&mut events, &mut activity.early_ends.iter().copied());
        events.middle();
        let second = events.bits.clone();
        events.upset();
        let boxes = netlist.sinks[netlist.clock_sinks..].iter().copied();
        observed.extend(read(&mut events, &mut netlist.output_nodes().chain(boxes)));
        let nets = read(&mut events, &mut netlist.nodes().filter(|_| detail == Detail::Nets));
        events.edge();

        let mut targets = Vec::new();
        if detail != Detail::Ends {
            let nets = &mut events.nets;
            targets.extend(netlist.nodes().map(|node| {
                let value = nets.gate_value(node)?;
                Some(Target { step: nets.switches.get(&node).unwrap_or(&value).index(), value })
            }));
            for (at, register) in netlist.registers.iter().enumerate() {
                targets[register.state.index()] = Some(match nets.switches.get(&register.state) {
                    None => Target { step: 1 + at, value: Edge::new(1 + at, false) },
                    Some(&switch) => {
                        let is_late = nets.strikes_in(Half::Second);
                        let value = nets.graph.mux(is_late, second[at], first[at]);
                        Target { step: switch.index(), value }
                    }
                });
            }
        }
        let mut repeated = std::mem::take(&mut events.nets.repeated);
        repeated.retain(|gate| !events.nets.switches.contains_key(gate));
        (Self { targets, nets, ..Self::of(events, observed) }, repeated)
    }
}
