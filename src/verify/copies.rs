//! Finds the registers that stay equal for ever if they start equal.
//!
//! Candidates are taken as equal, and split wherever their next states, clocks or asynchronous pins
//! can then differ. What is left is proved by induction (van Eijk, 2000). A name only ever makes a
//! candidate, so a copy that a later tool has broken is not merged.

use std::borrow::Cow;
use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::EFFORT;
use super::probe::{Aspect, Probe};
use super::prove::{Verdict, prove};
use crate::base::wording::{counted, list};
use crate::logic::{Aig, Algebra, Edge, Words};
use crate::netlist::{COPY_MARK, Leaders, NodeId};
use crate::sim::split_mix;
use crate::{Mention, Message, Monitor, Netlist, message};

/// Random simulation ends once this many words in a row have split no group.
const QUIET_WORDS: u64 = 4;

/// Groups of two or more registers that always hold the same bit. The earliest node is a group's
/// *leader*.
pub struct Copies<'a> {
    netlist: &'a Netlist,
    groups: Vec<Vec<usize>>,
    /// The marked copies that are in no group.
    pub unproved: Vec<String>,
}

/// `name` without the marks of a copy.
fn unmarked(name: &str) -> String {
    let mut pieces = name.split(COPY_MARK);
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |name, rest| {
        name + rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '_')
    })
}

/// For each register, its instance path and its place in that instance, or else its net.
fn places(netlist: &Netlist) -> Vec<String> {
    let mut bits = FxHashMap::<_, usize>::default();
    let place = |state: NodeId| {
        let bit = bits.entry(netlist.node(state).instance).and_modify(|bit| *bit += 1).or_default();
        let path = netlist.instance_path(state);
        path.map_or_else(|| netlist.net_name(state).to_owned(), |path| format!("{path} {bit}"))
    };
    netlist.registers.iter().map(|register| register.state).map(place).collect()
}

impl<'a> Copies<'a> {
    /// The proved copies among the marked registers, or among `all`.
    pub fn of(netlist: &'a Netlist, all: bool) -> Self {
        Self::stopped_by(netlist, all, &Monitor::default())
    }

    /// As [`of`](Self::of). Once `monitor` is cancelled it misses copies, so the caller must check that.
    pub fn stopped_by(netlist: &'a Netlist, all: bool, monitor: &Monitor) -> Self {
        let is_marked = |state: NodeId| {
            let instance = netlist.instance(state).and_then(|instance| instance.name);
            let name = instance.map_or(netlist.net_name(state), |name| &netlist.names[name]);
            name.contains(COPY_MARK)
        };
        let states = || netlist.registers.iter().map(|register| register.state);
        if !all && !states().any(is_marked) {
            return Self { netlist, groups: Vec::new(), unproved: Vec::new() };
        }
        let mut copies = Self::candidates(netlist);
        if !all {
            let places = places(netlist);
            copies.split(|register| unmarked(&places[register]));
        }
        copies.simulate(|_| true);
        while copies.disprove(monitor) {
            copies.simulate(|_| true);
        }
        let proved: FxHashSet<NodeId> = copies.states().flatten().collect();
        let unproved = states().filter(|&state| is_marked(state) && !proved.contains(&state));
        copies.unproved = unproved.map(|state| netlist.net_name(state).to_owned()).collect();
        copies
    }

    /// All registers that could start equal.
    fn candidates(netlist: &'a Netlist) -> Self {
        let mut all: Vec<usize> = (0..netlist.registers.len()).collect();
        all.sort_by_key(|&register| netlist.registers[register].state);
        let mut copies = Self { netlist, groups: vec![all], unproved: Vec::new() };
        copies
            .split(|at| (netlist.registers[at].initial, netlist.registers[at].trigger.is_level()));
        copies
    }

    /// Splits the groups by `key`, and tells whether any fell apart.
    fn split<K: Hash + Eq>(&mut self, key: impl Fn(usize) -> K) -> bool {
        let mut has_split = false;
        for group in std::mem::take(&mut self.groups) {
            let mut parts: IndexMap<K, Vec<usize>, FxBuildHasher> = IndexMap::default();
            group.into_iter().for_each(|at| parts.entry(key(at)).or_default().push(at));
            has_split |= parts.len() > 1;
            self.groups.extend(parts.into_values().filter(|part| part.len() > 1));
        }
        has_split
    }

    /// What is on the pins of each register while the copies are equal.
    fn pins<A: Algebra>(
        &self,
        algebra: &mut A,
        source: impl Fn(NodeId) -> A::Value,
    ) -> Vec<[A::Value; 5]> {
        let (netlist, leaders) = (self.netlist, self.leaders());
        let values = netlist.evaluate(algebra, |node| source(*leaders.get(&node).unwrap_or(&node)));
        let of = |&each| Aspect::ALL.map(|pin| Probe::Register(pin, each).value(algebra, &values));
        netlist.registers.iter().map(of).collect()
    }

    /// Splits the groups by random states, for as long as that is `worthwhile`.
    fn simulate(&mut self, worthwhile: impl Fn(&Self) -> bool) {
        let (mut word, mut quiet) = (0, 0);
        while quiet < QUIET_WORDS && !self.groups.is_empty() && worthwhile(self) {
            word += 1;
            let pins =
                self.pins(&mut Words, |node| split_mix(split_mix(0, word), node.index() as u64));
            quiet = if self.split(|register| pins[register]) { 0 } else { quiet + 1 };
        }
    }

    /// Splits a group that cannot be proved, and tells whether there was one.
    fn disprove(&mut self, monitor: &Monitor) -> bool {
        let sources: FxHashMap<NodeId, usize> = self.netlist.sources().zip(0..).collect();
        let mut aig = Aig::new(sources.len());
        let pins = self.pins(&mut aig, |node| Aig::input(sources[&node]));
        let (mut owners, mut miters) = (Vec::new(), Vec::new());
        for (group, copy) in self.groups.iter().flat_map(|g| g.iter().map(move |&copy| (g, copy))) {
            for (&a, &b) in pins[group[0]].iter().zip(&pins[copy]).filter(|(a, b)| a != b) {
                owners.push(copy);
                miters.push(aig.xor(&[a, b]));
            }
        }
        if miters.iter().all(|&miter| miter == Edge::ZERO) {
            return false;
        }
        match prove(aig, miters, EFFORT, monitor).0 {
            Verdict::Zero => false,
            Verdict::One(state) => {
                let pins = self.pins(&mut Words, |node| u64::from(state[sources[&node]]));
                assert!(self.split(|at| pins[at]), "simulation confirms every counterexample");
                true
            }
            Verdict::Open(open) => {
                let open: FxHashSet<usize> = open.into_iter().map(|at| owners[at]).collect();
                self.split(|register| open.get(&register).copied())
            }
        }
    }

    fn states(&self) -> impl Iterator<Item = impl Iterator<Item = NodeId>> {
        let registers = &self.netlist.registers;
        self.groups.iter().map(|group| group.iter().map(|&at| registers[at].state))
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// The leader of each copy that is not one itself.
    pub fn leaders(&self) -> Leaders {
        let followers = self.states().flat_map(|mut group| {
            let leader = group.next().expect("a group has members");
            group.map(move |copy| (copy, leader))
        });
        followers.collect()
    }

    /// For each leader, the nets that its voters drive. Marked names come last.
    fn voted(&self) -> FxHashMap<NodeId, Vec<&'a str>> {
        let (leaders, mut voted) = (self.leaders(), FxHashMap::<_, Vec<_>>::default());
        for vote in self.netlist.votes().into_iter().filter(|vote| !vote.inverted) {
            let [a, b, c] = vote.bits.map(|bit| *leaders.get(&bit).unwrap_or(&bit));
            if a == b && b == c {
                voted.entry(a).or_default().push(self.netlist.net_name(vote.net));
            }
        }
        voted.values_mut().for_each(|nets| nets.sort_by_key(|net| net.contains(COPY_MARK)));
        voted
    }

    /// The design with one register for each group. A marked one has the name of its voted net,
    /// which is the name that it had before it was copied.
    pub fn merged(&self) -> Cow<'a, Netlist> {
        if self.is_empty() {
            return Cow::Borrowed(self.netlist);
        }
        let (mut merged, voted) = (self.netlist.without_copies(&self.leaders()), self.voted());
        for leader in self.states().filter_map(|mut group| group.next()) {
            let is_marked = self.netlist.net_name(leader).contains(COPY_MARK);
            if let Some(nets) = voted.get(&leader).filter(|_| is_marked) {
                merged.rename(leader, nets[0]);
            }
        }
        Cow::Owned(merged)
    }

    /// Each register of the merged design with all that it is known by, and whether it has copies.
    fn aliases(&self) -> Vec<(NodeId, Vec<String>, bool)> {
        let (netlist, leaders, places) = (self.netlist, self.leaders(), places(self.netlist));
        let mut all: IndexMap<NodeId, (Vec<String>, bool)> = IndexMap::new();
        let mut voted = self.voted();
        for (register, place) in netlist.registers.iter().zip(places) {
            let leader = *leaders.get(&register.state).unwrap_or(&register.state);
            let (names, has_copies) = all.entry(leader).or_default();
            names.extend(voted.remove(&leader).into_iter().flatten().map(str::to_owned));
            names.extend([netlist.net_name(register.state).to_owned(), place]);
            *has_copies |= leader != register.state;
        }
        all.into_iter().map(|(leader, (names, has_copies))| (leader, names, has_copies)).collect()
    }

    /// Both designs merged, with one name for the registers that share an alias.
    pub fn merged_alike(both: &[Self; 2]) -> [Cow<'a, Netlist>; 2] {
        let [first, mut second] = both.each_ref().map(Self::merged);
        if both.iter().all(Self::is_empty) {
            return [first, second];
        }
        let theirs = both[1].aliases();
        let known = theirs.iter().flat_map(|each| each.1.iter().map(move |name| (name, each)));
        let (known, mut taken) = (known.collect::<FxHashMap<_, _>>(), FxHashSet::default());
        for (own, names, has_copies) in both[0].aliases() {
            let mut partners = names.iter().filter_map(|name| known.get(name));
            if let Some(partner) = partners.find(|each| taken.insert(each.0))
                && (has_copies || partner.2)
            {
                second.to_mut().rename(partner.0, first.net_name(own));
            }
        }
        [first, second]
    }

    /// What was taken as equal, if anything was.
    pub fn note(&self) -> Option<String> {
        let (all, groups) = (self.groups.iter().map(Vec::len).sum(), self.groups.len());
        let [all, groups] = [counted(all, "register"), counted(groups, "stored bit")];
        (!self.is_empty()).then(|| format!("{all} are proved copies of {groups}, and start equal"))
    }

    pub fn warning(&self) -> Option<String> {
        let what = "these registers are marked as copies, but are not proved to follow any other";
        (!self.unproved.is_empty()).then(|| format!("{what}: {}", list(&self.unproved)))
    }

    /// Advice to add `options`, if a voter reads registers that are not merged and look like copies.
    pub fn merge_advice(&self, options: Vec<Mention>) -> Option<Message> {
        let alike = |bits: &[NodeId; 3], leaders: &Leaders| {
            bits[1..].iter().all(|bit| leaders.get(bit) == leaders.get(&bits[0]).or(Some(&bits[0])))
        };
        let (mut votes, merged) = (self.netlist.votes(), self.leaders());
        votes.retain(|vote| !alike(&vote.bits, &merged));
        votes.first()?;
        let survivor = |copies: &Self| {
            let leaders = copies.leaders();
            votes.iter().find(|vote| alike(&vote.bits, &leaders))
        };
        let mut suspects = Self::candidates(self.netlist);
        suspects.simulate(|copies| survivor(copies).is_some());
        let names = list(survivor(&suspects)?.bits.map(|bit| self.netlist.net_name(bit)));
        let advice = format!(
            "registers such as {names} look like copies that feed a voter, but are taken as \
             independent; to credit the vote, add "
        );
        Some(message![advice, options])
    }
}
