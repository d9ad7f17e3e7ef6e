//! Describes each register as an instance of a small module that also holds its wiring.
//!
//! An enable or an inverted output is no strike site. Inside a module of one register, it reads
//! back as part of that register, and not as a gate.

use std::collections::BTreeSet;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::expression::{expression, fits};
use crate::Netlist;
use crate::logic::{Builder, Function, Literal};
use crate::netlist::{Kind, NodeId, Register, Trigger};
use crate::write::cells::Cells;
use crate::write::wires::Wires;

/// Which wiring goes inside the registers' modules.
pub struct Plan {
    /// For each stored bit, the wiring that puts out it or, if `true`, its complement.
    copies: FxHashMap<NodeId, Vec<(NodeId, bool)>>,
    /// The wiring on a register's pin, as one function of nets that lie outside it.
    pins: FxHashMap<NodeId, (Function, Vec<NodeId>)>,
    /// The nodes that are driven by a register's module.
    pub driven: BitVec,
    /// The nodes that have a net in the top module.
    pub visible: BitVec,
}

impl Plan {
    pub fn new(netlist: &Netlist, cells: &Cells, wires: &Wires) -> Self {
        let is_wiring = |node: NodeId| {
            matches!(netlist.node(node).kind, Kind::Wiring(_)) && wires.has_statement(node)
        };
        let registers = || netlist.registers.iter().filter(|r| !cells.owns(r.state));
        let mut driven = BitVec::repeat(false, netlist.node_count());
        let mut copies: FxHashMap<NodeId, Vec<_>> = FxHashMap::default();
        let mut stored: FxHashMap<NodeId, (NodeId, bool)> =
            registers().map(|r| (r.state, (r.state, false))).collect();
        for node in netlist.nodes().filter(|&node| is_wiring(node)) {
            if let Some((input, inverts)) = netlist.copied_by(node)
                && let Some(&(state, inverted)) = stored.get(&input)
            {
                stored.insert(node, (state, inverted ^ inverts));
                copies.entry(state).or_default().push((node, inverted ^ inverts));
                driven.set(node.index(), true);
            }
        }

        let is_inner = |node: NodeId| is_wiring(node) && !driven[node.index()];
        let mut visible: BitVec = netlist.nodes().map(|node| !is_inner(node)).collect();
        let ends = netlist.output_nodes().chain(netlist.sinks.iter().copied());
        for node in ends.chain(cells.pins().filter_map(|pin| pin.node)) {
            visible.set(node.index(), true);
        }
        let mut pins = FxHashMap::default();
        for pin in registers().flat_map(Register::pins).filter(|&pin| is_inner(pin)) {
            if !fits(&pins.entry(pin).or_insert_with(|| compose(netlist, pin, is_inner)).0) {
                visible.set(pin.index(), true);
            }
        }
        for node in netlist.nodes().rev() {
            if visible[node.index()] {
                netlist.inputs_of(node).for_each(|input| visible.set(input.index(), true));
            }
        }
        pins.retain(|pin, _| !visible[pin.index()]);
        Self { copies, pins, driven, visible }
    }

    /// The module that `register` is an instance of.
    pub fn model(&self, register: &Register) -> Model {
        let mut model = Model { text: String::new(), ports: Vec::new() };
        let mut body = String::new();
        let pins = [
            ("CK", register.clock),
            ("D", Some(register.next)),
            ("S", register.set),
            ("R", register.reset),
        ];
        for (pin, net) in pins.into_iter().filter(|&(pin, net)| net.is_some() || pin == "CK") {
            let Some((function, leaves)) = net.and_then(|net| self.pins.get(&net)) else {
                model.ports.push((pin.to_owned(), net));
                continue;
            };
            let operands = leaves.iter().enumerate().map(|(index, &leaf)| {
                if leaf == register.state {
                    return "Q".to_owned();
                }
                model.ports.push((format!("{pin}{index}"), Some(leaf)));
                format!("{pin}{index}")
            });
            body += &format!("  wire {pin} = {};\n", expression(function, operands));
        }
        let mut header: Vec<String> =
            model.ports.iter().map(|(pin, _)| format!("input {pin}")).collect();
        header.push("output reg Q".to_owned());
        model.ports.push(("Q".to_owned(), Some(register.state)));
        for (index, &(net, inverted)) in
            self.copies.get(&register.state).into_iter().flatten().enumerate()
        {
            // A plain copy would be an alias, which could give the register another name.
            let (stem, value) = if inverted { ("QN", "~Q") } else { ("QP", "~(~Q)") };
            let pin = if index == 0 { stem.to_owned() } else { format!("{stem}{index}") };
            header.push(format!("output {pin}"));
            body += &format!("  assign {pin} = {value};\n");
            model.ports.push((pin, Some(net)));
        }
        if let Some(value) = register.initial {
            body += &format!("  initial Q = 1'b{};\n", u8::from(value));
        }
        model.text = format!("({});\n{body}{}endmodule", header.join(", "), process(register));
        model
    }
}

/// A register's module, and how one register is connected to it.
pub struct Model {
    /// All that follows the module's name.
    pub text: String,
    /// Each port with its net, which is `None` for the implied clock.
    pub ports: Vec<(String, Option<NodeId>)>,
}

/// The `always` block. The reset comes first, since it beats the set.
fn process(register: &Register) -> String {
    let forcing = [("R", register.reset, 0), ("S", register.set, 1)];
    let (mut edges, mut tests) = (String::new(), String::new());
    for (pin, _, value) in forcing.iter().filter(|(_, net, _)| net.is_some()) {
        edges += &format!(" or posedge {pin}");
        tests += &format!("if ({pin}) Q <= 1'b{value};\n    else ");
    }
    let (events, condition) = match register.trigger {
        Trigger::Rising => (format!("(posedge CK{edges})"), ""),
        Trigger::Falling => (format!("(negedge CK{edges})"), ""),
        Trigger::High => ("*".to_owned(), "if (CK) "),
        Trigger::Low => ("*".to_owned(), "if (!CK) "),
    };
    format!("  always @{events}\n    {tests}{condition}Q <= D;\n")
}

/// The wiring that drives `root`, merged into one function, and the nodes that it reads.
fn compose(
    netlist: &Netlist,
    root: NodeId,
    is_inner: impl Fn(NodeId) -> bool,
) -> (Function, Vec<NodeId>) {
    let (mut cone, mut pending) = (BTreeSet::new(), vec![root]);
    while let Some(node) = pending.pop() {
        if is_inner(node) && cone.insert(node) {
            pending.extend(netlist.inputs_of(node));
        }
    }
    // Leaves are numbered as they are met, so that equal cells give equal modules.
    let (mut builder, mut values, mut leaves) =
        (Builder::default(), FxHashMap::default(), Vec::new());
    for node in cone {
        let pins = netlist.inputs_of(node).map(|input| {
            *values.entry(input).or_insert_with(|| {
                leaves.push(input);
                Literal::input(leaves.len() as u32 - 1)
            })
        });
        let pins: Vec<Literal> = pins.collect();
        let function = netlist.function(node).expect("wiring has a function");
        values.insert(node, function.evaluate(&mut builder, &pins));
    }
    let (function, support) = builder.extract(values[&root]);
    (function, support.iter().map(|&leaf| leaves[leaf as usize]).collect())
}
