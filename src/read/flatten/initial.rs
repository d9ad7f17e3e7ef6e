//! Hands start values that were written on nets to the registers that drive those nets.

use rustc_hash::FxHashMap;

use super::flat::{Drive, Flat, FlatNet};
use crate::netlist::Kind;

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
