//! Connects the registers and black boxes of a design to its new logic, pin by pin.

use rustc_hash::{FxHashMap, FxHashSet};

use super::frame::Draft;
use crate::netlist::{InstanceId, Kind, Moved, NodeId, Terminal};

impl Draft<'_> {
    /// Takes over the sinks, and remembers which of them drove a cut net.
    pub(super) fn keep_sinks(&mut self) {
        let old = self.old;
        let cuts = old.moved.iter().filter(|moved| old.is_cut(moved.net));
        let cuts: FxHashMap<NodeId, NodeId> = cuts.map(|moved| (moved.driver, moved.net)).collect();
        let mut uses: FxHashMap<NodeId, usize> = FxHashMap::default();
        let new = &self.new;
        let ends = new.data_endpoints().chain(new.clock_pins()).chain(new.asynchronous_pins());
        for node in ends.chain(old.sinks.iter().map(|sink| self.nodes[sink])) {
            *uses.entry(node).or_default() += 1;
        }
        let mut aliases = FxHashMap::default();
        for &sink in &old.sinks {
            let (name, node) = (old.net_name(sink), self.nodes[&sink]);
            // A sink is known by the name of its net, and a cut net needs a driver to itself.
            let is_shared = uses[&node] > 1 || self.new.readers_of(node).next().is_some();
            let is_apart = self.new.net_name(node) != name || cuts.contains_key(&sink) && is_shared;
            let driver = match is_apart {
                true => *aliases.entry(sink).or_insert_with(|| self.alias(name, node)),
                false => node,
            };
            self.new.sinks.push(driver);
            self.new
                .moved
                .extend(cuts.get(&sink).map(|net| Moved { driver, net: self.nodes[net] }));
        }
        self.keep_pins(&aliases);
    }

    fn keep_pins(&mut self, aliases: &FxHashMap<NodeId, NodeId>) {
        let old = self.old;
        let registers = old.registers.iter().filter_map(|r| old.node(r.state).instance);
        let kept: FxHashSet<InstanceId> =
            registers.chain(old.black_boxes.iter().copied()).collect();
        for pin in old.terminals.iter().filter(|pin| kept.contains(&pin.instance)) {
            let instance = self.instance(pin.instance);
            let node = pin.node.filter(|_| !pin.is_supply).and_then(|node| {
                let (kind, known) = (old.node(node).kind, self.nodes.get(&node).copied());
                match kind {
                    // The output of a clock gate is logic, and so is replaced.
                    Kind::Gate(_) if old.drives(pin) => None,
                    _ if old.drives(pin) => known,
                    Kind::Constant(_) if known.is_none() => Some(self.keep(node)),
                    _ => aliases.get(&node).copied().or(known),
                }
            });
            let port = pin.port.map(|name| self.new.names.add(&old.names[name]));
            self.new.terminals.push(Terminal { instance, port, node, ..*pin });
        }
        self.new.terminals.sort_by_key(|pin| pin.instance.0);
        self.new.black_boxes = old.black_boxes.iter().map(|&id| self.instance(id)).collect();
    }
}
