//! Finds the sources that reach only asynchronous set and reset pins, and their inactive levels.
//!
//! As a fair coin, such a source would have the design in reset half of the time.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::Held;
use crate::netlist::{Kind, Netlist, NodeId};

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
            let forced = forced_by(netlist, source, level);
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

/// The nodes whose value follows from `source` being at `level`.
fn forced_by(netlist: &Netlist, source: NodeId, level: bool) -> FxHashMap<NodeId, bool> {
    let mut forced = FxHashMap::from_iter([(source, level)]);
    let mut pending: BTreeSet<NodeId> = netlist.readers_of(source).collect();
    while let Some(node) = pending.pop_first() {
        let known = |input: NodeId| match netlist.node(input).kind {
            Kind::Constant(value) => Some(value),
            _ => forced.get(&input).copied(),
        };
        let inputs: Vec<Option<bool>> = netlist.inputs_of(node).map(known).collect();
        if let Some(value) = netlist.function(node).and_then(|f| f.evaluate_partial(&inputs)) {
            forced.insert(node, value);
            pending.extend(netlist.readers_of(node));
        }
    }
    forced
}
