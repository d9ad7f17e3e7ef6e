//! Finds the buffers that were inserted to meet a hold time.
//!
//! A netlist has no hold constraints, so the evidence is a name, a slow cell or a short path.

use super::candidate::Candidate;
use crate::logic::counting_word;
use crate::map::cells::{CellCatalog, Gate};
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

/// A buffer or an inverter that may be there for a hold time.
pub struct Buffer {
    pub net: NodeId,
    /// Whether its instance is named as a hold buffer, or it is a delay cell on a short path. Less
    /// evidence is not certain: flows also use delay cells as plain buffers, and plain buffers
    /// drive loads.
    pub is_certain: bool,
}

fn means_delay(word: &str) -> bool {
    word.starts_with("hold") || word.contains("dly") || word.contains("delay") || word == "hld"
}

/// Whether a flow has named an instance as a hold buffer, as in hold12, FE_PHC12 and
/// copt_h_inst_12.
pub fn is_hold_instance(name: &str) -> bool {
    let words = words(name);
    words.iter().any(|word| means_delay(word))
        || words.windows(2).any(|two| two == ["fe", "phc"] || two == ["h", "inst"])
}

/// Whether a flow has named an instance as a buffer for a load, as in rebuffer8.
fn drives_load(name: &str) -> bool {
    words(name).iter().any(|word| ["rebuffer", "fanout", "split", "repeater"].contains(&&**word))
}

/// Whether a cell is named as a delay cell, as in dlygate4sd3, DEL1 and HB1xp67.
fn is_delay_cell(name: &str) -> bool {
    words(name).iter().any(|word| means_delay(word) || word.starts_with("del") || word == "hb")
}

pub fn find(candidate: &Candidate, cells: &CellCatalog) -> Vec<Buffer> {
    let delay = |name: &str| cells.find(name).ok()??.timing.fan_out_of_four();
    let is_buffer = |gate: &&Gate| gate.inputs.len() == 1 && gate.table == counting_word(0, 0);
    let delays = cells.gates.iter().filter(is_buffer).filter_map(|gate| delay(&gate.name));
    let fastest = delays.reduce(f64::min);
    let is_slow = |cell| delay(cell).zip(fastest).is_some_and(|(own, least)| own > SLOW * least);
    let (netlist, lengths) = (&candidate.netlist, shortest_paths(&candidate.netlist));
    let buffer = |net: NodeId| {
        let (inverts, instance) =
            (netlist.copied_by(net)?.1, &candidate.design[candidate.driver(net)?]);
        let is_short = lengths[net.index()] <= SHORT_PATH;
        let delays = is_delay_cell(&instance.cell) || !inverts && is_slow(&instance.cell);
        let is_certain =
            is_hold_instance(&instance.name) || delays && is_short && !drives_load(&instance.name);
        (is_certain || delays || is_short && !inverts).then_some(Buffer { net, is_certain })
    };
    netlist.gates().filter_map(buffer).collect()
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
