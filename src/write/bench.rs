//! Writes the ISCAS `.bench` format, with ABC's `LUT`, `DFF0`, `DFF1`, `vdd` and `gnd` where it
//! needs them.

use super::naming::{Name, Naming};
use super::notes::{Change, Notes};
use super::scalar::{self, Syntax};
use super::{Format, Text};
use crate::logic::{Function, Primitive, TruthTable};
use crate::netlist::{Direction, Kind, NodeId, Trigger};
use crate::{Error, ErrorKind, Netlist, Opt, Result, message};

/// The widest table that ABC reads.
const TABLE_INPUTS: usize = 15;
/// ABC aborts on an `XOR` of more than two inputs, so these are tables while that keeps them short.
const PARITY_TABLES: std::ops::RangeInclusive<usize> = 3..=8;

pub fn write(netlist: &Netlist, out: &mut Text, notes: &mut Notes) -> Result<()> {
    let mut naming = Naming::new(netlist, Format::Bench, notes);
    naming.name_nets(netlist, netlist.nodes(), notes);
    if let Some(clock) = only_clock(netlist)? {
        notes.add(Change::ClockImplied, naming.net(clock));
    }
    for (keyword, direction) in [("INPUT", Direction::Input), ("OUTPUT", Direction::Output)] {
        for port in naming.ports.iter().filter(|port| port.direction == direction) {
            out.line(format_args!("{keyword}({})", port.name));
        }
    }
    out.line("");
    for register in &netlist.registers {
        let (state, next) = (naming.net(register.state), naming.net(register.next));
        let start = register.initial.map_or("", |value| if value { "1" } else { "0" });
        out.line(format_args!("{state} = DFF{start}({next})"));
    }
    scalar::logic::<BenchSyntax>(netlist, &mut naming, out, notes);
    Ok(())
}

/// The input whose rising edge clocks every register, which is all that a `DFF` can mean.
fn only_clock(netlist: &Netlist) -> Result<Option<NodeId>> {
    let mut shared = None;
    for register in &netlist.registers {
        let root = register.clock.map(|clock| netlist.behind_inverters(clock));
        let (clock, inverted) = (root.map(|(net, _)| net), root.is_some_and(|(_, odd)| odd));
        let reason = if register.set.or(register.reset).is_some() {
            "has an asynchronous set or reset"
        } else if register.trigger.is_level() {
            "is a latch"
        } else if clock.is_some_and(|net| netlist.node(net).kind != Kind::Input) {
            "has a gated or derived clock"
        } else if (register.trigger == Trigger::Falling) != inverted {
            "is clocked on the falling edge"
        } else if *shared.get_or_insert(clock) != clock {
            "is on a second clock"
        } else {
            continue;
        };
        let name = netlist.net_name(register.state);
        let cause = format!(".bench cannot hold the register `{name}`, which {reason}");
        let endings = " a name that ends in .v or .blif";
        let remedy = message!["write Verilog or BLIF: give ", Opt::Output, endings];
        return Err(Error::new(ErrorKind::Unsupported, cause, remedy));
    }
    Ok(shared.flatten())
}

struct BenchSyntax;

impl Syntax for BenchSyntax {
    fn body(function: &Function) -> Option<String> {
        let is_table = |primitive: &Primitive| {
            matches!(primitive, Primitive::Xor | Primitive::Xnor)
                && PARITY_TABLES.contains(&function.inputs())
        };
        match function.as_primitive().filter(|primitive| !is_table(primitive)) {
            Some(Primitive::Buf) => Some("BUFF".to_owned()),
            Some(primitive) => Some(primitive.name().to_owned()),
            None => (function.inputs() <= TABLE_INPUTS)
                .then(|| format!("LUT {} ", TruthTable::of(function))),
        }
    }

    fn gate(out: &mut Text, body: &str, inputs: &[Name], output: &Name) {
        let inputs: Vec<&str> = inputs.iter().map(|net| &*net.text).collect();
        out.gate(format_args!("{output} = {body}({})", inputs.join(", ")));
    }

    fn constant(out: &mut Text, value: bool, output: &Name) {
        out.line(format_args!("{output} = {}", if value { "vdd" } else { "gnd" }));
    }
}
