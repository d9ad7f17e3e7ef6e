//! Writes tri-state drivers in the formats that have no statement for them, or refuses them.

use rustc_hash::FxHashSet;

use super::naming::{Name, Naming};
use super::notes::{Change, Notes};
use super::scalar::Syntax;
use super::split::split;
use super::{Format, Text, needs_verilog};
use crate::logic::{Builder, Function, Literal};
use crate::netlist::{Direction, NodeId, TriStateDriver};
use crate::{Netlist, Result};

/// Fails if `format` would make another circuit of the tri-state nets of `netlist`.
pub fn check(netlist: &Netlist, format: Format) -> Result<()> {
    let outputs = netlist.port_bits(Direction::Output).map(|(_, bit)| bit);
    let mut seen = FxHashSet::default();
    let repeated: FxHashSet<NodeId> = outputs.filter(|&bit| !seen.insert(bit)).collect();
    for net in netlist.tri_states.iter() {
        let what = match format {
            Format::Bench => "tri-state net",
            Format::Blif if net.pull.is_some() => "pull-up or pull-down on",
            Format::Blif if net.is_on_port && repeated.contains(&net.level) => {
                "second output on the tri-state net"
            }
            _ => continue,
        };
        let (format, name) = (format.name(), netlist.net_name(net.value));
        return Err(needs_verilog(format!("{format} cannot hold the {what} `{name}`")));
    }
    Ok(())
}

/// The data and the enable of a driver, each as a function of the nodes that it reads.
pub fn signals(netlist: &Netlist, driver: &TriStateDriver) -> [(Function, Vec<NodeId>); 2] {
    let data = &netlist.functions[driver.data];
    [(Some(data), driver.gate), (netlist.function(driver.enable), driver.enable)].map(
        |(function, node)| {
            let pins = netlist.inputs_of(node).map(|input| Literal::input(input.index() as u32));
            let (pins, mut builder) = (Vec::from_iter(pins), Builder::default());
            let value = match function {
                Some(function) => function.evaluate(&mut builder, &pins),
                None => Literal::constant(netlist.constant(node) == Some(true)),
            };
            let (function, support) = builder.extract(value);
            (function, support.into_iter().map(|index| NodeId::new(index as usize)).collect())
        },
    )
}

/// Writes each driver that is no kept instance as Yosys's `$_TBUF_`, behind the logic that it
/// needs.
pub fn buffers<S: Syntax>(
    netlist: &Netlist,
    naming: &mut Naming,
    out: &mut Text,
    notes: &mut Notes,
) {
    for net in netlist.tri_states.iter() {
        let output = naming.net(net.value).clone();
        let bare = net.drivers.iter().filter(|driver| !naming.cells.owns(driver.gate));
        let mut drivers: Vec<_> = bare.map(|driver| signals(netlist, driver)).collect();
        if net.drivers.is_empty() {
            let never = Builder::default().extract(Literal::constant(false)).0;
            drivers.push([(never.clone(), Vec::new()), (never, Vec::new())]);
        }
        for signals in drivers {
            let [data, enable] = signals.map(|(function, inputs)| {
                let inputs = naming.nets(inputs);
                if function.as_copy() == Some(false) {
                    return inputs[0].clone();
                }
                let pin = Name::from(naming.fresh(&format!("{output}_pin")));
                if inputs.is_empty() {
                    S::constant(out, function.evaluate_words(&[]) != 0, &pin);
                    return pin;
                }
                notes.add(Change::WiringAsGate, &pin);
                if let Some(body) = S::body(&function) {
                    S::gate(out, &body, &inputs, &pin);
                    return pin;
                }
                for piece in split(&function, S::FAN_IN, &inputs, &pin, naming) {
                    let body = S::body(&piece.primitive.function(piece.inputs.len()));
                    let body = body.expect("every format holds the pieces");
                    S::gate(out, &body, &piece.inputs, &piece.output);
                }
                pin
            });
            out.gate(format_args!(".subckt $_TBUF_ A={data} E={enable} Y={output}"));
        }
    }
}
