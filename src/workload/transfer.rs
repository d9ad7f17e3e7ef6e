//! Carries a workload over to another form of the same design.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::BoundWorkload;
use super::spool::Columns;
use crate::netlist::{Direction, Netlist, NodeId};
use crate::sim::Recording;

/// Pairs each source of `from` with one of `to`: by name, else by its position among the ports,
/// else by its position among the registers. Writing a file may rename a stored bit, after the
/// output that it drives or to suit the syntax, but keeps the order.
pub fn pair_sources(from: &Netlist, to: &Netlist) -> FxHashMap<NodeId, NodeId> {
    let bits =
        |netlist: &Netlist, way| netlist.port_bits(way).map(|(_, node)| node).collect::<Vec<_>>();
    let by_place = |way| {
        let (old, new) = (bits(from, way), bits(to, way));
        let alike = old.len() == new.len();
        old.into_iter().zip(new).filter(move |_| alike)
    };
    let named: FxHashMap<&str, NodeId> =
        to.sources().map(|node| (to.net_name(node), node)).collect();
    let by_name = from.sources().filter_map(|node| Some((node, *named.get(from.net_name(node))?)));
    let states = from.registers.iter().zip(&to.registers).map(|(old, new)| (old.state, new.state));
    let guesses =
        by_name.chain(by_place(Direction::Input)).chain(by_place(Direction::Output)).chain(states);
    let (mut pairs, mut taken) = (FxHashMap::default(), FxHashSet::default());
    for (old, new) in guesses {
        let are_sources = from.node(old).kind.is_source() && to.node(new).kind.is_source();
        if are_sources && !pairs.contains_key(&old) && taken.insert(new) {
            pairs.insert(old, new);
        }
    }
    pairs
}

fn moved<T: Copy>(
    map: &FxHashMap<NodeId, T>,
    pairs: &FxHashMap<NodeId, NodeId>,
) -> FxHashMap<NodeId, T> {
    map.iter().filter_map(|(old, &value)| Some((*pairs.get(old)?, value))).collect()
}

impl BoundWorkload {
    /// This workload of `from`, in terms of `to`, which has the same inputs and registers.
    pub fn transfer(&self, from: &Netlist, to: &Netlist) -> Self {
        let (pairs, mut bound) = (pair_sources(from, to), self.clone());
        bound.held = moved(&self.held, &pairs);
        bound.stimulus.held = moved(&self.stimulus.held, &pairs);
        bound.stimulus.biased = moved(&self.stimulus.biased, &pairs);
        let recorded = self.stimulus.recording.as_ref().zip(self.spool.clone());
        bound.stimulus.recording = recorded.map(|(recording, spool)| {
            let of = pairs.iter().filter_map(|(&old, &new)| Some((new, recording.column(old)?)));
            Arc::new(Columns { spool, of: of.collect() }) as Arc<dyn Recording>
        });
        bound
    }
}
