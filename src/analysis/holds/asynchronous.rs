//! Finds the sources that reach only asynchronous set and reset pins, and their inactive levels.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use crate::engine::Held;
use crate::netlist::{Netlist, NodeId};

/// The sources to hold, and those of the same kind whose inactive level cannot be told.
pub fn inactive_resets(netlist: &Netlist) -> (Held, Vec<NodeId>) {
    let (mut held, mut unclear) = (Held::default(), Vec::new());
    let pins: FxHashSet<NodeId> = netlist.asynchronous_pins().collect();
    if pins.is_empty() {
        return (held, unclear);
    }
    let resetting = netlist.cone(pins.iter().copied());
    let otherwise_used = netlist.cone(netlist.data_endpoints().chain(netlist.clock_pins()));
    for source in resetting.iter_ones().filter(|&node| !otherwise_used[node]).map(NodeId::new) {
        if !netlist.node(source).kind.is_source() {
            continue;
        }
        // First the fewest pins forced active, then the most forced inactive. The two must not be
        // netted off: a set that wins is one node, and silences a reset node in every register.
        let [low, high] = [false, true].map(|level| {
            let forced = netlist.forced_by(Held::from_iter([(source, level)]));
            let count = |active| {
                forced
                    .iter()
                    .filter(|&(node, &value)| value == active && pins.contains(node))
                    .count()
            };
            (Reverse(count(true)), count(false))
        });
        if low == high {
            unclear.push(source);
        } else {
            held.insert(source, high > low);
        }
    }
    (held, unclear)
}
