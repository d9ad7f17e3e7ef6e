//! Cuts a network into slices that are searched at the same time, and joins them again.
//!
//! The moves in a slice keep its exits as functions of its inputs. So they are right whatever the
//! other slices do, and do not change what those observe. Two things are shared and need a rule:
//!
//! - An exit may come to depend only on inputs of a lower rank, which is the level at the cut. So
//!   no loop can close through several slices.
//! - The load that a driver can still take is shared out among the slices that read it.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::network::{Id, LogicNetwork, Node, Times};

/// A part of a network, as a network of its own.
pub struct Slice {
    pub network: LogicNetwork,
    /// The node of the whole network for each of the first nodes.
    ids: Vec<Id>,
    /// How many of those belong to the slice. The others drive them.
    own: usize,
}

impl Slice {
    /// The slice with the movable gates `own`. `sharing` is from `partition::readers_from_outside`.
    pub fn cut(whole: &LogicNetwork, own: &[Id], sharing: &[u8]) -> Self {
        let mut ids = own.to_vec();
        let mut places: FxHashMap<Id, Id> = ids.iter().copied().zip(0..).collect();
        // A move loads the drivers of the slice, which may lie behind a link, and whose delays
        // depend on their own fanins. Those last nodes are there for their times alone.
        let mut connected = 0;
        for _ in 0..3 {
            for at in std::mem::replace(&mut connected, ids.len())..connected {
                for &fanin in whole.node(ids[at]).fanins() {
                    places.entry(fanin).or_insert_with(|| {
                        ids.push(fanin);
                        ids.len() as Id - 1
                    });
                }
            }
        }
        let is_among = |id: Id, count| places.get(&id).is_some_and(|&at| (at as usize) < count);
        let mut network = whole.emptied();
        for (place, &id) in ids.iter().enumerate() {
            let (mut node, index, is_own) = (*whole.node(id), id as usize, place < own.len());
            let (readers, level) = (&whole.readers[index], whole.levels[index]);
            let is_exit = is_own && readers.iter().any(|&reader| !is_among(reader, own.len()));
            node.count = if place < connected { node.count } else { 0 };
            node.fanins[..node.count.into()].iter_mut().for_each(|fanin| *fanin = places[fanin]);
            node.is_movable = is_own;
            node.is_anchored |= is_exit;
            node.is_endpoint |= is_exit;
            network.nodes.push(node);
            network.levels.push(level);
            network.ranks.push([if is_own { 0 } else { level }, if is_exit { level } else { !0 }]);
            network.values.push(whole.values[index]);
            network.observed.push(whole.observed[index]);
            network.costs.push(whole.costs[index]);
            let (mut beyond, flipped) = (whole.beyond[index], !whole.values[index]);
            for &reader in readers.iter().filter(|&&it| is_exit && !is_among(it, connected)) {
                beyond = beyond | whole.observed_through(reader, id, &flipped);
            }
            network.beyond.push(beyond);
            let times = whole.times[index];
            let spare = whole.kind(id).most_load - times.load;
            let lent = (spare / 2.0).min(2.0 * times.load).max(0.0);
            let reserved = match sharing[index] {
                0 => 0.0,
                _ if is_own => lent,
                slices => spare - lent / f32::from(slices),
            };
            let due = whole.required_by(id, |reader| !is_among(reader, connected));
            network.times.push(Times { due, reserved, ..times });
        }
        network.connect();
        let mut pending: Vec<Id> = (0..own.len() as Id).collect();
        pending.sort_by_key(|&id| Reverse(network.levels[id as usize]));
        network.rank(&mut pending);
        Self { network, ids, own: own.len() }
    }

    /// Puts the gates of all its `slices` into `whole`, less those that nothing reads any more.
    pub fn join(slices: Vec<Self>, whole: &mut LogicNetwork) {
        slices.into_iter().for_each(|slice| slice.put_back(whole));
        whole.connect();
        whole.prune(&mut (0..whole.nodes.len() as Id).collect());
    }

    fn put_back(self, whole: &mut LogicNetwork) {
        let Self { network: LogicNetwork { nodes, .. }, mut ids, own } = self;
        let known = ids.len();
        ids.extend(nodes[known..].iter().map(|_| whole.add(Node::default())));
        for place in (0..own).chain(known..ids.len()) {
            let (mut node, old) = (nodes[place], &mut whole.nodes[ids[place] as usize]);
            node.fanins[..node.count.into()].iter_mut().for_each(|it| *it = ids[*it as usize]);
            *old = Node { is_anchored: old.is_anchored, is_endpoint: old.is_endpoint, ..node };
        }
    }
}
