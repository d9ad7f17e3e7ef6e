//! Finds the chains of flip-flops that take in a signal from outside their clock's domain.
//!
//! A stage has one period in which to leave a metastable state, and a gate after it takes from that
//! time. A netlist does not say which inputs are asynchronous, so a chain from any input may be one.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::hold::words;
use crate::engine::cycles::{Clocks, is_clock_name};
use crate::logic::counting_word;
use crate::netlist::{Direction, Kind, Netlist, NodeId, Register};
use crate::workload::is_reset_name;

/// What libraries call the data and the scan input of a flip-flop, before any number.
const DATA_PINS: [&str; 3] = ["d", "data", "din"];
const SCAN_PINS: [&str; 6] = ["si", "scd", "sd", "sin", "ti", "scan"];

pub struct Chain {
    /// Two or more stored bits, from the first stage on.
    pub stages: Vec<NodeId>,
    /// The nets up to the data pin of the last: from the first stage, or from after the register
    /// that sends across.
    pub inner: Vec<NodeId>,
    /// It follows another clock, releases a reset or is named as a synchronizer. Otherwise it may
    /// also be a pipeline.
    pub is_certain: bool,
}

/// A way to a data pin through buffers, inverters and at most one gate of two inputs.
#[derive(Clone)]
struct Feed {
    source: NodeId,
    /// Its nets, the source included.
    path: Vec<NodeId>,
    /// What is behind the other input of that gate, such as a synchronous reset.
    side: Option<NodeId>,
}

struct Finder<'a> {
    netlist: &'a Netlist,
    flip_flops: FxHashMap<NodeId, &'a Register>,
    /// For each flip-flop, a number that those share whose clocks come from the same inputs.
    domains: FxHashMap<NodeId, usize>,
    /// For each net, the pins and ports that read it, scan inputs apart.
    readers: Vec<u32>,
}

pub fn find(netlist: &Netlist) -> Vec<Chain> {
    let finder = Finder::new(netlist);
    let states = || finder.flip_flops.keys().copied().collect::<BTreeSet<_>>();
    let mut links: FxHashMap<NodeId, Vec<(NodeId, Feed)>> = FxHashMap::default();
    let mut later = FxHashSet::default();
    for state in states() {
        for feed in finder.feeds(state).into_iter().filter(|feed| finder.links(feed, state)) {
            links.entry(feed.source).or_default().push((state, feed));
            later.insert(state);
        }
    }
    let mut chains = Vec::new();
    for first in states().into_iter().filter(|state| !later.contains(state)) {
        for link in links.get(&first).into_iter().flatten() {
            chains.extend(finder.chain(first, link, &links));
        }
    }
    chains
}

/// Whether a stored bit can keep its value by an enable in its cell that is not tied active.
pub fn has_enable(netlist: &Netlist, bit: &Register) -> bool {
    let Kind::Wiring(function) = netlist.node(bit.next).kind else { return false };
    // Pins that differ only by an inverter, as J and K may, are one variable.
    let pins = || netlist.inputs_of(bit.next).map(|input| netlist.behind_inverters(input));
    let next = |state: u64| {
        let word = |(net, inverted): (NodeId, bool)| {
            let first = pins().take_while(|pin| pin.0 != net).count() as u32;
            let value = match netlist.constant(net) {
                Some(value) => u64::from(value).wrapping_neg(),
                None if net == bit.state => state,
                None => counting_word(first % 6, 0),
            };
            if inverted { !value } else { value }
        };
        netlist.functions[function].evaluate_words(&pins().map(word).collect::<Vec<_>>())
    };
    next(0) != next(!0)
}

fn is_pin_of(kinds: &[&str], name: &str) -> bool {
    words(name).first().is_some_and(|word| kinds.contains(&&**word))
}

impl<'a> Finder<'a> {
    fn new(netlist: &'a Netlist) -> Self {
        let edged = netlist.registers.iter().filter(|bit| !bit.trigger.is_level());
        let mut readers = vec![0; netlist.node_count()];
        let pins = netlist.terminals.iter().filter(|pin| {
            !netlist.drives(pin)
                && !pin.port.is_some_and(|p| is_pin_of(&SCAN_PINS, &netlist.names[p]))
        });
        let outputs = netlist.port_bits(Direction::Output).map(|(_, node)| node);
        pins.filter_map(|pin| pin.node).chain(outputs).for_each(|node| readers[node.index()] += 1);
        let flip_flops = edged.map(|bit| (bit.state, bit)).collect();
        Self { netlist, flip_flops, domains: domains(netlist), readers }
    }

    /// The nets on the data pins of a flip-flop.
    fn data(&self, state: NodeId) -> Vec<NodeId> {
        let (netlist, next) = (self.netlist, self.flip_flops[&state].next);
        let (node, cell) = (netlist.node(next), netlist.node(state).instance);
        let is_inside = matches!(node.kind, Kind::Wiring(_)) && netlist.copied_by(next).is_none();
        let Some(cell) = cell.filter(|_| is_inside && node.instance == cell) else {
            return vec![next];
        };
        let pins = netlist.terminals_of(cell).iter();
        let pins =
            pins.filter(|pin| pin.port.is_some_and(|p| is_pin_of(&DATA_PINS, &netlist.names[p])));
        let is_read = |&net: &NodeId| netlist.inputs_of(next).any(|input| input == net);
        pins.filter_map(|pin| pin.node).filter(is_read).collect()
    }

    fn feeds(&self, state: NodeId) -> Vec<Feed> {
        let netlist = self.netlist;
        let back = |net| -> Vec<NodeId> {
            std::iter::successors(Some(net), |&net| Some(netlist.copied_by(net)?.0)).collect()
        };
        let mut feeds = Vec::new();
        for near in self.data(state).into_iter().map(back) {
            let source = near[near.len() - 1];
            let [a, b] = netlist.inputs_of(source).collect::<Vec<_>>()[..] else {
                feeds.push(Feed { source, path: near, side: None });
                continue;
            };
            for (far, side) in [(back(a), b), (back(b), a)] {
                let (source, side) = (far[far.len() - 1], Some(netlist.behind_inverters(side).0));
                feeds.push(Feed { source, path: [&near[..], &far].concat(), side });
            }
        }
        feeds
    }

    fn is_reset(&self, net: NodeId) -> bool {
        is_reset_name(self.netlist.net_name(net))
    }

    /// Whether `feed` has no gate, or one with a reset or with a net that also gates `neighbour`.
    fn is_plain(&self, feed: &Feed, neighbour: NodeId) -> bool {
        feed.side.is_none_or(|side| {
            self.is_reset(side) || self.feeds(neighbour).iter().any(|own| own.side == Some(side))
        })
    }

    /// Whether `feed` brings to `state` the value of another flip-flop of its domain.
    fn links(&self, feed: &Feed, state: NodeId) -> bool {
        let source = feed.source;
        source != state
            && self.flip_flops.contains_key(&source)
            && self.domains[&source] == self.domains[&state]
            && self.is_plain(feed, source)
    }

    fn is_foreign(&self, source: NodeId, state: NodeId) -> bool {
        self.domains.get(&source).is_some_and(|&domain| domain != self.domains[&state])
    }

    /// The sources that have a path to the data pins of `state`.
    fn senders(&self, state: NodeId) -> Vec<NodeId> {
        let mut pending = self.data(state);
        let mut seen = FxHashSet::from_iter(pending.iter().copied());
        while let Some(net) = pending.pop() {
            pending.extend(self.netlist.inputs_of(net).filter(|&input| seen.insert(input)));
        }
        seen.into_iter().filter(|&net| self.netlist.node(net).kind.is_source()).collect()
    }

    /// Whether `state` reads a register of another domain, or none of its own.
    fn reads_outside(&self, state: NodeId) -> bool {
        let senders = self.senders(state);
        let is_own = |net: &NodeId| self.domains.get(net) == Some(&self.domains[&state]);
        senders.iter().any(|&net| self.is_foreign(net, state)) || !senders.iter().any(is_own)
    }

    fn is_named(&self, state: NodeId) -> bool {
        let path = self.netlist.instance_path(state).unwrap_or_default();
        let mut words = words(&path).into_iter().chain(words(self.netlist.net_name(state)));
        words.any(|word| {
            word.starts_with("sync") || ["meta", "metastable", "cdc", "resync"].contains(&&*word)
        })
    }

    /// Whether a pipeline's second stage may as well be a synchronizer's: both always load, at the
    /// same edge.
    fn runs_freely(&self, both: [NodeId; 2]) -> bool {
        let [first, second] = both.map(|state| self.flip_flops[&state]);
        let falls = |bit: &Register| {
            let inverted = bit.clock.is_some_and(|pin| self.netlist.behind_inverters(pin).1);
            bit.trigger.is_inverted() ^ inverted
        };
        falls(first) == falls(second)
            && ![first, second].iter().any(|b| has_enable(self.netlist, b))
    }

    /// The chain that starts with `first` and goes on by `link`, if it can be a synchronizer.
    fn chain(
        &self,
        first: NodeId,
        link: &(NodeId, Feed),
        links: &FxHashMap<NodeId, Vec<(NodeId, Feed)>>,
    ) -> Option<Chain> {
        let (netlist, second, bit) = (self.netlist, link.0, self.flip_flops[&first]);
        let mut feeds = self.feeds(first);
        feeds.retain(|feed| self.is_plain(feed, second));
        let crossing = feeds.iter().find(|feed| self.is_foreign(feed.source, first));
        let releases = bit.set.or(bit.reset).is_some()
            && feeds.iter().any(|feed| netlist.constant(feed.source).is_some());
        let is_input = |feed: &Feed| {
            matches!(netlist.node(feed.source).kind, Kind::Input | Kind::Free)
                && !self.is_reset(feed.source)
        };
        if crossing.is_none() && !feeds.iter().any(is_input) && !self.reads_outside(first) {
            return None;
        }
        let is_certain =
            crossing.is_some() || releases || self.is_named(first) || self.is_named(second);
        let mut chain = Chain { stages: vec![first], inner: Vec::new(), is_certain };
        // Other gates on a crossing could glitch while the first stage samples.
        let gates =
            crossing.iter().flat_map(|feed| feed.path.iter().filter(|&&net| net != feed.source));
        chain.inner.extend(gates);
        let mut next = Some(link);
        while let Some((stage, feed)) = next.filter(|link| !chain.stages.contains(&link.0)) {
            let is_private = feed.path.iter().all(|net| self.readers[net.index()] <= 1);
            let goes_on = match is_certain {
                true => is_private || feed.source == first,
                false => is_private && self.runs_freely([feed.source, *stage]),
            };
            if !goes_on {
                break;
            }
            chain.stages.push(*stage);
            chain.inner.extend(&feed.path);
            next = links.get(stage).and_then(|all| all.first());
        }
        (chain.stages.len() > 1).then_some(chain)
    }
}

/// For each stored bit, a number that stands for the inputs which its clock comes from, through any
/// gates and dividers.
fn domains(netlist: &Netlist) -> FxHashMap<NodeId, usize> {
    let root = |bit: &Register| bit.clock.map(|pin| netlist.behind_inverters(pin).0);
    let clocks: FxHashMap<NodeId, NodeId> =
        netlist.registers.iter().filter_map(|bit| Some((bit.state, root(bit)?))).collect();
    let inputs = Clocks::of(netlist).roots.into_iter().map(|(input, _)| input);
    let roots: FxHashSet<NodeId> = clocks.values().copied().chain(inputs).collect();
    let origins = |root: Option<NodeId>| {
        let (mut pending, mut seen) = (Vec::from_iter(root), BTreeSet::from_iter(root));
        while let Some(net) = pending.pop() {
            let earlier = netlist.inputs_of(net).chain(clocks.get(&net).copied());
            pending.extend(earlier.filter(|&input| seen.insert(input)));
        }
        let tree = seen.clone();
        seen.retain(|&net| matches!(netlist.node(net).kind, Kind::Input | Kind::Free));
        // The enable of a clock gate makes no domain of its own.
        let ticks = |net: &NodeId| roots.contains(net) || is_clock_name(netlist.net_name(*net));
        if seen.iter().any(ticks) {
            seen.retain(ticks);
            // Each gate at which two clocks meet, as in a multiplexer, starts a domain.
            let mut carried: FxHashMap<NodeId, NodeId> = seen.iter().map(|&n| (n, n)).collect();
            for net in tree {
                let read = netlist.inputs_of(net).filter_map(|pin| carried.get(&pin).copied());
                let read: BTreeSet<NodeId> = read.collect();
                seen.extend((read.len() > 1).then_some(net));
                carried
                    .extend(read.first().map(|&one| (net, if read.len() > 1 { net } else { one })));
            }
        }
        seen
    };
    let (mut all, mut known) = (indexmap::IndexSet::new(), FxHashMap::default());
    let mut domain = |root| *known.entry(root).or_insert_with(|| all.insert_full(origins(root)).0);
    netlist.registers.iter().map(|bit| (bit.state, domain(root(bit)))).collect()
}
