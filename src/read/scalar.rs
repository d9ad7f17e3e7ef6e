//! Builds a module for the formats in which every net is one bit, declared by being named.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::design::{Module, NetId, PortDirection};
use super::source::Span;
use crate::netlist::Names;

/// A module that is being built, whose nets are found by name.
#[derive(Default)]
pub struct ScalarModule<'a> {
    pub module: Module,
    nets: IndexMap<&'a str, NetId, FxBuildHasher>,
    ports: FxHashSet<(NetId, bool)>,
}

impl<'a> ScalarModule<'a> {
    pub fn new(name: impl Into<String>, span: Span) -> Self {
        Self { module: Module::new(name, span), ..Self::default() }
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
            self.module.add_net(names.add(name), invented)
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
