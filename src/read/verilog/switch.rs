//! The one circuit of transistors that is read: the flip-flop of the ISCAS-89 files.

use rustc_hash::FxHashSet;

use super::error::SyntaxError;
use super::scope::Scope;
use crate::logic::Primitive;
use crate::netlist::{Register, Trigger};
use crate::read::design::{ItemKind, NetId, PortDirection};

/// An `nmos` transistor.
pub struct Switch {
    pub drain: NetId,
    pub source: NetId,
    pub gate: NetId,
}

pub fn refuse_switch(keyword: &str) -> SyntaxError<'_> {
    let cause = format!("`{keyword}` describes transistors, which are below the level of gates");
    let remedy = "write the module with gates, or with a clocked `always`";
    SyntaxError::unsupported(keyword, cause, remedy)
}

impl Scope<'_, '_> {
    /// The dynamic flip-flop of the ISCAS-89 files: twice a pass transistor into an inverter, with
    /// a third inverter to put the two on opposite phases of the clock.
    pub fn switch_level_flip_flop(&mut self) -> Option<Register<NetId>> {
        let not = self.modules.design.functions.primitive(Primitive::Not, 1);
        let module = &self.module;
        let inverters = module.items.iter().map(|item| match &item.kind {
            ItemKind::Gate { function, inputs, outputs, .. } if *function == not => {
                (outputs.len() == 1).then(|| (module.pins(inputs)[0], module.pins(outputs)[0]))
            }
            _ => None,
        });
        let inverters: [(NetId, NetId); 3] =
            inverters.collect::<Option<Vec<_>>>()?.try_into().ok()?;
        let inverse = |net| inverters.iter().find(|(from, _)| *from == net).map(|&(_, to)| to);
        let [first, second] = &self.switches[..] else { return None };
        let (master, slave) = [(first, second), (second, first)]
            .into_iter()
            .find(|(master, slave)| inverse(master.drain) == Some(slave.source))?;
        let (clock, trigger) = if inverse(slave.gate) == Some(master.gate) {
            (slave.gate, Trigger::Rising)
        } else if inverse(master.gate) == Some(slave.gate) {
            (master.gate, Trigger::Falling)
        } else {
            return None;
        };
        let (state, next) = (inverse(slave.drain)?, master.source);
        let nets = [master.gate, slave.gate, next, master.drain, slave.source, slave.drain, state];
        let distinct = nets.iter().collect::<FxHashSet<_>>().len() == nets.len();
        let expected = |net: &NetId, direction| match direction {
            PortDirection::Output => *net == state,
            _ => *net == clock || *net == next || !nets.contains(net),
        };
        let mut ports = module.ports.iter();
        let enclosed = ports.all(|port| port.bits.iter().all(|net| expected(net, port.direction)));
        let clock = Some(clock);
        let register = Register { clock, trigger, ..Register::plain(state, next) };
        (distinct && enclosed).then_some(register)
    }
}
