//! What a glitch does on a clock or an asynchronous pin. One that is wide enough is an extra edge, a
//! set or a reset, and does harm if that changes the stored bit.

use super::{State, Striker};
use crate::Result;
use crate::netlist::{Kind, Netlist, NodeId};
use crate::radiation::{self, Cell, Technology};
use crate::sim::Lists;
use crate::timing::{DesignTiming, NANOSECOND};

/// A library's least width is one at which a register is sure to act, and at nearly its full speed.
/// In SPICE, sky130's dfxtp_1 acts on pulses down to this share of that.
const ACTING: f32 = 0.64;

pub(super) struct Controls {
    at_node: Lists,
    pins: Vec<ControlPin>,
}

struct ControlPin {
    /// The number of its register, unless it is of a black box.
    register: Option<usize>,
    /// The value that it gives the bit, unless it is a clock.
    forces: Option<bool>,
    /// The narrowest pulse on which it acts.
    least: f32,
}

impl Controls {
    pub fn of(
        netlist: &Netlist,
        timing: &DesignTiming,
        technology: Option<&Technology>,
    ) -> Result<Self> {
        let mut all = Vec::new();
        for (number, bit) in netlist.registers.iter().enumerate() {
            let (instance, cell) = (
                netlist.node(bit.state).instance,
                Cell { kind: radiation::Kind::Register, name: netlist.register_type(bit) },
            );
            for (node, forces) in
                [(bit.clock, None), (bit.set, Some(true)), (bit.reset, Some(false))]
            {
                let Some(node) = node else { continue };
                let is_inside = matches!(netlist.node(node).kind, Kind::Wiring(_))
                    && netlist.node(node).instance == instance;
                let net = netlist.inputs_of(node).next().filter(|_| is_inside).unwrap_or(node);
                let given = technology.and_then(|it| {
                    it.find(cell, |entry| entry.least_pulses_s[usize::from(forces.is_some())])
                });
                let least = match (given, instance) {
                    (Some((_, seconds)), _) => (seconds / NANOSECOND) as f32,
                    (None, Some(instance)) => {
                        ACTING * timing.least_pulse(netlist, net, instance)?
                    }
                    (None, None) => 0.0,
                };
                all.push((node, ControlPin { register: Some(number), forces, least }));
            }
        }
        all.extend(
            netlist
                .macro_clock_pins()
                .map(|node| (node, ControlPin { register: None, forces: None, least: 0.0 })),
        );
        let at_node =
            Lists::group(netlist.node_count(), all.iter().map(|pin| pin.0.index()).zip(0..));
        Ok(Self { at_node, pins: all.into_iter().map(|pin| pin.1).collect() })
    }

    #[inline]
    pub fn at(&self, node: NodeId) -> &[u32] {
        self.at_node.get(node.index())
    }
}

#[derive(Default)]
pub struct Upsets {
    /// The stored bits that change, in order.
    pub bits: Vec<NodeId>,
    /// Whether a black box or a memory gets an extra edge.
    pub clocks_a_box: bool,
}

impl Upsets {
    pub fn is_harmful(&self) -> bool {
        self.clocks_a_box || !self.bits.is_empty()
    }
}

impl Striker<'_> {
    /// What the strike does through clock and asynchronous pins.
    pub fn upsets(&self, state: State) -> Upsets {
        let (controls, mut upsets) = (&self.circuit.controls, Upsets::default());
        for &node in self.touched.iter().filter(|&&node| self.circuit.is_control_pin(node)) {
            let widest = self.pulses(node).map(|[start, end]| end - start).fold(0.0, f32::max);
            let pins = controls.at(node).iter().map(|&at| &controls.pins[at as usize]);
            for pin in pins.filter(|pin| widest >= pin.least) {
                let Some(bit) = pin.register.map(|number| &self.circuit.netlist.registers[number])
                else {
                    upsets.clocks_a_box = true;
                    continue;
                };
                let is_active = |pin: Option<NodeId>| pin.is_some_and(|pin| state.is_one(pin));
                let (stored, lasts) = (state.is_one(bit.state), widest.is_infinite());
                let would_load = stored != state.is_one(bit.next);
                let changes = match pin.forces {
                    // A set or a reset that is let go lets the next edge load.
                    Some(_) if state.is_one(node) => lasts && would_load,
                    Some(value) => stored != value && !is_active(bit.reset),
                    None if is_active(bit.set) || is_active(bit.reset) => false,
                    // A pulse has an edge each way, but does nothing to a latch that is open.
                    None => {
                        would_load
                            && (lasts
                                || !bit.trigger.is_level()
                                || state.is_one(node) == bit.trigger.is_inverted())
                    }
                };
                upsets.bits.extend(changes.then_some(bit.state));
            }
        }
        upsets.bits.sort_unstable();
        upsets.bits.dedup();
        upsets
    }
}
