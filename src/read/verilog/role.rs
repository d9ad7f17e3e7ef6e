//! Finishes a module, and tells what it is: logic, a black box or the model of a flip-flop.

use rustc_hash::FxHashSet;

use super::error::{Outcome, SyntaxError};
use super::scope::Scope;
use super::switch::refuse_switch;
use crate::logic::Primitive;
use crate::netlist::Functions;
use crate::read::design::{ItemKind, Module, ModulePort, NetId, PortDirection, Role};

/// The most gates of several inputs in a flip-flop's model: enable, scan, set and reset. A module
/// with more is a circuit that happens to have one register, and its gates must be counted.
const MODEL_GATES: usize = 4;

impl<'a> Scope<'a, '_> {
    pub fn finish(mut self, marked_black_box: bool) -> Outcome<'a, Module> {
        if let Some((&instance, _)) = self.defparams.first() {
            let cause =
                format!("a `defparam` names `{instance}`, which is no instance of a module");
            return Err(SyntaxError::design(instance, cause, "correct the name"));
        }
        self.apply_initial_values();
        self.module.keep_copies_one_way(&mut self.modules.design.functions);
        let has_outputs = self.module.outputs().next().is_some();
        if let Some(keyword) = self.switch_level {
            let register = self.switch_level_flip_flop().ok_or_else(|| refuse_switch(keyword))?;
            self.module.items.clear();
            self.add_item(ItemKind::Register(Box::new(register)), keyword);
            self.module.role = Role::RegisterModel;
        } else if self.module.is_black_box(marked_black_box) {
            self.module.items.clear();
            self.module.role = Role::BlackBox;
        } else if has_outputs && self.is_register_model() {
            self.module.role = Role::RegisterModel;
        }
        Ok(self.module)
    }

    /// A register starts at its initial value, and any other variable keeps it.
    fn apply_initial_values(&mut self) {
        let mut initial = std::mem::take(&mut self.initial);
        for item in &mut self.module.items {
            if let ItemKind::Register(register) = &mut item.kind
                && let Some((bit, _)) = initial.swap_remove(&register.state)
            {
                register.initial = bit.value.as_constant().filter(|_| !bit.is_unknown());
            }
        }
        for (net, (bit, at)) in initial {
            let value = self.known(bit).as_constant() == Some(true);
            self.add_item(ItemKind::Constant { net, value }, at);
            self.end_statement(at);
        }
    }

    /// Whether the module is one register among `assign`s, and puts out only what that stores.
    fn is_register_model(&self) -> bool {
        if self.has_instances {
            return false;
        }
        let module = &self.module;
        let mut states = Vec::new();
        let mut copies = Vec::new();
        let mut gates = 0;
        for item in &module.items {
            match &item.kind {
                ItemKind::Register(register) => states.push(register.state),
                ItemKind::Alias { from, to } => copies.push((*from, *to)),
                ItemKind::Gate { inputs, outputs, .. } if inputs.len() == 1 => {
                    copies.push((module.pins(inputs)[0], module.pins(outputs)[0]));
                }
                ItemKind::Gate { .. } => gates += 1,
                ItemKind::TriState { .. } => return false,
                _ => {}
            }
        }
        if states.len() != 1 || gates > MODEL_GATES {
            return false;
        }
        copies.sort_unstable_by_key(|(from, _)| from.0);
        let mut stored: FxHashSet<NetId> = states.iter().copied().collect();
        while let Some(net) = states.pop() {
            let readers = &copies[copies.partition_point(|(from, _)| from.0 < net.0)..];
            let readers = readers.iter().take_while(|(from, _)| *from == net).map(|copy| copy.1);
            states.extend(readers.filter(|&to| stored.insert(to)));
        }
        module.outputs().flat_map(|port| &port.bits).all(|net| stored.contains(net))
    }
}

impl Module {
    fn outputs(&self) -> impl Iterator<Item = &ModulePort> {
        self.ports.iter().filter(|port| port.direction == PortDirection::Output)
    }

    /// Whether the module only declares ports. `is_marked` says that an attribute calls it a black
    /// box.
    pub(crate) fn is_black_box(&self, is_marked: bool) -> bool {
        let is_empty = self.items.iter().all(|item| matches!(item.kind, ItemKind::Supply { .. }));
        let pulled: FxHashSet<NetId> = self.pulls.iter().map(|pull| pull.0).collect();
        let is_stub = self.items.is_empty()
            && self.outputs().flat_map(|port| &port.bits).all(|net| !pulled.contains(net));
        is_marked && is_empty || self.outputs().next().is_some() && is_stub
    }

    /// Aliases are merged into one net, which would let the target of an `assign` drive its source.
    /// So the copy of a net that nothing here can drive stays a net of its own.
    pub(crate) fn keep_copies_one_way(&mut self, functions: &mut Functions) {
        let mut may_be_driven = vec![false; self.nets.len()];
        let mut mark =
            |nets: &[NetId]| nets.iter().for_each(|n| may_be_driven[n.0 as usize] = true);
        for port in self.ports.iter().filter(|port| port.direction != PortDirection::Output) {
            mark(&port.bits);
        }
        for item in &self.items {
            match &item.kind {
                ItemKind::Gate { outputs, .. } => mark(self.pins(outputs)),
                ItemKind::TriState { output: net, .. }
                | ItemKind::Wiring { output: net, .. }
                | ItemKind::Constant { net, .. }
                | ItemKind::Supply { net, .. }
                | ItemKind::Alias { to: net, .. } => mark(&[*net]),
                ItemKind::Register(register) => mark(&[register.state]),
                ItemKind::Instance(instance) => {
                    self.connections(instance).iter().for_each(|each| mark(self.pins(&each.bits)));
                }
            }
        }
        for index in 0..self.items.len() {
            if let ItemKind::Alias { from, to } = self.items[index].kind
                && !may_be_driven[from.0 as usize]
            {
                let function = functions.primitive(Primitive::Buf, 1);
                let inputs = self.add_pins([from]);
                self.items[index].kind = ItemKind::Wiring { function, inputs, output: to };
            }
        }
    }
}
