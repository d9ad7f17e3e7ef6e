//! Writes the aliases and constants of a mapped design without `.names`.

use std::cell::OnceCell;

use crate::Netlist;
use crate::netlist::library::{Cell, PinRole};
use crate::netlist::spelling::ALIAS_ATTRIBUTE;
use crate::write::Text;
use crate::write::naming::{Name, Naming};
use crate::write::notes::{Change, Notes};

/// A cell of the library, and the pins of it that are used.
struct Choice {
    cell: String,
    input: Option<String>,
    output: String,
}

pub struct StandIns<'a> {
    netlist: &'a Netlist,
    /// Whether constants are tie cells. ABC cannot read those, so they are used only beside
    /// flip-flop cells, which it cannot read either.
    takes_ties: bool,
    /// The smallest buffer, and the smallest tie cell of each level. Finding them reads every cell.
    choices: OnceCell<[Option<Choice>; 3]>,
}

impl<'a> StandIns<'a> {
    pub fn new(netlist: &'a Netlist, naming: &Naming) -> Self {
        let takes_ties = netlist.registers.iter().any(|r| naming.cells.owns(r.state));
        Self { netlist, takes_ties, choices: OnceCell::new() }
    }

    /// Writes what is not an instance, all of which must be buffers and constants.
    pub fn write(&self, naming: &Naming, out: &mut Text, notes: &mut Notes) {
        let netlist = self.netlist;
        for node in netlist.nodes().filter(|&node| naming.wires.has_statement(node)) {
            if let Some(value) = netlist.constant(node) {
                self.constant(value, naming.net(node), out, notes);
            } else if let Some((input, _)) = netlist.copied_by(node) {
                notes.add(Change::BufferAsAlias, naming.net(node));
                self.alias(naming.net(input), naming.net(node), out, notes);
            }
        }
        for (output, node) in &naming.aliases {
            match netlist.constant(*node).filter(|_| !naming.cells.owns(*node)) {
                Some(value) => self.constant(value, output, out, notes),
                None => self.alias(naming.net(*node), output, out, notes),
            }
        }
    }

    fn alias(&self, from: &Name, to: &Name, out: &mut Text, notes: &mut Notes) {
        if let [Some(Choice { cell, input: Some(input), output }), ..] = self.choices() {
            notes.add(Change::AliasAsCell, to);
            out.line(format_args!(".gate {cell} {input}={from} {output}={to}"));
            out.line(format_args!(".attr {ALIAS_ATTRIBUTE} \"{cell}\""));
        } else {
            notes.add(Change::AliasAsShort, to);
            out.line(format_args!(".short {from} {to}"));
        }
    }

    fn constant(&self, value: bool, net: &Name, out: &mut Text, notes: &mut Notes) {
        if self.takes_ties
            && let Some(Choice { cell, output, .. }) = &self.choices()[1 + usize::from(value)]
        {
            notes.add(Change::ConstantAsCell, net);
            out.line(format_args!(".gate {cell} {output}={net}"));
        } else {
            notes.add(Change::ConstantOfAbc, net);
            out.line(format_args!(".gate _const{}_ z={net}", u8::from(value)));
        }
    }

    fn choices(&self) -> &[Option<Choice>; 3] {
        self.choices.get_or_init(|| {
            let library = self.netlist.library.as_ref().expect("a mapped design has a library");
            let cells = library.names().filter_map(|name| library.cell(name).ok());
            let mut cells: Vec<Cell> = cells.filter(|cell| !cell.is_special).collect();
            // Plain buffers have shorter names than those for clocks and delays.
            let order =
                |cell: &Cell| (cell.dont_use, cell.area.unwrap_or(f64::MAX), cell.name.len());
            cells.sort_by(|a, b| order(a).partial_cmp(&order(b)).expect("areas are numbers"));
            [None, Some(false), Some(true)]
                .map(|level| cells.iter().find_map(|c| Self::choice(c, level)))
        })
    }

    /// `cell` as a tie to `level`, or without one as a buffer.
    fn choice(cell: &Cell, level: Option<bool>) -> Option<Choice> {
        let logic = cell.logic().filter(|logic| logic.stored.is_empty())?;
        let inputs =
            cell.pins.iter().filter(|pin| matches!(pin.role, PinRole::Input | PinRole::Inout));
        let is_whole = logic.outputs.len() == 1 || level.is_some();
        if !is_whole || inputs.count() != usize::from(level.is_none()) {
            return None;
        }
        let output =
            logic.outputs.iter().filter(|output| output.enable.is_none()).find(|output| {
                let function = &output.value.function;
                match level {
                    Some(level) => {
                        function.inputs() == 0 && (function.evaluate_words(&[]) != 0) == level
                    }
                    None => function.as_copy() == Some(false),
                }
            })?;
        let pin = |pin: usize| cell.pins[pin].name.clone();
        let input = output.value.inputs.first().map(|&input| pin(input as usize));
        Some(Choice { cell: cell.name.clone(), input, output: pin(output.pin) })
    }
}
