//! Looks up the names of a netlist among the variables of a simulation.
//!
//! A dot and a slash are the same here, so the nets of a flattened netlist, such as `u1.q`, are
//! found in a simulation that still had the hierarchy. A name that is not found as it is may be
//! found [folded], unless that is ambiguous.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{RecordedBit, registers};
use crate::netlist::bus::split_bit;
use crate::netlist::{Netlist, NodeId};
use crate::read::activity::{Hierarchy, Variable};

pub fn dotted(name: &str) -> String {
    name.trim_matches(['/', '.']).replace('/', ".").replace('\\', "")
}

/// What is left of a dotted name after the changes that tools make: VHDL knows no letter case, and
/// synthesis writes `u1.lane[2].q` as `u1_lane_2__q`.
fn folded(name: &str) -> String {
    name.to_ascii_lowercase().replace(['.', '[', ']', '(', ')', '<', '>'], "_")
}

/// `data_3_` as `data` and 3.
fn split_folded_bit(name: &str) -> Option<(&str, Option<i64>)> {
    let (bus, bit) = name.strip_suffix('_')?.rsplit_once('_')?;
    Some((bus, Some(bit.parse().ok()?)))
}

/// A name of one node.
#[derive(Clone, Copy)]
struct Bit {
    /// A number that is unique to this name.
    number: usize,
    index: Option<i64>,
    node: NodeId,
    /// Whether it is an alias or another secondary name, which loses to the node's own name.
    is_second: bool,
    /// The node holds the complement of what has the name.
    inverted: bool,
}

/// The bits that have one name before their index.
#[derive(Default)]
struct Bus {
    bits: Vec<Bit>,
    /// Its declared range, unless that counts down to 0.
    range: Option<(i64, i64)>,
}

impl Bus {
    /// The left and right index of `variable`. Where the file gives none, they are this bus's.
    fn range_of(&self, variable: &Variable) -> Option<(i64, i64)> {
        let last = i64::from(variable.width) - 1;
        let fits = |&(left, right): &(i64, i64)| left.abs_diff(right) == last as u64;
        let indices = || self.bits.iter().filter_map(|bit| bit.index);
        variable.range.or(self.range.filter(fits)).or_else(|| match self.range {
            _ if last == 0 => None,
            Some((left, right)) if left < right => Some((left, left + last)),
            Some((_, right)) => Some((right + last, right)),
            None => indices().max().zip(indices().min()).filter(fits).or(Some((last, 0))),
        })
    }
}

/// The offset of bit `index` from the right of `range`, and whether the match is loose: it takes
/// `a` and `a[0]` for the same net.
fn offset(range: Option<(i64, i64)>, index: Option<i64>) -> Option<(u32, bool)> {
    match (range, index) {
        (None, None) => Some((0, false)),
        (None, Some(0)) | (Some((0, 0)), None) => Some((0, true)),
        _ => {
            let ((left, right), index) = range.zip(index)?;
            let is_inside = (left.min(right)..=left.max(right)).contains(&index);
            is_inside.then(|| (index.abs_diff(right) as u32, false))
        }
    }
}

/// The recorded bit that fits a node best.
#[derive(Clone, Copy)]
pub struct NameMatch {
    pub tap: RecordedBit,
    /// What makes the match less certain, worst first: a folded name, a loose index, a secondary
    /// name.
    flaws: [bool; 3],
    /// The number of the name that it was found by.
    name: usize,
    /// Another variable fits that name as well.
    has_rival: bool,
}

impl NameMatch {
    pub fn is_exact(&self) -> bool {
        !self.flaws[0]
    }

    fn offer(&mut self, other: Self) {
        if other.flaws < self.flaws {
            *self = other;
        }
        self.has_rival |=
            (other.flaws, other.name) == (self.flaws, self.name) && other.tap != self.tap;
    }
}

/// The last word of a name, in a form that no other spelling of the name changes.
fn last_word(name: &str) -> u64 {
    let letters = name.bytes().rev().filter(|&byte| byte != b'\\');
    let letters = letters.skip_while(|byte| !byte.is_ascii_alphabetic());
    let letters = letters.take_while(u8::is_ascii_alphabetic);
    letters.fold(0, |hash, letter| hash.wrapping_mul(31).wrapping_add((letter & 31).into()))
}

/// The last words of a simulation's variables. Only names that end in one need to be indexed, which
/// are few if it recorded the ports alone.
pub struct Endings(FxHashSet<u64>);

impl Endings {
    pub fn of(hierarchy: &Hierarchy) -> Self {
        let mut words = FxHashSet::default();
        for variable in &hierarchy.variables {
            // A name without letters, such as `_12_`, ends in the word of a scope around it.
            let scopes = hierarchy.outwards(variable.scope).map(|(name, _)| name);
            for word in [&*variable.name].into_iter().chain(scopes).map(last_word) {
                words.insert(word);
                if word != 0 {
                    break;
                }
            }
        }
        Self(words)
    }
}

#[derive(Default)]
pub struct NameIndex<'a> {
    /// Without them, every name is indexed.
    endings: Option<&'a Endings>,
    count: usize,
    /// Whether an index counts from the right of its vector, whatever the range of that.
    counts_from_right: bool,
    exact: FxHashMap<String, Bus>,
    folded: FxHashMap<String, Bus>,
    /// The declared ranges that do not count down to 0, by the folded names of their buses.
    ranges: FxHashMap<String, (i64, i64)>,
}

impl<'a> NameIndex<'a> {
    pub fn of_one(name: &str) -> Self {
        let mut names = Self::default();
        names.add_net(name, NodeId::new(0), false);
        names
    }

    /// Nets, their aliases, and the output pins of registers and black boxes.
    pub fn of(netlist: &Netlist, endings: &'a Endings) -> Self {
        let mut names = Self { endings: Some(endings), ..Self::default() };
        for &(path, name, (left, right)) in &netlist.buses {
            let name = dotted(&format!("{}/{}", &netlist.names[path], &netlist.names[name]));
            let range = (left.into(), right.into());
            names.ranges.insert(folded(&name), range);
            names.exact.insert(name, Bus { bits: Vec::new(), range: Some(range) });
        }
        // A driver that was taken off its net still has the net's name.
        let moved: FxHashSet<NodeId> = netlist.moved.iter().map(|moved| moved.driver).collect();
        for node in netlist.nodes().filter(|node| !moved.contains(node)) {
            names.add_net(netlist.net_name(node), node, false);
        }
        let ports = netlist.ports.iter().flat_map(|port| port.named_bits());
        let holders: FxHashSet<_> =
            netlist.sources().filter_map(|s| netlist.node(s).instance).collect();
        let pins = netlist.terminals.iter().filter(|pin| holders.contains(&pin.instance));
        let pins = pins.filter(|pin| netlist.drives(pin)).filter_map(|pin| {
            let path = netlist.path_of(&netlist.instances[pin.instance.0 as usize])?;
            Some((format!("{path}/{}", netlist.pin_name(pin)), pin.node?))
        });
        let aliases = netlist.alias_names().map(|(name, node, _)| (name, node));
        for (name, node) in ports.chain(pins).chain(aliases) {
            names.add_net(&name, node, true);
        }
        names.drop_ambiguous();
        names
    }

    /// The names that the stored bits had in the RTL, derived from the names of their instances.
    /// Names that a net of this index already has are left out.
    pub fn of_registers(&self, netlist: &Netlist) -> Self {
        let mut names =
            Self { endings: self.endings, ranges: self.ranges.clone(), ..Self::default() };
        for register in &netlist.registers {
            let Some(path) = netlist.instance_path(register.state) else { continue };
            let inverted = registers::stores_inverse(netlist, register);
            for (name, is_second) in registers::names_in_rtl(&dotted(&path)) {
                names.add(&name, register.state, is_second, inverted);
            }
        }
        for (table, nets) in [(&mut names.exact, &self.exact), (&mut names.folded, &self.folded)] {
            for (name, bus) in table {
                let taken = nets.get(name).into_iter().flat_map(|bus| &bus.bits);
                let taken: FxHashSet<Option<i64>> = taken.map(|bit| bit.index).collect();
                bus.bits.retain(|bit| !taken.contains(&bit.index));
                bus.range = self.ranges.get(&folded(name)).copied();
            }
        }
        // A cell that stores several bits has one name for them all.
        names.exact.values_mut().for_each(drop_shared_indices);
        names.drop_ambiguous();
        names
    }

    /// The names of the stored bits that Yosys named, as its older versions mean them: `x[0]` is
    /// the last bit of `x`, even of `x[4:1]` or `x[0:3]`.
    pub fn of_registers_by_offset(&self, netlist: &Netlist) -> Self {
        let mut names = Self { endings: self.endings, counts_from_right: true, ..Self::default() };
        for register in &netlist.registers {
            let path = netlist.instance_path(register.state).unwrap_or_default();
            if let Some(name) = registers::named_by_yosys(&path) {
                names.add(
                    name,
                    register.state,
                    false,
                    registers::stores_inverse(netlist, register),
                );
            }
        }
        names.exact.values_mut().for_each(drop_shared_indices);
        names.drop_ambiguous();
        names
    }

    fn add_net(&mut self, name: &str, node: NodeId, is_second: bool) {
        self.add(name, node, is_second, false);
    }

    fn add(&mut self, name: &str, node: NodeId, is_second: bool, inverted: bool) {
        if self.endings.is_some_and(|Endings(words)| !words.contains(&last_word(name))) {
            return;
        }
        let (bus, index) = split_bit(name);
        self.count += 1;
        let (bus, bit) =
            (dotted(bus), Bit { number: self.count, index, node, is_second, inverted });
        let whole = folded(&bus);
        let split = split_folded_bit(&whole).filter(|_| index.is_none());
        for (name, index) in [(&*whole, index)].into_iter().chain(split) {
            let bus = self.folded.entry(name.to_owned()).or_default();
            bus.range = self.ranges.get(name).copied();
            bus.bits.push(Bit { index, ..bit });
        }
        self.exact.entry(bus).or_default().bits.push(bit);
    }

    fn drop_ambiguous(&mut self) {
        self.folded.values_mut().for_each(drop_shared_indices);
    }

    /// For each scope, the nodes that are recorded in or below it.
    pub fn search(&self, hierarchy: &Hierarchy) -> BTreeMap<u32, BTreeMap<NodeId, NameMatch>> {
        let longest = self.exact.keys().map(String::len).max().unwrap_or(0);
        let mut found: BTreeMap<u32, BTreeMap<NodeId, NameMatch>> = BTreeMap::new();
        for variable in &hierarchy.variables {
            let (mut name, mut scope) = (dotted(&variable.name), variable.scope);
            let mut outwards = hierarchy.outwards(scope);
            while name.len() <= longest {
                let buses =
                    [(false, self.exact.get(&name)), (true, self.folded.get(&folded(&name)))];
                for (is_folded, bus) in buses {
                    let Some(bus) = bus else { continue };
                    let range = match variable.width {
                        2.. if self.counts_from_right => Some((i64::from(variable.width) - 1, 0)),
                        _ => bus.range_of(variable),
                    };
                    for bit in &bus.bits {
                        let Some((offset, is_loose)) = offset(range, bit.index) else { continue };
                        let tap =
                            RecordedBit { signal: variable.signal, offset, inverted: bit.inverted };
                        let flaws = [is_folded, is_loose, bit.is_second];
                        let new = NameMatch { tap, flaws, name: bit.number, has_rival: false };
                        found.entry(scope).or_default().entry(bit.node).or_insert(new).offer(new);
                    }
                }
                let Some((inner, parent)) = outwards.next() else { break };
                (name, scope) = (format!("{}.{name}", dotted(inner)), parent);
            }
        }
        for nodes in found.values_mut() {
            nodes.retain(|_, found| found.is_exact() || !found.has_rival);
        }
        found.retain(|_, nodes| !nodes.is_empty());
        found
    }
}

/// Drops the bits whose index stands for more than one node.
fn drop_shared_indices(bus: &mut Bus) {
    if bus.bits.len() > 1 {
        let mut nodes: FxHashMap<Option<i64>, Option<NodeId>> = FxHashMap::default();
        for bit in &bus.bits {
            nodes.entry(bit.index).or_insert(Some(bit.node)).take_if(|node| *node != bit.node);
        }
        bus.bits.retain(|bit| nodes[&bit.index].is_some());
    }
}
