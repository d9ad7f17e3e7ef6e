//! Adds parity registers to a design, and the alarm that tells when one disagrees with its group.
//!
//! A parity register is one more cell of its group's kind. It shares the pins that they share, such
//! as the clock, an enable and a reset, and takes the XOR of theirs on its data pins. Where the next
//! state is affine in those pins, it then holds the parity of any odd number of members, whatever
//! they are set or reset to. For a group of one that is a duplicate.

use rustc_hash::FxHashSet;

use super::edit::KEEP;
use super::survey::can_hold;
use crate::Result;
use crate::base::wording::list;
use crate::harden::candidate::Parities;
use crate::logic::{Algebra, TruthTable};
use crate::map::cells::{CellCatalog, PINS};
use crate::map::registers::literal;
use crate::map::{Mapper, Signal};
use crate::netlist::hierarchy::{BlockId, BlockPort, CellInstanceId, Hierarchy, WireId};
use crate::netlist::library::{Cell, PinRole};
use crate::netlist::{Netlist, NodeId};

const ALARM: &str = "upset_alarm";
const MARK: &str = "__parity";

/// A wire, and how many levels of XOR may still follow it.
pub type Timed = (WireId, u32);

/// A register that can be checked.
pub struct Member {
    pub instance: CellInstanceId,
    /// Its data pins, and the output that shows its bit, each as its name and its node.
    pub data: Vec<(String, NodeId)>,
    pub output: (String, NodeId),
}

/// The data pins of a register's cell, and the outputs that show its bit.
pub fn pins(cell: &Cell) -> Option<[Vec<&str>; 2]> {
    let logic = cell.logic().filter(|_| cell.ports.iter().all(|port| port.range.is_none()))?;
    let ([bit], state) = (&logic.stored[..], cell.pins.len() as u32) else { return None };
    let variables = Some(&bit.next.inputs).filter(|all| all.len() <= PINS + 2)?;
    let controls = || [&bit.clock, &bit.set, &bit.reset].into_iter().flatten();
    let mask = |wanted: &dyn Fn(u32) -> bool| -> usize {
        (0..variables.len()).filter(|&at| wanted(variables[at])).map(|at| 1 << at).sum()
    };
    let free = mask(&|pin| {
        cell.pins.get(pin as usize).is_some_and(|pin| pin.role == PinRole::Input)
            && !controls().any(|formula| formula.inputs.contains(&pin))
    });
    let value = |row: usize| {
        let words: Vec<u64> = (0..variables.len()).map(|at| (row >> at & 1) as u64).collect();
        bit.next.function.evaluate_words(&words) & 1 == 1
    };
    let table: Vec<bool> = (0..1 << variables.len()).map(value).collect();
    // Each of the pins flips the next state always or never, once the others are fixed.
    let is_affine = |pins: usize| {
        let bits = || (0..variables.len()).map(|at| 1 << at).filter(|bit| pins & bit != 0);
        let flips = |row: usize, bit: usize| table[row] ^ table[row ^ bit];
        (0..table.len()).all(|row| bits().all(|bit| flips(row, bit) == flips(row & !pins, bit)))
    };
    let own = mask(&|variable| variable == state);
    let sets = (0..=free).filter(|set| set & !free == 0 && is_affine(set | own));
    let data = sets.max_by_key(|set| set.count_ones())?;
    let name = |pin: usize| &*cell.pins[pin].name;
    let data = (0..variables.len()).filter(|at| data >> at & 1 == 1);
    let outputs = logic.outputs.iter().filter(|output| {
        output.enable.is_none() && literal(&output.value).is_some_and(|it| it.0 == cell.pins.len())
    });
    Some([
        data.map(|at| name(variables[at] as usize)).collect(),
        outputs.map(|it| name(it.pin)).collect(),
    ])
}

/// `design` with a parity register for each of `groups`, which are sorted by their blocks. `levels`
/// tells how many levels of XOR may follow a node.
pub fn apply(
    design: &Hierarchy,
    cells: &CellCatalog,
    groups: &[Vec<&Member>],
    levels: &dyn Fn(NodeId) -> u32,
) -> Result<(Hierarchy, Parities)> {
    let mut edited = design.clone();
    let mut mapper = Mapper::new(&mut edited, cells)?;
    let (mut quiet, mut parities) = (Vec::new(), Parities::new());
    let block_of = |group: &Vec<&Member>| design[group[0].instance].block;
    for groups in groups.chunk_by(|a, b| block_of(a) == block_of(b)) {
        mapper.block = block_of(&groups[0]);
        let mut errors: Vec<Signal> = Vec::new();
        for group in groups {
            let (parity, error) = check(&mut mapper, group, levels);
            parities.push((parity, group.iter().map(|member| member.instance).collect()));
            errors.push((error, true));
        }
        quiet.push(mapper.and(&errors));
    }
    mapper.block = BlockId::default();
    let (alarm, (wire, inverted)) =
        (mapper.design.add_wire(mapper.block, ALARM), mapper.and(&quiet));
    mapper.drive(alarm, (wire, !inverted), &format!("{ALARM}_driver"));
    let (name, inner) = (edited[alarm].name.to_string(), vec![alarm]);
    let port = BlockPort { name, keyword: "output", range: None, inner, outer: Vec::new() };
    edited.blocks[0].ports.push(port);
    Ok((edited, parities))
}

/// Adds the parity register of `group`, and gives it with the wire that is 1 while they disagree.
fn check(
    mapper: &mut Mapper,
    group: &[&Member],
    levels: &dyn Fn(NodeId) -> u32,
) -> (CellInstanceId, WireId) {
    let mut parity = mapper.design[group[0].instance].clone();
    let stem = format!("{}{MARK}", parity.name.replace('[', "_").replace(']', ""));
    parity.name = mapper.design.fresh_name(parity.block, &stem);
    let stored = mapper.design.add_wire(parity.block, &format!("{stem}_q"));
    let on = |design: &Hierarchy, member: &Member, (pin, node): &(String, NodeId)| -> Timed {
        (design[member.instance].wire_on(pin).expect("the pin has a node"), levels(*node))
    };
    let cell = mapper.cells.find(&parity.cell).ok().flatten().expect("its pins were looked up");
    for connection in &mut parity.connections {
        let port = connection.port.as_deref().unwrap_or_default();
        if let Some(at) = group[0].data.iter().position(|(pin, _)| pin == port) {
            let wires = group.iter().map(|member| on(mapper.design, member, &member.data[at]));
            connection.wires = vec![xor(mapper, Vec::from_iter(wires), &format!("{stem}_in"))];
        } else if cell.cell.pins.iter().any(|pin| pin.name == port && pin.role == PinRole::Output) {
            connection.wires = Vec::from_iter((port == group[0].output.0).then_some(stored));
        }
    }
    let parity = mapper.design.push_instance(parity);
    for instance in group.iter().map(|member| member.instance).chain([parity]) {
        mapper.design[instance].attributes.push(KEEP.to_owned());
    }
    let bits = group.iter().map(|member| (on(mapper.design, member, &member.output).0, u32::MAX));
    (
        parity,
        xor(mapper, Vec::from_iter(bits.chain([(stored, u32::MAX)])), &format!("{stem}_check")),
    )
}

/// The XOR of `wires`, as a tree in which the latest are nearest to the root.
fn xor(mapper: &mut Mapper, mut wires: Vec<Timed>, stem: &str) -> WireId {
    let function = TruthTable::from_fn(2, |state| state.count_ones() == 1).to_function();
    loop {
        wires.sort_by_key(|&(_, levels)| levels);
        let (a, _) = wires.pop().expect("a group has members");
        let Some((b, levels)) = wires.pop() else { return a };
        let output = mapper.design.add_wire(mapper.block, &format!("{stem}_n"));
        mapper.gate(&function, &[a, b], output, stem);
        wires.push((output, levels.saturating_sub(1)));
    }
}

/// The warning on parity registers that nothing forces to agree with their groups after power-up.
pub fn unloaded(netlist: &Netlist) -> Option<String> {
    let idle = netlist
        .registers
        .iter()
        .filter(|bit| bit.set.or(bit.reset).is_none() && can_hold(netlist, bit));
    let paths = idle.filter_map(|bit| netlist.instance_path(bit.state));
    let paths = list(paths.filter(|path| path.contains(MARK)));
    (!paths.is_empty()).then(|| {
        format!(
            "after power-up the alarm may stay at 1 until each of these has been loaded: {paths}"
        )
    })
}

/// The outputs of `netlist` that `input` lacks.
pub fn new_outputs(input: &Netlist, netlist: &Netlist) -> Vec<String> {
    let known: FxHashSet<&str> = input.ports.iter().map(|port| &*port.name).collect();
    let names = netlist.ports.iter().map(|port| &*port.name).filter(|name| name.starts_with(ALARM));
    names.filter(|name| !known.contains(name)).map(str::to_owned).collect()
}

/// `netlist` without the alarm and the parity registers that `input` lacks, unless anything else
/// reads one of those.
pub fn without_checks(input: &Netlist, netlist: &Netlist) -> Option<Netlist> {
    let marked = |netlist: &Netlist, bit| netlist.instance_path(bit).filter(|it| it.contains(MARK));
    let old: FxHashSet<String> =
        input.registers.iter().filter_map(|bit| marked(input, bit.state)).collect();
    let bits = netlist.registers.iter().map(|bit| bit.state);
    let new = bits.filter(|&bit| marked(netlist, bit).is_some_and(|path| !old.contains(&path)));
    netlist.without(&new_outputs(input, netlist), &new.collect())
}
