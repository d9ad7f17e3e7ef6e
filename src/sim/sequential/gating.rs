//! Examines gated and multiplexed clock pins, where names and direct connections do not identify
//! the clocks.

use rustc_hash::FxHashMap;

use super::Clocks;
use super::frame::Detail;
use super::nets::{Nets, Reader, Snapshot};
use crate::netlist::{Kind, Netlist, NodeId, Register};
use crate::sim::{Half, Held, split_mix};

/// The most inputs that are tried as further clocks, and the words of random states for each.
const MOST_TRIED: usize = 64;
const WORDS: u64 = 4;

/// The registers whose clock pin is more than a source behind buffers and inverters.
fn gated(netlist: &Netlist) -> impl Iterator<Item = (&Register, NodeId)> {
    let pins = netlist.registers.iter().filter_map(|register| Some((register, register.clock?)));
    pins.filter(|&(_, pin)| netlist.function(netlist.behind_inverters(pin).0).is_some())
}

impl Clocks {
    /// Adds each input that can move a clock pin while the known clocks cannot, as the second
    /// input of a clock multiplexer can. An enable or a select lets a clock through at one level.
    pub(super) fn add_alternatives(&mut self, netlist: &Netlist) {
        let mut pins: Vec<NodeId> = gated(netlist).map(|(_, pin)| pin).collect();
        if pins.is_empty() {
            return;
        }
        let ticking = self.reach(netlist);
        pins.retain(|pin| ticking[pin.index()]);
        let cone = netlist.cone(pins.iter().copied());
        let nodes = || cone.iter_ones().map(NodeId::new);
        let is_other_input = |&node: &NodeId| {
            matches!(netlist.node(node).kind, Kind::Input | Kind::Free)
                && self.active_level(node).is_none()
        };
        // The pins in one word of states, with `input` at `level` and the clocks in one half.
        let values = |word: u64, (input, level): (NodeId, bool), is_late: bool| -> Vec<u64> {
            let mut values: FxHashMap<NodeId, u64> = FxHashMap::default();
            for node in nodes() {
                let given = (node == input).then_some(level).or(netlist.constant(node));
                let given = given.or(self.active_level(node).map(|up| up ^ is_late));
                let read: Vec<u64> = netlist.inputs_of(node).map(|pin| values[&pin]).collect();
                let value = match (given, netlist.function(node)) {
                    (Some(level), _) => u64::from(level).wrapping_neg(),
                    (None, Some(function)) => function.evaluate_words(&read),
                    (None, None) => split_mix(split_mix(0, word), node.index() as u64),
                };
                values.insert(node, value);
            }
            pins.iter().map(|pin| values[pin]).collect()
        };
        let takes_over = |&input: &NodeId| {
            (0..WORDS).any(|word| {
                let [[low, low_late], [high, high_late]] = [false, true]
                    .map(|level| [false, true].map(|late| values(word, (input, level), late)));
                let still = |at: usize| !(low[at] ^ low_late[at]) & !(high[at] ^ high_late[at]);
                (0..pins.len()).any(|at| (low[at] ^ high[at]) & still(at) != 0)
            })
        };
        let found = nodes().filter(is_other_input).take(MOST_TRIED).filter(takes_over);
        let found: Vec<NodeId> = found.collect();
        self.roots.extend(found.into_iter().map(|input| (input, true)));
        self.roots.sort_unstable();
    }

    /// Two supposed clocks that tick together may keep a pin still, as the two inputs of a write
    /// strobe do. This takes one of them for an enable, unless `is_certain` says that it is a
    /// clock.
    pub(super) fn drop_cancelling(
        &mut self,
        netlist: &Netlist,
        is_certain: impl Fn(NodeId) -> bool,
    ) {
        for _ in 0..MOST_TRIED {
            let still = self.unmodelled(netlist, &Held::default());
            let spare = still.into_iter().find_map(|register| {
                let cone = netlist.cone(register.clock);
                let roots = self.roots.iter().map(|root| root.0).filter(|root| cone[root.index()]);
                let roots: Vec<NodeId> = roots.collect();
                roots.iter().rev().copied().find(|&root| roots.len() > 1 && !is_certain(root))
            });
            let Some(spare) = spare else { return };
            self.roots.retain(|&(root, _)| root != spare);
        }
    }

    /// The registers whose clock pin has one constant level in both halves of the cycle, although a
    /// running clock gets to it. Only delays make their edges, as in a pulse generator.
    pub fn unmodelled<'a>(&self, netlist: &'a Netlist, held: &Held) -> Vec<&'a Register> {
        if gated(netlist).next().is_none() {
            return Vec::new();
        }
        let mut nets = Nets::new(netlist, self, held, Detail::Ends, &[]);
        let bits = nets.start_bits();
        let mut halves =
            [Half::First, Half::Second].map(|h| Snapshot::new(Reader::Control(h), &bits));
        let ticking = self.reach(netlist);
        let mut still: Vec<_> = gated(netlist).filter(|(_, pin)| ticking[pin.index()]).collect();
        still.retain(|&(_, pin)| {
            let [first, second] = halves.each_mut().map(|half| nets.read(half, pin));
            first == second && first.index() == 0
        });
        if !still.is_empty() {
            // A clock that a hold or a tie shuts off is simply stopped.
            let inputs = held.iter().filter(|(node, _)| netlist.node(**node).kind != Kind::State);
            let given = netlist.constants().chain(inputs.map(|(&n, &at)| (n, at)));
            let fixed = netlist.forced_by(given.collect());
            still.retain(|(_, pin)| !fixed.contains_key(pin));
        }
        still.into_iter().map(|(register, _)| register).collect()
    }
}
