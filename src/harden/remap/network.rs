//! The logic network that the search edits, with the values, observability and timing of each net.

use std::sync::Arc;

use super::bits::{Cover, Signature};
use crate::map::cells::PINS;
use crate::netlist::NodeId;
use crate::netlist::hierarchy::{BlockId, CellInstanceId, WireId};
use crate::timing::{Edges, Stage};

pub type Id = u32;
/// An index into `LogicNetwork::kinds`.
pub type KindId = u32;

/// The kind of a node that only links two names of one net, as the port of a module does.
pub const LINK: KindId = 0;

/// The ranks of a node that depends on no input of its slice, and reaches no exit.
const UNRANKED: [u32; 2] = [0, u32::MAX];

/// What a node computes, and what it costs.
#[derive(Clone, Debug)]
pub struct GateKind {
    pub cover: Cover,
    pub weight: f32,
    /// In units of the library's NAND.
    pub area: f32,
    pub stage: Stage,
    /// The load of each pin. Those of a node that is not movable count among the fixed loads.
    pub loads: [f32; PINS],
    /// The largest load that its delay tables cover.
    pub most_load: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Node {
    pub kind: KindId,
    pub fanins: [Id; PINS],
    pub count: u8,
    pub block: BlockId,
    /// It is a gate that may be replaced.
    pub is_movable: bool,
    /// Something other than a movable gate of its block reads its wire, which must therefore stay.
    pub is_anchored: bool,
    /// It is an observation point, or an exit of a slice.
    pub is_endpoint: bool,
    /// As an endpoint, it observes nothing in so many of 64 vectors.
    pub blind: u8,
    pub is_dead: bool,
    /// It is `1'b0` or `1'b1` as written.
    pub literal: Option<bool>,
    /// The load of the pins that never change.
    pub fixed_load: f32,
    /// Its instance and its output wire in the input.
    pub instance: Option<CellInstanceId>,
    pub wire: Option<WireId>,
}

impl Node {
    #[inline(always)]
    pub fn fanins(&self) -> &[Id] {
        &self.fanins[..usize::from(self.count)]
    }
}

/// What is known of a net's timing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Times {
    /// A link has the load of its own readers, which is also part of that of the net that it copies.
    pub load: f32,
    /// What its driver has to keep spare for the moves in other slices.
    pub reserved: f32,
    pub edges: Edges,
    /// The time by which each edge is needed beyond the network.
    pub due: [f32; 2],
    /// The required time of each edge, on the net and on each input pin of its driver.
    pub required: [f32; 2],
    pub required_at: [[f32; 2]; PINS],
}

#[derive(Default)]
pub struct LogicNetwork {
    pub kinds: Arc<Vec<GateKind>>,
    pub nodes: Vec<Node>,
    /// The nodes that read each node, listed once for each pin.
    pub readers: Vec<Vec<Id>>,
    /// The level of a node is higher than that of each of its fanins.
    pub levels: Vec<u32>,
    /// In a slice, the highest rank of the inputs that each node depends on, and the lowest of the
    /// exits that depend on it.
    pub ranks: Vec<[u32; 2]>,
    pub values: Vec<Signature>,
    /// The vectors in which a fault at the node reaches an observation point.
    pub observed: Vec<Signature>,
    /// Those in which it does so at the node itself, or through a reader in another slice.
    pub beyond: Vec<Signature>,
    /// The node's weight, times the share of the vectors in which it is at risk and observed.
    pub costs: Vec<f32>,
    pub times: Vec<Times>,
    pub sources: Vec<(Id, NodeId)>,
    /// A value is at risk where `(value ^ risk[0]) | risk[1]` is 1.
    pub risk: [u64; 2],
    pub area: f64,
    free: Vec<Id>,
}

impl LogicNetwork {
    #[inline(always)]
    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }

    #[inline(always)]
    pub fn kind(&self, id: Id) -> &GateKind {
        &self.kinds[self.node(id).kind as usize]
    }

    /// A network with the same kinds, and no nodes.
    pub fn emptied(&self) -> Self {
        Self { kinds: self.kinds.clone(), risk: self.risk, ..Self::default() }
    }

    /// The number of gates that may be replaced.
    pub fn movable(&self) -> u64 {
        self.nodes.iter().filter(|node| node.is_movable && !node.is_dead).count() as u64
    }

    /// The node whose cell drives the net of `id`.
    #[inline(always)]
    pub fn origin(&self, id: Id) -> Id {
        if self.node(id).kind == LINK { self.node(id).fanins[0] } else { id }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn cost(&self, kind: KindId, value: &Signature, observed: &Signature) -> f32 {
        let at_risk = value.inverted_if(self.risk[0]) | Signature::ZERO.inverted_if(self.risk[1]);
        self.kinds[kind as usize].weight * (at_risk & *observed).share()
    }

    /// The vectors in which a fault that changes `id` to `flipped` is observed through `reader`
    /// alone.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn observed_through(&self, reader: Id, id: Id, flipped: &Signature) -> Signature {
        let fanins = &self.node(reader).fanins;
        let input = |pin: usize| match fanins[pin] {
            fanin if fanin == id => flipped,
            fanin => &self.values[fanin as usize],
        };
        let differs = self.kind(reader).cover.evaluate(input) ^ self.values[reader as usize];
        differs & self.observed[reader as usize]
    }

    /// Adds a node that is connected to nothing yet.
    pub fn add(&mut self, node: Node) -> Id {
        let id = self.free.pop().unwrap_or_else(|| {
            self.nodes.push(node);
            self.readers.push(Vec::new());
            self.levels.push(0);
            self.ranks.push(UNRANKED);
            self.values.push(Signature::ZERO);
            self.observed.push(Signature::ZERO);
            self.beyond.push(Signature::ZERO);
            self.costs.push(0.0);
            self.times.push(Times::default());
            self.nodes.len() as Id - 1
        });
        self.nodes[id as usize] = Node { count: 0, ..node };
        (self.levels[id as usize], self.times[id as usize]) =
            (0, Times { due: [f32::INFINITY; 2], ..Times::default() });
        self.ranks[id as usize] = UNRANKED;
        self.area += f64::from(self.kind(id).area);
        id
    }

    /// Lists the readers and the dead nodes, and adds up the area, after `nodes` was edited.
    pub fn connect(&mut self) {
        self.readers.resize(self.nodes.len(), Vec::new());
        self.readers.iter_mut().for_each(Vec::clear);
        self.free.clear();
        self.area = 0.0;
        for (id, node) in (0..).zip(&self.nodes) {
            node.fanins().iter().for_each(|&fanin| self.readers[fanin as usize].push(id));
            self.free.extend(node.is_dead.then_some(id));
            self.area += f64::from(self.kinds[node.kind as usize].area);
        }
    }

    /// Makes `id` a `kind` that reads `fanins`. Levels are left to [`Self::raise`].
    pub fn define(&mut self, id: Id, kind: KindId, fanins: &[Id]) {
        let old = *self.node(id);
        self.area -= f64::from(self.kind(id).area);
        for (pin, &fanin) in old.fanins().iter().enumerate() {
            let readers = &mut self.readers[fanin as usize];
            let place = readers.iter().rposition(|&reader| reader == id);
            readers.swap_remove(place.expect("a reader is listed"));
            self.add_load(fanin, -self.kind(id).loads[pin]);
        }
        let node = &mut self.nodes[id as usize];
        (node.kind, node.count) = (kind, fanins.len() as u8);
        node.fanins[..fanins.len()].copy_from_slice(fanins);
        self.area += f64::from(self.kind(id).area);
        for (pin, &fanin) in fanins.iter().enumerate() {
            self.readers[fanin as usize].push(id);
            self.add_load(fanin, self.kind(id).loads[pin]);
        }
    }

    pub fn add_load(&mut self, id: Id, load: f32) {
        self.times[id as usize].load += load;
        let origin = self.origin(id);
        if origin != id {
            self.times[origin as usize].load += load;
        }
    }

    /// Moves the readers of `old` to `new`.
    pub fn redirect(&mut self, old: Id, new: Id, pending: &mut Vec<Id>) {
        while let Some(&reader) = self.readers[old as usize].last() {
            let mut node = *self.node(reader);
            node.fanins.iter_mut().filter(|fanin| **fanin == old).for_each(|fanin| *fanin = new);
            self.define(reader, node.kind, node.fanins());
            pending.push(reader);
        }
    }

    /// Restores the order of the levels from the `pending` nodes on.
    pub fn raise(&mut self, pending: &mut Vec<Id>) {
        while let Some(id) = pending.pop() {
            let below = self.node(id).fanins().iter().map(|&fanin| self.levels[fanin as usize] + 1);
            let least = below.max().unwrap_or(0);
            if self.levels[id as usize] < least {
                self.levels[id as usize] = least;
                let readers = self.readers[id as usize].iter();
                pending.extend(readers.filter(|&&reader| self.levels[reader as usize] <= least));
            }
        }
    }

    /// Brings the ranks up to date, after the `pending` gates were given new fanins.
    pub fn rank(&mut self, pending: &mut Vec<Id>) {
        while let Some(id) = pending.pop() {
            let node = *self.node(id);
            if !node.is_movable {
                continue;
            }
            for &fanin in node.fanins() {
                let ([input, exit], own) =
                    (self.ranks[fanin as usize], &mut self.ranks[id as usize]);
                if input > own[0] {
                    own[0] = input;
                    pending.extend(&self.readers[id as usize]);
                }
                if exit > own[1] {
                    self.ranks[fanin as usize][1] = own[1];
                    pending.push(fanin);
                }
            }
        }
    }

    /// Removes those of the `pending` gates that nothing reads, and all that only they read.
    pub fn prune(&mut self, pending: &mut Vec<Id>) {
        while let Some(id) = pending.pop() {
            let node = *self.node(id);
            let is_read = node.is_anchored || !self.readers[id as usize].is_empty();
            if node.is_movable && !node.is_dead && !is_read {
                self.define(id, LINK, &[]);
                self.nodes[id as usize].is_dead = true;
                self.free.push(id);
                pending.extend(node.fanins());
            }
        }
    }
}

/// The living nodes, each after its fanins.
pub fn topological(nodes: &[Node]) -> Vec<Id> {
    let mut is_met = vec![false; nodes.len()];
    let (mut order, mut path) = (Vec::with_capacity(nodes.len()), Vec::new());
    for root in (0..nodes.len()).filter(|&id| !nodes[id].is_dead) {
        if !std::mem::replace(&mut is_met[root], true) {
            path.push((root as Id, nodes[root].fanins().iter()));
        }
        while let Some((id, rest)) = path.last_mut() {
            match rest.next() {
                None => {
                    order.push(*id);
                    path.pop();
                }
                Some(&fanin) if !std::mem::replace(&mut is_met[fanin as usize], true) => {
                    path.push((fanin, nodes[fanin as usize].fanins().iter()));
                }
                Some(_) => {}
            }
        }
    }
    order
}
