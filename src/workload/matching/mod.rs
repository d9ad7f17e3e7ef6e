//! Finds a design's instance in a simulation, and the signal that recorded each of its nets.

mod names;
mod registers;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use self::names::{Endings, NameIndex, NameMatch, dotted};
use crate::base::wording::{list, near_name_or};
use crate::netlist::{Netlist, NodeId};
use crate::read::activity::Hierarchy;
use crate::{Error, ErrorKind, Opt, Result, message};

/// One recorded bit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RecordedBit {
    pub signal: u32,
    /// From the right of the signal.
    pub offset: u32,
    pub inverted: bool,
}

pub struct Matches {
    scope: u32,
    pub path: String,
    /// The nets that were recorded themselves.
    pub nets: BTreeMap<NodeId, RecordedBit>,
    /// The sources that were recorded, themselves or through buffers and inverters.
    pub sources: BTreeMap<NodeId, RecordedBit>,
    /// The sources that were found by the name of a net, and not of an instance.
    by_net: BTreeSet<NodeId>,
    /// The other candidate for `sources`, if Yosys numbered the bits in its instance names from the
    /// other end.
    renumbered: Option<BTreeMap<NodeId, RecordedBit>>,
    /// How many of the nets have the very name that the netlist gives them.
    exact: usize,
}

impl Matches {
    /// Matches `netlist` to the scope `wanted`, or else to the scope that records most of its
    /// sources.
    pub fn find(
        netlist: &Netlist,
        hierarchy: &Hierarchy,
        wanted: Option<&str>,
        file: &str,
    ) -> Result<Self> {
        let endings = Endings::of(hierarchy);
        let names = NameIndex::of(netlist, &endings);
        let mut nets = names.search(hierarchy);
        let mut stored = names.of_registers(netlist).search(hierarchy);
        let mut by_offset = names.of_registers_by_offset(netlist).search(hierarchy);
        let scopes = nets.keys().chain(stored.keys()).chain(by_offset.keys());
        let scopes: BTreeSet<u32> = scopes.copied().collect();
        let all = scopes.into_iter().map(|scope| {
            let found = [&mut nets, &mut stored, &mut by_offset]
                .map(|all| all.remove(&scope).unwrap_or_default());
            Self::new(netlist, hierarchy, scope, found)
        });
        let mut all: Vec<Self> = all.filter(|matches| !matches.sources.is_empty()).collect();
        let merit = |matches: &Self| (matches.sources.len(), matches.nets.len(), matches.exact);
        // A testbench often has the names of its design's ports, so the inner scope comes first.
        all.sort_by_cached_key(|m| Reverse((merit(m), hierarchy.outwards(m.scope).count())));
        let position = |is_same: fn(&str, &str) -> bool| {
            all.iter().position(|m| wanted.is_none_or(|w| is_same(&dotted(w), &dotted(&m.path))))
        };
        let Some(index) = position(|a, b| a == b).or_else(|| position(str::eq_ignore_ascii_case))
        else {
            return Err(none_covered(netlist, hierarchy, wanted, file, all.first()));
        };
        let best = &all[index];
        let around: Vec<u32> = hierarchy.outwards(best.scope).map(|(_, parent)| parent).collect();
        let rivals = all.iter().filter(|other| {
            merit(other) == merit(best)
                && other.sources != best.sources
                && !around.contains(&other.scope)
        });
        let rivals: Vec<&str> = rivals.map(|rival| rival.path.as_str()).collect();
        if wanted.is_none() && !rivals.is_empty() {
            let cause =
                format!("{file} has several instances that fit: {}, {}", best.path, list(rivals));
            let remedy = message!["choose one, as in ", Opt::Scope.with(&best.path)];
            return Err(Error::new(ErrorKind::Options, cause, remedy).in_file(file));
        }
        Ok(all.swap_remove(index))
    }

    fn new(
        netlist: &Netlist,
        hierarchy: &Hierarchy,
        scope: u32,
        [nets, stored, by_offset]: [BTreeMap<NodeId, NameMatch>; 3],
    ) -> Self {
        let exact = nets.values().filter(|found| found.is_exact()).count();
        let nets: BTreeMap<NodeId, RecordedBit> =
            nets.into_iter().map(|(node, found)| (node, found.tap)).collect();
        let mut sources = BTreeMap::new();
        // Nodes are in topological order, so a source's own signal wins over a buffered copy.
        for (&node, &tap) in &nets {
            let (source, inverted) = netlist.behind_inverters(node);
            if netlist.node(source).kind.is_source() {
                sources.entry(source).or_insert(RecordedBit { inverted, ..tap });
            }
        }
        let by_net = sources.keys().copied().collect();
        let bit = |tap: &RecordedBit| (tap.signal, tap.offset);
        let taken: BTreeSet<_> = nets.values().filter(|_| !by_offset.is_empty()).map(bit).collect();
        let mut other = sources.clone();
        for (&state, found) in
            by_offset.iter().filter(|(_, found)| !taken.contains(&bit(&found.tap)))
        {
            other.entry(state).or_insert(found.tap);
        }
        for (state, found) in stored {
            sources.entry(state).or_insert(found.tap);
            if !by_offset.contains_key(&state) {
                other.entry(state).or_insert(found.tap);
            }
        }
        if other.len() > sources.len() {
            std::mem::swap(&mut sources, &mut other);
        }
        let renumbered = (other != sources).then_some(other);
        Self { scope, path: hierarchy.path(scope), nets, sources, by_net, renumbered, exact }
    }

    /// The sources that were found only by the name of their instance.
    pub fn by_instance(&self) -> Vec<NodeId> {
        self.sources.keys().copied().filter(|source| !self.by_net.contains(source)).collect()
    }

    pub fn can_renumber(&self) -> bool {
        self.renumbered.is_some()
    }

    /// Switches to the other numbering of bits that Yosys's instance names may have.
    pub fn renumber(&mut self) {
        if let Some(sources) = self.renumbered.take() {
            self.sources = sources;
        }
    }

    /// The bit called `name` in this scope, or else in the nearest one around it.
    pub fn signal(&self, hierarchy: &Hierarchy, name: &str) -> Option<RecordedBit> {
        let found = NameIndex::of_one(name).search(hierarchy);
        let around = hierarchy.outwards(self.scope).map(|(_, parent)| parent);
        let nearest = [self.scope].into_iter().chain(around).find_map(|scope| found.get(&scope));
        nearest?.values().next().map(|found| found.tap)
    }

    /// The names of the plain bits in this scope.
    pub fn bits<'a>(&self, hierarchy: &'a Hierarchy) -> impl Iterator<Item = &'a str> + use<'a> {
        let scope = self.scope;
        let inside = hierarchy.variables.iter().filter(move |variable| variable.scope == scope);
        inside.filter(|v| v.range.is_none() && v.width == 1).map(|variable| variable.name.as_str())
    }
}

fn none_covered(
    netlist: &Netlist,
    hierarchy: &Hierarchy,
    wanted: Option<&str>,
    file: &str,
    best: Option<&Matches>,
) -> Error {
    let mut scopes: Vec<u32> = (1..hierarchy.scope_count()).collect();
    scopes.sort_by_cached_key(|&scope| hierarchy.outwards(scope).count());
    let paths: Vec<String> = scopes.into_iter().map(|scope| hierarchy.path(scope)).collect();
    let examples =
        list(netlist.sources().take(3).map(|source| format!("`{}`", netlist.net_name(source))));
    let none = format!("no source of `{}`, such as {examples}", netlist.name());
    let otherwise = best.map_or_else(
        || "record the ports and registers of this design, under the netlist's names".into(),
        |best| message!["use ", Opt::Scope.with(&best.path), ", which fits best"],
    );
    let (kind, cause, remedy) = match wanted {
        Some(wanted) if paths.iter().all(|path| dotted(path) != dotted(wanted)) => {
            let remedy = match best {
                Some(_) => otherwise,
                None => near_name_or(wanted, paths.iter().map(String::as_str), otherwise),
            };
            (ErrorKind::NotFound, format!("{file} has no scope `{wanted}`"), remedy)
        }
        Some(wanted) => {
            let cause = format!("the scope `{wanted}` of {file} covers {none}");
            (ErrorKind::Mismatch, cause, otherwise)
        }
        None => (ErrorKind::Mismatch, format!("{file} covers {none}"), otherwise),
    };
    let cause = match paths.is_empty() {
        true => format!("{cause}; it has no scopes"),
        false => format!("{cause}; its scopes are: {}", list(paths)),
    };
    let error = Error::new(kind, cause, remedy).in_file(file);
    match wanted {
        Some(wanted) => error.caused_by(Opt::Scope.with(wanted)),
        None => error,
    }
}
