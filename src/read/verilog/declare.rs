//! Elaborates declarations: parameters, nets and ports.

use rustc_hash::FxHashSet;

use super::bit::extension;
use super::error::{Outcome, SYNTHESIZE, SyntaxError};
use super::expression::{Expression, Kind};
use super::measure::Size;
use super::module_set::{Constant, Override};
use super::scope::{Place, Scope, Symbol};
use super::syntax::{Binding, Declaration, Parameter};
use super::token::{find_keyword, space};
use crate::netlist::bus;
use crate::read::design::{ItemKind, ModulePort, NetId, PortDirection};

/// The parameter values that an instance sets, matched with the module's parameters as these are
/// declared.
pub struct Overrides<'v, 'a> {
    pub given: &'v [Override<'a>],
    /// The parameters so far that can be overridden.
    pub seen: Vec<&'a str>,
}

impl<'v, 'a> Overrides<'v, 'a> {
    /// The override of the next parameter. A `defparam` comes last, and wins.
    fn take(&mut self, name: &'a str) -> Option<&'v Override<'a>> {
        let position = self.seen.len();
        self.seen.push(name);
        let mut given = self.given.iter().enumerate().rev();
        let found = given.find(|(at, each)| each.parameter.map_or(*at == position, |p| p == name));
        found.map(|(_, each)| each).filter(|each| !each.keeps_default)
    }

    /// Checks that every override has found its parameter in the module `name`.
    pub fn check(&self, name: &'a str) -> Outcome<'a, ()> {
        for (position, each) in self.given.iter().enumerate() {
            let missing = match each.parameter {
                Some(parameter) if !self.seen.contains(&parameter) => format!("`{parameter}`"),
                // On a module without parameters, `#1` is a delay.
                None if position >= self.seen.len() && !self.seen.is_empty() => {
                    format!("number {}", position + 1)
                }
                _ => continue,
            };
            let cause = format!("an instance sets the parameter {missing}, which `{name}` lacks");
            let remedy = "correct the instance, or its `defparam`";
            return Err(SyntaxError::design(name, cause, remedy));
        }
        Ok(())
    }
}

impl Declaration<'_> {
    /// Whether a value in the declaration is a start value, and not a driver.
    pub fn is_variable(&self) -> bool {
        matches!(self.net_type, "reg" | "logic" | "var")
    }
}

impl<'a> Scope<'a, '_> {
    /// The value of a parameter, if it is a whole number. Most others are delays, so only using one
    /// is an error.
    pub fn parameter_value(
        &mut self,
        value: Expression,
        width: Option<usize>,
    ) -> Outcome<'a, Option<Constant>> {
        match self.constant(value, width) {
            Err(error) if self.modules.budget.is_exhausted() => Err(error),
            outcome => Ok(outcome.ok()),
        }
    }

    pub fn declare_parameter(
        &mut self,
        parameter: Parameter<'a>,
        overrides: &mut Overrides<'_, 'a>,
    ) -> Outcome<'a, ()> {
        let Parameter { name, signed, .. } = parameter;
        let range = self.bounds(parameter.range)?;
        let mut symbol = Symbol { place: Place::Nowhere, range, signed, direction: None };
        let declared = match parameter.value_type {
            _ if range.is_some() => Some(Size { width: symbol.width(), signed }),
            "integer" | "int" => Some(Size::INTEGER),
            "time" => Some(Size::unsigned(64)),
            "logic" | "bit" | "reg" => Some(Size { width: 1, signed }),
            _ => None,
        };
        self.spend(name, overrides.given.len())?;
        let value = match if parameter.local { None } else { overrides.take(name) } {
            Some(given) => given.value.clone(),
            None => self.parameter_value(parameter.value, declared.map(|size| size.width))?,
        };
        if let Some(mut value) = value.filter(|_| !parameter.value_type.starts_with("real")) {
            let own = Size { width: value.bits.len(), signed: signed || value.signed };
            let size = declared.unwrap_or(own);
            self.spend(name, size.width)?;
            value.bits.resize(size.width, extension(&value.bits, value.signed));
            symbol.place = Place::Parameter(self.parameter_bits.len());
            symbol.range = range.or(Some((size.width as i32 - 1, 0)));
            symbol.signed = size.signed;
            self.parameter_bits.extend(value.bits);
        }
        match self.symbols.insert(name, symbol) {
            Some(_) => Err(declared_twice(name, "")),
            None => Ok(()),
        }
    }

    pub fn declare_defparam(&mut self, path: &[&'a str], value: Expression) -> Outcome<'a, ()> {
        let &[instance, parameter] = path else {
            let cause = "a `defparam` can only set a parameter of this module's own instances";
            return Err(SyntaxError::unsupported(path[0], cause, SYNTHESIZE));
        };
        let spelt = (parameter.to_owned(), self.parameter_spelling(value)?);
        self.defparam_spellings.entry(instance).or_default().push(spelt);
        let value = self.parameter_value(value, None)?;
        let given = Override { parameter: Some(parameter), value, keeps_default: false };
        self.defparams.entry(instance).or_default().push(given);
        Ok(())
    }

    /// Declares ports or nets. A name may come twice, as `output q` and `reg q` do.
    pub fn declare(&mut self, declaration: &Declaration<'a>) -> Outcome<'a, ()> {
        let range = self.bounds(declaration.range)?;
        if declaration.net_type == "trireg" {
            self.switch_level.get_or_insert(declaration.net_type);
        }
        for &(name, value) in &declaration.names {
            let mut symbol = match self.symbols.get(name) {
                None => self.add_nets(name, range)?,
                Some(&earlier) => earlier,
            };
            let Place::Nets(first) = symbol.place else { return Err(declared_twice(name, "")) };
            if symbol.range != range {
                return Err(declared_twice(name, ", with different ranges"));
            }
            if symbol.direction.zip(declaration.direction).is_some_and(|(a, b)| a != b) {
                return Err(declared_twice(name, ", with different directions"));
            }
            symbol.direction = symbol.direction.or(declaration.direction);
            symbol.signed |= declaration.signed;
            self.symbols.insert(name, symbol);
            let nets = (first..first + symbol.width() as u32).rev().map(NetId);
            if let Some(level) = declaration.net_type.strip_prefix("supply") {
                self.spend(name, symbol.width())?;
                for net in nets {
                    self.add_item(ItemKind::Supply { net, value: level == "1" }, name);
                }
            } else if let Some(level @ ("0" | "1")) = declaration.net_type.strip_prefix("tri") {
                self.spend(name, symbol.width())?;
                let span = self.text.span(name);
                self.module.pulls.extend(nets.map(|net| (net, level == "1", span)));
            } else if let Some(value) = value.filter(|_| declaration.is_variable()) {
                self.initialise(&nets.collect::<Vec<_>>(), value, name)?;
            }
        }
        Ok(())
    }

    /// Gives start values to `nets`, which go from left to right.
    pub fn initialise(
        &mut self,
        nets: &[NetId],
        value: Expression,
        at: &'a str,
    ) -> Outcome<'a, ()> {
        let bits = self.constant(value, Some(nets.len()))?.bits;
        self.initial
            .extend(nets.iter().zip(bits.into_iter().rev()).map(|(&n, bit)| (n, (bit, at))));
        Ok(())
    }

    /// Takes Yosys's `init` among the `attributes` of a declaration as the start value of whichever
    /// registers drive its nets.
    pub fn start_by_attribute(
        &mut self,
        attributes: &[&'a str],
        declaration: &Declaration<'a>,
    ) -> Outcome<'a, ()> {
        let value = |inside: &&'a str| {
            let rest = find_keyword(inside, &["init"])?;
            space(&rest["init".len()..]).strip_prefix('=').map(space)
        };
        let Some(text) = attributes.iter().find_map(value) else { return Ok(()) };
        let (_, root) = self.tree.expression(text)?;
        for &(name, _) in &declaration.names {
            let symbol = self.symbols[name];
            let Place::Nets(first) = symbol.place else { continue };
            self.spend(name, symbol.width())?;
            let bits = self.constant(root, Some(symbol.width()))?.bits;
            let known = (first..).map(NetId).zip(bits).filter(|(_, bit)| !bit.is_unknown());
            let starts = known.filter_map(|(net, bit)| Some((net, bit.value.as_constant()?)));
            self.module.initial_values.extend(starts);
        }
        Ok(())
    }

    /// Adds the ports that the header lists, once every declaration is known.
    pub fn add_ports(&mut self, header: &[Binding<'a>]) -> Outcome<'a, ()> {
        let mut listed = FxHashSet::default();
        for &Binding { at, named, value } in header {
            let mut port = ModulePort {
                name: named.then(|| at.to_owned()),
                direction: PortDirection::Input,
                range: None,
                bits: Vec::new(),
                signed: false,
                span: self.text.span(at),
            };
            if let Some(root) = value {
                self.fill_port(&mut port, root, &mut listed)?;
            }
            self.module.ports.push(port);
        }
        let ports = self.symbols.iter().filter(|(_, symbol)| symbol.direction.is_some());
        let unlisted = ports.map(|(&name, _)| name).filter(|name| !listed.contains(name));
        match unlisted.min_by_key(|name| name.as_ptr()) {
            Some(name) => {
                let cause = format!("`{name}` is declared as a port, but the header lacks it");
                Err(SyntaxError::design(name, cause, "add it to the module's list of ports"))
            }
            None => Ok(()),
        }
    }

    fn fill_port(
        &mut self,
        port: &mut ModulePort,
        root: Expression,
        listed: &mut FxHashSet<&'a str>,
    ) -> Outcome<'a, ()> {
        let node = self.tree.nodes[root];
        let mut direction = None;
        for part in &self.tree.nodes[node.first..=root] {
            let (name, symbol) = (part.text, self.symbols.get(part.text));
            let is_parameter = matches!(symbol, Some(Symbol { place: Place::Parameter(_), .. }));
            if is_parameter || !matches!(part.kind, Kind::Name | Kind::Select(_)) {
                continue;
            }
            let Some(own) = symbol.and_then(|symbol| symbol.direction) else {
                let remedy = "declare it as `input`, `output` or `inout`";
                let cause = format!("the port `{name}` has no direction");
                return Err(SyntaxError::design(name, cause, remedy));
            };
            if *direction.get_or_insert(own) != own {
                let cause = format!("`{name}` shares a port with a net of another direction");
                return Err(SyntaxError::design(name, cause, "give it a port of its own"));
            }
            port.direction = own;
            listed.insert(name);
        }
        port.bits = self.target(root)?;
        if matches!(node.kind, Kind::Name) {
            port.name.get_or_insert_with(|| node.text.to_owned());
            Symbol { range: port.range, signed: port.signed, .. } = self.symbols[node.text];
        } else {
            port.range = bus::implied(port.bits.len());
        }
        Ok(())
    }
}

fn declared_twice<'a>(name: &'a str, how: &str) -> SyntaxError<'a> {
    let cause = format!("`{name}` is declared twice{how}");
    SyntaxError::design(name, cause, "rename or correct one of the two")
}
