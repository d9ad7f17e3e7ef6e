//! Makes the model of a macro from its description.

use std::ops::Range;

use rustc_hash::FxHashSet;
use toml::Spanned;

use super::description::{Macro, MacroPort, PinNames};
use super::families;
use super::model::{Clock, Model, Port, spread};
use super::pins::Pins;
use crate::base::wording::{counted, did_you_mean, list};
use crate::logic::{Builder, Literal};
use crate::netlist::{Direction, NodeId, Trigger};
use crate::read::data::DataFile;
use crate::read::image::Shape;
use crate::{Error, ErrorKind, Location, Result};

type Names = Spanned<PinNames>;

pub fn model(
    pins: &Pins,
    (file, described): (&DataFile, &Macro),
    logic: &mut Builder,
    notes: &mut Vec<String>,
) -> Result<Model> {
    let (named, driven, width) = Default::default();
    let mut reader = Reader { pins, file, logic, named, driven, width };
    let mut model = if described.port.is_empty() {
        let model = families::recognise(pins, reader.logic, &mut Vec::new());
        model.ok_or_else(|| {
            let cause = format!("`{}` is no OpenRAM or IHP macro, so it needs ports", pins.cell);
            reader.error(described.cell.span(), cause, "add a [[macro.port]] for each")
        })?
    } else {
        reader.whole(described, notes)?
    };
    if let Some(words) = &described.words {
        let (count, bits) = (*words.get_ref(), model.address_bits());
        if u64::from(count) > 1 << bits {
            let (cell, bits) = (pins.cell, counted(bits, "bit"));
            let cause = format!("the address of `{cell}` has {bits}, too few for {count} words");
            return Err(reader.error(words.span(), cause, "correct the number, or drop the key"));
        }
        model.shape.words = count;
    }
    Ok(model)
}

struct Reader<'a> {
    pins: &'a Pins<'a>,
    file: &'a DataFile,
    logic: &'a mut Builder,
    /// The terminals that the description has named so far.
    named: FxHashSet<usize>,
    /// The outputs among those.
    driven: FxHashSet<usize>,
    width: Option<usize>,
}

impl Reader<'_> {
    fn error(&self, span: Range<usize>, cause: String, remedy: impl Into<String>) -> Error {
        let place = Location::new(&self.file.record.path, &self.file.text, span);
        Error::new(ErrorKind::Mismatch, cause, remedy.into()).at(place, "")
    }

    fn whole(&mut self, described: &Macro, notes: &mut Vec<String>) -> Result<Model> {
        let ports = described.port.iter().map(|port| self.port(port.get_ref()));
        let ports = ports.collect::<Result<Vec<_>>>()?;
        let shape = Shape::new(0, self.width.expect("every port has data") as u32);
        let mut model = Model::of_ports("described", shape, ports, self.logic);
        model.shape.words = 1 << model.address_bits();
        for (name, &level) in &described.constant {
            for pin in self.find(name.get_ref(), name.span())? {
                model.constants.extend(self.output(pin, name.span())?.map(|n| (n, level == 1)));
            }
        }

        let (pins, netlist) = (self.pins, self.pins.netlist);
        let mut ignored = Vec::new();
        for port in pins.signals() {
            let rest = pins.bits(port).iter().filter(|pin| !self.named.contains(pin));
            for (&pin, node) in rest.filter_map(|pin| Some((pin, pins.terminals[*pin].node?))) {
                if !netlist.drives(&pins.terminals[pin]) {
                    ignored.extend(pins.value(pin).as_input().map(|_| port));
                } else if self.is_read(node) {
                    let (cell, name) = (pins.cell, pins.name(pin));
                    let cause =
                        format!("the design reads pin `{name}` of `{cell}`, which no port has");
                    let remedy =
                        format!("name it in a `data-out`, or add constant = {{ {port} = 0 }}");
                    return Err(self.error(described.cell.span(), cause, remedy));
                } else {
                    model.constants.push((node, false));
                }
            }
        }
        ignored.dedup();
        notes.extend((!ignored.is_empty()).then(|| {
            let (path, ignored) = (&pins.path, list(&ignored));
            format!("these inputs of memory `{path}` are in no port, and have no effect: {ignored}")
        }));
        Ok(model)
    }

    fn is_read(&self, node: NodeId) -> bool {
        let netlist = self.pins.netlist;
        netlist.readers_of(node).next().is_some()
            || netlist.data_endpoints().chain(netlist.control_pins()).any(|end| end == node)
    }

    fn port(&mut self, port: &MacroPort) -> Result<Port> {
        let data = self.inputs(port.data_in.as_ref())?;
        let mut outputs = Vec::new();
        if let Some(names) = &port.data_out {
            for (pin, is_inverted) in self.pins(names)? {
                if is_inverted {
                    let cause = "read data cannot be inverted".to_owned();
                    return Err(self.error(names.span(), cause, "drop the `!`"));
                }
                outputs.push(self.output(pin, names.span())?);
            }
        }
        for (names, bits) in [(&port.data_in, data.len()), (&port.data_out, outputs.len())] {
            let Some(names) = names else { continue };
            let width = *self.width.get_or_insert(bits);
            if bits != width {
                let (cell, bits) = (self.pins.cell, counted(bits, "bit"));
                let cause = format!("this has {bits}, but the other data of `{cell}` has {width}");
                return Err(self.error(names.span(), cause, "name data pins of one width"));
            }
        }
        let address = self.inputs(Some(&port.address))?;
        if address.len() > 31 {
            let cause = format!("this address has {} bits, over the limit of 31", address.len());
            return Err(self.error(port.address.span(), cause, "name a part, as in \"A[9:0]\""));
        }
        let lanes = self.inputs(port.mask.as_ref())?;
        let mask = spread(&lanes, data.len()).ok_or_else(|| {
            let (lanes, width) = (lanes.len(), data.len());
            let cause = format!("a mask of {lanes} bits does not divide a word of {width}");
            let span = port.mask.as_ref().map(Spanned::span).unwrap_or_default();
            self.error(span, cause, "list the mask's pin for each bit, from the most significant")
        })?;

        let selects = self.inputs(port.select.as_ref())?;
        let selected = self.logic.and(selects);
        let (reading, mut writing) = (self.enable(&port.read)?, self.enable(&port.write)?);
        if port.write.is_none() && !lanes.is_empty() {
            writing = self.logic.or(lanes);
        }
        Ok(Port {
            clock: self.clock(port.clock.as_ref())?,
            reads: self.logic.and([selected, reading]),
            writes: self.logic.and([selected, writing]),
            address,
            data,
            mask,
            outputs,
            on_write: port.on_write.unwrap_or_default(),
            reads_unclocked: port.unclocked_read,
        })
    }

    fn clock(&mut self, names: Option<&Names>) -> Result<Clock> {
        let Some(names) = names else { return Ok(Clock::rising(Literal::constant(false))) };
        let [(pin, is_inverted)] = self.pins(names)?[..] else {
            let cause = "a port has one clock".to_owned();
            return Err(self.error(names.span(), cause, "give each clock its own [[macro.port]]"));
        };
        Ok(Clock { net: self.input(pin, names)?, trigger: Trigger::new(false, is_inverted) })
    }

    /// Whether all the named pins are active. A bus is refused, since it is most likely a mask.
    fn enable(&mut self, names: &Option<Names>) -> Result<Literal> {
        let values = self.inputs(names.as_ref())?;
        if let Some(names) = names.as_ref().filter(|it| it.get_ref().all().len() < values.len()) {
            let cause = format!("this enable has {} bits", values.len());
            return Err(self.error(
                names.span(),
                cause,
                "give enables for parts of a word as `mask`",
            ));
        }
        Ok(self.logic.and(values))
    }

    fn inputs(&mut self, names: Option<&Names>) -> Result<Vec<Literal>> {
        let Some(names) = names else { return Ok(Vec::new()) };
        let pins = self.pins(names)?.into_iter();
        pins.map(|(pin, is_inverted)| Ok(self.input(pin, names)?.inverted_if(is_inverted)))
            .collect()
    }

    fn input(&self, pin: usize, names: &Names) -> Result<Literal> {
        if self.pins.terminals[pin].direction == Some(Direction::Output) {
            let cause =
                format!("pin `{}` of `{}` is an output", self.pins.name(pin), self.pins.cell);
            return Err(self.error(names.span(), cause, "name an input here"));
        }
        Ok(self.pins.value(pin))
    }

    fn output(&mut self, pin: usize, span: Range<usize>) -> Result<Option<NodeId>> {
        let (name, cell) = (self.pins.name(pin), self.pins.cell);
        let Some(node) = self.pins.output(pin) else {
            let cause = format!("`{cell}` does not drive its pin `{name}`");
            return Err(self.error(span, cause, "name an output whose net has no other driver"));
        };
        if !self.driven.insert(pin) {
            let cause = format!("the output `{name}` of `{cell}` is named twice");
            return Err(self.error(span, cause, "give each port its own `data-out`"));
        }
        Ok(node)
    }

    /// The terminals from the least significant, each with whether it has a `!`.
    fn pins(&mut self, names: &Names) -> Result<Vec<(usize, bool)>> {
        let mut all = Vec::new();
        for name in names.get_ref().all().iter().rev().map(|name| name.trim()) {
            let plain = name.strip_prefix(['!', '~']);
            let found = self.find(plain.unwrap_or(name).trim(), names.span())?;
            all.extend(found.into_iter().map(|pin| (pin, plain.is_some())));
        }
        if all.is_empty() {
            return Err(self.error(names.span(), "this list is empty".into(), "name a pin"));
        }
        Ok(all)
    }

    fn find(&mut self, name: &str, span: Range<usize>) -> Result<Vec<usize>> {
        let pins = self.pins;
        let found = pins.find(name).ok_or_else(|| {
            let remedy = format!("its pins are {}", list(pins.names()));
            let cause = format!("`{}` has no pin `{name}`", pins.cell);
            self.error(span, cause, did_you_mean(name, pins.names(), remedy))
        })?;
        self.named.extend(&found);
        Ok(found)
    }
}
