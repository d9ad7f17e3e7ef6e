//! Reads the netlists that Yosys's `write_json` writes.
//!
//! `syntax` parses the JSON into the types of `schema`, and `module` adds each module to the
//! design.

mod module;
mod schema;
mod syntax;

use rustc_hash::FxHashMap;

use super::design::Design;
use super::remarks::Remarks;
use super::source::Source;
use crate::Result;

/// Adds the modules in `source` to `design`.
pub fn read(source: &Source, design: &mut Design) -> Result<()> {
    let plain = syntax::without_comments(source)?;
    let source = plain.as_ref().unwrap_or(source);
    let modules = syntax::modules(source)?;
    let mut file = module::File {
        source,
        design,
        modules: modules.iter().map(|(name, module)| (name.name(), module)).collect(),
        tables: FxHashMap::default(),
        warnings: Remarks::default(),
        notes: Remarks::default(),
    };
    let mut tops = Vec::new();
    for (name, written) in &modules {
        if written.attributes.is_top() {
            tops.push(file.design.modules.len());
        }
        let module = file.module(name, written)?;
        file.design.modules.push(module);
    }
    if let [top] = tops[..] {
        file.design.declared_tops.push(top);
    }
    file.design.warnings.extend(file.warnings.lines(|_| source));
    file.design.notes.extend(file.notes.lines(|_| source));
    Ok(())
}
