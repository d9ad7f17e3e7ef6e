//! Measures the whole network anew: values on fresh vectors, observability and timing.
//!
//! Between two refreshes the moves keep these up to date only inside their windows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bits::{Bits, Signature};
use super::network::{Id, LINK, LogicNetwork};
use crate::map::cells::PINS;
use crate::sim::Vectors;
use crate::timing::Edges;

/// The most gates through which one fault is propagated. Beyond them, its paths count as
/// independent.
const FOLLOWED: usize = 192;

impl LogicNetwork {
    /// Simulates the block of vectors numbered `page`, and finds in which of them each node's fault
    /// is observed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn observe(&mut self, order: &[Id], vectors: &Vectors, page: u64) {
        for &(id, source) in &self.sources {
            vectors.fill(source, page * Signature::WORDS as u64, &mut self.values[id as usize].0);
        }
        let mut is_source = vec![false; self.nodes.len()];
        self.sources.iter().for_each(|&(id, _)| is_source[id as usize] = true);
        let mut places = vec![0; self.nodes.len()];
        for (place, &id) in (0..).zip(order) {
            places[id as usize] = place;
            if !is_source[id as usize] {
                let fanins = &self.node(id).fanins;
                let value = self.kind(id).cover.evaluate(|pin| &self.values[fanins[pin] as usize]);
                self.values[id as usize] = value;
            }
        }
        let mut propagator = FaultPropagator {
            order,
            places,
            marks: vec![(Id::MAX, None); self.nodes.len()],
            flipped: Vec::new(),
            queue: BinaryHeap::new(),
        };
        for &id in order.iter().rev().filter(|&&id| !is_source[id as usize]) {
            let (index, node) = (id as usize, self.node(id));
            let beyond =
                Bits([if node.is_endpoint { !0 >> node.blind } else { 0 }; Signature::WORDS]);
            let observed =
                if (!beyond).any() { propagator.follow(self, id) | beyond } else { beyond };
            self.costs[index] = self.cost(node.kind, &self.values[index], &observed);
            (self.observed[index], self.beyond[index]) = (observed, beyond);
        }
    }

    /// The edges of `id` under `load`, from those of its fanins.
    pub fn edges(&self, id: Id, load: f32) -> Edges {
        let (inputs, count) = (self.input_edges(id), self.node(id).fanins().len());
        self.kind(id).stage.edges(&inputs[..count], load)
    }

    fn input_edges(&self, id: Id) -> [Edges; PINS] {
        let mut inputs = [Edges::default(); PINS];
        for (input, &fanin) in inputs.iter_mut().zip(self.node(id).fanins()) {
            *input = self.times[fanin as usize].edges;
        }
        inputs
    }

    pub fn update_arrival(&mut self, id: Id) {
        self.times[id as usize].edges = self.edges(id, self.times[id as usize].load);
    }

    /// The required times of the edges of `id`, for those of its readers that `counts` accepts.
    #[inline(always)]
    pub fn required_by(&self, id: Id, counts: impl Fn(Id) -> bool) -> [f32; 2] {
        let mut required = self.times[id as usize].due;
        for &reader in self.readers[id as usize].iter().filter(|&&reader| counts(reader)) {
            let pins =
                self.node(reader).fanins().iter().zip(self.times[reader as usize].required_at);
            for (_, at) in pins.filter(|&(&fanin, _)| fanin == id) {
                required = [required[0].min(at[0]), required[1].min(at[1])];
            }
        }
        required
    }

    pub fn update_required(&mut self, id: Id) {
        let required = self.required_by(id, |_| true);
        let (inputs, load) = (self.input_edges(id), self.times[id as usize].load);
        let at = self.kind(id).stage.required(&inputs, load, required);
        let times = &mut self.times[id as usize];
        (times.required, times.required_at) = (required, at);
    }

    /// Sets all levels and times, for paths of at most `limit`. Gives the longest path.
    pub fn time(&mut self, order: &[Id], limit: f32) -> f32 {
        for &id in order {
            self.times[id as usize].load = self.node(id).fixed_load;
            let node = *self.node(id);
            self.times[id as usize].due = [if node.is_endpoint { limit } else { f32::INFINITY }; 2];
            let below = node.fanins().iter().map(|&fanin| self.levels[fanin as usize] + 1);
            self.levels[id as usize] = below.max().unwrap_or(0);
            for (pin, &fanin) in node.fanins().iter().enumerate().filter(|_| node.kind != LINK) {
                self.add_load(fanin, self.kind(id).loads[pin]);
            }
        }
        order.iter().for_each(|&id| self.update_arrival(id));
        order.iter().rev().for_each(|&id| self.update_required(id));
        let ends = order.iter().filter(|&&id| self.node(id).is_endpoint);
        ends.map(|&id| self.times[id as usize].edges.latest()).fold(0.0, f32::max)
    }
}

/// Propagates one fault after another, starting with the nodes nearest to the outputs.
struct FaultPropagator<'a> {
    order: &'a [Id],
    places: Vec<u32>,
    /// For each node, the last fault that queued it, and its entry in `flipped` if its value
    /// changed.
    marks: Vec<(Id, Option<u32>)>,
    flipped: Vec<Signature>,
    queue: BinaryHeap<Reverse<u32>>,
}

impl FaultPropagator<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn spread(&mut self, network: &LogicNetwork, stem: Id, id: Id, value: Signature) {
        self.marks[id as usize] = (stem, Some(self.flipped.len() as u32));
        self.flipped.push(value);
        for &reader in &network.readers[id as usize] {
            if self.marks[reader as usize].0 != stem {
                self.marks[reader as usize] = (stem, None);
                self.queue.push(Reverse(self.places[reader as usize]));
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn follow(&mut self, network: &LogicNetwork, stem: Id) -> Signature {
        self.flipped.clear();
        self.spread(network, stem, stem, !network.values[stem as usize]);
        let mut observed = Signature::ZERO;
        while let Some(Reverse(place)) = self.queue.pop() {
            let id = self.order[place as usize];
            let (node, value) = (network.node(id), network.values[id as usize]);
            let input = |pin: usize| match self.marks[node.fanins[pin] as usize] {
                (flip, Some(entry)) if flip == stem => &self.flipped[entry as usize],
                _ => &network.values[node.fanins[pin] as usize],
            };
            let differs = (network.kind(id).cover.evaluate(input) ^ value) & !observed;
            // With nothing else queued, this node is the whole frontier.
            if self.queue.is_empty() || node.is_endpoint || self.flipped.len() > FOLLOWED {
                observed = observed | differs & network.observed[id as usize];
            } else if differs.any() {
                self.spread(network, stem, id, value ^ differs);
            }
        }
        observed
    }
}
