//! Finds the buffers that are there to make a path slower.
//!
//! A netlist has no hold constraints, so the evidence is a name, a slow cell or a short path.

use super::cells::{Cells, Gate};
use super::version::Version;
use crate::logic::counting_word;
use crate::netlist::{Kind, Netlist, NodeId};

/// A path to a register with no more gates than this, buffers and inverters apart, may be too fast.
const SHORT_PATH: u32 = 3;
/// A buffer that takes this many times as long as the library's fastest is a delay cell.
const SLOW: f64 = 2.0;

/// The words of `name`, in lower case.
pub fn words(name: &str) -> Vec<String> {
    let words = name.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty());
    words.map(str::to_ascii_lowercase).collect()
}

/// The buffers and inverters that a library or a flow has named as delays.
pub fn named(version: &Version) -> Vec<NodeId> {
    let means_delay = |word: &String| {
        word.starts_with("hold") || word.contains("dly") || word.contains("delay") || word == "hld"
    };
    let is_named = |&gate: &NodeId| {
        let Some(part) = version.driver(gate).map(|id| &version.design[id]) else { return false };
        let (cell, instance) = (words(&part.cell), words(&part.name));
        cell.iter().chain(&instance).any(means_delay)
            // As in DEL1 and HB1xp67.
            || cell.iter().any(|word| word.starts_with("del") || word == "hb")
            // As in FE_PHC12 and copt_h_inst_12.
            || instance.windows(2).any(|two| two == ["fe", "phc"] || two == ["h", "inst"])
    };
    let netlist = &version.netlist;
    netlist.gates().filter(|&gate| netlist.copied_by(gate).is_some()).filter(is_named).collect()
}

/// The buffers that are slow cells, or lie on a short path to a register or a black box.
pub fn likely(version: &Version, cells: &Cells) -> Vec<NodeId> {
    let delay = |name: &str| cells.find(name).ok()??.timing.fan_out_of_four();
    let is_buffer = |gate: &&Gate| gate.inputs.len() == 1 && gate.table == counting_word(0, 0);
    let delays = cells.gates.iter().filter(is_buffer).filter_map(|gate| delay(&gate.name));
    let fastest = delays.reduce(f64::min);
    let is_slow = |gate: NodeId| {
        let own = version.driver(gate).and_then(|part| delay(&version.design[part].cell));
        own.zip(fastest).is_some_and(|(own, fastest)| own > SLOW * fastest)
    };
    let (netlist, lengths) = (&version.netlist, shortest_paths(&version.netlist));
    let buffers =
        netlist.gates().filter(|&gate| matches!(netlist.copied_by(gate), Some((_, false))));
    buffers.filter(|&gate| lengths[gate.index()] <= SHORT_PATH || is_slow(gate)).collect()
}

/// For each node, the fewest gates of several inputs on a path through it to a clocked pin.
fn shortest_paths(netlist: &Netlist) -> Vec<u32> {
    let own = |node: NodeId| {
        let is_gate = matches!(netlist.node(node).kind, Kind::Gate(_));
        u32::from(is_gate && netlist.inputs_of(node).nth(1).is_some())
    };
    let mut before = vec![0; netlist.node_count()];
    for node in netlist.nodes().filter(|&node| !netlist.node(node).kind.is_source()) {
        let least = netlist.inputs_of(node).map(|input| before[input.index()]).min();
        before[node.index()] = least.unwrap_or(u32::MAX).saturating_add(own(node));
    }
    let mut after = vec![u32::MAX; netlist.node_count()];
    let boxed = netlist.black_boxes.iter().flat_map(|&id| netlist.terminals_of(id));
    let boxed = boxed.filter(|pin| !netlist.drives(pin)).filter_map(|pin| pin.node);
    for end in netlist.registers.iter().map(|bit| bit.next).chain(boxed) {
        after[end.index()] = 0;
    }
    for node in netlist.nodes().rev() {
        let through = after[node.index()].saturating_add(own(node));
        for input in netlist.inputs_of(node) {
            after[input.index()] = after[input.index()].min(through);
        }
    }
    before.into_iter().zip(after).map(|(before, after)| before.saturating_add(after)).collect()
}
