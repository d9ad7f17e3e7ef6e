//! Finds what is on the pins of one black box, by their names.

use indexmap::IndexMap;

use crate::logic::Literal;
use crate::netlist::bus::split_bit;
use crate::netlist::{Direction, InstanceId, Kind, Netlist, NodeId, Terminal};
use crate::{Error, ErrorKind, Message};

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

    /// The names but for those of supplies, which a stub declares like any other pin.
    pub fn signals(&self) -> impl Iterator<Item = &'a str> {
        let stems = ["vdd", "vss", "vcc", "gnd", "vpwr", "vgnd", "vpb", "vnb"];
        self.names().filter(move |name| {
            !stems.iter().any(|stem| name.to_ascii_lowercase().starts_with(stem))
        })
    }

    /// The terminals of a port, or of a part such as `A[3]` or `A[7:0]`, least significant first.
    /// Single pins named `A0`, `A1` and so on count as the bus `A`.
    pub fn find(&self, name: &str) -> Option<Vec<usize>> {
        let single = |bus: &str, index: u32| {
            <[usize; 1]>::try_from(self.bits(&format!("{bus}{index}"))).ok().map(|[pin]| pin)
        };
        let Some((bus, range)) = name.strip_suffix(']').and_then(|it| it.rsplit_once('[')) else {
            let singles = || Vec::from_iter((0..).map_while(|index| single(name, index)));
            return self
                .ports
                .get(name)
                .cloned()
                .or_else(|| Some(singles()).filter(|all| all.len() > 1));
        };
        let (left, right) = range.split_once(':').unwrap_or((range, range));
        let (left, right): (u32, u32) = (left.trim().parse().ok()?, right.trim().parse().ok()?);
        let bit = |index: u32| {
            let wanted = format!("{bus}[{index}]");
            self.bits(bus)
                .iter()
                .copied()
                .find(|&pin| self.name(pin) == wanted)
                .or(single(bus, index))
        };
        let indices =
            (0..=left.abs_diff(right)).map(|at| if left < right { right - at } else { right + at });
        indices.map(bit).collect()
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

    /// The node that an output pin drives, which is `Some(None)` if the pin is open. It is `None`
    /// if the pin is no output, or shares its net with another driver.
    pub fn output(&self, pin: usize) -> Option<Option<NodeId>> {
        let terminal = &self.terminals[pin];
        let is_own = |id| {
            let node = self.netlist.node(id);
            node.kind == Kind::Free && node.instance == Some(self.instance)
        };
        let is_output = terminal.direction != Some(Direction::Input);
        (is_output && terminal.node.is_none_or(is_own)).then_some(terminal.node)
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
