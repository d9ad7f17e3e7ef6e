//! A window: the gates around a root, with truth tables over a few leaves, and a draft of changes.
//!
//! A draft computes the same outputs as its window for every value of the leaves. That makes it
//! correct, and it leaves the observability of the leaves and of all outside as it was.

use super::bits::{Ones, Signature, VARIABLES, WindowTable};
use super::network::{Id, KindId, LogicNetwork};
use super::rng::Rng;
use crate::map::cells::PINS;

/// The most nodes of a draft. Each is one bit of a [`NodeSet`].
pub const SIZE: usize = 64;
/// The most gates between the leaves and the outputs, and the most nodes with the side gates, which
/// read only nodes of the window.
const CONE: usize = 14;
const FULL: usize = 44;
/// The most readers of one net that are tried as side gates.
const SIDE_READERS: usize = 10;
/// The nodes that are searched for a path from the root to a leaf, before one is assumed.
const SEARCHED: usize = 24;

/// A set of the nodes of a window.
pub type NodeSet = u64;

/// A gate over the nodes of a window. A leaf has no fanins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WindowGate {
    pub kind: KindId,
    pub fanins: [u8; PINS],
    pub count: u8,
    pub reads: NodeSet,
}

impl WindowGate {
    #[inline(always)]
    pub fn new(kind: KindId, fanins: impl IntoIterator<Item = usize>) -> Self {
        let mut gate = Self { kind, ..Self::default() };
        for fanin in fanins {
            gate.fanins[usize::from(gate.count)] = fanin as u8;
            (gate.count, gate.reads) = (gate.count + 1, gate.reads | 1 << fanin);
        }
        gate
    }

    #[inline(always)]
    pub fn fanin(&self, pin: usize) -> usize {
        self.fanins[pin].into()
    }

    #[inline(always)]
    pub fn fanins(&self) -> impl Iterator<Item = usize> {
        self.fanins[..self.count.into()].iter().map(|&fanin| fanin.into())
    }
}

/// The gates of a window or of its draft.
#[derive(Clone, Default)]
pub struct WindowGraph {
    pub gates: Vec<WindowGate>,
    /// Each node after its fanins.
    pub order: Vec<usize>,
    /// For each node, itself and all that it depends on.
    pub cones: Vec<NodeSet>,
}

impl WindowGraph {
    /// Brings `order` and `cones` up to date.
    pub fn sort(&mut self) {
        self.order.clear();
        self.cones.resize(self.gates.len(), 0);
        let mut open = NodeSet::MAX >> (SIZE - self.gates.len());
        while open != 0 {
            let before = open;
            for node in Ones(before) {
                let reads = self.gates[node].reads;
                if reads & open == 0 {
                    self.cones[node] = self.cone(reads) | 1 << node;
                    self.order.push(node);
                    open &= !(1 << node);
                }
            }
            assert_ne!(open, before, "a draft has no loop");
        }
    }

    /// `nodes` and all that they depend on.
    #[inline(always)]
    pub fn cone(&self, nodes: NodeSet) -> NodeSet {
        Ones(nodes).fold(0, |all, node| all | self.cones[node])
    }

    /// `nodes` and all that depend on them.
    #[inline(always)]
    pub fn dependants(&self, nodes: NodeSet) -> NodeSet {
        let bit = |(node, cone): (usize, &NodeSet)| NodeSet::from(cone & nodes != 0) << node;
        self.cones.iter().enumerate().map(bit).fold(0, |all, bit| all | bit)
    }

    /// The gates that read `node`.
    #[inline(always)]
    pub fn readers(&self, node: usize) -> NodeSet {
        let bit = |(reader, gate): (usize, &WindowGate)| (gate.reads >> node & 1) << reader;
        self.gates.iter().enumerate().map(bit).fold(0, |all, bit| all | bit)
    }
}

pub struct Window {
    /// The network's node for each of the first nodes. The draft's new gates follow them.
    pub ids: Vec<Id>,
    pub root: usize,
    pub leaves: NodeSet,
    /// The nodes that something outside reads.
    pub outputs: NodeSet,
    /// The leaves that may depend on the root through a path outside the window, or outside the slice.
    pub looped: NodeSet,
    pub before: WindowGraph,
    pub draft: WindowGraph,
    /// The nodes that the draft defines anew, and those that have new values in `values`.
    pub changed: NodeSet,
    pub revalued: NodeSet,
    pub tables: Vec<WindowTable>,
    pub values: Vec<Signature>,
    /// For each node of the network, its number in the window if `ids` agrees.
    places: Vec<u8>,
    variables: [WindowTable; VARIABLES],
    pending: Vec<Id>,
}

impl Window {
    pub fn new() -> Self {
        let (ids, before, draft, places, pending) = Default::default();
        Self {
            ids,
            root: 0,
            leaves: 0,
            outputs: 0,
            looped: 0,
            before,
            draft,
            changed: 0,
            revalued: 0,
            tables: vec![WindowTable::ZERO; SIZE],
            values: vec![Signature::ZERO; SIZE],
            places,
            variables: std::array::from_fn(WindowTable::variable),
            pending,
        }
    }

    #[inline(always)]
    pub fn place(&self, id: Id) -> Option<usize> {
        let place = usize::from(self.places[id as usize]);
        (self.ids.get(place) == Some(&id)).then_some(place)
    }

    /// The values of a node in the draft.
    #[inline(always)]
    pub fn value<'a>(&'a self, network: &'a LogicNetwork, node: usize) -> &'a Signature {
        match self.revalued >> node & 1 {
            1 => &self.values[node],
            _ => &network.values[self.ids[node] as usize],
        }
    }

    #[inline(always)]
    fn enter(&mut self, id: Id) -> usize {
        self.place(id).unwrap_or_else(|| {
            let place = self.ids.len();
            (self.places[id as usize], self.leaves) = (place as u8, self.leaves | 1 << place);
            self.ids.push(id);
            self.before.gates.push(WindowGate::default());
            place
        })
    }

    /// How many fanins of the gate `id` are not in the window yet.
    #[inline(always)]
    fn lacking(&self, network: &LogicNetwork, id: Id) -> usize {
        network.node(id).fanins().iter().filter(|&&fanin| self.place(fanin).is_none()).count()
    }

    /// Adds the gate `id` to the window, unless that would give it too many leaves or nodes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(&mut self, network: &LogicNetwork, id: Id) -> bool {
        let was_leaf = self.place(id).map_or(0, |place| (self.leaves >> place & 1) as usize);
        let leaves = self.leaves.count_ones() as usize + self.lacking(network, id) - was_leaf;
        if !network.node(id).is_movable || leaves > VARIABLES || self.ids.len() >= FULL {
            return false;
        }
        let (place, node) = (self.enter(id), network.node(id));
        self.leaves &= !(1 << place);
        self.before.gates[place] =
            WindowGate::new(node.kind, node.fanins().iter().map(|&f| self.enter(f)));
        true
    }

    /// Gathers the window of `root`, with its readers up to `ahead` gates on.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn gather(&mut self, network: &LogicNetwork, root: Id, ahead: usize, rng: &mut Rng) {
        self.places.resize(network.nodes.len(), 0);
        self.ids.clear();
        self.before.gates.clear();
        (self.leaves, self.root) = (0, 0);
        self.open(network, root);
        let mut front: NodeSet = 1;
        for _ in 0..ahead {
            for node in Ones(std::mem::take(&mut front)) {
                let (id, readers) = (self.ids[node], &network.readers[self.ids[node] as usize]);
                for &reader in readers.iter().filter(|_| readers.len() <= 5) {
                    if (id == root || !network.node(id).is_anchored) && self.open(network, reader) {
                        front |= 1 << self.enter(reader);
                    }
                }
            }
        }
        // The leaf that brings the fewest new ones goes first, which finds reconvergence.
        while self.ids.len() - (self.leaves.count_ones() as usize) < CONE {
            let mut best = (usize::MAX, 0);
            for id in Ones(self.leaves).map(|leaf| self.ids[leaf]) {
                if network.node(id).is_movable {
                    best = best.min((self.lacking(network, id) * 8 + rng.below(16), id));
                }
            }
            if best.0 == usize::MAX || !self.open(network, best.1) {
                break;
            }
        }
        let mut next = 0;
        while next < self.ids.len() {
            let readers = &network.readers[self.ids[next] as usize];
            let first = if readers.len() > SIDE_READERS { rng.below(readers.len()) } else { 0 };
            for &reader in readers[first..].iter().chain(&readers[..first]).take(SIDE_READERS) {
                if self.place(reader).is_none() && self.lacking(network, reader) == 0 {
                    self.open(network, reader);
                }
            }
            next += 1;
        }
        self.before.sort();
        self.find_ends(network);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn find_ends(&mut self, network: &LogicNetwork) {
        let mut pins = [0; SIZE];
        self.before.gates.iter().flat_map(WindowGate::fanins).for_each(|fanin| pins[fanin] += 1);
        (self.outputs, self.looped) = (0, 0);
        for (node, &id) in self.ids.iter().enumerate() {
            let is_read =
                network.node(id).is_anchored || network.readers[id as usize].len() > pins[node];
            self.outputs |= NodeSet::from(is_read) << node;
        }
        let root = self.ids[self.root];
        for leaf in Ones(self.leaves & !self.before.cones[self.root]) {
            self.pending.clear();
            self.pending.push(self.ids[leaf]);
            let mut searched = 0;
            if network.ranks[self.ids[leaf] as usize][0] >= network.ranks[root as usize][1] {
                self.looped |= 1 << leaf;
                continue;
            }
            while let Some(id) = self.pending.pop() {
                if id == root || searched > SEARCHED {
                    self.looped |= 1 << leaf;
                    break;
                } else if network.levels[id as usize] > network.levels[root as usize] {
                    self.pending.extend(network.node(id).fanins());
                    searched += 1;
                }
            }
        }
    }

    /// Starts a draft that is the window as it stands.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn start_draft(&mut self, network: &LogicNetwork) {
        self.draft.gates.clone_from(&self.before.gates);
        self.draft.order.clone_from(&self.before.order);
        self.draft.cones.clone_from(&self.before.cones);
        (self.changed, self.revalued) = (0, 0);
        for (leaf, variable) in Ones(self.leaves).zip(&self.variables) {
            let literal = network.node(self.ids[leaf]).literal;
            self.tables[leaf] = literal
                .map_or(*variable, |one| if one { WindowTable::ONES } else { WindowTable::ZERO });
        }
        for &node in &self.draft.order {
            if self.leaves >> node & 1 == 0 {
                self.tables[node] = self.table(network, &self.draft.gates[node]);
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn table(&self, network: &LogicNetwork, gate: &WindowGate) -> WindowTable {
        network.kinds[gate.kind as usize].cover.evaluate(|pin| &self.tables[gate.fanin(pin)])
    }

    /// Gives a node of the draft the table and the values of its gate.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn evaluate(&mut self, network: &LogicNetwork, node: usize) {
        let gate = &self.draft.gates[node];
        let cover = &network.kinds[gate.kind as usize].cover;
        let value = cover.evaluate(|pin| self.value(network, gate.fanin(pin)));
        (self.tables[node], self.values[node]) = (self.table(network, gate), value);
        self.revalued |= 1 << node;
    }

    /// The states of the leaves in which the value of the root matters to an output.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn care(&self, network: &LogicNetwork, flipped: &mut [WindowTable]) -> WindowTable {
        if self.outputs >> self.root & 1 == 1 {
            return WindowTable::ONES;
        }
        let (ahead, mut care) = (self.draft.dependants(1 << self.root), WindowTable::ZERO);
        flipped[self.root] = !self.tables[self.root];
        for &node in &self.draft.order {
            if ahead >> node & 1 == 1 && node != self.root {
                let gate = &self.draft.gates[node];
                let tables =
                    |fanin: usize| if ahead >> fanin & 1 == 1 { &*flipped } else { &self.tables };
                let cover = &network.kinds[gate.kind as usize].cover;
                flipped[node] = cover.evaluate(|pin| &tables(gate.fanin(pin))[gate.fanin(pin)]);
                if self.outputs >> node & 1 == 1 {
                    care = care | (flipped[node] ^ self.tables[node]);
                }
            }
        }
        care
    }
}
