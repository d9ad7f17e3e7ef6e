//! Numbers the nets of every instance, merges those that are one, and names them.

use std::fmt::Write;

use bitvec::vec::BitVec;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::flat::FlatNet;
use crate::base::wording::Nearest;
use crate::netlist::{Alias, NameId, Names, NodeId};
use crate::read::design::{Module, Net};
use crate::{Error, ErrorKind, Mention, Message, Result};

/// One copy of a module's nets, numbered from `base`.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub module: &'a Module,
    pub base: FlatNet,
    pub depth: u16,
    /// The path of the enclosing scope.
    pub path: NameId,
    /// The name of the instance, if it is a cell and so has no scope of its own.
    pub cell: Option<NameId>,
}

/// The nets that are known to be one, while instances are still being expanded.
pub struct Aliases {
    sets: UnionFind<FlatNet>,
    /// The targets of `assign`s. Their names rank below the name that the net's driver uses.
    assigned: BitVec,
}

impl Aliases {
    pub fn new(nets: usize) -> Self {
        Self { sets: UnionFind::new(nets), assigned: BitVec::repeat(false, nets) }
    }

    pub fn connect(&mut self, a: FlatNet, b: FlatNet) {
        self.sets.union(a, b);
    }

    pub fn assign(&mut self, from: FlatNet, to: FlatNet) {
        self.connect(from, to);
        self.assigned.set(to as usize, true);
    }
}

#[derive(Default)]
pub struct Nets<'a> {
    /// By rising `base`. The first is the top.
    pub frames: Vec<Frame<'a>>,
    /// For each net, the alias that stands for all of its aliases.
    merged: Vec<FlatNet>,
    /// Names that come from no frame: those of ports, and of nets that flattening added.
    given: FxHashMap<FlatNet, NameId>,
}

impl Nets<'_> {
    /// Lets the alias with the best name stand for each set of aliases.
    pub fn merge(&mut self, aliases: Aliases) {
        let sets = aliases.sets.into_labeling();
        let mut best = vec![(u32::MAX, 0); sets.len()];
        for frame in &self.frames {
            for (net, local) in (frame.base..).zip(&frame.module.nets) {
                // Even a made-up name of the design is better than that of a pin.
                let rank = u32::from(local.invented || frame.cell.is_some()) << 17
                    | u32::from(frame.depth) << 1
                    | u32::from(aliases.assigned[net as usize]);
                let best = &mut best[sets[net as usize] as usize];
                *best = (rank, net).min(*best);
            }
        }
        self.merged = sets.into_iter().map(|set| best[set as usize].1).collect();
    }

    pub fn merged(&self, net: FlatNet) -> FlatNet {
        self.merged[net as usize]
    }

    pub fn count(&self) -> usize {
        self.merged.len()
    }

    pub fn add(&mut self, name: NameId) -> FlatNet {
        let net = self.merged.len() as FlatNet;
        self.merged.push(net);
        self.given.insert(net, name);
        net
    }

    /// Names a merged net after a port, unless an earlier port has and this one is no better.
    pub fn name_after_port(&mut self, net: FlatNet, name: NameId, is_better: bool) {
        if is_better || !self.given.contains_key(&net) {
            self.given.insert(net, name);
        }
    }

    fn locate(&self, net: FlatNet) -> (&Frame<'_>, &Net) {
        let frame = &self.frames[self.frames.partition_point(|frame| frame.base <= net) - 1];
        (frame, &frame.module.nets[(net - frame.base) as usize])
    }

    pub fn name(&self, names: &Names, net: FlatNet) -> String {
        if let Some(&name) = self.given.get(&net) {
            return names[name].to_owned();
        }
        let (frame, local) = self.locate(net);
        let mut name = String::new();
        spell(&mut name, names, frame, local);
        name
    }

    pub fn name_id(&self, names: &mut Names, net: FlatNet) -> NameId {
        if let Some(&name) = self.given.get(&net) {
            return name;
        }
        match self.locate(net) {
            (Frame { depth: 0, .. }, &Net { name, bit: None, .. }) => name,
            _ => names.add(self.name(names, net)),
        }
    }

    /// The other names that the user gave to each net that has a node.
    pub fn aliases(&self, node: impl Fn(FlatNet) -> Option<NodeId>) -> Vec<Alias> {
        let mut aliases = Vec::new();
        for frame in self.frames.iter().filter(|frame| frame.cell.is_none()) {
            for (net, &Net { name, bit, invented }) in (frame.base..).zip(&frame.module.nets) {
                let merged = self.merged(net);
                if !invented && (merged != net || self.given.contains_key(&net)) {
                    let path = frame.path;
                    aliases.extend(node(merged).map(|node| Alias { path, name, bit, node }));
                }
            }
        }
        aliases
    }

    /// The path, the name and the range of each bus that does not count down to 0.
    pub fn unusual_buses(&self) -> Vec<(NameId, NameId, (i32, i32))> {
        let mut buses = Vec::new();
        for frame in self.frames.iter().filter(|frame| frame.cell.is_none()) {
            // The bits of a bus follow each other, from its right.
            for bits in frame.module.nets.chunk_by(|a, b| a.name == b.name) {
                let range = bits[bits.len() - 1].bit.zip(bits[0].bit);
                let range = range.filter(|&(left, right)| right != 0 || left < 0);
                buses.extend(range.map(|range| (frame.path, bits[0].name, range)));
            }
        }
        buses
    }

    /// For each name in `wanted`, the merged nets that have it as an alias or as their bus. Each
    /// name comes with the option that gave it, which is blamed if there is no such net.
    pub fn find(&self, names: &Names, wanted: &[(&str, Mention)]) -> Result<Vec<Vec<FlatNet>>> {
        let mut found: FxHashMap<&str, Vec<FlatNet>> =
            wanted.iter().map(|&(name, _)| (name, Vec::new())).collect();
        if !wanted.is_empty() {
            self.each_name(names, |name, net| {
                found.get_mut(name).into_iter().for_each(|f| f.push(net))
            });
        }
        let nets_of = |(name, given): &(&str, Mention)| {
            let mut nets = found[name].clone();
            nets.sort_unstable();
            nets.dedup();
            if nets.is_empty() {
                let mut nearest = Nearest::new(name);
                self.each_name(names, |name, _| nearest.offer(name));
                let remedy = nearest.remedy("write a bit as bus[3], and an inner net as u1/u2/net");
                let cause = Message::bare(given.option).then(format!(": there is no net `{name}`"));
                return Err(Error::new(ErrorKind::NotFound, cause, remedy).caused_by(given.clone()));
            }
            Ok(nets)
        };
        wanted.iter().map(nets_of).collect()
    }

    fn each_name(&self, names: &Names, mut visit: impl FnMut(&str, FlatNet)) {
        let mut name = String::new();
        for frame in &self.frames {
            for (net, local) in (frame.base..).zip(&frame.module.nets) {
                name.clear();
                let bus = spell(&mut name, names, frame, local);
                visit(&name, self.merged(net));
                if bus < name.len() {
                    visit(&name[..bus], self.merged(net));
                }
            }
        }
        let mut given: Vec<_> =
            self.given.iter().map(|(&net, &name)| (net, &names[name])).collect();
        given.sort_unstable();
        given.into_iter().for_each(|(net, name)| visit(name, net));
    }
}

/// Writes a net's full name, and returns its length without the index of the bit.
fn spell(name: &mut String, names: &Names, frame: &Frame, net: &Net) -> usize {
    for level in [Some(frame.path), frame.cell].into_iter().flatten() {
        if !names[level].is_empty() {
            name.extend([&names[level], "/"]);
        }
    }
    name.push_str(&names[net.name]);
    let bus = name.len();
    if let Some(bit) = net.bit {
        write!(name, "[{bit}]").expect("writing to a string cannot fail");
    }
    bus
}
