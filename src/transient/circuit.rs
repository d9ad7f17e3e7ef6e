//! A design as the timed simulation needs it.

use rustc_hash::FxHashMap;

use super::control::Controls;
use super::endpoints::Endpoints;
use super::forcing::Forcing;
use super::{Birth, Pulse};
use crate::Result;
use crate::logic::counting_word;
use crate::netlist::{FunctionId, Kind, Netlist, NodeId};
use crate::radiation::Technology;
use crate::sim::Lists;
use crate::timing::{DesignTiming, NANOSECOND, WORD_INPUTS};

/// The physics that the library does not give.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub technology: Option<&'a Technology>,
    /// The rise and the fall time of a strike's current.
    pub current_s: [f64; 2],
    /// The width of a pulse at a gate whose drive is not known.
    pub pulse_s: f64,
    /// What widens the window of an endpoint for which the technology has none.
    pub window_s: f64,
}

/// The values of all nodes in one of 64 lanes.
#[derive(Clone, Copy)]
pub struct State<'a> {
    pub words: &'a [u64],
    pub lane: u32,
}

impl State<'_> {
    #[inline]
    pub fn is_one(self, node: NodeId) -> bool {
        self.words[node.index()] >> self.lane & 1 == 1
    }
}

/// A function of few inputs.
pub(super) struct Logic {
    pub table: u64,
    pub sets: Vec<Forcing>,
}

pub struct TimedCircuit<'a> {
    pub netlist: &'a Netlist,
    pub timing: &'a DesignTiming,
    pub(super) inputs: Lists,
    pub(super) readers: Lists,
    logics: Vec<Logic>,
    /// For each node, its entry in those, which is none if it is a source or has many inputs.
    logic_of: Vec<u32>,
    /// For each stage of the timing.
    births: Vec<Option<Birth>>,
    pub(super) ends: Endpoints<'a>,
    pub(super) controls: Controls,
    pulse_s: f64,
}

impl<'a> TimedCircuit<'a> {
    pub fn new(netlist: &'a Netlist, timing: &'a DesignTiming, model: Model<'a>) -> Result<Self> {
        let pins = netlist
            .nodes()
            .flat_map(|node| netlist.inputs_of(node).map(move |input| (node, input)));
        let pins = Vec::from_iter(pins.map(|(node, input)| (node.index(), input.index())));
        let (mut logics, mut known) = (Vec::new(), FxHashMap::<FunctionId, u32>::default());
        let logic_of = netlist.nodes().map(|node| {
            let function = netlist.node(node).kind.function();
            let Some(id) = function.filter(|&id| netlist.functions[id].inputs() <= WORD_INPUTS)
            else {
                return u32::MAX;
            };
            *known.entry(id).or_insert_with(|| {
                let function = &netlist.functions[id];
                let words = Vec::from_iter(
                    (0..function.inputs() as u32).map(|input| counting_word(input, 0)),
                );
                let table = function.evaluate_words(&words);
                logics.push(Logic { table, sets: Forcing::all(table, words.len()) });
                logics.len() as u32 - 1
            })
        });
        let logic_of = logic_of.collect();
        let births = timing.bare.outputs.iter().zip(&timing.bare.stages).map(|(output, stage)| {
            output.as_ref().map_or(Ok(None), |output| {
                Birth::of(output, stage, model.technology, model.current_s)
            })
        });
        Ok(Self {
            netlist,
            timing,
            inputs: Lists::group(
                netlist.node_count(),
                pins.iter().map(|&(node, input)| (node, input as u32)),
            ),
            readers: Lists::group(
                netlist.node_count(),
                pins.iter().map(|&(node, input)| (input, node as u32)),
            ),
            logics,
            logic_of,
            births: births.collect::<Result<_>>()?,
            ends: Endpoints::of(netlist, timing, model),
            controls: Controls::of(netlist, timing, model.technology)?,
            pulse_s: model.pulse_s,
        })
    }

    #[inline]
    pub(super) fn logic(&self, node: NodeId) -> Option<&Logic> {
        self.logics.get(self.logic_of[node.index()] as usize)
    }

    pub fn birth(&self, gate: NodeId) -> Option<&Birth> {
        self.births[self.timing.bare.stage_of[gate.index()] as usize].as_ref()
    }

    /// Whether `node` is a data endpoint.
    #[inline]
    pub fn is_endpoint(&self, node: NodeId) -> bool {
        !self.ends.at(node).is_empty()
    }

    /// Whether `node` is on a clock or an asynchronous pin.
    #[inline]
    pub fn is_control_pin(&self, node: NodeId) -> bool {
        !self.controls.at(node).is_empty()
    }

    /// The state of a gate's inputs, its value, and the load against which it recovers.
    fn at_rest(&self, gate: NodeId, state: State) -> ((u64, bool), f32) {
        let inputs = self.inputs.get(gate.index()).iter().take(WORD_INPUTS).enumerate();
        let bits =
            inputs.map(|(at, &input)| u64::from(state.is_one(NodeId::new(input as usize))) << at);
        let [fall, rise] = self.timing.loads[gate.index()];
        ((bits.sum(), state.is_one(gate)), (fall + rise) / 2.0)
    }

    /// The coulombs up to which a strike on `site` makes no pulse.
    pub fn critical_charge(&self, site: NodeId, state: State) -> f64 {
        let birth = self.birth(site).filter(|_| self.netlist.node(site).kind != Kind::State);
        birth.map_or(0.0, |birth| {
            let (at, load) = self.at_rest(site, state);
            birth.critical(at, load)
        })
    }

    /// The width of the pulse on `site`, and the slews of its two edges.
    pub(super) fn born(&self, site: NodeId, state: State, pulse: Pulse) -> (f32, [f32; 2]) {
        let value = usize::from(state.is_one(site));
        let usual = [1 - value, value].map(|edge| self.timing.edges[site.index()].slew[edge]);
        match (pulse, self.birth(site)) {
            (Pulse::Charge(charge), Some(birth)) => {
                let (at, load) = self.at_rest(site, state);
                (birth.width(at, load, charge), birth.slews)
            }
            (Pulse::Charge(_), None) => ((self.pulse_s / NANOSECOND) as f32, usual),
            (Pulse::Width(width), _) => ((width / NANOSECOND).min(1e30) as f32, usual),
            (Pulse::Lasting, _) => (f32::INFINITY, usual),
        }
    }
}
