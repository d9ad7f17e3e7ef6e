//! Follows one pulse through the gates, in topological order and edge by edge.
//!
//! An edge that comes soon after the last one of its gate finds the output still on its way, and so
//! is faster (Bellido's degradation model). If it overtakes that one, both vanish.

use std::ops::Range;

use super::capture::Windows;
use super::{Pulse, State, TimedCircuit};
use crate::netlist::NodeId;
use crate::sim::Worklist;

/// The share of its own slew by which an input's edge acts before its middle, and the share of the
/// output's last slew in which the degradation falls by a factor of e. Both were fitted to SPICE.
const LEAD: f32 = 0.17;
const SETTLING: f32 = 0.64;
/// Past so many edges on one net, its narrowest pulses are dropped. Only cells without slews get there.
const MOST_EDGES: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub time: f32,
    slew: f32,
}

/// The working memory of one thread, with the waveforms of its last strike.
pub struct Striker<'c> {
    pub(super) circuit: &'c TimedCircuit<'c>,
    edges: Vec<Edge>,
    /// For each node, its part of those.
    spans: Vec<Range<u32>>,
    /// The nodes that have any, in topological order.
    pub touched: Vec<NodeId>,
    pub(super) pending: Worklist,
    /// The edges at the inputs of one gate, each with its input and its new value.
    arriving: Vec<(Edge, usize, bool)>,
    values: Vec<u64>,
    pub(super) windows: Windows,
    /// The gates that it has evaluated, and their edges.
    pub work: u64,
}

impl<'c> Striker<'c> {
    pub fn new(circuit: &'c TimedCircuit) -> Self {
        let nodes = circuit.netlist.node_count();
        let (edges, touched, arriving, values, windows, work) = Default::default();
        Self {
            circuit,
            edges,
            spans: vec![0..0; nodes],
            touched,
            pending: Worklist::new(nodes),
            arriving,
            values,
            windows,
            work,
        }
    }

    /// Strikes `site` while the design rests in `state`.
    pub fn strike(&mut self, site: NodeId, state: State, pulse: Pulse) {
        self.touched.drain(..).for_each(|node| self.spans[node.index()] = 0..0);
        self.edges.clear();
        self.work += 1;
        let (width, [first, second]) = self.circuit.born(site, state, pulse);
        if width > 0.0 {
            self.edges.push(Edge { time: 0.0, slew: first });
            self.edges.extend(width.is_finite().then_some(Edge { time: width, slew: second }));
            self.keep(site, 0);
        }
        while let Some(node) = self.pending.pop().map(|node| NodeId::new(node as usize)) {
            let start = self.edges.len();
            self.pass(node, state);
            if self.edges.len() > start {
                self.keep(node, start);
            }
        }
        self.find_windows(state);
    }

    /// The edges from `start` on are those of `node`.
    fn keep(&mut self, node: NodeId, start: usize) {
        while self.edges.len() - start > MOST_EDGES {
            let width = |at: &usize| self.edges[at + 1].time - self.edges[*at].time;
            let narrowest =
                (start..self.edges.len() - 1).min_by(|a, b| width(a).total_cmp(&width(b)));
            narrowest.into_iter().for_each(|at| drop(self.edges.drain(at..at + 2)));
        }
        self.spans[node.index()] = start as u32..self.edges.len() as u32;
        self.touched.push(node);
        self.pending.extend(self.circuit.readers.get(node.index()));
    }

    #[inline]
    pub(super) fn edges_of(&self, node: NodeId) -> &[Edge] {
        let span = &self.spans[node.index()];
        &self.edges[span.start as usize..span.end as usize]
    }

    /// The times between which `node` is wrong. The last may never end.
    pub fn pulses(&self, node: NodeId) -> impl Iterator<Item = [f32; 2]> {
        let pairs = self.edges_of(node).chunks(2);
        pairs.map(|pair| [pair[0].time, pair.get(1).map_or(f32::INFINITY, |edge| edge.time)])
    }

    /// Adds the edges of `node`, from those of its inputs.
    fn pass(&mut self, node: NodeId, state: State) {
        let Self { circuit, edges, spans, arriving, values, .. } = self;
        let (inputs, logic) = (circuit.inputs.get(node.index()), circuit.logic(node));
        let (timing, instance) = (circuit.timing, circuit.netlist.node(node).instance);
        let mut bits = 0;
        arriving.clear();
        values.clear();
        for (at, source) in inputs.iter().map(|&input| NodeId::new(input as usize)).enumerate() {
            let (mut value, span) = (state.is_one(source), &spans[source.index()]);
            match logic {
                Some(_) => bits |= u64::from(value) << at,
                None => values.push(value.into()),
            }
            let wire = if span.is_empty() || instance.is_none() {
                [0.0; 2]
            } else {
                timing.wire(source, instance)
            };
            let mut last = f32::NEG_INFINITY;
            for edge in &edges[span.start as usize..span.end as usize] {
                value = !value;
                last = last.max(edge.time + wire[usize::from(value)]);
                arriving.push((Edge { time: last, ..*edge }, at, value));
            }
        }
        arriving.sort_by(|a, b| a.0.time.total_cmp(&b.0.time));
        self.work += 1 + arriving.len() as u64 / 2;
        let evaluate = |bits: u64, values: &[u64]| match logic {
            Some(logic) => logic.table >> bits & 1,
            None => circuit.netlist.function(node).map_or(0, |it| it.evaluate_words(values) & 1),
        };
        let (start, mut output) = (edges.len(), evaluate(bits, values));
        for &(Edge { time, slew }, input, value) in arriving.iter() {
            match logic {
                Some(_) => bits ^= 1 << input,
                None => values[input] = value.into(),
            }
            if std::mem::replace(&mut output, evaluate(bits, values)) == output {
                continue;
            }
            let source = (input, NodeId::new(inputs[input] as usize));
            let found = timing.edge(node, source, [value.into(), output as usize], (bits, slew));
            let [delay, own] = found.unwrap_or([0.0, slew]);
            let mut edge = Edge { time: time + delay, slew: own };
            if let Some(&last) = edges[start..].last() {
                let since = (time - last.time - LEAD * slew) / (SETTLING * last.slew).max(1e-6);
                edge.time -= delay.abs() * libm::expf((-since).min(20.0));
                if edge.time <= last.time {
                    edges.pop();
                    continue;
                }
            }
            edges.push(edge);
        }
    }

    /// The nodes to invert in a simulation without delays, so that of the endpoints just those in
    /// `wrong` are.
    pub fn flips(&mut self, wrong: &[NodeId], state: State) -> Vec<NodeId> {
        let (circuit, mut flips) = (self.circuit, Vec::new());
        let mut differing = rustc_hash::FxHashSet::default();
        wrong.iter().for_each(|node| self.pending.extend(&[node.index() as u32]));
        while let Some(node) = self.pending.pop().map(|node| NodeId::new(node as usize)) {
            // Lane 0 is at rest, and lane 1 has the flips.
            let inputs =
                circuit.inputs.get(node.index()).iter().map(|&input| NodeId::new(input as usize));
            self.values.clear();
            self.values.extend(inputs.map(|it| {
                (3 * u64::from(state.is_one(it))) ^ (2 * u64::from(differing.contains(&it)))
            }));
            let lanes =
                circuit.netlist.function(node).map_or(0, |it| it.evaluate_words(&self.values));
            let differs = lanes & 1 != lanes >> 1 & 1;
            let wanted = if circuit.is_endpoint(node) {
                wrong.binary_search(&node).is_ok()
            } else {
                differs
            };
            flips.extend((wanted != differs).then_some(node));
            if wanted {
                differing.insert(node);
                self.pending.extend(circuit.readers.get(node.index()));
            }
            self.work += 1;
        }
        flips
    }
}
