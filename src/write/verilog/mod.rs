//! Writes structural Verilog-2001: one flat module, and the modules of its registers and black
//! boxes.
//!
//! `identifier`, `expression`, `instance`, `register` and `tri_state` each write that construct.
//! `modules` writes a design with its hierarchy.

mod expression;
mod identifier;
mod instance;
mod modules;
mod register;
mod tri_state;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::naming::{Name, Naming, module_name};
use super::notes::{Change, Notes};
use super::split::split;
use super::{Format, Text};
use crate::Netlist;
use crate::logic::{Builder, Function, Literal, Primitive};
use crate::netlist::{Direction, FunctionId, InstanceId, Kind, NodeId, Port, Register};
use expression::{expression, fits};
pub use identifier::identifier;
use identifier::{range, reference};
pub use modules::modules;
use register::Plan;

const WRAP: &str = ",\n    ";

pub fn write(netlist: &Netlist, out: &mut Text, notes: &mut Notes) {
    let mut naming = Naming::new(netlist, Format::Verilog, notes);
    let plan = Plan::new(netlist, &naming.cells, &naming.wires);
    let nets: Vec<NodeId> = plan.visible.iter_ones().map(NodeId::new).collect();
    naming.name_nets(netlist, nets.iter().copied(), notes);
    let module = module_name(netlist, Format::Verilog, notes);
    let is_implied = |r: &Register| r.clock.is_none() && !naming.cells.owns(r.state);
    let clock = netlist.registers.iter().any(is_implied).then(|| naming.fresh("clock"));
    clock.iter().for_each(|clock| notes.add(Change::ClockAdded, clock));
    let (models, statements, named) = Default::default();
    let mut writer =
        Writer { netlist, naming, out, notes, module, clock, models, statements, named };

    writer.declarations(&nets);
    let cells = &writer.naming.cells;
    let registers: Vec<&Register> =
        netlist.registers.iter().filter(|r| !cells.owns(r.state)).collect();
    let instances: Vec<InstanceId> = cells.instances().collect();
    writer.out.gates += cells.gates();
    registers.into_iter().for_each(|register| writer.register(register, &plan));
    instances.into_iter().for_each(|instance| writer.instance(instance));
    for &node in nets.iter().filter(|node| !plan.driven[node.index()]) {
        if writer.naming.wires.has_statement(node) {
            writer.node(node);
        }
    }
    netlist.tri_states.iter().for_each(|net| writer.tri_state(net));
    for (output, node) in &writer.naming.aliases {
        let (output, net) = (reference(output), writer.net(*node));
        writer.out.line(format_args!("  assign {output} = {net};"));
    }
    writer.out.line("endmodule");
    for (text, name) in &writer.models {
        writer.out.line(format_args!("\nmodule {name} {text}"));
    }
    writer.stubs();
}

/// Yosys's attribute for the start values of `bits`, if any has one.
fn start_attribute(
    starts: &FxHashMap<NodeId, bool>,
    bits: impl IntoIterator<Item = NodeId>,
) -> String {
    let digit = |bit| starts.get(&bit).map_or('x', |&value| if value { '1' } else { '0' });
    let digits: String = bits.into_iter().map(digit).collect();
    match digits.contains(['0', '1']) {
        true => format!("(* init = {}'b{digits} *) ", digits.len()),
        false => String::new(),
    }
}

/// How the gates of one function are written.
#[derive(Clone, Copy)]
enum Statement {
    Primitive(Primitive),
    /// `pins` of the function's pins appear in the expression.
    Assign {
        pins: usize,
        is_constant: bool,
    },
    Split,
}

impl Statement {
    fn of(function: &Function) -> Self {
        if let Some(primitive) = function.as_primitive() {
            return Self::Primitive(primitive);
        }
        if !fits(function) {
            return Self::Split;
        }
        let mut builder = Builder::default();
        let pins: Vec<Literal> = (0..function.inputs() as u32).map(Literal::input).collect();
        let value = function.evaluate(&mut builder, &pins);
        Self::Assign {
            pins: builder.extract(value).1.len(),
            is_constant: value.as_constant().is_some(),
        }
    }
}

struct Writer<'a> {
    netlist: &'a Netlist,
    naming: Naming<'a>,
    out: &'a mut Text,
    notes: &'a mut Notes,
    module: String,
    /// The port that stands for the implied clock.
    clock: Option<String>,
    /// The identifier of each register module, by its text.
    models: IndexMap<String, String>,
    statements: FxHashMap<FunctionId, Statement>,
    /// The instances whose name has been written.
    named: FxHashSet<InstanceId>,
}

impl Writer<'_> {
    fn net(&self, node: NodeId) -> String {
        reference(self.naming.net(node))
    }

    fn declarations(&mut self, nets: &[NodeId]) {
        let ports = &self.naming.ports;
        // The parts of each port. Only an inout port has several.
        let mut declared: IndexMap<&String, Vec<&Port>> = IndexMap::new();
        ports.iter().for_each(|port| declared.entry(&port.name).or_default().push(port));
        let Naming { cells, wires, .. } = &self.naming;
        let starts = cells.pins().filter_map(|pin| cells.start_on(pin));
        let starts = starts.map(|(net, value)| (wires.home(net), value)).collect();
        let names = declared.keys().copied().chain(&self.clock);
        let names = Text::wrapped(names.map(|name| identifier(name)), ", ", WRAP);
        self.out.line(format_args!("module {} ({names});", identifier(&self.module)));
        for parts in declared.into_values() {
            let (port, last) = (parts[0], parts[parts.len() - 1]);
            let bits: IndexMap<_, _> = parts.iter().flat_map(|part| part.indexed_bits()).collect();
            let start = start_attribute(&starts, bits.into_values());
            let keyword = match port.direction {
                _ if port.is_inout => "inout",
                Direction::Input => "input",
                Direction::Output => "output",
            };
            let range = range(port.range.zip(last.range).map(|(first, last)| (first.0, last.1)));
            self.out.line(format_args!("  {start}{keyword} {range}{};", identifier(&port.name)));
        }
        if let Some(clock) = &self.clock {
            self.out.line(format_args!("  input {clock};"));
        }
        let bits = ports.iter().flat_map(|port| &port.bits);
        let on_ports: FxHashSet<NodeId> = bits.map(|&node| wires.home(node)).collect();
        for &node in nets.iter().filter(|&&node| wires.has_net(node) && !on_ports.contains(&node)) {
            let start = start_attribute(&starts, [node]);
            self.out.line(format_args!("  {start}wire {};", self.net(node)));
        }
        self.out.line("");
    }

    /// The name of the instance that drives `node`, for the first of its outputs.
    fn instance_name(&mut self, node: NodeId) -> Option<String> {
        let path = self.netlist.instance_path(node)?;
        let is_first = self.named.insert(self.netlist.node(node).instance?);
        is_first.then(|| self.naming.claim(&path, self.notes))
    }

    fn register(&mut self, register: &Register, plan: &Plan) {
        let state = self.naming.net(register.state).to_string();
        let is_latch = register.trigger.is_level();
        if is_latch && register.set.or(register.reset).is_some() {
            self.notes.add(Change::LatchControls, &state);
        }
        let model = plan.model(register);
        let connections = model.ports.iter().map(|(port, net)| {
            let net = net.map(|net| self.net(net)).or_else(|| self.clock.clone());
            format!(".{port}({})", net.expect("the implied clock has a port"))
        });
        let connections = Text::wrapped(connections, ", ", WRAP);
        let name = self.instance_name(register.state);
        let name = identifier(&name.unwrap_or_else(|| self.naming.fresh(&format!("{state}_reg"))));
        let (kind, number) = (if is_latch { "latch" } else { "dff" }, self.models.len() + 1);
        let module = self.models.entry(model.text);
        let module =
            module.or_insert_with(|| identifier(&format!("{}_{kind}{number}", self.module)));
        self.out.line(format_args!("  {module} {name} ({connections});"));
    }

    fn node(&mut self, node: NodeId) {
        let netlist = self.netlist;
        if let Some(value) = netlist.constant(node) {
            let (net, value) = (self.net(node), u8::from(value));
            return self.out.line(format_args!("  assign {net} = 1'b{value};"));
        }
        let kind = netlist.node(node).kind;
        let Some(id) = kind.function() else { return };
        let (function, output) = (&netlist.functions[id], self.naming.net(node).clone());
        let inputs = self.naming.nets(netlist.inputs_of(node));
        if matches!(kind, Kind::Wiring(_)) {
            self.notes.add(Change::WiringAsGate, &output);
        }
        match *self.statements.entry(id).or_insert_with(|| Statement::of(function)) {
            Statement::Primitive(primitive) => {
                let name = self.instance_name(node);
                self.primitive(primitive, name, &inputs, &output);
            }
            Statement::Assign { pins, is_constant } => {
                let nets: FxHashSet<NodeId> = netlist.inputs_of(node).collect();
                if pins.min(nets.len()) < inputs.len() {
                    self.notes.add(Change::FewerPins, &output);
                }
                let mut value = expression(function, inputs.iter().map(reference));
                // A bare net would be an alias, and the gate would be lost.
                if pins == 1 && inputs.iter().any(|net| reference(net) == value) {
                    value = format!("~(~{value})");
                }
                self.out.gates += usize::from(!is_constant);
                self.out.line(format_args!("  assign {} = {value};", reference(&output)));
            }
            Statement::Split => self.pieces(function, &inputs, &output),
        }
    }

    /// Writes a function that is too large for one statement as primitives.
    fn pieces(&mut self, function: &Function, inputs: &[Name], output: &Name) {
        self.notes.add(Change::Split, output);
        for piece in split(function, usize::MAX, inputs, output, &mut self.naming) {
            if piece.output != *output {
                self.out.line(format_args!("  wire {};", reference(&piece.output)));
            }
            self.primitive(piece.primitive, None, &piece.inputs, &piece.output);
        }
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        name: Option<String>,
        inputs: &[Name],
        output: &Name,
    ) {
        let keyword = primitive.name().to_ascii_lowercase();
        let name = name.map_or(String::new(), |name| identifier(&name) + " ");
        let nets = Text::wrapped([output].into_iter().chain(inputs).map(reference), ", ", WRAP);
        self.out.gate(format_args!("  {keyword} {name}({nets});"));
    }
}
