//! Draws a netlist for Graphviz. Names appear only in labels, so none has to change.

use rustc_hash::FxHashMap;

use super::cells::Cells;
use super::notes::{Change, Notes};
use super::{Format, Text};
use crate::Netlist;
use crate::base::wording::printable;
use crate::netlist::{Direction, Kind, NodeId, Register, Trigger};

pub fn write(netlist: &Netlist, out: &mut Text, notes: &mut Notes) {
    // A drawing has no instances. This call only adds the notes on what becomes of them.
    Cells::new(netlist, Format::Dot, notes);
    for end in netlist.open_ends() {
        notes.add(Change::OpenEnd, netlist.port_of(&end).name);
    }
    out.line(format_args!("digraph \"{}\" {{\n  rankdir=LR;", escaped(netlist.name())));
    let registers: FxHashMap<NodeId, &Register> =
        netlist.registers.iter().map(|r| (r.state, r)).collect();
    let mut primitives = FxHashMap::default();
    for node in netlist.nodes() {
        let kind = netlist.node(node).kind;
        let primitive = kind.function().and_then(|id| {
            *primitives.entry(id).or_insert_with(|| netlist.functions[id].as_primitive())
        });
        let cell = netlist.instance(node).and_then(|instance| instance.cell);
        let logic = primitive.map_or("logic", |primitive| primitive.name());
        let (what, look) = match kind {
            Kind::Input => ("input".to_owned(), "shape=ellipse"),
            Kind::Free => ("source".to_owned(), "shape=ellipse, style=dashed"),
            Kind::State => (describe(registers[&node]), "shape=box3d"),
            Kind::Constant(value) => (u8::from(value).to_string(), "shape=plaintext"),
            Kind::Gate(_) => {
                (cell.map_or(logic, |cell| &netlist.names[cell]).to_owned(), "shape=box")
            }
            Kind::Wiring(_) => (logic.to_owned(), "shape=box, style=dashed"),
        };
        out.gates += usize::from(matches!(kind, Kind::Gate(_)));
        let (id, name, what) = (node.index(), escaped(netlist.net_name(node)), escaped(&what));
        out.line(format_args!("  n{id} [label=\"{name}\\n{what}\", {look}];"));
        for input in netlist.inputs_of(node) {
            out.line(format_args!("  n{} -> n{id};", input.index()));
        }
    }
    for register in &netlist.registers {
        let pins = [
            ("D", Some(register.next)),
            ("clock", register.clock),
            ("set", register.set),
            ("reset", register.reset),
        ];
        for (pin, net) in pins.into_iter().filter_map(|(pin, net)| Some((pin, net?.index()))) {
            let state = register.state.index();
            out.line(format_args!("  n{net} -> n{state} [label=\"{pin}\", constraint=false];"));
        }
    }
    let outputs = netlist.port_bits(Direction::Output).map(|(name, node)| (name, node, "output"));
    let sinks =
        netlist.sinks.iter().map(|&node| (netlist.net_name(node).to_owned(), node, "endpoint"));
    for (id, (name, node, what)) in outputs.chain(sinks).enumerate() {
        let name = escaped(&name);
        out.line(format_args!(
            "  o{id} [label=\"{name}\\n{what}\", shape=ellipse, peripheries=2];"
        ));
        out.line(format_args!("  n{} -> o{id};", node.index()));
    }
    out.line("}");
}

fn describe(register: &Register) -> String {
    let kind = match register.trigger {
        Trigger::Rising => "flip-flop",
        Trigger::Falling => "flip-flop, falling edge",
        Trigger::High => "latch",
        Trigger::Low => "latch, open at 0",
    };
    register
        .initial
        .map_or(kind.to_owned(), |value| format!("{kind}, starts at {}", u8::from(value)))
}

/// Graphviz gives a meaning to backslashes and to HTML's entities even inside quotes.
fn escaped(text: &str) -> String {
    let text = printable(text).replace('\n', "\\n");
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
