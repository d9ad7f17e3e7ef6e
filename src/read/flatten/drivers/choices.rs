//! Carries out the cuts and the choices of drivers that the reading options ask for.

use rustc_hash::FxHashMap;

use super::Drivers;
use crate::netlist::Kind;
use crate::{Driver, Error, ErrorKind, Message, Opt, Result};

impl Drivers<'_, '_> {
    pub(super) fn cut(&mut self, names: &[String]) -> Result<()> {
        let names: Vec<_> = names.iter().map(|name| (&**name, Opt::Cut.with(name))).collect();
        let mut nets = self.flat.nets.find(&self.flat.netlist.names, &names)?.concat();
        nets.sort_unstable();
        nets.dedup();
        for net in nets {
            let drivers = self.take(net);
            // An input port is a source already.
            let port = drivers.iter().copied().find(|&element| self.is_port(element));
            for element in drivers.into_iter().filter(|&element| Some(element) != port) {
                let end = self.set_aside(element);
                self.flat.sinks.push((end, self.flat.elements[element as usize].span));
            }
            let span = self.flat.top.span;
            let source = port.unwrap_or_else(|| self.flat.add_source(Kind::Free, net, span));
            self.enter(source);
        }
        Ok(())
    }

    pub(super) fn choose_sides(&mut self, choices: &[(String, Driver)]) -> Result<()> {
        let names: Vec<_> =
            choices.iter().map(|(name, side)| (&**name, side.mention(name))).collect();
        let found = self.flat.nets.find(&self.flat.netlist.names, &names)?;
        let mut sides = FxHashMap::default();
        let mut chosen = Vec::new();
        for ((name, side), mut nets) in choices.iter().zip(found) {
            let refuse = |complaint: &str, remedy: &str| {
                let cause = Message::bare(Opt::Driver).then(format!(": `{name}` {complaint}"));
                Err(Error::new(ErrorKind::Options, cause, remedy).caused_by(side.mention(name)))
            };
            nets.retain(|net| self.shared.get(net).is_some_and(|all| self.is_port_and_cell(all)));
            if nets.is_empty() {
                let complaint = "is not an input port that a cell also drives";
                return refuse(complaint, "leave this flag out");
            }
            for net in nets {
                match sides.insert(net, side) {
                    None => chosen.push((net, *side)),
                    Some(earlier) if earlier == side => {}
                    Some(_) => {
                        let complaint = "is given both `port` and `cell`";
                        return refuse(complaint, "keep one of the two flags");
                    }
                }
            }
        }
        for (net, side) in chosen {
            for element in self.take(net) {
                if self.is_port(element) == (side == Driver::Port) {
                    self.enter(element);
                } else {
                    self.set_aside(element);
                }
            }
        }
        Ok(())
    }
}
