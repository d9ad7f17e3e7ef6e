//! Gives every port and net a name that is unique and that the format can hold.
//!
//! A name that needs no change never gets one: a new name avoids all the names of the design.

use std::borrow::Cow;
use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Format;
use super::notes::{Change, Notes};
use crate::Netlist;
use crate::netlist::{Direction, Kind, NodeId, Port};

/// A net, or a bit of a bus.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: String,
    pub bit: Option<i64>,
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Self { text, bit: None }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)?;
        self.bit.map_or(Ok(()), |bit| write!(f, "[{bit}]"))
    }
}

/// The names that a netlist has in one format.
pub struct Naming {
    format: Format,
    /// The ports as they are written: only Verilog has buses.
    pub(super) ports: Vec<Port>,
    /// The output bits whose node goes by another name.
    pub(super) aliases: Vec<(Name, NodeId)>,
    nets: Vec<Option<Name>>,
    /// Every name of the design or of the file, and whether the file has used it yet.
    used: FxHashMap<String, bool>,
    /// The last number that was put after each stem.
    counters: FxHashMap<String, usize>,
}

impl Naming {
    /// The names of the input bits, output bits and registers once `netlist` is in `format`.
    pub fn boundary(netlist: &Netlist, format: Format) -> [Vec<String>; 3] {
        let naming = Self::new(netlist, format, &mut Notes::new(format));
        let bits = |direction| {
            let ports = naming.ports.iter().filter(|port| port.direction == direction);
            ports.flat_map(Port::named_bits).map(|(name, _)| name).collect()
        };
        let registers = netlist.registers.iter().map(|r| naming.net(r.state).to_string());
        [bits(Direction::Input), bits(Direction::Output), registers.collect()]
    }

    /// Names the ports and the registers. [`Self::name_nets`] does the rest.
    pub(super) fn new(netlist: &Netlist, format: Format, notes: &mut Notes) -> Self {
        let open_ends = netlist.open_ends();
        open_ends.iter().for_each(|port| notes.add(Change::OpenEnd, &port.name));
        let mut ports = Vec::new();
        for port in netlist.ports.iter().chain(&open_ends) {
            if format == Format::Verilog {
                ports.push(port.clone());
            } else {
                ports.extend(
                    port.named_bits().map(|(name, node)| Port::scalar(name, port.direction, node)),
                );
            }
        }
        let nets = netlist.nodes().map(|node| netlist.net_name(node));
        let used = nets.chain(ports.iter().map(|port| &*port.name));
        let mut naming = Self {
            format,
            ports: Vec::new(),
            aliases: Vec::new(),
            nets: vec![None; netlist.node_count()],
            used: used.map(|name| (name.to_owned(), false)).collect(),
            counters: FxHashMap::default(),
        };
        naming.name_ports(netlist, &mut ports, notes);
        naming.ports = ports;
        // In BLIF a first `$` marks a name as made up, and then the pin of a cell would replace it.
        for register in netlist.registers.iter().filter(|r| r.set.or(r.reset).is_some()) {
            let (name, index) = (netlist.net_name(register.state), register.state.index());
            if format == Format::Blif && name.starts_with('$') && naming.nets[index].is_none() {
                let kept = naming.fresh(&format!("_{name}"));
                notes.add_rename(Change::Renamed, name, &kept);
                naming.nets[index] = Some(kept.into());
            }
        }
        naming.name_nets(netlist, netlist.registers.iter().map(|r| r.state), notes);
        naming
    }

    fn name_ports(&mut self, netlist: &Netlist, ports: &mut [Port], notes: &mut Notes) {
        for port in ports.iter_mut().filter(|port| port.direction == Direction::Input) {
            port.name = self.claim(&port.name, notes);
            self.name_bits(port);
        }
        let mut passed_on = FxHashSet::default();
        for port in ports.iter_mut().filter(|port| port.direction == Direction::Output) {
            // The formats without buses let one net be both an input and an output.
            if self.format != Format::Verilog
                && let [node] = port.bits[..]
                && netlist.node(node).kind == Kind::Input
                && self.net(node).text == port.name
                && passed_on.insert(node)
            {
                continue;
            }
            port.name = if self.used.get(&port.name) == Some(&true) {
                let suffixed = self.fresh(&format!("{}_out", port.name));
                notes.add_rename(Change::Suffixed, &port.name, &suffixed);
                suffixed
            } else {
                self.claim(&port.name, notes)
            };
            self.name_bits(port);
        }
    }

    fn name_bits(&mut self, port: &Port) {
        for (bit, node) in port.indexed_bits() {
            let name = Name { text: port.name.clone(), bit };
            match &mut self.nets[node.index()] {
                Some(_) => self.aliases.push((name, node)),
                unnamed => *unnamed = Some(name),
            }
        }
    }

    /// Names those of `nodes` that have no name yet.
    pub(super) fn name_nets(
        &mut self,
        netlist: &Netlist,
        nodes: impl IntoIterator<Item = NodeId>,
        notes: &mut Notes,
    ) {
        for node in nodes {
            if self.nets[node.index()].is_none() {
                self.nets[node.index()] = Some(self.claim(netlist.net_name(node), notes).into());
            }
        }
    }

    pub(super) fn net(&self, node: NodeId) -> &Name {
        self.nets[node.index()].as_ref().expect("a net is named before it is written")
    }

    /// `wanted` if it is free and legal, else a name like it.
    pub(super) fn claim(&mut self, wanted: &str, notes: &mut Notes) -> String {
        if legal(wanted, self.format) == wanted
            && self.used.insert(wanted.to_owned(), true) != Some(true)
        {
            return wanted.to_owned();
        }
        let name = self.fresh(wanted);
        notes.add_rename(Change::Renamed, wanted, &name);
        name
    }

    /// A new name that starts like `stem`.
    pub(super) fn fresh(&mut self, stem: &str) -> String {
        let stem = legal(stem, self.format);
        let mut name = stem.to_string();
        while self.used.contains_key(&name) {
            let counter = self.counters.entry(stem.to_string()).or_insert(1);
            *counter += 1;
            name = format!("{stem}_{counter}");
        }
        self.used.insert(name.clone(), true);
        name
    }
}

/// `name` with an underscore for each character that `format` has no way to write.
pub fn legal(name: &str, format: Format) -> Cow<'_, str> {
    let is_banned = |c: char| {
        c.is_whitespace()
            || c.is_control()
            || match format {
                Format::Blif => c == '#',
                Format::Bench => "#=(),".contains(c),
                // Preprocessors expand a macro even inside an escaped name.
                Format::Verilog => c == '`',
                Format::Dot => false,
            }
    };
    let mut name = Cow::from(name);
    if name.contains(is_banned) {
        name = name.replace(is_banned, "_").into();
    }
    // In BLIF a last backslash continues the line, and a clock called NIL is no clock.
    if name.is_empty() || format == Format::Blif && (name.ends_with('\\') || name == "NIL") {
        name += "_";
    }
    name
}
