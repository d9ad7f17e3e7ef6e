//! Finds the registers that are alike in structure: those that the same registers and ports read,
//! as one bit of every word of a register file is.

use indexmap::IndexMap;

use crate::netlist::{Netlist, NodeId};

/// A register that reaches more gates than this controls the design, and is like no other.
const MOST_REACHED: usize = 4096;

/// The groups of two or more, by the numbers of their registers.
pub fn groups(netlist: &Netlist) -> Vec<Vec<usize>> {
    let mut is_end = vec![false; netlist.node_count()];
    netlist.data_endpoints().for_each(|end| is_end[end.index()] = true);
    let mut reached_by = vec![usize::MAX; netlist.node_count()];
    let mut groups: IndexMap<Vec<NodeId>, Vec<usize>> = IndexMap::new();
    for (at, register) in netlist.registers.iter().enumerate() {
        let (mut reached, mut done) = (vec![register.state], 0);
        while done < reached.len() && reached.len() <= MOST_REACHED {
            let readers = netlist.readers_of(reached[done]);
            reached.extend(
                readers.filter(|it| std::mem::replace(&mut reached_by[it.index()], at) != at),
            );
            done += 1;
        }
        if done == reached.len() {
            reached.retain(|&node| is_end[node.index()] && node != register.next);
            reached.sort_unstable();
            groups.entry(reached).or_default().push(at);
        }
    }
    let groups = groups.into_iter().filter(|(ends, group)| !ends.is_empty() && group.len() > 1);
    groups.map(|(_, group)| group).collect()
}
