//! The net to explain, and the observation points of its fault.

use indexmap::IndexSet;

use super::result::Place;
use crate::base::wording::{did_you_mean, list};
use crate::netlist::{Direction, Kind, Netlist, NodeId};
use crate::sim::Risk;
use crate::{Error, ErrorKind, Result};

/// A gate's output or a stored bit.
#[derive(Clone, Copy)]
pub struct StrikeSite {
    pub node: NodeId,
    pub risk: Risk,
}

impl StrikeSite {
    /// The lanes in which it is at risk, given its value.
    pub fn exposed(self, value: u64) -> u64 {
        match self.risk {
            Risk::One => value,
            Risk::Zero => !value,
            Risk::Either => !0,
        }
    }
}

fn is_site(netlist: &Netlist, node: NodeId) -> bool {
    matches!(netlist.node(node).kind, Kind::Gate(_) | Kind::State)
}

/// The site that drives the net, port or alias `name`, or that of the instance `name`.
pub fn find(netlist: &Netlist, name: &str) -> Result<NodeId> {
    let name = name.trim().trim_start_matches('\\');
    let sites = || netlist.nodes().filter(|&node| is_site(netlist, node));
    let aliases = netlist.alias_names().map(|(alias, node, _)| (alias, node));
    let mut others = netlist.ports.iter().flat_map(|port| port.named_bits()).chain(aliases);
    let mut nets = sites().chain(netlist.nodes()).filter(|&node| netlist.net_name(node) == name);
    if let Some(mut node) = nets.next().or_else(|| Some(others.find(|(other, _)| other == name)?.1))
    {
        // Look through wiring, such as the inverted output of a flip-flop.
        while let Some((input, _)) = netlist.copied_by(node).filter(|_| !is_site(netlist, node)) {
            node = input;
        }
        return is_site(netlist, node).then_some(node).ok_or_else(|| {
            let readers = netlist.readers_of(node).filter(|&reader| is_site(netlist, reader));
            let readers = list(readers.map(|reader| netlist.net_name(reader)));
            let such = if readers.is_empty() { readers } else { format!(", such as {readers}") };
            let cause = format!("no gate or register drives `{name}`, so nothing can strike it");
            let remedy = format!("name the net of a gate or a register{such}");
            Error::new(ErrorKind::Options, cause, remedy)
        });
    }
    let is_part = |node: &NodeId| {
        netlist.instance_path(*node).is_some_and(|path| path == name)
            || netlist.net_name(*node).strip_prefix(name).is_some_and(|rest| rest.starts_with('['))
    };
    match sites().filter(is_part).collect::<Vec<_>>()[..] {
        [node] => Ok(node),
        [] => {
            // The name may be a path with dots, as a simulator writes it.
            if let Some(Ok(node)) =
                name.contains('.').then(|| find(netlist, &name.replace('.', "/")))
            {
                return Ok(node);
            }
            let names = sites().map(|node| netlist.net_name(node));
            let remedy =
                did_you_mean(name, names, "`ionsight analyze` lists the gates by their nets");
            let cause = format!("`{}` has no net or instance `{name}`", netlist.name());
            Err(Error::new(ErrorKind::NotFound, cause, remedy))
        }
        ref several => Err(Error::new(
            ErrorKind::Options,
            format!("`{name}` stands for several nets"),
            format!("name one: {}", list(several.iter().map(|&node| netlist.net_name(node)))),
        )),
    }
}

/// A net at which a fault is observed, in the circuit cut at its registers.
pub struct ObservationPoint {
    pub name: String,
    pub kind: Place,
    pub node: NodeId,
}

/// Outputs with their enables, and black-box inputs, at which a wrong value is a failure.
pub fn outputs(netlist: &Netlist) -> Vec<ObservationPoint> {
    let port = |name, node| ObservationPoint { name, kind: Place::Output, node };
    let ports = netlist.port_bits(Direction::Output).flat_map(|(name, node)| {
        let enable = netlist.enable_of(node).map(|node| port(format!("{name}$enable"), node));
        [port(name, node)].into_iter().chain(enable)
    });
    let data = &netlist.sinks[netlist.clock_sinks..];
    let open = netlist.open_ends().into_iter();
    let open = open.filter(|end| end.direction == Direction::Output && data.contains(&end.node));
    let open = open.map(|end| (netlist.port_of(&end).name, end.node));
    let open = open.map(|(name, node)| ObservationPoint { name, kind: Place::BlackBox, node });
    ports.chain(open).collect()
}

/// All observation points: the [`outputs`], the next states, and the nets on clock and asynchronous
/// pins.
pub fn endpoints(netlist: &Netlist) -> Vec<ObservationPoint> {
    let end =
        |named, kind, node| ObservationPoint { name: netlist.net_name(named).into(), kind, node };
    let registers = netlist.registers.iter().map(|r| end(r.state, Place::Register, r.next));
    // A cell with an active-low pin has an inverter of its own, which is no net of the design.
    let pins = netlist.control_pins().map(|pin| {
        let inside = matches!(netlist.node(pin).kind, Kind::Wiring(_));
        netlist.copied_by(pin).filter(|_| inside).map_or(pin, |(net, _)| net)
    });
    let controls = IndexSet::<NodeId>::from_iter(pins).into_iter();
    let controls = controls.map(|net| end(net, Place::Control, net));
    outputs(netlist).into_iter().chain(registers).chain(controls).collect()
}

/// Whether `node` has a path to an output or a black box, through any pins of any registers.
pub fn reaches_outputs(netlist: &Netlist, node: NodeId) -> bool {
    netlist.sequential_cone(netlist.output_nodes().chain(netlist.sinks.iter().copied()))
        [node.index()]
}
