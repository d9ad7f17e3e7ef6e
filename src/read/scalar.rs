//! Builds a module for the formats in which every net is one bit, declared by being named.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::design::{ItemKind, Module, ModulePort, Net, NetId, PortDirection};
use super::source::Span;
use crate::netlist::{FunctionId, Names, Register, Trigger};

/// A module in the making, whose nets are found by name.
pub struct ScalarModule<'a> {
    pub module: Module,
    nets: IndexMap<&'a str, NetId, FxBuildHasher>,
    ports: FxHashSet<(NetId, bool)>,
}

impl<'a> ScalarModule<'a> {
    pub fn new(name: impl Into<String>, span: Span) -> Self {
        let module = Module::new(name, span);
        Self { module, nets: IndexMap::default(), ports: FxHashSet::default() }
    }

    /// Makes room for the nets that `bytes` of text are likely to hold; growing the table is slow.
    pub fn reserve_for(&mut self, bytes: usize) {
        self.nets.reserve((bytes / 24).min(1 << 22));
    }

    /// The net called `name`.
    pub fn net(&mut self, names: &mut Names, name: &'a str) -> NetId {
        *self.nets.entry(name).or_insert_with(|| {
            // Yosys marks the names that it makes up with a dollar sign.
            let invented = name.starts_with('$');
            self.module.add_net(Net { name: names.add(name), bit: None, invented })
        })
    }

    /// Makes the net `name` a port, unless it is already one in this direction.
    pub fn port(&mut self, names: &mut Names, name: &'a str, direction: PortDirection, span: Span) {
        let net = self.net(names, name);
        if self.ports.insert((net, direction == PortDirection::Input)) {
            self.module.add_scalar_port(name, direction, net, span);
        }
    }
}

impl Module {
    pub fn add_scalar_port(&mut self, name: &str, direction: PortDirection, net: NetId, at: Span) {
        let name = Some(name.to_owned());
        self.ports.push(ModulePort {
            name,
            direction,
            range: None,
            bits: vec![net],
            signed: false,
            span: at,
        });
    }

    /// Adds a nameless gate with one output.
    pub fn add_plain_gate(&mut self, function: FunctionId, from: &[NetId], to: NetId, at: Span) {
        let inputs = self.add_pins(from.iter().copied());
        let outputs = self.add_pins([to]);
        self.add_item(ItemKind::Gate { name: None, function, inputs, outputs }, at);
    }
}

/// A flip-flop on the implied clock, with no set, reset or start value.
pub fn flip_flop(state: NetId, next: NetId) -> Register<NetId> {
    let trigger = Trigger::Rising;
    Register { state, next, clock: None, trigger, set: None, reset: None, initial: None }
}
