//! Finds what is on the pins of one black box, by their names.

use indexmap::IndexMap;

use crate::logic::Literal;
use crate::netlist::bus::split_bit;
use crate::netlist::{InstanceId, Kind, Netlist, NodeId, Terminal};
use crate::{Error, ErrorKind, Message, Result};

/// An open pin is the input of a literal with this number plus that of its terminal. It is an
/// error only if the model turns out to depend on it.
const OPEN: u32 = 1 << 31;

pub struct Pins<'a> {
    pub netlist: &'a Netlist,
    pub instance: InstanceId,
    pub path: String,
    pub cell: &'a str,
    pub terminals: &'a [Terminal],
    /// The terminals of each port, least significant first. That is from the right of a bus,
    /// whichever way its indices run, and by rising index for single pins named like `D[3]`.
    ports: IndexMap<&'a str, Vec<usize>>,
}

impl<'a> Pins<'a> {
    pub fn of(netlist: &'a Netlist, instance: InstanceId) -> Self {
        let terminals = netlist.terminals_of(instance);
        let mut ports: IndexMap<&str, Vec<usize>> = IndexMap::new();
        let name = |pin: usize| split_bit(terminals[pin].port.map_or("", |id| &netlist.names[id]));
        for pin in (0..terminals.len()).filter(|&pin| !terminals[pin].is_supply) {
            ports.entry(name(pin).0).or_default().push(pin);
        }
        for bits in ports.values_mut() {
            bits.reverse();
            bits.sort_by_key(|&pin| name(pin).1);
        }
        let cell = netlist.declared_cell(instance);
        let path = netlist.path_of(&netlist.instances[instance.0 as usize]);
        Self { netlist, instance, path: path.unwrap_or(cell.to_owned()), cell, terminals, ports }
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.ports.keys().copied()
    }

    pub fn has(&self, name: &str) -> bool {
        self.ports.contains_key(name)
    }

    /// The terminals of a port. There are none if the cell lacks it.
    pub fn bits(&self, name: &str) -> &[usize] {
        self.ports.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn name(&self, pin: usize) -> String {
        self.netlist.pin_name(&self.terminals[pin])
    }

    /// The value on an input pin.
    pub fn value(&self, pin: usize) -> Literal {
        match self.terminals[pin].node.map(|node| (node, self.netlist.node(node).kind)) {
            Some((_, Kind::Constant(value))) => Literal::constant(value),
            Some((node, _)) => Literal::input(node.index() as u32),
            None => Literal::input(OPEN + pin as u32),
        }
    }

    pub fn values(&self, name: &str) -> Vec<Literal> {
        self.bits(name).iter().map(|&pin| self.value(pin)).collect()
    }

    /// The terminal that the input of a literal stands for, if it is an open pin.
    pub fn open(input: u32) -> Option<usize> {
        input.checked_sub(OPEN).map(|pin| pin as usize)
    }

    pub fn is_open(value: Literal) -> bool {
        value.as_input().and_then(Self::open).is_some()
    }

    /// The node that an output pin drives, unless it is open.
    pub fn output(&self, pin: usize) -> Result<Option<NodeId>> {
        let Some(id) = self.terminals[pin].node else { return Ok(None) };
        let node = self.netlist.node(id);
        if node.kind == Kind::Free && node.instance == Some(self.instance) {
            return Ok(Some(id));
        }
        let complaint = format!("does not drive its pin `{}`, which is read data", self.name(pin));
        Err(self
            .error(&complaint, "declare that pin as an output, and give its net no other driver"))
    }

    pub fn outputs(&self, name: &str) -> Result<Vec<Option<NodeId>>> {
        self.bits(name).iter().map(|&pin| self.output(pin)).collect()
    }

    /// The instance for a message, with its cell and where it was written.
    pub fn title(&self) -> String {
        let origin = self.netlist.instances[self.instance.0 as usize].origin;
        let place = origin.and_then(|origin| {
            Some(format!(
                " at {}:{}",
                self.netlist.files.get(origin.file as usize)?.path,
                origin.line
            ))
        });
        format!("`{}` ({}{})", self.path, self.cell, place.unwrap_or_default())
    }

    /// An error whose cause is the memory followed by `complaint`.
    pub fn error(&self, complaint: &str, remedy: impl Into<Message>) -> Error {
        Error::new(ErrorKind::Design, format!("memory {} {complaint}", self.title()), remedy)
    }
}
