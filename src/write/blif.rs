//! Writes BLIF: `.gate` and `.subckt` for instances, `.names` for gates, `.latch` for registers.
//!
//! The file is for ABC and Yosys to read. ABC crashes on `.names` beside `.gate`, and skips
//! `.conn`, `.barbuf` and `.mlatch`; Yosys refuses the last two and `.short`. So a mapped design
//! has cells even for its aliases and constants, and a cell's start value is an attribute.

mod stand_ins;
#[cfg(test)]
mod tests;

use self::stand_ins::StandIns;
use super::naming::{Name, Naming, module_name};
use super::notes::{Change, Notes};
use super::scalar::{self, Syntax};
use super::{Format, Text, cover, needs_verilog};
use crate::logic::Function;
use crate::netlist::spelling::START_ATTRIBUTE;
use crate::netlist::{Direction, InstanceId, Kind, NodeId, Register, Trigger, parameters};
use crate::{Netlist, Result};

const WRAP: &str = " \\\n  ";

pub fn write(netlist: &Netlist, out: &mut Text, notes: &mut Notes) -> Result<()> {
    let mut naming = Naming::new(netlist, Format::Blif, notes);
    naming.name_nets(netlist, netlist.nodes(), notes);
    let model = module_name(netlist, Format::Blif, notes);
    out.line(format_args!(".model {model}"));
    declare(out, naming.ports.iter().map(|port| (port.name.clone(), port.direction)));
    let registers = netlist.registers.iter().filter(|r| !naming.cells.owns(r.state));
    let mut has_cells = false;
    for register in registers {
        if register.set.or(register.reset).is_none() {
            latch(register, &naming, out);
        } else {
            cell(netlist, register, &naming, out, notes)?;
            has_cells = true;
        }
    }
    let logic = netlist.nodes().filter(|&node| naming.wires.has_statement(node));
    let logic: Vec<NodeId> = logic.filter(|&n| netlist.inputs_of(n).next().is_some()).collect();
    let only_buffers = logic.iter().all(|&n| matches!(netlist.copied_by(n), Some((_, false))));
    let in_library = |&id: &InstanceId| is_library_cell(netlist, naming.cells.name(id));
    let has_library_cells = naming.cells.instances().any(|id| in_library(&id));
    let has_bare_drivers = netlist.tri_states.iter().any(|net| {
        net.drivers.is_empty() || net.drivers.iter().any(|driver| !naming.cells.owns(driver.gate))
    });
    has_cells |= has_bare_drivers;
    // As an alias, the buffer after a tri-state net would let its own net float.
    let reads_tri_state = |&node: &NodeId| {
        matches!(netlist.node(node).kind, Kind::Gate(_))
            && netlist.inputs_of(node).any(|net| netlist.tri_states.of(net).is_some())
    };
    let ends_floating = only_buffers && logic.iter().any(reads_tri_state);
    let only_buffers = only_buffers && !ends_floating;
    let is_mapped = has_library_cells && only_buffers && !has_bare_drivers;
    for id in naming.cells.instances() {
        let keyword = if is_mapped && in_library(&id) { ".gate" } else { ".subckt" };
        instance(netlist, id, keyword, &naming, out);
        for pin in netlist.terminals_of(id) {
            if let Some((net, value)) = naming.cells.start_on(pin) {
                start_value(&netlist.pin_name(pin), value, naming.net(net), out, notes);
            }
        }
        has_cells |= !naming.cells.stubs.contains_key(naming.cells.name(id));
    }
    if is_mapped {
        StandIns::new(netlist, &naming).write(&naming, out, notes);
    } else {
        match ends_floating {
            true => scalar::logic::<Blif<true>>(netlist, &mut naming, out, notes),
            false => scalar::logic::<Blif>(netlist, &mut naming, out, notes),
        }
        if has_library_cells {
            logic.iter().for_each(|&node| notes.add(Change::PartlyMapped, naming.net(node)));
        }
    }
    if has_cells && only_buffers && !is_mapped {
        let buffers = logic.iter().map(|&node| naming.net(node));
        let outputs = naming.aliases.iter().map(|(output, _)| output);
        buffers.chain(outputs).for_each(|net| notes.add(Change::BufferAsAlias, net));
        notes.forget(Change::Buffered);
        out.gates = 0;
    }
    super::tri_state::buffers::<Blif>(netlist, &mut naming, out, notes);
    out.gates += naming.cells.gates();
    out.line(".end");
    for (cell, &id) in &naming.cells.stubs {
        out.line(format_args!("\n.model {cell}"));
        let pins = netlist.terminals_of(id).iter();
        declare(out, pins.filter_map(|pin| Some((netlist.pin_name(pin), pin.direction?))));
        out.line(".blackbox\n.end");
    }
    Ok(())
}

fn declare(out: &mut Text, ports: impl Iterator<Item = (String, Direction)> + Clone) {
    for (keyword, direction) in [(".inputs", Direction::Input), (".outputs", Direction::Output)] {
        let names = ports.clone().filter(|port| port.1 == direction).map(|port| port.0);
        let names = Text::wrapped(names, " ", WRAP);
        if !names.is_empty() {
            out.line(format_args!("{keyword} {names}"));
        }
    }
}

fn is_library_cell(netlist: &Netlist, cell: &str) -> bool {
    netlist.library.as_ref().is_some_and(|library| library.has(cell))
}

fn instance(netlist: &Netlist, id: InstanceId, keyword: &str, naming: &Naming, out: &mut Text) {
    let (cell, pins) = (naming.cells.name(id), netlist.terminals_of(id));
    let binding =
        |pin| Some(format!("{}={}", netlist.pin_name(pin), naming.net(naming.cells.net_on(pin)?)));
    let words = [cell.to_owned()].into_iter().chain(pins.iter().filter_map(binding));
    out.line(format_args!("{keyword} {}", Text::wrapped(words, " ", WRAP)));
    out.line(format_args!(".cname {}", naming.instance(id)));
    for (name, value) in netlist.parameters_of(id) {
        out.line(format_args!(".param {name} {}", parameters::to_blif(value)));
    }
}

fn start_value(pin: &str, value: bool, net: &Name, out: &mut Text, notes: &mut Notes) {
    notes.add(Change::InitialAsAttribute, net);
    out.line(format_args!(".attr {START_ATTRIBUTE}{pin} {}", u8::from(value)));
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
fn cell(
    netlist: &Netlist,
    register: &Register,
    naming: &Naming,
    out: &mut Text,
    notes: &mut Notes,
) -> Result<()> {
    let state = naming.net(register.state);
    let (family, clock_pin) =
        if register.trigger.is_level() { ("DLATCH", "E") } else { ("DFF", "C") };
    let level = if register.trigger.is_inverted() { 'N' } else { 'P' };
    let (cell, controls) = match (register.set, register.reset) {
        (Some(set), Some(reset)) => {
            (format!("{family}SR_{level}PP"), vec![("S", set), ("R", reset)])
        }
        (set, reset) => (
            format!("{family}_{level}P{}", u8::from(set.is_some())),
            set.or(reset).map(|net| ("R", net)).into_iter().collect(),
        ),
    };
    let never_opens = register.trigger == Trigger::High
        && register.clock.is_some_and(|clock| netlist.constant(clock) == Some(false));
    let (cell, clocked) = match register.clock {
        _ if never_opens && controls.len() == 2 => ("SR_PP".into(), vec![]),
        Some(clock) => (cell, vec![(clock_pin, clock), ("D", register.next)]),
        None => {
            let cause =
                format!("BLIF cannot hold `{state}`, which has a set or reset but no clock net");
            return Err(needs_verilog(cause));
        }
    };
    let pins = clocked.iter().chain(&controls);
    let pins: Vec<String> = pins.map(|&(pin, net)| format!("{pin}={}", naming.net(net))).collect();
    out.line(format_args!(".subckt $_{cell}_ {} Q={state}", pins.join(" ")));
    if let Some(value) = register.initial {
        start_value("Q", value, state, out, notes);
    }
    Ok(())
}

/// With `BUFFER_CELLS` every gate is a buffer, and is written as Yosys's cell for one.
struct Blif<const BUFFER_CELLS: bool = false>;

impl<const BUFFER_CELLS: bool> Syntax for Blif<BUFFER_CELLS> {
    /// Yosys refuses a wider `.names`.
    const FAN_IN: usize = 12;

    fn body(function: &Function) -> Option<String> {
        (function.inputs() <= Self::FAN_IN).then(|| cover::rows(function))?
    }

    fn gate(out: &mut Text, rows: &str, inputs: &[Name], output: &Name) {
        if BUFFER_CELLS {
            return out.gate(format_args!(".subckt $_BUF_ A={} Y={output}", inputs[0]));
        }
        let nets = Text::wrapped(inputs.iter().chain([output]).map(|net| &net.text), " ", WRAP);
        out.gate(format_args!(".names {nets}\n{}", rows.trim_end()));
    }

    fn constant(out: &mut Text, value: bool, output: &Name) {
        out.line(format_args!(".names {output}{}", if value { "\n1" } else { "" }));
    }
}
