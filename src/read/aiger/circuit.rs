//! Turns a [`Graph`] into a module: a gate for each AND, and wiring for the complemented edges.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Graph, Literal, Terminal};
use crate::logic::Primitive;
use crate::netlist::Register;
use crate::read::design::{Design, ItemKind, Module, NetId, PortDirection};
use crate::read::format;
use crate::read::remarks::Remarks;
use crate::read::source::{Source, Span};
use crate::{ErrorKind, Result};

pub fn build(graph: &Graph, source: &Source, design: &mut Design) -> Result<Module> {
    let states = || graph.latches.iter().map(|latch| &latch.state);
    let terminals = graph.inputs.iter().chain(states()).chain(&graph.outputs);
    let symbols = terminals.chain(&graph.bad_states).filter_map(|t| t.symbol.as_deref());
    let mut circuit = Circuit {
        source,
        design,
        module: Module::new(format::stem(source), graph.header),
        nets: FxHashMap::default(),
        symbols: symbols.collect(),
        claims: FxHashMap::default(),
        warnings: Remarks::default(),
    };
    for (index, input) in graph.inputs.iter().enumerate() {
        let name = circuit.name(input, 'i', index);
        let net = circuit.define(input.literal, &name, false, input.span)?;
        circuit.module.add_scalar_port(&name, PortDirection::Input, net, input.span);
    }
    for (index, state) in states().enumerate() {
        let name = circuit.name(state, 'l', index);
        circuit.define(state.literal, &name, false, state.span)?;
    }
    for gate in &graph.gates {
        circuit.define(gate.literal, &circuit.made_up('n', gate.literal), true, gate.span)?;
    }

    for latch in &graph.latches {
        let span = latch.state.span;
        let (state, next) = (circuit.nets[&latch.state.literal], circuit.net(latch.next, span)?);
        let register = Register { initial: latch.initial, ..Register::plain(state, next) };
        circuit.module.add_item(ItemKind::Register(register.into()), span);
    }
    let and = circuit.design.functions.primitive(Primitive::And, 2);
    for gate in &graph.gates {
        let [first, second] = gate.operands.map(|operand| circuit.net(operand, gate.span));
        let output = circuit.nets[&gate.literal];
        circuit.module.add_plain_gate(and, &[first?, second?], output, gate.span);
    }
    for (kind, outputs) in [('o', &graph.outputs), ('b', &graph.bad_states)] {
        for (index, output) in outputs.iter().enumerate() {
            let name = circuit.name(output, kind, index);
            let from = circuit.net(output.literal, output.span)?;
            let to = circuit.add_net(&name, false);
            circuit.module.add_item(ItemKind::Alias { from, to }, output.span);
            circuit.module.add_scalar_port(&name, PortDirection::Output, to, output.span);
        }
    }
    circuit.design.warnings.extend(circuit.warnings.lines(|_| source));
    Ok(circuit.module)
}

/// The uses that a symbol has had so far.
struct Claim {
    literal: Literal,
    is_output: bool,
    count: usize,
}

struct Circuit<'a> {
    source: &'a Source,
    design: &'a mut Design,
    module: Module,
    /// A map, since an ASCII file may number its variables as sparsely as it likes.
    nets: FxHashMap<Literal, NetId>,
    symbols: FxHashSet<&'a str>,
    claims: FxHashMap<&'a str, Claim>,
    warnings: Remarks,
}

impl<'a> Circuit<'a> {
    /// A name that no other net has. An output may share that of the input or latch that it shows.
    fn name(&mut self, terminal: &'a Terminal, kind: char, index: usize) -> String {
        let Some(symbol) = terminal.symbol.as_deref() else {
            return self.made_up(kind, index as u32);
        };
        let (literal, is_output) = (terminal.literal, matches!(kind, 'o' | 'b'));
        let first = Claim { literal, is_output: false, count: 1 };
        let claim = self.claims.entry(symbol).or_insert(first);
        if claim.literal == literal && !claim.is_output {
            claim.is_output = is_output;
            return symbol.to_owned();
        }
        let name = loop {
            claim.count += 1;
            let name = format!("{symbol}${}", claim.count);
            if !self.symbols.contains(name.as_str()) {
                break name;
            }
        };
        let message = || format!("the name `{symbol}` is taken, so {kind}{index} is `{name}`");
        self.warnings.add("name", terminal.span, message);
        name
    }

    fn made_up(&self, kind: char, number: u32) -> String {
        let mut name = format!("{kind}{number}");
        while self.symbols.contains(name.as_str()) {
            name.push('_');
        }
        name
    }

    fn add_net(&mut self, name: &str, invented: bool) -> NetId {
        self.module.add_net(self.design.names.add(name), invented)
    }

    fn define(&mut self, literal: Literal, name: &str, invented: bool, at: Span) -> Result<NetId> {
        let net = self.add_net(name, invented);
        if self.nets.insert(literal, net).is_some() {
            let cause = format!("literal {literal} is defined twice");
            let remedy = "give each input, latch and gate its own";
            return Err(self.source.error_of(ErrorKind::Design, at, cause, remedy));
        }
        Ok(net)
    }

    /// The net that carries `literal`. Constants and complements are made at their first use.
    fn net(&mut self, literal: Literal, span: Span) -> Result<NetId> {
        if let Some(&net) = self.nets.get(&literal) {
            return Ok(net);
        }
        let plain = self.nets.get(&(literal & !1)).copied();
        let net = self.define(literal, &self.made_up('n', literal), true, span)?;
        let item = match plain {
            _ if literal < 2 => ItemKind::Constant { net, value: literal == 1 },
            Some(plain) => {
                let function = self.design.functions.primitive(Primitive::Not, 1);
                ItemKind::Wiring { function, inputs: self.module.add_pins([plain]), output: net }
            }
            None => {
                let cause = format!("literal {literal} is used, but never defined");
                let remedy = format!("add an input, a latch or a gate for {}", literal & !1);
                return Err(self.source.error_of(ErrorKind::Design, span, cause, remedy));
            }
        };
        self.module.add_item(item, span);
        Ok(net)
    }
}
