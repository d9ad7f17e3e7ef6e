//! Finds the sources that reach only asynchronous set and reset pins, and their inactive levels.

use std::cmp::Reverse;

use crate::netlist::{Kind, Netlist, NodeId};
use crate::sim::Held;

/// The sources to hold, and those of the same kind whose inactive level cannot be told.
pub fn inactive_resets(netlist: &Netlist) -> (Held, Vec<NodeId>) {
    let (mut held, mut unclear) = (Held::default(), Vec::new());
    let pins: Vec<NodeId> = netlist.asynchronous_pins().collect();
    if pins.is_empty() {
        return (held, unclear);
    }
    let resetting = netlist.cone(pins.iter().copied());
    let otherwise_used = netlist.cone(netlist.data_endpoints().chain(netlist.clock_pins()));
    let ties: Held = netlist.constants().filter(|(node, _)| resetting[node.index()]).collect();
    for source in resetting.iter_ones().filter(|&node| !otherwise_used[node]).map(NodeId::new) {
        if !netlist.node(source).kind.is_source() {
            continue;
        }
        // Prefer the level that forces the fewest pins active, and then the most inactive. The two
        // counts must not be subtracted, since a dominant set silences the reset of its register.
        let [low, high] = [false, true].map(|level| {
            let forced =
                netlist.forced_by(ties.clone().into_iter().chain([(source, level)]).collect());
            let count = |active| pins.iter().filter(|pin| forced.get(pin) == Some(&active)).count();
            (Reverse(count(true)), count(false))
        });
        // A stored bit that resets nothing by itself is data, and holding it would hide the others.
        if netlist.node(source).kind == Kind::State && low.0 == high.0 {
            continue;
        }
        if low == high {
            unclear.push(source);
        } else {
            held.insert(source, high > low);
        }
    }
    (held, unclear)
}
