//! Joins the tri-state drivers of a net into its level, its enable and the value that is read.

use super::Drivers;
use crate::logic::{Builder, Function, Literal};
use crate::netlist::{Direction, Kind, TriState, TriStateDriver};
use crate::read::flatten::flat::{Drive, FlatNet};
use crate::read::source::Span;

impl Drivers<'_, '_> {
    pub(super) fn is_tri_state(&self, element: u32) -> bool {
        matches!(self.drive(element), Drive::TriState { .. })
    }

    /// Joins each net that has only tri-state drivers, or that is only assigned `z`.
    pub(super) fn join_tri_states(&mut self) {
        let shared =
            self.shared.iter().filter(|(_, all)| all.iter().all(|&e| self.is_tri_state(e)));
        let span = |element: u32| self.flat.elements[element as usize].span;
        let mut nets: Vec<_> = shared.map(|(&net, all)| (net, span(all[0]))).collect();
        nets.extend(self.flat.released.iter().filter(|(net, _)| self.drivers(*net).is_empty()));
        if nets.is_empty() {
            return;
        }
        nets.sort_by_key(|&(net, _)| net);
        nets.dedup_by_key(|&mut (net, _)| net);

        let flat = &*self.flat;
        let mut is_read = vec![false; self.driven_by.len()];
        let registers = flat.registers.iter().flat_map(|(register, _)| register.pins());
        let sinks = flat.sinks.iter().map(|&(net, _)| net);
        for net in flat.pins.iter().copied().chain(registers).chain(sinks) {
            is_read[net as usize] = true;
        }
        let mut outputs = vec![Vec::new(); self.driven_by.len()];
        for (at, port) in flat.ports.iter().enumerate() {
            for (bit, &net) in port.bits.iter().enumerate() {
                if port.direction == Direction::Output {
                    outputs[net as usize].push((at, bit));
                }
            }
        }
        for (net, span) in nets {
            let drivers = self.take(net);
            let (is_read, outputs) = (is_read[net as usize], &outputs[net as usize]);
            if is_read || !outputs.is_empty() || !drivers.is_empty() {
                self.join_tri_state(net, &drivers, is_read, outputs, span);
            }
        }
    }

    /// Gives `net` one driver in place of `drivers`, and returns it. `outputs` are the port and the
    /// bit of each output on the net.
    pub(super) fn join_tri_state(
        &mut self,
        net: FlatNet,
        drivers: &[u32],
        is_read: bool,
        outputs: &[(usize, usize)],
        span: Span,
    ) -> u32 {
        let name = self.flat.name(net);
        let (pull, two_way) = (self.pulls.get(&net).copied(), self.two_way.get(&net).copied());
        // Beside an inout port, another output shows what comes from outside too.
        let (floating, reading): (Vec<(usize, usize)>, Vec<_>) =
            outputs.iter().partition(|&&(port, _)| match two_way {
                Some(_) => self.flat.ports[port].is_inout,
                None => pull.is_none(),
            });
        let is_read = is_read || !reading.is_empty();
        let is_unknown = drivers.len() > 1 || is_read && pull.is_none();
        let outside = two_way.or_else(|| {
            is_unknown.then(|| self.add_node(Kind::Free, [], &format!("{name}$floating"), span))
        });

        let numbered = (1..).zip(drivers).map(|(number, &gate)| {
            let suffix = if drivers.len() > 1 { format!("${number}") } else { String::new() };
            self.tri_state_driver(gate, &suffix)
        });
        let drivers: Vec<TriStateDriver<u32>> = numbered.collect();
        let mut builder = Builder::default();
        let pin = |element: u32| Literal::input(self.flat.elements[element as usize].output);
        let [low, high] = [true, false].map(|inverted| {
            let each = drivers.iter().map(|d| [pin(d.gate).inverted_if(inverted), pin(d.enable)]);
            let each: Vec<Literal> = each.map(|both| builder.and(both)).collect();
            builder.or(each)
        });
        let unknown = outside.map_or(Literal::constant(false), pin);
        let wins = builder.or([!low, unknown]);
        let level = if drivers.len() > 1 { builder.and([high, wins]) } else { high };
        let enable = builder.or(drivers.iter().map(|driver| pin(driver.enable)));
        let idle = pull.filter(|_| two_way.is_none()).map_or(unknown, Literal::constant);
        let value = builder.mux(enable, level, idle);

        let level = self.add_wiring(builder.extract(level), &name, span);
        let enable = match drivers[..] {
            [only] => only.enable,
            _ => self.add_wiring(builder.extract(enable), &format!("{name}$enable"), span),
        };
        let value =
            if is_read { self.add_wiring(builder.extract(value), &name, span) } else { level };
        let own = std::mem::replace(&mut self.flat.elements[value as usize].output, net);
        (self.driven_by[own as usize], self.driven_by[net as usize]) = (None, Some(value));

        for &(port, bit) in &floating {
            self.flat.ports[port].bits[bit] = self.flat.elements[level as usize].output;
        }
        let is_on_port = !floating.is_empty();
        if is_on_port {
            self.flat.sinks.push((self.flat.elements[enable as usize].output, span));
        }
        if is_unknown && two_way.is_none() {
            self.flat.notes.add("tri-state", span, || {
                format!(
                    "while tri-state net `{name}` floats or its drivers disagree, its value is \
                     the source `{name}$floating`"
                )
            });
        }
        let joined = TriState { drivers, level, enable, value, outside, pull, is_on_port };
        self.flat.tri_states.push(joined);
        value
    }

    /// Moves `gate` to a net of its own, and adds the wiring that tells when it is on.
    fn tri_state_driver(&mut self, gate: u32, suffix: &str) -> TriStateDriver<u32> {
        let element = &self.flat.elements[gate as usize];
        let (Drive::TriState { data, enable, .. }, span) = (element.drive, element.span) else {
            unreachable!("only tri-state drivers are joined");
        };
        let own = self.detach(gate, suffix);
        let mut builder = Builder::default();
        let on = self.flat.apply(enable, gate, &mut builder);
        let name = self.flat.name(own) + "$enable";
        TriStateDriver { gate, data, enable: self.add_wiring(builder.extract(on), &name, span) }
    }

    fn add_wiring(&mut self, logic: (Function, Vec<FlatNet>), name: &str, span: Span) -> u32 {
        let (function, inputs) = logic;
        let kind = match inputs.is_empty() {
            true => Kind::Constant(function.evaluate_words(&[]) != 0),
            false => Kind::Wiring(self.flat.netlist.functions.add(function)),
        };
        self.add_node(kind, inputs, name, span)
    }

    /// Adds an element of no instance that drives a new net.
    pub(super) fn add_node(
        &mut self,
        kind: Kind,
        inputs: impl IntoIterator<Item = FlatNet>,
        name: &str,
        span: Span,
    ) -> u32 {
        let net = self.flat.nets.add(self.flat.netlist.names.add(name));
        let element = self.flat.add(Drive::Plain(kind), inputs, net, None, span);
        self.driven_by.push(Some(element));
        element
    }
}
