//! Reads structural Verilog into modules of single-bit nets.
//!
//! A file is preprocessed and split into modules. Each module is then read twice, a statement at a
//! time: once for its declarations, and once for its logic. No tree of a whole file is built.
//!
//! Text: `preprocess` and `macros` carry out directives, `text` maps the result back to the file,
//! and `outline` finds the modules.
//!
//! Parsing: `token`, `number`, `expression`, `process` and `syntax`, with errors in `error`.
//!
//! Elaboration: `module` drives it, with its state in `scope`, and `module_set` holds what modules
//! share. `declare`, `assign`, `instance`, `register` and `switch` each handle one kind of
//! statement. `measure`, `evaluate`, `operator` and `bit` turn expressions into logic. `role` tells
//! whether the finished module is a black box or a flip-flop.

mod assign;
mod bit;
mod declare;
mod error;
mod evaluate;
mod expression;
mod instance;
mod macros;
mod measure;
mod module;
mod module_set;
mod number;
mod operator;
mod outline;
mod preprocess;
mod process;
mod register;
mod role;
mod scope;
mod switch;
mod syntax;
mod text;
mod token;

use super::design::{Design, Module, Role};
use super::source::Source;
use crate::{Location, Result};
use error::Budget;
use module_set::ModuleSet;

/// Adds the modules of `sources`, which are all the Verilog files in the user's order.
pub fn read(sources: &[&Source], design: &mut Design) -> Result<()> {
    let mut budget = Budget::for_bytes(sources.iter().map(|source| source.text.len()).sum());
    let texts = preprocess::preprocess(sources, &mut budget)?;
    let mut definitions = Vec::new();
    for text in &texts {
        definitions.extend(outline::source_text(text).map_err(|error| text.error(error))?);
    }
    let first = design.modules.len();
    let mut modules = ModuleSet::new(&definitions, design, budget);
    let mut next = 0;
    // Reading a module can ask for copies of others, which join the end of the list.
    while let Some(mut variant) = modules.variants.get(next).cloned() {
        let definition = &definitions[variant.definition];
        let original = modules.design.modules.get(first + variant.definition);
        if original.is_some_and(is_stub) && !modules.fit_to_stub(&mut variant) {
            next += 1;
            continue;
        }
        let mark = modules.mark();
        let module = match module::module(definition, &variant, next, &mut modules) {
            Ok(module) => {
                if next < definitions.len() {
                    modules.remark_on_checks(definition);
                }
                module
            }
            Err(error) => {
                let error = definition.text.error(error);
                // An error keeps its line, and a file may be a single one.
                let kept = error.location().map_or(0, Location::size);
                if modules.budget.spend(definition.name, kept).is_err() {
                    return Err(error);
                }
                modules.roll_back(mark);
                Module {
                    role: Role::Refused(error),
                    also_uses: modules.modules_named_in(definition),
                    ..Module::new(variant.name, definition.text.span(definition.name))
                }
            }
        };
        modules.design.modules.push(module);
        next += 1;
    }
    modules.finish();
    Ok(())
}

fn is_stub(module: &Module) -> bool {
    module.items.is_empty() && !matches!(module.role, Role::Refused(_))
}
