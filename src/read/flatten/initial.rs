//! Hands start values that were written on nets or instances to their registers.

use rustc_hash::FxHashMap;

use super::Files;
use super::flat::{Drive, Flat, FlatNet};
use crate::Result;
use crate::netlist::{Functions, Kind};
use crate::read::design::{Connection, Design, ItemKind, Module, NetId, PortDirection};

/// Moves the start values that were written on instances to the nets that show their stored bits.
pub fn move_to_nets(design: &mut Design, files: Files) -> Result<()> {
    let by_name = design.modules.iter().map(|module| module.name.clone()).zip(0..);
    let by_name: FxHashMap<String, usize> = by_name.collect();
    for (parent, item, value) in std::mem::take(&mut design.instance_starts) {
        let module = &design.modules[parent];
        let span = module.items[item].span;
        let ItemKind::Instance(instance) = &module.items[item].kind else { continue };
        // An unknown cell is an error of its own, and a black box has no stored bit to start.
        let cell = by_name.get(&design.names[instance.module]).map(|&cell| &design.modules[cell]);
        let Some(cell) = cell.filter(|cell| !cell.items.is_empty()) else { continue };
        let outputs = stored_outputs(cell, &design.functions);
        if outputs.is_empty() {
            let cause =
                format!("`{}` has a start value, but no output that shows a stored bit", cell.name);
            return Err(files.error(span, cause, "write the start value as 2, for unknown"));
        }
        let (mut instance, mut connections) =
            (instance.clone(), module.connections(instance).to_vec());
        let module = &mut design.modules[parent];
        let mut starts = Vec::new();
        for (pin, inverts) in &outputs {
            let is_on_pin = |c: &&Connection| c.port.is_some_and(|port| design.names[port] == *pin);
            let nets = connections.iter().filter(is_on_pin).flat_map(|c| module.pins(&c.bits));
            starts.extend(nets.map(|&net| (net, value ^ inverts)));
        }
        // A cell whose outputs are all open gets a net to hold its start value.
        if starts.is_empty() {
            let (pin, inverts) = &outputs[0];
            let net = module.add_net(design.names.add(format_args!("$start{item}")), true);
            let (port, bits) = (Some(design.names.add(pin)), module.add_pins([net]));
            connections.push(Connection { port, bits, signed: false, span });
            instance.connections = module.instance_of(instance.module, connections).connections;
            module.items[item].kind = ItemKind::Instance(instance);
            starts.push((net, value ^ inverts));
        }
        module.initial_values.extend(starts);
    }
    Ok(())
}

/// The output pins of `cell` that show a stored bit, each with whether it inverts that.
fn stored_outputs(cell: &Module, functions: &Functions) -> Vec<(String, bool)> {
    let mut shown: FxHashMap<NetId, bool> = FxHashMap::default();
    for item in &cell.items {
        if let ItemKind::Register(register) = &item.kind {
            shown.insert(register.state, false);
        }
    }
    for item in &cell.items {
        let (from, to, inverts) = match &item.kind {
            ItemKind::Alias { from, to } => (Some(from), to, Some(false)),
            ItemKind::Wiring { function, inputs, output } => {
                (cell.pins(inputs).first(), output, functions[*function].as_copy())
            }
            _ => continue,
        };
        if let Some((&before, inverts)) = from.and_then(|from| shown.get(from)).zip(inverts) {
            shown.insert(*to, before ^ inverts);
        }
    }
    let outputs = cell.ports.iter().filter(|port| port.direction == PortDirection::Output);
    outputs.filter_map(|port| Some((port.name.clone()?, *shown.get(port.bits.first()?)?))).collect()
}

/// Gives each register the start value of the net that it drives.
pub fn apply(flat: &mut Flat) {
    let mut values: FxHashMap<FlatNet, bool> = FxHashMap::default();
    for frame in &flat.nets.frames {
        for &(net, value) in &frame.module.initial_values {
            values.insert(flat.nets.merged(frame.base + net.0), value);
        }
    }
    if values.is_empty() {
        return;
    }
    // A library cell shows its stored bit through wiring, which may invert it.
    for (index, element) in (0..).zip(&flat.elements) {
        if let Drive::Plain(Kind::Wiring(function)) = element.drive
            && let Some(&value) = values.get(&element.output)
            && let &[stored] = flat.inputs(index)
        {
            let inverts = flat.netlist.functions[function].evaluate_words(&[0]) != 0;
            values.entry(stored).or_insert(value ^ inverts);
        }
    }
    for (register, _) in &mut flat.registers {
        register.initial = values.get(&register.state).copied().or(register.initial);
    }
}
