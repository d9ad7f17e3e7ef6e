//! Reads one module: first its declarations, then its logic, so that their order does not matter.

use super::declare::Overrides;
use super::error::{Outcome, SyntaxError};
use super::expression::Kind;
use super::module_set::{ModuleSet, Variant};
use super::outline::Definition;
use super::process::PROCESSES;
use super::scope::{Place, Scope};
use super::syntax::{Binding, DIRECTIONS, Declaration, NET_TYPES, Ports, RESOLVED_TYPES};
use super::token::{attribute, before, blank, find, find_keyword, first_token, sign, space, word};
use crate::netlist::hierarchy::marks;
use crate::read::design::{Annotation, ItemKind, Module, NetId};
use crate::{Opt, message};

/// Keywords that open something which only synthesis can turn into gates.
const BEHAVIOURAL: &[&str] = &[
    "function", "task", "generate", "genvar", "for", "if", "case", "begin", "integer", "real",
    "realtime", "time", "event", "typedef", "import", "enum", "struct", "int", "bit", "assert",
    "alias", "final",
];

/// The module that `definition` gives with the parameters of `variant`, which is number `index` in
/// `modules`.
pub fn module<'a>(
    definition: &Definition<'a>,
    variant: &Variant<'a>,
    index: usize,
    modules: &mut ModuleSet<'a>,
) -> Outcome<'a, Module> {
    let &Definition { text, name, body, .. } = definition;
    if definition.keyword == "primitive" {
        let cause = format!("the user-defined primitive `{name}` is not supported");
        let remedy = message![
            "write it with gates or a clocked `always`, or take the cells from ",
            Opt::Liberty
        ];
        return Err(SyntaxError::unsupported(name, cause, remedy));
    }
    let mut scope = Scope::new(text, modules, index, Module::new(&variant.name, text.span(name)));
    let mut overrides = Overrides { given: &variant.overrides, seen: Vec::new() };
    let (header, mut rest) = scope.module_header(body, &mut overrides)?;
    let (mut logic, mut previous) = (Vec::new(), header);
    while word(rest) != "endmodule" && !rest.is_empty() {
        let (after, has_logic) = scope.module_item(before(previous, rest), rest, &mut overrides)?;
        logic.extend(has_logic.then_some((previous, rest)));
        scope.end_statement(word(rest));
        (previous, rest) = (rest, after);
    }
    overrides.check(name)?;
    scope.header_ports(header)?;
    scope.declared = true;
    for (previous, statement) in logic {
        let first = scope.module.items.len();
        scope.logic_item(statement)?;
        if scope.modules.design.keeps_annotations {
            scope.annotate(first, before(previous, statement), statement)?;
        }
        scope.end_statement(word(statement));
    }
    scope.module.marks = marks::among(&owned(&definition.attributes));
    scope.finish(definition.is_marked_black_box())
}

impl<'a> Scope<'a, '_> {
    /// Declares what the header declares. Gives the text from its ports on, and the text after it.
    fn module_header(
        &mut self,
        input: &'a str,
        overrides: &mut Overrides<'_, 'a>,
    ) -> Outcome<'a, (&'a str, &'a str)> {
        let (header, parameters) = self.tree.parameter_ports(input)?;
        parameters.into_iter().try_for_each(|each| self.declare_parameter(each, overrides))?;
        let (rest, ports) = self.tree.ports(header)?;
        if let Ports::Declared(declarations) = ports {
            let mut unread = header;
            for declaration in &declarations {
                let driven = declaration.names.iter().find(|(_, value)| value.is_some());
                if let Some((name, _)) = driven.filter(|_| !declaration.is_variable()) {
                    return Err(SyntaxError::behavioural(name, "a port with a default value"));
                }
                self.declare(declaration)?;
                // Each declaration opens with its direction.
                if let Some(start) = find_keyword(unread, DIRECTIONS) {
                    self.mark_nets(before(unread, start), declaration)?;
                    unread = &start[word(start).len()..];
                }
            }
        }
        self.end_statement(&header[..0]);
        Ok((header, rest))
    }

    fn header_ports(&mut self, header: &'a str) -> Outcome<'a, ()> {
        let list = match self.tree.ports(header)?.1 {
            Ports::Listed(list) => list,
            Ports::Declared(declarations) => {
                let names = declarations.iter().flat_map(|declaration| &declaration.names);
                let nets = names.map(|&(at, _)| (at, Some(self.tree.push(Kind::Name, at, 0))));
                nets.map(|(at, value)| Binding { at, named: false, value }).collect()
            }
        };
        self.add_ports(&list)?;
        self.end_statement(&header[..0]);
        Ok(())
    }

    /// Takes in what a statement declares. Gives the text after it, and whether it has logic.
    /// `previous` is the text from the statement before up to it.
    fn module_item(
        &mut self,
        previous: &'a str,
        input: &'a str,
        overrides: &mut Overrides<'_, 'a>,
    ) -> Outcome<'a, (&'a str, bool)> {
        let opening = word(input);
        Ok(match opening {
            "parameter" | "localparam" => {
                let (rest, list) = self.tree.parameter_declaration(input)?;
                list.into_iter().try_for_each(|each| self.declare_parameter(each, overrides))?;
                (rest, false)
            }
            "defparam" => {
                let (rest, list) = self.tree.defparam(input)?;
                list.iter().try_for_each(|(path, value)| self.declare_defparam(path, *value))?;
                (rest, false)
            }
            "specify" => (specify_block(input)?, false),
            "specparam" | "timeunit" | "timeprecision" => (after_statement(input), false),
            _ if is_declaration(opening) => {
                let (rest, declaration) = self.tree.declaration(input)?;
                let (rest, ()) = sign("`;`")(rest)?;
                self.declare(&declaration)?;
                self.mark_nets(previous, &declaration)?;
                let has_values = declaration.names.iter().any(|(_, value)| value.is_some());
                (rest, has_values && !declaration.is_variable())
            }
            _ if PROCESSES.contains(&opening) => (self.tree.process(input)?.0, true),
            _ if BEHAVIOURAL.contains(&opening) => {
                return Err(SyntaxError::behavioural(opening, format_args!("`{opening}`")));
            }
            "" if input.starts_with(';') => (after_statement(input), false),
            "" if !input.starts_with('\\') => {
                return Err(SyntaxError::expected(input, "a statement"));
            }
            _ => (after_statement(input), true),
        })
    }

    /// Gives the nets of `declaration` the start value and the marks with which the `previous` text
    /// ends.
    fn mark_nets(&mut self, previous: &'a str, declaration: &Declaration<'a>) -> Outcome<'a, ()> {
        if previous.contains("init") {
            self.start_by_attribute(&last_attributes(previous), declaration)?;
        }
        if !self.modules.design.keeps_annotations {
            return Ok(());
        }
        let marks = marks::among(&owned(&last_attributes(previous)));
        for &(name, _) in declaration.names.iter().filter(|_| !marks.is_empty()) {
            let symbol = self.symbols[name];
            let Place::Nets(first) = symbol.place else { continue };
            self.spend(name, symbol.width() * marks.len())?;
            let nets = (first..first + symbol.width() as u32).map(NetId);
            self.module.net_marks.extend(nets.map(|net| (net, marks.clone())));
        }
        Ok(())
    }

    /// Keeps the attributes and parameters of the items from `first` on. `previous` is the text
    /// from the statement before `statement` up to it.
    fn annotate(&mut self, first: usize, previous: &'a str, statement: &'a str) -> Outcome<'a, ()> {
        let written = owned(&last_attributes(previous));
        for item in first..self.module.items.len() {
            let parameters = match self.module.items[item].kind {
                ItemKind::Instance(_) => self.tree.instantiation(statement)?.1.parameters,
                _ => None,
            };
            if parameters.is_some() || !written.is_empty() {
                let (attributes, parameters) = (written.clone(), parameters.map(str::to_owned));
                self.module.annotations.push(Annotation { item, attributes, parameters });
            }
        }
        Ok(())
    }

    fn logic_item(&mut self, input: &'a str) -> Outcome<'a, ()> {
        match word(input) {
            "assign" => {
                let (_, assignments) = self.tree.continuous_assign(input)?;
                assignments.into_iter().try_for_each(|(target, value)| self.assign(target, value))
            }
            opening if is_declaration(opening) => {
                for (name, value) in self.tree.declaration(input)?.1.names {
                    let Some(value) = value else { continue };
                    let target = self.tree.push(Kind::Name, name, 0);
                    self.assign(target, value)?;
                }
                Ok(())
            }
            opening if PROCESSES.contains(&opening) => {
                let (_, process) = self.tree.process(input)?;
                self.add_process(&process)
            }
            opening => {
                let (_, instantiation) = self.tree.instantiation(input)?;
                self.instantiate(opening, &instantiation)
            }
        }
    }
}

/// The text inside each of the attributes with which `text` ends.
fn last_attributes(mut text: &str) -> Vec<&str> {
    let mut attributes = Vec::new();
    while !space(text).is_empty() {
        text = space(text);
        if let Some((inside, rest)) = attribute(text) {
            attributes.push(inside.trim());
            text = rest;
        } else {
            attributes.clear();
            text = &text[first_token(text).len()..];
        }
    }
    attributes
}

fn owned(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.to_owned()).collect()
}

fn is_declaration(opening: &str) -> bool {
    [DIRECTIONS, NET_TYPES, RESOLVED_TYPES].iter().any(|words| words.contains(&opening))
}

/// The text after the next `;`.
fn after_statement(input: &str) -> &str {
    blank(&input[find(input, |_, byte| byte == b';').map_or(input.len(), |at| at + 1)..])
}

/// The text after a `specify` block.
fn specify_block(input: &str) -> Outcome<'_, &str> {
    let end = find_keyword(input, &["endspecify"]).ok_or_else(|| {
        SyntaxError::new(word(input), "this `specify` block is never closed", "add `endspecify`")
    })?;
    Ok(blank(&end[word(end).len()..]))
}
