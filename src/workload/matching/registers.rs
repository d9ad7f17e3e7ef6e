//! Derives the name and the polarity of an RTL register from the instance of its flip-flop.

use crate::logic::counting_word;
use crate::netlist::{Kind, Netlist, Register};

/// The names that synthesis may have made the instance `path` from, each with whether it is the
/// less likely one.
///
/// | Instance | Register | Written by |
/// | --- | --- | --- |
/// | `x[0]$_DFF_P_` | `x[0]` | Yosys |
/// | `x_reg`, `x_reg[0]`, `x_reg[3][0]` | `x`, `x[0]`, `x[3][0]` | Design Compiler, Genus, Vivado |
/// | `x_reg_0_`, `x_reg_3__0_`, `x_reg_0`, `x_reg(0)` | `x[0]`, `x[3][0]` | the same, renamed |
pub fn names_in_rtl(path: &str) -> Vec<(String, bool)> {
    if let Some(name) = named_by_yosys(path) {
        return vec![(name.to_owned(), false)];
    }
    let mut names = vec![(path.to_owned(), true)];
    if let Some(at) = path.to_ascii_lowercase().rfind("_reg") {
        let (stem, tail) = (&path[..at], &path[at + "_reg".len()..]);
        let indices =
            tail.split(['_', '[', ']', '(', ')', '<', '>']).filter(|part| !part.is_empty());
        let indices = indices.map(|index| Some(format!("[{}]", index.parse::<i64>().ok()?)));
        let is_suffix = !tail.starts_with(|c: char| c.is_ascii_digit());
        if let Some(indices) = indices.collect::<Option<String>>().filter(|_| is_suffix) {
            names.push((stem.to_owned() + &indices, false));
        }
    }
    names
}

/// The wire that Yosys called the instance `path` after.
pub fn named_by_yosys(path: &str) -> Option<&str> {
    path.rsplit_once('$').map(|(name, _)| name).filter(|name| !name.is_empty())
}

/// Whether the cell stores the complement of its data pin, as one with only a `QN` may. The
/// register of the RTL holds the data itself.
pub fn stores_inverse(netlist: &Netlist, register: &Register) -> bool {
    let columns = [0, 1, 2, 3, 4, 5].map(|pin| counting_word(pin, 0));
    let (next, state) = (netlist.node(register.next), netlist.node(register.state));
    let Kind::Wiring(function) = next.kind else { return false };
    let function = &netlist.functions[function];
    // A divider's data pin is on its own inverted output, which is wiring of the cell too.
    let is_output = netlist.inputs_of(register.next).eq([register.state])
        && state.instance.is_some_and(|id| {
            netlist.terminals_of(id).iter().any(|pin| pin.node == Some(register.next))
        });
    if next.instance != state.instance || is_output || function.inputs() > columns.len() {
        return false;
    }
    let table = function.evaluate_words(&columns[..function.inputs()]);
    if function.as_copy() == Some(true) {
        return true;
    }
    // For each pin, whether it can make the next value rise, and fall, by rising itself.
    let pins = netlist.inputs_of(register.next).zip(0..).filter(|&(net, _)| net != register.state);
    let senses = pins.map(|(_, pin): (_, usize)| {
        let (low, high) = (table & !columns[pin], (table & columns[pin]) >> (1 << pin));
        (high & !low != 0, low & !high != 0)
    });
    let senses: Vec<(bool, bool)> = senses.collect();
    senses.contains(&(false, true)) && !senses.contains(&(true, false))
}
