//! Writes the logic of BLIF and `.bench`, which have only single-bit nets and gates, and no
//! aliases.

use rustc_hash::FxHashMap;

use super::Text;
use super::naming::{Name, Naming};
use super::notes::{Change, Notes};
use super::split::split;
use crate::Netlist;
use crate::logic::{Function, Primitive};
use crate::netlist::Kind;

/// How a format spells its statements.
pub trait Syntax {
    /// The most inputs of a gate.
    const FAN_IN: usize = usize::MAX;

    /// What a gate of `function` has besides its nets, if one statement can hold it. Every
    /// primitive of up to `FAN_IN` inputs has one.
    fn body(function: &Function) -> Option<String>;
    fn gate(out: &mut Text, body: &str, inputs: &[Name], output: &Name);
    fn constant(out: &mut Text, value: bool, output: &Name);
}

/// Writes every node that is no source, and the outputs that are aliases.
pub fn logic<S: Syntax>(netlist: &Netlist, naming: &mut Naming, out: &mut Text, notes: &mut Notes) {
    let mut bodies = FxHashMap::default();
    let mut primitives = FxHashMap::default();
    let mut primitive = |out: &mut Text, primitive: Primitive, inputs: &[Name], output: &Name| {
        let body = primitives.entry((primitive, inputs.len())).or_insert_with(|| {
            S::body(&primitive.function(inputs.len())).expect("every format holds the pieces")
        });
        S::gate(out, body, inputs, output);
    };
    for node in netlist.nodes() {
        if !naming.wires.has_statement(node) {
            continue;
        }
        let (kind, output) = (netlist.node(node).kind, naming.net(node).clone());
        if let Some(value) = netlist.constant(node) {
            S::constant(out, value, &output);
        } else if let Some(id) = kind.function() {
            if matches!(kind, Kind::Wiring(_)) {
                notes.add(Change::WiringAsGate, &output);
            }
            let function = &netlist.functions[id];
            let inputs = naming.nets(netlist.inputs_of(node));
            if let Some(body) = bodies.entry(id).or_insert_with(|| S::body(function)) {
                S::gate(out, body, &inputs, &output);
            } else {
                notes.add(Change::Split, &output);
                for piece in split(function, S::FAN_IN, &inputs, &output, naming) {
                    primitive(out, piece.primitive, &piece.inputs, &piece.output);
                }
            }
        }
    }
    for (output, node) in &naming.aliases {
        if let Some(value) = netlist.constant(*node).filter(|_| !naming.cells.owns(*node)) {
            S::constant(out, value, output);
        } else {
            notes.add(Change::Buffered, output);
            primitive(out, Primitive::Buf, std::slice::from_ref(naming.net(*node)), output);
        }
    }
}
