//! Joins the drivers of a net that are equal, and refuses any others.

use super::Drivers;
use crate::base::wording::more_like_it;
use crate::logic::{Builder, Literal, Primitive};
use crate::netlist::Kind;
use crate::read::flatten::flat::{Drive, FlatNet};
use crate::{Driver, Error, ErrorKind, Opt, Result, message};

impl Drivers<'_, '_> {
    pub(super) fn resolve_shared(&mut self) -> Result<()> {
        let mut clashes = Vec::new();
        for (net, mut drivers) in std::mem::take(&mut self.shared) {
            // A power rail overrides the port that brings it in.
            if drivers.iter().any(|&element| matches!(self.drive(element), Drive::Supply(_))) {
                let ports: Vec<u32> = drivers.extract_if(.., |e| self.is_port(*e)).collect();
                for port in ports {
                    self.detach(port, "");
                }
            }
            if let Some(&rival) = drivers[1..].iter().find(|&&e| !self.agree(drivers[0], e)) {
                clashes.push((net, [drivers[0], rival], self.is_port_and_cell(&drivers)));
            } else {
                self.join_parallel(net, &drivers);
            }
        }
        if clashes.is_empty() { Ok(()) } else { Err(self.clash(&clashes)) }
    }

    /// Whether two elements always drive the same value.
    fn agree(&self, a: u32, b: u32) -> bool {
        let mut builder = Builder::default();
        let [a, b] = [a, b].map(|element| match self.drive(element) {
            Drive::Supply(value) | Drive::Plain(Kind::Constant(value)) => {
                Some(Literal::constant(value))
            }
            Drive::Plain(Kind::Gate(function) | Kind::Wiring(function)) => {
                Some(self.flat.apply(function, element, &mut builder))
            }
            _ => None,
        });
        a.is_some() && a == b
    }

    /// Gives the net the value on which its drivers agree, and lets a flip of any one gate flip it.
    fn join_parallel(&mut self, net: FlatNet, drivers: &[u32]) {
        let gates = drivers.iter().filter_map(|&element| match self.drive(element) {
            Drive::Plain(Kind::Gate(function)) => Some((element, function)),
            _ => None,
        });
        let gates: Vec<_> = gates.collect();
        let [(first, function), (second, _), ..] = gates[..] else {
            self.driven_by[net as usize] = Some(gates.first().map_or(drivers[0], |gate| gate.0));
            return;
        };
        let (span, name) = (self.flat.elements[second as usize].span, self.flat.name(net));
        self.flat.notes.add("parallel", span, || {
            format!("net `{name}` has equal drivers in parallel; a strike on any of them flips it")
        });
        // The parity of an odd number of equal bits is that bit.
        let extra = (gates.len() % 2 == 0).then(|| {
            let inputs = self.flat.inputs(first).to_vec();
            self.flat.add(Drive::Plain(Kind::Wiring(function)), inputs, net, None, span)
        });
        let all = (1..).zip(gates.iter().map(|gate| gate.0).chain(extra));
        let inputs: Vec<FlatNet> = all.map(|(n, e)| self.detach(e, &format!("${n}"))).collect();
        let xor = Kind::Wiring(self.flat.netlist.functions.primitive(Primitive::Xor, inputs.len()));
        self.driven_by[net as usize] =
            Some(self.flat.add(Drive::Plain(xor), inputs, net, None, span));
    }

    fn clash(&self, clashes: &[(FlatNet, [u32; 2], bool)]) -> Error {
        let flat = &*self.flat;
        let (net, pair, with_port) = clashes[0];
        let alike = || clashes.iter().filter(|c| c.2 == with_port).map(|c| flat.name(c.0));
        let mut cause = format!("net `{}` has two drivers", flat.name(net));
        let remedy = if with_port {
            cause += ": it is an input port, and a cell drives it too";
            let side = |side: Driver| Opt::Driver.with_each(alike().map(|name| side.value(&name)));
            message!["say which one counts, with ", side(Driver::Port), " or ", side(Driver::Cell)]
        } else if pair.iter().all(|&element| self.is_port(element)) {
            cause += ": two input ports are joined";
            "look for a net that is assigned or connected to both".into()
        } else {
            message!["remove one, or make the net a source with ", Opt::Cut.with_each(alike())]
        };
        cause += &more_like_it(clashes.len() - 1);
        let error = Error::new(ErrorKind::Design, cause, remedy);
        pair.into_iter().rev().zip(["driven here", "and here"]).fold(error, |error, (e, label)| {
            error.at(flat.files.location(flat.elements[e as usize].span), label)
        })
    }
}
