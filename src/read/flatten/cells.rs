//! Defines the library cells that a design uses, as modules.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Files;
use super::catalog::instances;
use crate::ReadOptions;
use crate::base::wording::list;
use crate::netlist::Register;
use crate::netlist::library::{Behaviour, Cell, Formula, Library, Logic, Output, PinRole};
use crate::read::design::{
    Design, ItemKind, LibraryCell, Module, ModulePort, NetId, PortDirection, Role,
};
use crate::read::source::Span;

/// Adds a module for each cell of `library` that the design uses. It takes the place of any that
/// the files give for the same cell, unless the library has no logic for it and the files do.
pub fn define(design: &mut Design, library: &dyn Library, files: Files, options: &ReadOptions) {
    let used = design.modules.iter().flat_map(instances).map(|(i, _)| &design.names[i.module]);
    let used: IndexSet<&str, FxBuildHasher> = used.collect();
    let mut written = FxHashMap::default();
    for (index, module) in design.modules.iter().enumerate() {
        let known = written.entry(module.name.clone()).or_insert(index);
        *known = if is_stub(module) { *known } else { index };
    }
    let wanted = used.iter().filter(|&&name| options.top.as_deref() != Some(name));
    let wanted: Vec<String> = wanted.filter(|name| library.has(name)).map(|&n| n.into()).collect();
    // An unused module that models a library cell cannot be the top, unless the cell is a macro.
    for module in design.modules.iter_mut().filter(|module| library.has(&module.name)) {
        let is_macro = |cell: Cell| matches!(cell.behaviour, Behaviour::Macro);
        if !used.contains(&*module.name)
            && options.top.as_ref() != Some(&module.name)
            && !library.cell(&module.name).is_ok_and(is_macro)
        {
            module.role = if is_stub(module) { Role::BlackBox } else { Role::Cell };
        }
    }
    let mut replaced = Vec::new();
    let mut orders = FxHashMap::default();
    for name in &wanted {
        let cell = library.cell(name);
        if let Some(model) = written.get(name).map(|&index| &design.modules[index]) {
            if !is_stub(model) && !cell.as_ref().is_ok_and(|cell| cell.logic().is_some()) {
                continue;
            }
            replaced.extend((!is_stub(model)).then_some((name, model.span)));
            orders.insert(name.as_str(), model.ports.iter().map(|p| p.name.clone()).collect());
        }
        let mut builder = CellBuilder::new(name, design);
        match cell {
            Ok(cell) => builder.library_cell(&cell, options.black_boxes.contains(name)),
            Err(error) => builder.module.role = Role::Refused(error),
        }
        builder.finish();
    }
    name_connections(design, &orders);
    if let Some(&(_, span)) = replaced.first() {
        let names = list(replaced.iter().map(|(name, _)| name));
        let message = format!("the library's cells take the place of these modules: {names}");
        design.warnings.push(files.of(span).warning(span, message));
    }
    design.warnings.extend(library.repeats(&Vec::from_iter(wanted.iter().map(String::as_str))));
}

/// Whether a module has no logic that could be analyzed.
fn is_stub(module: &Module) -> bool {
    matches!(module.role, Role::BlackBox | Role::Refused(_))
        || module.items.iter().all(|item| matches!(item.kind, ItemKind::Supply { .. }))
}

/// Gives connections by position the names that the files' own modules have at those positions.
fn name_connections(design: &mut Design, orders: &FxHashMap<&str, Vec<Option<String>>>) {
    if orders.is_empty() {
        return;
    }
    for Module { items, connections, .. } in &mut design.modules {
        for item in items {
            if let ItemKind::Instance(instance) = &mut item.kind
                && let Some(order) = orders.get(&design.names[instance.module])
                && instance.connections.len() <= order.len()
                && order.iter().all(Option::is_some)
            {
                for (at, name) in instance.connections.clone().zip(order.iter().flatten()) {
                    connections[at as usize].port.get_or_insert_with(|| design.names.add(name));
                    instance.by_position = false;
                }
            }
        }
    }
}

/// Builds the module of a library cell or a built-in one. Its net `n` is the cell's variable `n`.
pub struct CellBuilder<'a> {
    pub design: &'a mut Design,
    pub module: Module,
}

impl<'a> CellBuilder<'a> {
    pub fn new(name: &str, design: &'a mut Design) -> Self {
        Self { design, module: Module::new(name, Span::default()) }
    }

    /// Adds the module to the design.
    pub fn finish(self) {
        self.design.modules.push(self.module);
    }

    fn library_cell(&mut self, cell: &Cell, is_boxed: bool) {
        cell.pins.iter().for_each(|pin| _ = self.net(&pin.name));
        let mut rails = Vec::new();
        for port in &cell.ports {
            let pins = &cell.pins[port.pins.clone()];
            let direction = match pins[0].role {
                role if pins.iter().any(|pin| pin.role != role) => PortDirection::Inout,
                PinRole::Input => PortDirection::Input,
                PinRole::Output => PortDirection::Output,
                _ => PortDirection::Inout,
            };
            rails.push(if let PinRole::Supply(rail) = pins[0].role { Some(rail) } else { None });
            let bits = port.pins.clone().map(|pin| NetId(pin as u32)).collect();
            let (name, range, span) = (Some(port.name.clone()), port.range, Span::default());
            let port = ModulePort { name, direction, range, bits, span, signed: false };
            self.module.ports.push(port);
        }
        let is_passive = matches!(cell.behaviour, Behaviour::Passive);
        let clocks = cell.pins.iter().map(|pin| pin.is_clock).collect();
        self.module.library =
            Some(LibraryCell { rails, clocks, is_passive, is_special: cell.is_special });
        self.module.role = match &cell.behaviour {
            Behaviour::Logic(logic) => {
                self.logic(logic, cell.pins.len() as u32);
                Role::Cell
            }
            Behaviour::Passive => Role::Cell,
            Behaviour::Refused(error) if !is_boxed => Role::Refused(error.clone()),
            Behaviour::Macro | Behaviour::Refused(_) => Role::BlackBox,
        };
    }

    fn logic(&mut self, logic: &Logic, pins: u32) {
        let states: Vec<NetId> = logic.stored.iter().map(|bit| self.net(&bit.name)).collect();
        for (bit, &state) in logic.stored.iter().zip(&states) {
            let next = self.wire("next", &bit.next);
            let [clock, set, reset] =
                [("clock", &bit.clock), ("set", &bit.set), ("reset", &bit.reset)].map(
                    |(name, formula)| formula.as_ref().map(|formula| self.wire(name, formula)),
                );
            let trigger = bit.trigger;
            let register = Register { state, next, clock, trigger, set, reset, initial: None };
            self.add(ItemKind::Register(register.into()));
        }
        let mut is_shown = vec![false; states.len()];
        for Output { pin, value, enable } in &logic.outputs {
            let output = NetId(*pin as u32);
            let function = self.design.functions.add(value.function.clone());
            let inputs = self.module.add_pins(value.inputs.iter().copied().map(NetId));
            let kind = if let Some(enable) = enable {
                let enable = self.design.functions.add(enable.function.clone());
                ItemKind::TriState { name: None, data: function, enable, inputs, output }
            } else if value.inputs.is_empty() {
                ItemKind::Constant { net: output, value: value.function.evaluate_words(&[]) != 0 }
            } else if value.inputs[0] < pins {
                let outputs = self.module.add_pins([output]);
                ItemKind::Gate { name: None, function, inputs, outputs }
            } else if let Some(from) = plain(value)
                // Two outputs that show one bit stay two nets.
                && !std::mem::replace(&mut is_shown[(from.0 - pins) as usize], true)
            {
                ItemKind::Alias { from, to: output }
            } else {
                ItemKind::Wiring { function, inputs, output }
            };
            self.add(kind);
        }
    }

    pub fn add(&mut self, kind: ItemKind) {
        self.module.add_item(kind, Span::default());
    }

    pub fn net(&mut self, name: &str) -> NetId {
        // The net is marked as invented, so that any name that the design gives it wins over the
        // pin's.
        self.module.add_net(self.design.names.add(name), true)
    }

    /// A net that carries `formula`, through logic that is no strike site.
    pub fn wire(&mut self, name: &str, formula: &Formula) -> NetId {
        plain(formula).unwrap_or_else(|| {
            let output = self.net(name);
            let function = self.design.functions.add(formula.function.clone());
            let inputs = self.module.add_pins(formula.inputs.iter().copied().map(NetId));
            self.add(ItemKind::Wiring { function, inputs, output });
            output
        })
    }
}

/// The variable that `formula` only copies.
fn plain(formula: &Formula) -> Option<NetId> {
    (formula.function.as_copy() == Some(false)).then(|| NetId(formula.inputs[0]))
}
