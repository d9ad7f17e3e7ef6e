//! Writes BLIF: a `.names` for each gate, and a `.latch` or one of Yosys's cells for each register.

use super::naming::{Name, Naming, legal};
use super::notes::{Change, Notes};
use super::scalar::{self, Syntax};
use super::{Format, Text, cover};
use crate::logic::Function;
use crate::netlist::{Direction, Register, Trigger};
use crate::{Error, Netlist, Result};

const WRAP: &str = " \\\n  ";

pub fn write(netlist: &Netlist, out: &mut Text, notes: &mut Notes) -> Result<()> {
    let mut naming = Naming::new(netlist, Format::Blif, notes);
    naming.name_nets(netlist, netlist.nodes(), notes);
    let model = legal(netlist.name(), Format::Blif);
    if model != netlist.name() {
        notes.add_rename(Change::Renamed, netlist.name(), &model);
    }
    out.line(format_args!(".model {model}"));
    for (keyword, direction) in [(".inputs", Direction::Input), (".outputs", Direction::Output)] {
        let ports = naming.ports.iter().filter(|port| port.direction == direction);
        let names = Text::wrapped(ports.map(|port| &port.name), " ", WRAP);
        if !names.is_empty() {
            out.line(format_args!("{keyword} {names}"));
        }
    }
    for register in &netlist.registers {
        if register.set.or(register.reset).is_none() {
            latch(register, &naming, out);
        } else {
            cell(register, &naming, out, notes)?;
        }
    }
    let logic = || netlist.nodes().filter(|&node| netlist.inputs_of(node).next().is_some());
    let is_buffer = |node| matches!(netlist.copied_by(node), Some((_, false)));
    if netlist.asynchronous_pins().next().is_some() && logic().all(is_buffer) {
        let buffers = logic().map(|node| naming.net(node));
        let outputs = naming.aliases.iter().map(|(output, _)| output);
        buffers.chain(outputs).for_each(|net| notes.add(Change::BufferAsAlias, net));
    }
    scalar::logic::<Blif>(netlist, &mut naming, out, notes);
    out.line(".end");
    Ok(())
}

fn latch(register: &Register, naming: &Naming, out: &mut Text) {
    let kind = match register.trigger {
        Trigger::Rising => "re",
        Trigger::Falling => "fe",
        Trigger::High => "ah",
        Trigger::Low => "al",
    };
    let clocking = match register.clock {
        Some(clock) => format!(" {kind} {}", naming.net(clock)),
        None if register.trigger == Trigger::Rising => String::new(),
        None => format!(" {kind} NIL"),
    };
    let (next, state) = (naming.net(register.next), naming.net(register.state));
    let initial = register.initial.map_or(2, u8::from);
    out.line(format_args!(".latch {next} {state}{clocking} {initial}"));
}

/// `.latch` has no asynchronous pins, but Yosys's cells are known without a library.
fn cell(register: &Register, naming: &Naming, out: &mut Text, notes: &mut Notes) -> Result<()> {
    let state = naming.net(register.state);
    let (family, clock_pin, level) = match register.trigger {
        Trigger::Rising => ("DFF", "C", 'P'),
        Trigger::Falling => ("DFF", "C", 'N'),
        Trigger::High => ("DLATCH", "E", 'P'),
        Trigger::Low => ("DLATCH", "E", 'N'),
    };
    let (cell, controls) = match (register.set, register.reset) {
        (Some(set), Some(reset)) => {
            (format!("{family}SR_{level}PP"), vec![("S", set), ("R", reset)])
        }
        (set, reset) => (
            format!("{family}_{level}P{}", u8::from(set.is_some())),
            set.or(reset).map(|net| ("R", net)).into_iter().collect(),
        ),
    };
    let (cell, clocked) = match register.clock {
        Some(clock) => (cell, vec![(clock_pin, clock), ("D", register.next)]),
        None if register.next == register.state && controls.len() == 2 => ("SR_PP".into(), vec![]),
        None => {
            let cause =
                format!("BLIF cannot hold `{state}`, which has a set or reset but no clock net");
            return Err(Error::new(cause, "write Verilog: give `-o` a name that ends in .v"));
        }
    };
    if register.initial.is_some() {
        notes.add(Change::InitialDropped, state);
    }
    let pins = clocked.iter().chain(&controls);
    let pins: Vec<String> = pins.map(|&(pin, net)| format!("{pin}={}", naming.net(net))).collect();
    out.line(format_args!(".subckt $_{cell}_ {} Q={state}", pins.join(" ")));
    Ok(())
}

struct Blif;

impl Syntax for Blif {
    fn body(function: &Function) -> Option<String> {
        cover::rows(function)
    }

    fn gate(out: &mut Text, rows: &str, inputs: &[Name], output: &Name) {
        let nets = Text::wrapped(inputs.iter().chain([output]).map(|net| &net.text), " ", WRAP);
        out.gate(format_args!(".names {nets}\n{}", rows.trim_end()));
    }

    fn constant(out: &mut Text, value: bool, output: &Name) {
        out.line(format_args!(".names {output}{}", if value { "\n1" } else { "" }));
    }
}
