//! Gives every port and net a name that is unique and that the format can hold.
//!
//! A name that is legal and unique is always kept, since each new name avoids all names of the
//! design.

use std::borrow::Cow;
use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Format;
use super::cells::Cells;
use super::notes::{Change, Notes};
use super::wires::Wires;
use crate::Netlist;
use crate::netlist::{Direction, InstanceId, Kind, NodeId, OpenEnd, Port, spelling};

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
pub struct Naming<'a> {
    format: Format,
    pub(super) cells: Cells<'a>,
    pub(super) wires: Wires<'a>,
    /// The ports as they are written: only Verilog has buses.
    pub(super) ports: Vec<Port>,
    /// The output bits whose node goes by another name.
    pub(super) aliases: Vec<(Name, NodeId)>,
    nets: Vec<Option<Name>>,
    instances: FxHashMap<InstanceId, String>,
    /// Every name of the design or of the file, and whether the file has used it yet.
    used: FxHashMap<String, bool>,
    /// The last number that was put after each stem.
    counters: FxHashMap<String, usize>,
}

impl<'a> Naming<'a> {
    /// The names of the input bits, output bits and registers once `netlist` is in `format`. Cut
    /// nets and the pins of black boxes follow the ports, whether or not they are written as ports.
    pub fn boundary(netlist: &'a Netlist, format: Format) -> [Vec<String>; 3] {
        let naming = Self::new(netlist, format, &mut Notes::new(format));
        let (own, added) = naming.ports.split_at(naming.ports.len() - naming.wires.open_ends.len());
        let mut added = naming.wires.open_ends.iter().zip(added).peekable();
        let mut ports = own.to_vec();
        for end in netlist.open_ends() {
            let key = |end: &OpenEnd| (end.direction, end.node, end.pin.map(std::ptr::from_ref));
            let name = match (added.next_if(|(open, _)| key(open) == key(&end)), end.pin) {
                (Some((_, port)), _) => port.name.clone(),
                (None, Some(pin)) => {
                    format!("{}/{}", naming.instance(pin.instance), netlist.pin_name(pin))
                }
                (None, None) => naming.net(end.node).to_string(),
            };
            ports.push(Port::scalar(name, end.direction, end.node));
        }
        let bits = |direction| {
            let ports = ports.iter().filter(|port| port.direction == direction);
            ports.flat_map(Port::named_bits).map(|(name, _)| name).collect()
        };
        let registers = netlist.registers.iter().map(|r| naming.stored_bit(netlist, r.state));
        [bits(Direction::Input), bits(Direction::Output), registers.collect()]
    }

    /// A bit that is on no net is called after its instance.
    fn stored_bit(&self, netlist: &Netlist, state: NodeId) -> String {
        match netlist.node(state).instance {
            Some(id) if !self.wires.has_net(self.wires.home(state)) => {
                let bit = netlist.net_name(state).rsplit('/').next().unwrap_or_default();
                format!("{}/{bit}", self.instance(id))
            }
            _ => self.net(state).to_string(),
        }
    }

    /// Names the ports, registers, cut nets and instances. [`Self::name_nets`] does the rest.
    pub(super) fn new(netlist: &'a Netlist, format: Format, notes: &mut Notes) -> Self {
        let cells = Cells::new(netlist, format, notes);
        let wires = Wires::new(netlist, &cells, format);
        let port = |end: &OpenEnd| {
            Port::scalar(netlist.net_name(end.node).to_owned(), end.direction, end.node)
        };
        let open_ends: Vec<Port> = wires.open_ends.iter().map(port).collect();
        open_ends.iter().for_each(|port| notes.add(Change::OpenEnd, &port.name));
        let mut ports = Vec::new();
        for port in netlist.ports.iter().chain(&open_ends) {
            if format == Format::Verilog {
                ports.push(port.clone());
            } else {
                ports.extend(port.named_bits().map(|(name, node)| Port {
                    is_inout: port.is_inout,
                    ..Port::scalar(name, port.direction, node)
                }));
            }
        }
        let nets = netlist.nodes().map(|node| netlist.net_name(node));
        let used = nets.chain(ports.iter().map(|port| &*port.name));
        let mut naming = Self {
            format,
            cells,
            wires,
            instances: FxHashMap::default(),
            ports: Vec::new(),
            aliases: Vec::new(),
            nets: vec![None; netlist.node_count()],
            used: used.map(|name| (name.to_owned(), false)).collect(),
            counters: FxHashMap::default(),
        };
        naming.name_ports(netlist, &mut ports, notes);
        naming.ports = ports;
        let states = netlist.registers.iter().map(|register| register.state);
        let driven = naming.wires.driven_ports.iter().map(|&(net, _)| net);
        let nodes: Vec<NodeId> = states.chain(naming.wires.cuts.clone()).chain(driven).collect();
        naming.name_nets(netlist, nodes, notes);
        for id in naming.cells.instances().collect::<Vec<_>>() {
            let path = netlist.path_of(&netlist.instances[id.0 as usize]).unwrap_or_default();
            let name = naming.claim(&path, notes);
            naming.instances.insert(id, name);
        }
        let name = |net| naming.net(net).to_string();
        let cuts = naming.wires.cuts.iter().copied();
        let is_written =
            |&net: &NodeId| naming.cells.is_read(net) || netlist.moved.iter().any(|m| m.net == net);
        notes.reading.cut = cuts.filter(is_written).map(name).collect();
        notes.reading.drivers =
            naming.wires.driven_ports.iter().map(|&(net, side)| (name(net), side)).collect();
        notes.reading.black_boxes.clone_from(&naming.cells.flagged);
        naming
    }

    fn name_ports(&mut self, netlist: &Netlist, ports: &mut [Port], notes: &mut Notes) {
        // The parts of an inout port share its name.
        let mut inouts: FxHashMap<String, String> = FxHashMap::default();
        for port in ports.iter_mut().filter(|port| port.is_inout) {
            let name = inouts.entry(port.name.clone());
            port.name = name.or_insert_with(|| self.claim(&port.name, notes)).clone();
        }
        for port in ports.iter_mut().filter(|port| port.direction == Direction::Input) {
            if !port.is_inout {
                port.name = self.claim(&port.name, notes);
            }
            self.name_bits(port);
        }
        let inputs = netlist.nodes().filter(|&node| netlist.node(node).kind == Kind::Input);
        let inputs: FxHashSet<NodeId> = inputs.map(|node| self.wires.home(node)).collect();
        let mut passed_on = FxHashSet::default();
        for port in ports.iter_mut().filter(|port| port.direction == Direction::Output) {
            if port.is_inout {
                self.name_bits(port);
                continue;
            }
            // The formats without buses let one net be both an input and an output.
            if self.format != Format::Verilog
                && let [node] = port.bits[..]
                && inputs.contains(&node)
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
            match &mut self.nets[self.wires.home(node).index()] {
                Some(own) if *own == name => {}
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
            let node = self.wires.home(node);
            if self.wires.has_net(node) && self.nets[node.index()].is_none() {
                self.nets[node.index()] = Some(self.claim(netlist.net_name(node), notes).into());
            }
        }
    }

    pub(super) fn net(&self, node: NodeId) -> &Name {
        let net = &self.nets[self.wires.home(node).index()];
        net.as_ref().expect("a net is named before it is written")
    }

    pub(super) fn nets(&self, nodes: impl IntoIterator<Item = NodeId>) -> Vec<Name> {
        nodes.into_iter().map(|node| self.net(node).clone()).collect()
    }

    /// The name of an instance that is kept.
    pub(super) fn instance(&self, id: InstanceId) -> &str {
        &self.instances[&id]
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

/// The name of the design as `format` can hold it.
pub(super) fn module_name(netlist: &Netlist, format: Format, notes: &mut Notes) -> String {
    let name = legal(netlist.name(), format);
    if name != netlist.name() {
        notes.add_rename(Change::Renamed, netlist.name(), &name);
    }
    name.into_owned()
}

/// `name` with an underscore for each character that `format` has no way to write.
pub fn legal(name: &str, format: Format) -> Cow<'_, str> {
    let mut name = match format {
        Format::Verilog => spelling::verilog(name),
        Format::Blif => spelling::word(name, "#"),
        Format::Bench => spelling::word(name, "#=(),"),
        Format::Dot => spelling::word(name, ""),
    };
    // In BLIF a last backslash continues the line, and a clock called NIL is no clock.
    if format == Format::Blif && (name.ends_with('\\') || name == "NIL") {
        name += "_";
    }
    name
}
