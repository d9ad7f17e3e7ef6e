//! What later tools and the user have to know of a protected design.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::edit::KEEP;
use super::survey::can_hold;
use crate::Netlist;
use crate::base::wording::list;
use crate::harden::candidate::Candidate;
use crate::netlist::hierarchy::{CellInstance, CellInstanceId};
use crate::netlist::{COPY_MARK, Register};
use crate::sim::sequential::Clocks;

pub fn is_protected(instance: &CellInstance) -> bool {
    instance.attributes.iter().any(|text| text == KEEP)
}

/// The instances that later tools must not merge or replace, each as its names from the top: all of
/// them, and the registers among them.
pub fn protected(candidate: &Candidate) -> [Vec<Vec<String>>; 2] {
    let Candidate { design, netlist, .. } = candidate;
    let registers: FxHashSet<CellInstanceId> =
        netlist.registers.iter().filter_map(|bit| candidate.driver(bit.state)).collect();
    let instances = || design.instances().filter(|(_, instance)| is_protected(instance));
    let path = |(_, instance): (CellInstanceId, &CellInstance)| {
        let blocks =
            design.enclosing(instance.block).filter(|&block| design[block].parent.is_some());
        let mut names: Vec<String> = blocks.map(|block| design[block].name.clone()).collect();
        names.reverse();
        names.push(instance.name.clone());
        names
    };
    let clocked = instances().filter(|(id, _)| registers.contains(id));
    [instances().map(path).collect(), clocked.map(path).collect()]
}

/// The note on the registers of `netlist` that have no copies.
pub fn single_registers(netlist: &Netlist) -> Option<String> {
    let paths = netlist.registers.iter().filter_map(|bit| netlist.instance_path(bit.state));
    let paths: BTreeSet<String> = paths.collect();
    let is_single = |path: &&String| {
        !path.contains(COPY_MARK) && !paths.contains(&format!("{path}{COPY_MARK}1"))
    };
    let single = list(paths.iter().filter(is_single));
    (!single.is_empty()).then(|| {
        format!(
            "registers that are kept or spare, synchronize, or drive a clock, a reset or a tri-state \
             net stay single: {single}"
        )
    })
}

/// What a user has to know of the copies of registers in `netlist`.
pub fn notes(netlist: &Netlist) -> Vec<String> {
    let suffix = format!("{COPY_MARK}1");
    let original = |state| Some(netlist.instance_path(state)?.strip_suffix(&suffix)?.to_owned());
    let copies = || netlist.registers.iter().filter_map(|bit| Some((bit, original(bit.state)?)));
    let clocks = Clocks::of(netlist).roots;
    let is_clock = |pin| clocks.iter().any(|root| root.0 == netlist.behind_inverters(pin).0);
    let holds = |bit: &Register| can_hold(netlist, bit) || !bit.clock.is_none_or(is_clock);
    let holders: BTreeSet<String> =
        copies().filter(|(bit, _)| holds(bit)).map(|copy| copy.1).collect();
    let load = copies()
        .next()
        .map(|_| "the copies of registers add to the load on their clocks and resets".to_owned());
    let stale = (!holders.is_empty()).then(|| {
        let what =
            "with an enable or a gated clock, an upset copy stays wrong until it is next loaded";
        format!("{what}: {}", list(&holders))
    });
    load.into_iter().chain(stale).collect()
}
