//! Tells the clocks of a design from the enables and selects that also reach its clock pins.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use crate::netlist::{Kind, Netlist, NodeId};
use crate::sim::Held;

/// The sources from which the clock pins take their edges.
pub struct Clocks {
    /// Inputs and black-box outputs that tick once in every cycle, each with its level just after
    /// the active edge. They are in the order of the nodes.
    pub roots: Vec<(NodeId, bool)>,
    /// Those of them that tick in some cycles only. Such a clock leaves its active level in the second
    /// half of those cycles, and its level then is an input.
    pub slow: Vec<NodeId>,
}

impl Clocks {
    /// Applies the strongest evidence first, and weaker evidence only to pins that still lack a
    /// clock.
    pub fn of(netlist: &Netlist) -> Self {
        let flip_flops = netlist.registers.iter().filter(|register| !register.trigger.is_level());
        let boxes = netlist.macro_clock_pins();
        let edge_pins: Vec<NodeId> = flip_flops.filter_map(|r| r.clock).chain(boxes).collect();
        let mut latches: BitVec = BitVec::repeat(false, netlist.node_count());
        // For each node: the flip-flops on its falling and rising edge, and the latches that are
        // open while it is low and high.
        let mut uses: FxHashMap<NodeId, [[usize; 2]; 2]> = FxHashMap::default();
        for register in &netlist.registers {
            let is_latch = register.trigger.is_level();
            latches.set(register.state.index(), is_latch);
            if let Some((source, inverted)) = register.clock.map(|c| netlist.behind_inverters(c)) {
                let high = register.trigger.is_inverted() == inverted;
                uses.entry(source).or_default()[usize::from(is_latch)][usize::from(high)] += 1;
            }
        }
        let kind = |node: NodeId| netlist.node(node).kind;
        let is_input = |node| matches!(kind(node), Kind::Input | Kind::Free);
        let is_flip_flop = |node| kind(node) == Kind::State && !latches[node.index()];

        let mut chosen: BitVec = BitVec::repeat(false, netlist.node_count());
        let direct = edge_pins.iter().map(|&pin| netlist.behind_inverters(pin).0);
        for node in direct.filter(|&node| is_input(node) || is_flip_flop(node)) {
            chosen.set(node.index(), true);
        }
        for node in netlist.cone(netlist.clock_pins()).iter_ones().map(NodeId::new) {
            let opens_in_turn = uses.get(&node).is_some_and(|[_, open]| !open.contains(&0));
            let is_named = || is_clock_name(netlist.net_name(node));
            if is_input(node) && (opens_in_turn || is_named()) || is_flip_flop(node) && is_named() {
                chosen.set(node.index(), true);
            }
        }
        let data = netlist.cone(netlist.data_endpoints());
        let guesses: [&dyn Fn(NodeId) -> bool; 3] =
            [&|node| is_input(node) && !data[node.index()], &is_input, &is_flip_flop];
        for fits in guesses {
            let ticks = reached_from(netlist, &chosen);
            let still = netlist.cone(edge_pins.iter().copied().filter(|pin| !ticks[pin.index()]));
            let found = still.iter_ones().filter(|&node| fits(NodeId::new(node)));
            found.for_each(|node| chosen.set(node, true));
        }

        let rises = |node| uses.get(&node).is_none_or(|[[falling, rising], _]| rising >= falling);
        let roots = chosen.iter_ones().map(NodeId::new).filter(|&node| is_input(node));
        let mut roots: Vec<(NodeId, bool)> = roots.map(|node| (node, rises(node))).collect();

        // Two clocks that each open latches at one level are the phases of a two-phase clock.
        let opens_high = |root: NodeId| match uses.get(&root)? {
            [[0, 0], [low, high]] if (*low == 0) != (*high == 0) => Some(*high > 0),
            _ => None,
        };
        let phases = (0..roots.len()).filter_map(|at| Some((at, opens_high(roots[at].0)?)));
        if let [(first, one), (second, other)] = phases.collect::<Vec<_>>()[..] {
            (roots[first].1, roots[second].1) = (one, !other);
        }
        let mut clocks = Self { roots, slow: Vec::new() };
        clocks.add_alternatives(netlist);
        clocks.drop_cancelling(netlist, |root| uses.contains_key(&root));
        clocks
    }

    /// The roots that `held` does not stop.
    pub fn ticking(&self, held: &Held) -> impl Iterator<Item = (NodeId, bool)> {
        self.roots.iter().copied().filter(|(root, _)| !held.contains_key(root))
    }

    /// The set of nodes that have a path from a root.
    pub(in crate::sim) fn reach(&self, netlist: &Netlist) -> BitVec {
        let mut roots: BitVec = BitVec::repeat(false, netlist.node_count());
        self.roots.iter().for_each(|(root, _)| roots.set(root.index(), true));
        reached_from(netlist, &roots)
    }

    /// The level of `node` just after the active edge, if it is a root.
    pub(super) fn active_level(&self, node: NodeId) -> Option<bool> {
        let at = self.roots.binary_search_by_key(&node, |&(root, _)| root).ok()?;
        Some(self.roots[at].1)
    }
}

/// The set of nodes that are in `sources` or have a path from one of them.
pub(super) fn reached_from(netlist: &Netlist, sources: &BitVec) -> BitVec {
    let mut reached = sources.clone();
    for node in netlist.nodes() {
        if netlist.inputs_of(node).any(|input| reached[input.index()]) {
            reached.set(node.index(), true);
        }
    }
    reached
}

/// Whether a net is named like a clock, and not like something that controls one.
pub fn is_clock_name(path: &str) -> bool {
    const CONTROLS: [&str; 10] =
        ["en", "sel", "gate", "off", "dis", "stop", "req", "use", "mode", "bypass"];
    let name = path.rsplit(['/', '.']).next().unwrap_or(path).to_ascii_lowercase();
    let words = || name.split(|c: char| !c.is_ascii_alphabetic());
    let ticks = |word: &str| {
        matches!(word, "ck" | "phi") || word.ends_with("clk") || word.ends_with("clock")
    };
    words().any(ticks) && !words().any(|word| CONTROLS.iter().any(|start| word.starts_with(start)))
}

#[cfg(test)]
mod tests {
    use super::is_clock_name;

    #[test]
    fn a_clock_is_told_from_its_enable_by_name() {
        for name in ["clk", "CK", "clk_i", "u1/pclk", "sys_clock", "phi2", "clk[1]"] {
            assert!(is_clock_name(name), "{name}");
        }
        for name in ["clk_en", "clken", "clk_sel_i", "clk_gen/q", "ack", "use_pll_clk"] {
            assert!(!is_clock_name(name), "{name}");
        }
    }
}
