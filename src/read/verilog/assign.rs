//! Turns the bits of an expression into gates, aliases and constants.

use super::bit::{Bit, LogicKind};
use super::error::Outcome;
use super::expression::Expression;
use super::scope::{Scope, as_net};
use crate::logic::{Builder, Literal};
use crate::read::design::{ItemKind, NetId};

impl<'a> Scope<'a, '_> {
    /// Drives the nets of `target` with `value`.
    pub fn assign(&mut self, target: Expression, value: Expression) -> Outcome<'a, ()> {
        let (targets, at) = (self.target(target)?, self.tree.nodes[target].text);
        let bits = self.assigned(value, targets.len())?;
        let mut pairs = targets.iter().zip(bits.into_iter().rev());
        pairs.try_for_each(|(&net, bit)| self.drive(net, bit, at))
    }

    fn drive(&mut self, net: NetId, bit: Bit, at: &'a str) -> Outcome<'a, ()> {
        if bit.floats.as_constant() != Some(false) {
            return self.tri_state(net, bit, at);
        }
        let value = self.known(bit);
        let kind = match (value.as_constant(), as_net(value)) {
            (Some(value), _) => ItemKind::Constant { net, value },
            (_, Some(from)) if bit.made == LogicKind::Copy => ItemKind::Alias { from, to: net },
            _ => {
                let (function, inputs) = self.function(value, at)?;
                let outputs = self.module.add_pins([net]);
                ItemKind::Gate { name: None, function, inputs, outputs }
            }
        };
        self.add_item(kind, at);
        Ok(())
    }

    fn tri_state(&mut self, output: NetId, bit: Bit, at: &'a str) -> Outcome<'a, ()> {
        let parts = [bit.value, !bit.floats].map(|value| self.builder.extract(value));
        self.spend(at, parts.iter().map(|(function, _)| function.size()).sum())?;
        let nets: indexmap::IndexSet<u32> =
            parts.iter().flat_map(|part| &part.1).copied().collect();
        // Both functions must read the same list of pins.
        let [data, enable] = parts.map(|(function, support)| {
            let pin = |net| nets.get_index_of(net).map(|pin| Literal::input(pin as u32));
            let pins: Vec<Literal> = support.iter().filter_map(pin).collect();
            let mut builder = Builder::default();
            let value = function.evaluate(&mut builder, &pins);
            self.modules.design.functions.add(builder.function(value, nets.len()))
        });
        let inputs = self.module.add_pins(nets.into_iter().map(NetId));
        self.add_item(ItemKind::TriState { name: None, data, enable, inputs, output }, at);
        Ok(())
    }

    /// The nets that carry `root` to a port, from left to right. Operators become gates.
    pub fn connected(&mut self, root: Expression) -> Outcome<'a, Vec<NetId>> {
        let size = self.measure(root)?;
        if let Some(nets) = self.plain_nets(root)? {
            return Ok(nets);
        }
        let bits = self.bits(root, size)?;
        let at = self.tree.nodes[root].text;
        bits.into_iter().rev().map(|bit| self.carrier(bit, at)).collect()
    }

    /// A net that has the value of `bit`.
    pub fn carrier(&mut self, bit: Bit, at: &'a str) -> Outcome<'a, NetId> {
        if bit.is_constant() && bit.floats.as_constant() == Some(false) {
            let value = self.known(bit).as_constant() == Some(true);
            return Ok(self.constant_net(value, at));
        }
        if let Some(net) = as_net(bit.value).filter(|_| bit.made == LogicKind::Copy) {
            return Ok(net);
        }
        let net = self.invent_net();
        self.drive(net, bit, at)?;
        Ok(net)
    }
}
