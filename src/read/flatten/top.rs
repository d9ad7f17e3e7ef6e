//! Chooses the module that is the design.

use rustc_hash::FxHashMap;

use super::catalog::{Catalog, instances};
use super::size;
use crate::base::wording::{did_you_mean, list};
use crate::read::design::{Module, Role};
use crate::{Error, ErrorKind, Message, Opt, Result, message};

/// The module called `wanted`, or else the one that nothing instantiates.
pub fn choose(
    catalog: &Catalog,
    wanted: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<usize> {
    let modules = catalog.written;
    let top = match wanted {
        Some(name) => catalog.find(name).filter(|&top| top < modules.len()).ok_or_else(|| {
            let names = || modules.iter().map(|module| module.name.as_str());
            let remedy = did_you_mean(name, names(), format!("choose among {}", list(names())));
            let cause = Message::bare(Opt::Top).then(format!(": there is no module `{name}`"));
            Error::new(ErrorKind::NotFound, cause, remedy).caused_by(Opt::Top.with(name))
        })?,
        None => infer(catalog, warnings)?,
    };
    let module = &modules[top];
    if matches!(module.role, Role::BlackBox) {
        let cause = format!("module `{}` is a black box: it has ports but no content", module.name);
        return Err(catalog.files.error(module.span, cause, "give the file that holds its gates"));
    }
    Ok(top)
}

fn infer(catalog: &Catalog, warnings: &mut Vec<String>) -> Result<usize> {
    let modules = catalog.written;
    // Check for recursion first: modules that instantiate one another are no roots, and would be
    // skipped silently.
    size::children_first(catalog, 0..modules.len())?;
    let roots = roots(catalog);
    let rank = |index: usize| match modules[index].role {
        Role::Logic => 0,
        Role::Refused(_) => usize::from(modules[index].also_uses.is_empty()),
        Role::RegisterModel | Role::Cell => 2,
        Role::BlackBox => 3,
    };
    let best = roots.iter().map(|&root| rank(root)).min();
    let (tops, mut refused): (Vec<usize>, Vec<usize>) =
        roots.iter().partition(|&&root| Some(rank(root)) == best);
    let name = |&index: &usize| modules[index].name.as_str();
    let top = match tops[..] {
        [top] => top,
        [top, ..] if best == Some(1) => top,
        _ => {
            let tops = if tops.is_empty() { (0..modules.len()).collect() } else { tops };
            let cause =
                format!("several modules could be the top: {}", list(tops.iter().map(name)));
            let largest = tops.iter().rev().max_by_key(|&&top| modules[top].items.len());
            let remedy = message!["choose one, as in ", Opt::Top.with_each(largest.map(name))];
            return Err(Error::new(ErrorKind::Design, cause, remedy));
        }
    };
    // One of these may be the design that the user meant.
    refused.retain(|&other| matches!(modules[other].role, Role::Refused(_)));
    if let Some(&first) = refused.first() {
        let (span, names) = (modules[first].span, list(refused.iter().map(name)));
        let message =
            format!("took `{}` as the top, and skipped what is no netlist: {names}", name(&top));
        warnings.push(catalog.files.of(span).warning(span, message));
    }
    Ok(top)
}

/// The modules that could be the top. A file that declares its top offers only that module.
fn roots(catalog: &Catalog) -> Vec<usize> {
    let (design, modules) = (catalog.design, catalog.written);
    let declared: FxHashMap<u32, usize> =
        design.declared_tops.iter().map(|&top| (modules[top].span.file, top)).collect();
    let is_offered = |(index, module): (usize, &Module)| {
        catalog.find(&module.name) == Some(index)
            && declared.get(&module.span.file).is_none_or(|&top| top == index)
    };
    let mut is_root: Vec<bool> = modules.iter().enumerate().map(is_offered).collect();
    for parent in modules {
        let used = instances(parent).map(|(instance, _)| instance.module);
        for name in used.chain(parent.also_uses.iter().copied()) {
            if let Some(child) = catalog.find(&design.names[name])
                && child < modules.len()
                && declared.get(&parent.span.file) != Some(&child)
            {
                is_root[child] = false;
            }
        }
    }
    (0..modules.len()).filter(|&index| is_root[index]).collect()
}
