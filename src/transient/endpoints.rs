//! The data endpoints of a design, each with the edge of the clock that samples it.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::Model;
use crate::netlist::{Netlist, NodeId};
use crate::radiation::{Cell, Kind};
use crate::sim::Lists;
use crate::timing::{DesignTiming, NANOSECOND, Sampling};

/// Clocks are in step if one is generated from the other, and its period is up to so many of those.
const MOST_IN_STEP: f64 = 16.0;

pub(super) struct Endpoints<'a> {
    at_node: Lists,
    pub samplers: Vec<Sampler<'a>>,
    pub beats: Vec<Beat>,
    /// What widens a window that has no table.
    pub margin: f32,
}

pub(super) struct Sampler<'a> {
    pub beat: usize,
    pub skew: f32,
    /// For a pulse from 1 and for one from 0: widths with their windows, in seconds.
    pub table: Option<&'a [Vec<[f64; 2]>; 2]>,
}

/// One edge of one clock. Periods are in those of the fastest clock.
#[derive(Clone, Copy)]
pub(super) struct Beat {
    pub period: f64,
    pub phase: f64,
    /// The clocks that are in step with it, and after how many of its periods they all repeat.
    pub group: usize,
    pub repeats: u32,
    /// Whether a simulation of cycles lets it tick or not. An output is read in every cycle.
    pub is_simulated: bool,
}

impl<'a> Endpoints<'a> {
    pub fn of(netlist: &Netlist, timing: &DesignTiming, model: Model<'a>) -> Self {
        let table = |bit| {
            let cell = Cell { kind: Kind::Register, name: netlist.register_type(bit) };
            Some(model.technology?.find(cell, |entry| entry.windows.as_ref())?.1)
        };
        let mut all = Vec::from_iter(
            netlist
                .registers
                .iter()
                .map(|bit| (bit.next, timing.of_register(netlist, bit), table(bit))),
        );
        all.extend(netlist.output_nodes().map(|node| (node, timing.of_output(node), None)));
        let (clock_pins, mut sampled) =
            (FxHashSet::from_iter(netlist.macro_clock_pins()), FxHashSet::default());
        let sinks = FxHashSet::from_iter(netlist.sinks[netlist.clock_sinks..].iter().copied());
        for &instance in &netlist.black_boxes {
            let nets = || {
                netlist
                    .terminals_of(instance)
                    .iter()
                    .filter(|pin| !netlist.drives(pin))
                    .filter_map(|pin| pin.node)
            };
            let Some(clock) = nets().find(|net| clock_pins.contains(net)) else { continue };
            for net in nets().filter(|net| sinks.contains(net)) {
                sampled.insert(net);
                all.push((net, timing.sampling(netlist, net, Some(instance), (clock, true)), None));
            }
        }
        let others =
            netlist.sinks[netlist.clock_sinks..].iter().filter(|net| !sampled.contains(net));
        all.extend(others.map(|&net| (net, Sampling::default(), None)));

        // An endpoint without a clock of its own has the fastest.
        let fastest = timing.fastest_clock(netlist);
        let mut keys = IndexSet::new();
        let samplers =
            all.iter().enumerate().map(|(at, &(_, Sampling { clock, phase, skew, .. }, table))| {
                Sampler {
                    beat: keys
                        .insert_full((
                            clock.or(fastest),
                            phase.to_bits(),
                            at < netlist.registers.len() || clock.or(fastest) == fastest,
                        ))
                        .0,
                    skew,
                    table,
                }
            });
        let samplers = samplers.collect();
        let clock = |number: Option<usize>| number.and_then(|number| timing.clocks[number]);
        let unit = clock(fastest).map_or(1.0, |clock| clock.waveform.period);
        let of_key =
            |number| clock(number).map_or((1.0, 0), |it| (it.waveform.period / unit, it.family));
        let mut slowest = Vec::from_iter(keys.iter().map(|key| of_key(key.0)));
        slowest.sort_by(|a, b| b.0.total_cmp(&a.0));
        let beats = keys.iter().map(|&(number, phase, is_simulated)| {
            let (period, family) = of_key(number);
            let is_in_step = |&(span, other): &(f64, usize)| {
                other == family
                    && span / period <= MOST_IN_STEP
                    && (span / period - (span / period).round().max(1.0)).abs() < 1e-6
            };
            let group =
                slowest.iter().position(is_in_step).expect("a clock is in step with itself");
            Beat {
                period,
                phase: f32::from_bits(phase).into(),
                group,
                is_simulated,
                repeats: (slowest[group].0 / period).round() as u32,
            }
        });
        Self {
            at_node: Lists::group(
                netlist.node_count(),
                all.iter().map(|end| end.0.index()).zip(0..),
            ),
            samplers,
            beats: beats.collect(),
            margin: (model.window_s / NANOSECOND).min(1e30) as f32,
        }
    }

    #[inline]
    pub fn at(&self, node: NodeId) -> &[u32] {
        self.at_node.get(node.index())
    }
}
