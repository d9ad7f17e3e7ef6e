//! Works out how a draft changes sensitivity, area and timing, and commits it to the network.
//!
//! Faults are simulated through the gates that the draft can affect, before and after it. A net's
//! known observability changes only in the vectors where those two simulations differ. So what the
//! window cannot show, such as reconvergence far ahead, cancels out.

use super::bits::{Ones, Signature};
use super::network::{Id, LINK, LogicNetwork, Node};
use super::window::{NodeSet, SIZE, Window, WindowGraph};
use crate::map::cells::PINS;
use crate::timing::Edges;

/// If a net has more readers outside the affected gates than this, its observability through them
/// is taken to be its whole observability.
const READERS: usize = 10;
/// The delay that a slower transition adds to the next gate, as a fraction of the increase in slew.
const SLEW_DELAY: f32 = 0.25;

/// The cost of a net's slack, which rises steeply as paths come near the limit on delay.
#[derive(Clone, Copy, Debug)]
pub struct DelayPenalty {
    /// What a net without slack costs, and the slack over which that falls by a factor of e.
    pub price: f32,
    pub softness: f32,
}

impl DelayPenalty {
    pub fn cost(&self, edges: &Edges, required: [f32; 2]) -> f32 {
        let x = edges.lateness(required) / self.softness;
        // (1 + x/8)^8 stands in for e^x, which math libraries round differently.
        let near = (1.0 + x.min(1.0) / 8.0).max(0.0);
        let squared = near * near;
        self.price * (squared * squared) * (squared * squared) * x.max(1.0)
    }
}

pub struct Evaluator {
    /// The nodes that the draft can affect, before and after it.
    old: NodeSet,
    new: NodeSet,
    /// For each node, the vectors in which its fault is observed through a reader that is not
    /// affected.
    outside: Vec<Signature>,
    observed: [Vec<Signature>; 2],
    flipped: Vec<Signature>,
    costs: [f32; SIZE],
    pending: Vec<Id>,
}

impl Evaluator {
    pub fn new() -> Self {
        let lanes = || vec![Signature::ZERO; SIZE];
        let (outside, observed, flipped) = (lanes(), [lanes(), lanes()], lanes());
        Self { old: 0, new: 0, outside, observed, flipped, costs: [0.0; SIZE], pending: Vec::new() }
    }

    /// Finds the nodes that the draft affects. Gives the area that it adds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn area(&mut self, network: &LogicNetwork, window: &Window) -> f32 {
        let (before, draft) = (&window.before, &window.draft);
        let existing = NodeSet::MAX >> (SIZE - window.ids.len());
        let alive = draft.cone(window.outputs) | window.leaves;
        let touched = (window.changed | window.revalued) & (alive | existing);
        let affected = draft.cone(touched & alive) | before.cone(touched & existing);
        self.old = before.cone(affected & existing);
        self.new = (affected | self.old) & alive;
        let area = |graph: &WindowGraph, nodes: NodeSet| -> f32 {
            let gates = Ones(nodes & !window.leaves).map(|node| graph.gates[node].kind);
            gates.map(|kind| network.kinds[kind as usize].area).sum()
        };
        area(draft, self.new) - area(before, self.old)
    }

    /// Whether `id` is one of the affected gates.
    #[inline(always)]
    fn is_inside(&self, window: &Window, id: Id) -> bool {
        window.place(id).is_some_and(|node| (self.old & !window.leaves) >> node & 1 == 1)
    }

    /// What the draft adds to the observed total.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sensitivity(&mut self, network: &LogicNetwork, window: &Window) -> f32 {
        let mut exits: NodeSet = 0;
        for node in Ones(self.old & !window.leaves) {
            let id = window.ids[node];
            let readers = &network.readers[id as usize];
            let away = readers.iter().filter(|&&reader| !self.is_inside(window, reader)).count();
            let mut observed = network.observed[id as usize];
            if away < readers.len() && away <= READERS {
                let flipped = !network.values[id as usize];
                observed = if network.node(id).is_endpoint {
                    network.beyond[id as usize]
                } else {
                    Signature::ZERO
                };
                for &reader in readers {
                    if !self.is_inside(window, reader) {
                        observed = observed | network.observed_through(reader, id, &flipped);
                    }
                }
            }
            self.outside[node] = observed;
            exits |= NodeSet::from(away > 0 || network.node(id).is_endpoint) << node;
        }
        for side in 0..2 {
            self.follow(network, window, side, exits);
        }
        let mut change = 0.0;
        for node in Ones(self.old & !window.leaves) {
            change -= network.costs[window.ids[node] as usize];
        }
        for node in Ones(self.new & !window.leaves) {
            let mut observed = self.observed[1][node];
            if let Some(&id) = window.ids.get(node) {
                let known = network.observed[id as usize];
                observed = known ^ (self.observed[0][node] ^ observed) & (known ^ observed);
                self.observed[1][node] = observed;
            }
            self.costs[node] =
                network.cost(window.draft.gates[node].kind, window.value(network, node), &observed);
            change += self.costs[node];
        }
        change
    }

    /// Finds the vectors in which a fault at each affected gate is observed, before (`side` 0) or
    /// after the draft.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn follow(&mut self, network: &LogicNetwork, window: &Window, side: usize, exits: NodeSet) {
        let (graph, nodes) = [(&window.before, self.old), (&window.draft, self.new)][side];
        let (gates, observed) = (nodes & !window.leaves, &mut self.observed[side]);
        let value = |node: usize| match side {
            0 => &network.values[window.ids[node] as usize],
            _ => window.value(network, node),
        };
        let (mut order, mut readers, mut count) = ([0; SIZE], [0; SIZE], 0);
        for &node in graph.order.iter().filter(|&node| gates >> node & 1 == 1) {
            (order[count], count) = (node, count + 1);
            graph.gates[node].fanins().for_each(|fanin| readers[fanin] |= 1 << node);
        }
        for first in (0..count).rev() {
            let stem = order[first];
            let mut all = if exits >> stem & 1 == 1 { self.outside[stem] } else { Signature::ZERO };
            let (mut queued, mut reached): (NodeSet, NodeSet) = (readers[stem], 1 << stem);
            self.flipped[stem] = !*value(stem);
            for &node in &order[first + 1..count] {
                if queued >> node & 1 == 0 {
                    continue;
                }
                let gate = &graph.gates[node];
                let input = |pin: usize| match gate.fanin(pin) {
                    fanin if reached >> fanin & 1 == 1 => &self.flipped[fanin],
                    fanin => value(fanin),
                };
                let flipped = network.kinds[gate.kind as usize].cover.evaluate(input);
                queued &= !(1 << node);
                if queued == 0 {
                    all = all | (flipped ^ *value(node)) & observed[node];
                    break;
                } else if exits >> node & 1 == 1 {
                    all = all | (flipped ^ *value(node)) & self.outside[node];
                }
                (self.flipped[node], queued, reached) =
                    (flipped, queued | readers[node], reached | 1 << node);
            }
            observed[stem] = all;
        }
    }

    /// What the draft adds to the cost of delay, or `None` if it overloads a driver.
    pub fn delay(
        &self,
        network: &LogicNetwork,
        window: &Window,
        penalty: &DelayPenalty,
    ) -> Option<f32> {
        let (before, draft) = (&window.before, &window.draft);
        let old_load =
            |node: usize| window.ids.get(node).map_or(0.0, |&id| network.times[id as usize].load);
        let mut added = [0.0; SIZE];
        for (graph, nodes, sign) in [(before, self.old, -1.0), (draft, self.new, 1.0)] {
            for node in Ones(nodes & (window.changed | self.old ^ self.new)) {
                let gate = &graph.gates[node];
                let loads = &network.kinds[gate.kind as usize].loads;
                gate.fanins().zip(loads).for_each(|(fanin, load)| added[fanin] += sign * load);
            }
        }
        for &node in draft.order.iter().rev() {
            if (self.new & window.changed) >> node & 1 == 1 && draft.gates[node].kind == LINK {
                added[draft.gates[node].fanin(0)] += old_load(node) + added[node];
            }
        }
        let mut edges = [[Edges::default(); SIZE]; 2];
        let time = |graph: &WindowGraph, node: usize, known: &[Edges; SIZE], load: f32| {
            let (gate, mut inputs) = (&graph.gates[node], [Edges::default(); PINS]);
            inputs.iter_mut().zip(gate.fanins()).for_each(|(input, fanin)| *input = known[fanin]);
            network.kinds[gate.kind as usize].stage.edges(&inputs[..gate.count.into()], load)
        };
        let mut moved: NodeSet = 0;
        for leaf in Ones(self.new & window.leaves) {
            let origin = network.origin(window.ids[leaf]);
            let times = &network.times[origin as usize];
            [edges[0][leaf], edges[1][leaf]] = [times.edges; 2];
            let load = times.load + times.reserved + added[leaf];
            if added[leaf] > 0.0 && load > network.kind(origin).most_load {
                return None;
            } else if added[leaf] != 0.0 {
                edges[0][leaf] = network.edges(origin, times.load);
                edges[1][leaf] = network.edges(origin, times.load + added[leaf]);
                moved |= 1 << leaf;
            }
        }
        for &node in
            before.order.iter().filter(|&node| (self.old & !window.leaves) >> node & 1 == 1)
        {
            edges[0][node] = time(before, node, &edges[0], old_load(node));
        }
        for &node in draft.order.iter().filter(|&node| (self.new & !window.leaves) >> node & 1 == 1)
        {
            let (gate, load) = (&draft.gates[node], old_load(node) + added[node]);
            let is_changed = window.changed >> node & 1 == 1;
            let reserved =
                window.ids.get(node).map_or(0.0, |&id| network.times[id as usize].reserved);
            if (is_changed || added[node] > 0.0)
                && load + reserved > network.kinds[gate.kind as usize].most_load
            {
                return None;
            }
            let is_moved = is_changed || added[node] != 0.0 || gate.reads & moved != 0;
            edges[1][node] =
                if is_moved { time(draft, node, &edges[1], load) } else { edges[0][node] };
            moved |= NodeSet::from(is_moved) << node;
        }
        let mut change = 0.0;
        for node in Ones(moved & self.old) {
            let (id, mut after) = (window.ids[node], edges[1][node]);
            let required = match network.origin(id) {
                origin if origin != id => network.times[origin as usize].required,
                _ => network.required_by(id, |reader| !self.is_inside(window, reader)),
            };
            for edge in 0..2 {
                after.arrival[edge] += SLEW_DELAY * (after.slew[edge] - edges[0][node].slew[edge]);
            }
            change += penalty.cost(&after, required) - penalty.cost(&edges[0][node], required);
        }
        Some(change)
    }

    /// Puts the draft into the network. `has_vectors` tells whether its sensitivity was worked out.
    pub fn commit(&mut self, network: &mut LogicNetwork, window: &Window, has_vectors: bool) {
        let mut ids = [0; SIZE];
        ids[..window.ids.len()].copy_from_slice(&window.ids);
        let block = network.node(ids[window.root]).block;
        for node in Ones(self.new & !self.old) {
            ids[node] = network.add(Node { block, is_movable: true, ..Node::default() });
        }
        let gates = self.new & !window.leaves;
        let order = || window.draft.order.iter().copied().filter(|node| gates >> node & 1 == 1);
        // Readers go straight to what a link copies, so that no gate is ever a link.
        let mut sources = ids;
        for node in order() {
            let (gate, id) = (&window.draft.gates[node], ids[node]);
            if gate.kind == LINK {
                sources[node] = sources[gate.fanin(0)];
                continue;
            } else if window.changed >> node & 1 == 1 {
                let fanins = gate.fanins.map(|fanin| sources[usize::from(fanin)]);
                network.define(id, gate.kind, &fanins[..gate.count.into()]);
                self.pending.push(id);
            }
            if window.revalued >> node & 1 == 1 {
                network.values[id as usize] = window.values[node];
            }
            if has_vectors {
                (network.observed[id as usize], network.costs[id as usize]) =
                    (self.observed[1][node], self.costs[node]);
            }
        }
        for node in order().filter(|&node| sources[node] != ids[node]) {
            network.redirect(ids[node], sources[node], &mut self.pending);
        }
        let mut unread: Vec<Id> = Ones(self.old | self.new).map(|node| ids[node]).collect();
        network.prune(&mut unread);
        self.pending.reverse();
        network.rank(&mut self.pending.clone());
        network.raise(&mut self.pending);
        let living = window.draft.order.iter().filter(|&node| self.new >> node & 1 == 1);
        unread.extend(living.map(|&node| ids[node]).filter(|&id| !network.node(id).is_dead));
        for &id in &unread {
            network.update_arrival(network.origin(id));
            if network.origin(id) != id {
                network.update_arrival(id);
            }
        }
        unread.iter().rev().for_each(|&id| network.update_required(id));
    }
}
