//! Finds the inputs that a trace lacks, and what depends on them.

use bitvec::vec::BitVec;
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::wording::{counted, list};
use crate::netlist::bus::split_bit;
use crate::netlist::{Kind, Memory, Netlist, NodeId};
use crate::sim::Held;
use crate::workload::opened::Found;
use crate::{Error, ErrorKind, Opt, message};

/// The nodes that a memory reads.
pub fn pins_of(memory: &Memory) -> impl Iterator<Item = NodeId> {
    let reads = memory.reads.iter().flat_map(|port| port.address.iter().chain([&port.enable]));
    let writes = memory.writes.iter().flat_map(|port| {
        port.address.iter().chain(&port.data).chain(&port.enables).chain([&port.clock])
    });
    reads.chain(writes).copied()
}

/// The nodes that a memory drives.
pub fn data_of(memory: &Memory) -> impl Iterator<Item = NodeId> {
    memory.reads.iter().flat_map(|port| &port.data).copied()
}

/// The inputs and black-box outputs that matter, and are neither recorded nor held.
pub fn inputs(netlist: &Netlist, found: &Found, held: &Held) -> Vec<NodeId> {
    let ends = netlist.data_endpoints().chain(netlist.control_pins());
    let live = netlist.cone(ends.chain(netlist.memories.iter().flat_map(pins_of)));
    let read_data: FxHashSet<NodeId> = netlist.memories.iter().flat_map(data_of).collect();
    let is_input = |&node: &NodeId| {
        netlist.node(node).kind != Kind::State
            && !read_data.contains(&node)
            && !netlist.is_floating(node)
    };
    let has_values =
        |node: &NodeId| found.matches.sources.contains_key(node) || held.contains_key(node);
    let inputs = netlist.sources().filter(|node| live[node.index()]).filter(is_input);
    inputs.filter(|node| !has_values(node)).collect()
}

/// The set of nodes that are among `inputs` or have a path from one, through registers and
/// memories.
pub fn reached_from(netlist: &Netlist, inputs: &[NodeId]) -> BitVec {
    let mut stores: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
    for register in netlist.registers.iter().filter(|_| !inputs.is_empty()) {
        register.pins().for_each(|pin| stores.entry(pin).or_default().push(register.state));
    }
    for memory in &netlist.memories {
        pins_of(memory).for_each(|pin| stores.entry(pin).or_default().extend(data_of(memory)));
    }
    let (mut reached, mut pending) = (BitVec::repeat(false, netlist.node_count()), inputs.to_vec());
    while let Some(node) = pending.pop() {
        if !reached.replace(node.index(), true) {
            pending
                .extend(netlist.readers_of(node).chain(stores.remove(&node).unwrap_or_default()));
        }
    }
    reached
}

/// The error for inputs that are `lacking`.
pub fn refusal(netlist: &Netlist, found: &Found, lacking: &[NodeId]) -> Error {
    let bus = |&node: &NodeId| split_bit(netlist.net_name(node)).0;
    let buses: IndexSet<&str> = lacking.iter().map(bus).collect();
    let (name, scope) = (&found.name, &found.matches.path);
    let cause = format!(
        "the scope `{scope}` of {name} lacks {} that the simulation of `{}` needs: {}",
        counted(lacking.len(), "input"),
        netlist.name(),
        list(&buses)
    );
    let hold = Opt::Hold.with(format!("{}=0", buses[0]));
    let mut remedy = message!["record them, or give each one value, as in ", hold];
    if let Some(cell) = lacking.iter().find_map(|&node| netlist.instance(node)?.cell) {
        let cell = &netlist.names[cell];
        remedy = remedy.then(format!(
            "; if the black box `{cell}` is a memory, describe it in a [[macro]] of ionsight.toml"
        ));
    }
    Error::new(ErrorKind::Mismatch, cause, remedy).in_file(name)
}
