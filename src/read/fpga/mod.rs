//! Gives the instances of FPGA primitives their logic, with no library.
//!
//! `primitives` has the descriptions, which `templates` and `definitions` read. For an instance, `setting`
//! reads its parameters and `hookups` finds its tied pins. From those `evaluate` and `circuit` work out its
//! logic, and `module` makes a module of that, which equal instances share.

mod circuit;
mod definitions;
mod evaluate;
mod hookups;
mod module;
mod setting;
mod templates;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use self::circuit::{Circuit, Hookup, Obstacle, pin_nets};
use self::definitions::{DEFINITIONS, Definition};
use self::evaluate::Scope;
pub use self::evaluate::whole;
use self::setting::{Refusal, Setting};
use super::design::{Design, ItemKind, Module, ModuleInstance, Role};
use super::remarks::Remarks;
use super::source::{Source, Span};
use crate::base::wording::list;
use crate::logic::{Builder, Literal};
use crate::netlist::bus::split_bit;
use crate::netlist::library::Library;
use crate::netlist::{Names, Primitive};
use crate::{ErrorKind, Opt, ReadOptions, message};

/// Whether a primitive has this name.
pub fn is_primitive(name: &str) -> bool {
    DEFINITIONS.named(name).next().is_some()
}

/// A stub with parameters is called `name#(...)`.
fn declared(name: &str) -> &str {
    name.split_once("#(").map_or(name, |(name, _)| name)
}

/// Adds a model for each instance of a primitive that neither the files nor the library define.
pub fn define(
    design: &mut Design,
    library: &dyn Library,
    sources: &[Source],
    options: &ReadOptions,
) {
    let is_netlist = |module: &&Module| !matches!(module.role, Role::Refused(_) | Role::BlackBox);
    let defined =
        FxHashSet::from_iter(design.modules.iter().filter(is_netlist).map(|it| it.name.clone()));
    let orders = design.modules.iter().filter(|module| !is_netlist(module)).map(|stub| {
        (stub.name.clone(), stub.ports.iter().filter_map(|port| port.name.clone()).collect())
    });
    let stubs = orders.collect();
    let mut models = Models {
        sources,
        options,
        defined,
        stubs,
        library,
        is_fpga: false,
        found: Found::default(),
    };
    let mut cells = design.modules.iter().flat_map(|module| &module.items).filter_map(|item| {
        let ItemKind::Instance(instance) = &item.kind else { return None };
        Some(&design.names[instance.module])
    });
    models.is_fpga = library.files().is_empty()
        && cells.any(|name| models.candidates(name).any(|it| it.level().is_none()));
    for index in 0..design.modules.len() {
        let mut module = std::mem::take(&mut design.modules[index]);
        models.add_to(&mut module, design);
        design.modules[index] = module;
    }
    let Found { used, families, skipped, boxed, .. } = models.found;
    // What the files say of these is not used, and so is neither an error nor the top.
    for stub in design.modules.iter_mut().filter(|it| used.contains(declared(&it.name))) {
        if let Role::Refused(_) = stub.role {
            stub.role = Role::BlackBox;
        }
    }
    design.notes.extend(
        (!families.is_empty())
            .then(|| format!("read the built-in primitives of {}", list(families))),
    );
    design.notes.extend((!skipped.is_empty()).then(|| {
        format!(
            "took these properties of primitives for attributes, which change no logic: {}",
            list(skipped)
        )
    }));
    design.warnings.extend(boxed.lines(|span| &sources[span.file as usize]));
}

struct Models<'a> {
    sources: &'a [Source],
    options: &'a ReadOptions,
    library: &'a dyn Library,
    /// The modules that have logic of their own, and the ports of the others.
    defined: FxHashSet<String>,
    stubs: FxHashMap<String, Vec<String>>,
    /// Whether names that libraries use too are those of primitives.
    is_fpga: bool,
    found: Found,
}

/// A cell's name, the number of its definition, its parameters, and whether those are EDIF's properties.
type Given = (String, usize, String, bool);

#[derive(Default)]
struct Found {
    settings: FxHashMap<Given, Result<Rc<Setting>, Refusal>>,
    modules: FxHashMap<(*const Setting, Vec<Hookup>), u32>,
    used: FxHashSet<String>,
    families: IndexSet<&'static str>,
    skipped: IndexSet<String>,
    boxed: Remarks,
}

impl Models<'_> {
    fn add_to(&mut self, module: &mut Module, design: &mut Design) {
        let mut found = Vec::new();
        for item in 0..module.items.len() {
            let ItemKind::Instance(instance) = module.items[item].kind.clone() else { continue };
            if let Some(definition) = self.choose(module, &instance, &mut design.names) {
                found.push((item, instance, definition));
                continue;
            }
            let name = &design.names[instance.module];
            if design.edif_primitives.contains(name)
                && !self.is_defined(name)
                && !self.is_boxed(name)
            {
                let (name, span) = (name.to_owned(), module.items[item].span);
                let cause = format!("`{name}` with these pins is no known primitive");
                let remedy = "add the file or the library that defines it".to_owned();
                let model = Some(self.refuse(design, (&name, span), (cause, remedy)));
                module.items[item].kind = ItemKind::Instance(ModuleInstance { model, ..instance });
            }
        }
        if found.is_empty() {
            return;
        }
        let inverting = found.iter().filter(|it| it.2.family().is_inverting);
        hookups::absorb_inverters(module, inverting.map(|it| &it.1), &design.functions);
        module.placeholders = hookups::placeholders(module, &design.names).collect();
        let ties = found
            .iter()
            .filter_map(|(_, instance, definition)| Some((instance, definition.level()?)));
        let levels = hookups::levels(module, ties, |net| {
            let name = &design.names[module.nets[net.0 as usize].name];
            self.options.cut.iter().any(|cut| cut.contains(name))
        });
        for (item, mut instance, definition) in found {
            let (span, name) =
                (module.items[item].span, declared(&design.names[instance.module]).to_owned());
            let made =
                self.model((module, design), (&instance, span), (&name, definition), &levels);
            let model = made.unwrap_or_else(|why| self.refuse(design, (&name, span), why));
            if name != design.names[instance.module] {
                instance.module = design.names.add(&name);
            }
            module.items[item].kind =
                ItemKind::Instance(ModuleInstance { model: Some(model), ..instance });
            self.found
                .families
                .extend(definition.level().is_none().then_some(&*definition.family().fabric.name));
            self.found.used.insert(name);
        }
    }

    /// Whether the files or the library give the cell its logic.
    fn is_defined(&self, written: &str) -> bool {
        written.starts_with('$')
            || self.defined.contains(written)
            || self.library.has(declared(written))
    }

    /// The primitives that a cell of this name could be.
    fn candidates(&self, written: &str) -> impl Iterator<Item = &'static Definition> {
        let named = (!self.is_defined(written)).then(|| DEFINITIONS.named(declared(written)));
        named.into_iter().flatten().filter(|it| self.is_fpga || !it.is_common)
    }

    /// Adds a module that is only an error about an instance of `cell`, and gives its number.
    fn refuse(&self, design: &mut Design, (cell, span): (&str, Span), why: Refusal) -> u32 {
        let remedy = message![why.1, ", or leave the cell out with ", Opt::BlackBox.with(cell)];
        let error =
            self.sources[span.file as usize].error_of(ErrorKind::Design, span, why.0, remedy);
        design.modules.push(Module { role: Role::Refused(error), ..Module::default() });
        design.modules.len() as u32 - 1
    }

    /// The primitive that `instance` is of. A stub gives names to connections by position.
    fn choose(
        &self,
        module: &mut Module,
        instance: &ModuleInstance,
        names: &mut Names,
    ) -> Option<&'static Definition> {
        let written = &names[instance.module];
        let (name, all) = (declared(written), Vec::from_iter(self.candidates(written)));
        (!all.is_empty()).then_some(())?;
        let stub = self.stubs.get(name);
        let ports =
            module.connections(instance).iter().enumerate().map(|(position, connection)| {
                connection.port.map(|port| &names[port]).or_else(|| Some(stub?.get(position)?))
            });
        let ports = Vec::from_iter(ports.map(|port| port.map(str::to_owned)));
        let misses = |definition: &Definition| {
            ports
                .iter()
                .filter(|port| {
                    port.as_ref().and_then(|it| definition.pin(split_bit(it).0)).is_none()
                })
                .count()
        };
        let best = all.into_iter().min_by_key(|definition| misses(definition))?;
        // Otherwise the name is taken to be a coincidence, and not a pin to be misspelt.
        let is_certain =
            stub.is_none() && !best.is_common && best.level().is_none() && !self.is_boxed(name);
        (misses(best) == 0 || is_certain).then_some(())?;
        for (at, port) in instance.connections.clone().zip(ports) {
            let own = &mut module.connections[at as usize].port;
            *own = own.or_else(|| Some(names.add(port?)));
        }
        Some(best)
    }

    fn is_boxed(&self, name: &str) -> bool {
        self.options.black_boxes.iter().any(|boxed| boxed == name)
    }

    /// The number of the module for an instance.
    fn model(
        &mut self,
        (module, design): (&Module, &mut Design),
        (instance, span): (&ModuleInstance, Span),
        cell @ (name, definition): (&str, &'static Definition),
        levels: &FxHashMap<super::design::NetId, bool>,
    ) -> Result<u32, Refusal> {
        if module.connections(instance).iter().any(|it| it.port.is_none() && !it.bits.is_empty()) {
            return Err((
                format!("the primitive `{name}` is connected by position"),
                "name each pin, as in `.O(net)`".into(),
            ));
        }
        let lines = instance.parameters.map_or("", |lines| &design.names[lines]);
        let (is_edif, is_boxed) = (design.edif_files.contains(&span.file), self.is_boxed(name));
        let setting = self.found.settings.entry((
            name.to_owned(),
            definition.number,
            lines.to_owned(),
            is_edif,
        ));
        let setting = setting
            .or_insert_with(|| Setting::read(cell, lines, is_edif, is_boxed).map(Rc::new))
            .clone()?;
        let hookups =
            hookups::of((module, &design.names), instance, (definition, &setting), levels);
        let key = (Rc::as_ptr(&setting), hookups);
        if let Some(&known) = self.found.modules.get(&key) {
            return Ok(known);
        }
        self.found.skipped.extend(setting.skipped.iter().cloned());
        let circuit = match Circuit::of(definition, &setting, &key.1) {
            _ if is_boxed => None,
            Ok(circuit) => (!definition.is_box && !definition.is_memory).then_some(circuit),
            Err(Obstacle::Required(condition)) => {
                let warning =
                    || format!("this `{name}` is a black box, since its model needs `{condition}`");
                self.found.boxed.add(condition, span, warning);
                None
            }
            Err(Obstacle::Demanded(condition)) => {
                let cause =
                    format!("this `{name}` acts on other cells over a net that no netlist shows");
                return Err((cause, format!("tie its pin so that `{condition}` holds")));
            }
            Err(Obstacle::Open(net)) => {
                let pin =
                    pin_nets(definition, &setting).iter().position(|nets| nets.contains(&net));
                let pin = &definition.pins[pin.expect("only a pin can be open")].name;
                return Err((
                    format!("this `{name}` depends on its pin `{pin}`, which is open"),
                    "connect the pin".into(),
                ));
            }
        };
        let made =
            module::module(cell, &setting, circuit, (&mut design.names, &mut design.functions));
        design.modules.push(made);
        Ok(*self.found.modules.entry(key).or_insert(design.modules.len() as u32 - 1))
    }
}

/// An `array`, a `read` or a `write` of a block RAM, with the value of each of its fields.
pub struct MemoryPart {
    pub keyword: &'static str,
    pub fields: FxHashMap<&'static str, Vec<Literal>>,
}

/// The parts of `primitive`, which has none unless it is a block RAM. `on` gives the bits on a pin, with
/// `None` for each that is open. The error is a condition of its model that is not met.
pub fn memory_parts(
    primitive: &Primitive,
    logic: &mut Builder,
    on: impl Fn(&str) -> Vec<Option<Literal>>,
) -> Result<Vec<MemoryPart>, String> {
    let definition: &'static Definition = &DEFINITIONS.cells[primitive.definition];
    if !definition.is_memory {
        return Ok(Vec::new());
    }
    let cell = (&*primitive.cell.name, definition);
    let setting =
        Setting::read(cell, &primitive.parameters, false, false).map_err(|refusal| refusal.0)?;
    let pins = Vec::from_iter(definition.pins.iter().map(|pin| on(&pin.name)));
    let mut scope = Scope::new((definition, &setting), logic, |number, pin, bit| {
        let default = pin.default.is_some_and(|levels| levels >> bit & 1 == 1);
        pins[number][bit].unwrap_or(Literal::constant(default))
    });
    let mut parts = Vec::new();
    for line in &definition.statements {
        let statement =
            scope.statement(line).map_err(|condition| format!("its model needs `{condition}`"))?;
        if let Some(statement) = statement {
            let fields = statement.parts.iter().filter_map(|part| part.split_once(' '));
            let fields = fields.map(|(key, text)| (key, scope.bits(text))).collect();
            parts.push(MemoryPart { keyword: statement.keyword, fields });
        }
    }
    Ok(parts)
}
