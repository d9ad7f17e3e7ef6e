//! Keeps the imports between the top-level modules of `src` running one way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// Each module, and the modules or items that it may use besides [`BASE`]. A row names only those
/// above it, so there is no cycle. Tests may use anything.
const MAY_USE: &[(&str, &str)] = &[
    ("base", ""),
    ("logic", ""),
    ("netlist", "logic"),
    ("read", "logic netlist"),
    ("write", "logic netlist"),
    ("sim", "logic netlist"),
    ("timing", "logic netlist read sim::Held"),
    ("map", "logic netlist read write timing"),
    ("radiation", "netlist::InputFile read::data"),
    ("transient", "logic netlist sim timing radiation"),
    ("workload", "logic netlist read sim"),
    ("placement", "netlist read sim::split_mix sim::uniform"),
    ("verify", "logic netlist read write sim workload placement"),
    (
        "analysis",
        "logic netlist read::sdc sim timing radiation transient workload placement verify",
    ),
    (
        "campaign",
        "logic netlist read::data sim timing radiation transient workload placement verify analysis",
    ),
    ("characterize", "netlist read timing radiation transient analysis"),
    (
        "config",
        "netlist read::data sim::SimdPath radiation workload analysis campaign characterize",
    ),
    ("compare", "sim::PAGE analysis campaign::result campaign::CampaignOptions"),
    (
        "explain",
        "logic netlist read write sim timing radiation::Kind transient workload verify analysis campaign",
    ),
    (
        "harden",
        "logic netlist read write timing map sim radiation workload verify analysis campaign",
    ),
    ("synth", "logic netlist read write map sim workload verify analysis harden"),
    (
        "stored",
        "netlist read::data analysis::result campaign::result compare harden::result synth::result",
    ),
    (
        "reliability",
        "logic netlist read::data sim::split_mix radiation analysis campaign::result stored",
    ),
    (
        "report",
        "analysis::result analysis::Estimate netlist::COPY_MARK compare explain::result harden::result harden::Hardened synth::result \
         verify::result netlist::library::list netlist::InputFile netlist::ROUTING write::Format write::conversion \
         radiation::Weibull analysis::Method analysis::Start analysis::Strike analysis::Weight \
         synth::COMMON_LIMIT synth::Basis synth::Form synth::formula stored reliability::Unit \
         reliability::cell_rate reliability::summary campaign::result analysis::share_interval",
    ),
    ("cluster", "netlist analysis campaign report::ReportFormat"),
    ("fuzzing", "netlist read workload verify analysis synth report"),
];

/// What every module may use. The macro is `base`'s.
const BASE: [&str; 2] = ["base", "message"];

#[test]
fn the_table_has_no_cycle() {
    for (at, (module, allowed)) in MAY_USE.iter().enumerate() {
        for used in allowed.split_whitespace().map(first_name) {
            let is_above = MAY_USE[..at].iter().any(|row| row.0 == used);
            assert!(is_above, "the row of `{module}` names `{used}`, which is not above it");
        }
    }
}

#[test]
fn each_module_uses_only_what_the_table_allows() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let exports = exports(&fs::read_to_string(root.join("lib.rs")).unwrap());
    let (mut faults, mut seen) = (Vec::new(), BTreeSet::new());
    for (file, code) in modules(&root.join("lib.rs")).into_iter().skip(1) {
        let file = file.strip_prefix(&root).unwrap().with_extension("");
        let module = file.iter().next().unwrap().to_str().unwrap();
        let depth = file.iter().filter(|&name| name != "mod").count();
        for path in paths(&code, &vec!["super"; depth].join("::")).chain(paths(&code, "crate")) {
            let name = first_name(&path);
            let path = exports.get(name).map_or(path.clone(), |to| path.replacen(name, to, 1));
            if !is_allowed(module, &path) {
                faults.push(format!("src/{}.rs uses {path}", file.display()));
            }
        }
        seen.insert(module.to_owned());
    }

    assert!(faults.is_empty(), "move the item down, or else widen `MAY_USE`: {faults:#?}");
    assert_eq!(seen, MAY_USE.iter().map(|row| row.0.to_owned()).collect());
}

#[test]
fn an_import_is_found_however_it_is_written() {
    let code = "use crate::{a::{self, B as C},\n d::*}; fn f() { crate::e::g(crate::H) }";
    assert!(paths(code, "crate").eq(["a::self", "a::B", "d::*", "e::g", "H"]));
    let exports = exports("pub use a::{B, c as d};\npub use read::read;\n");
    assert!(exports.values().eq(["a::B", "a::c"]) && exports.keys().eq(["B", "d"]));
    assert!(is_allowed("report", "verify::result::Effect") && is_allowed("logic", "base::units"));
    for (module, path) in [("report", "verify::results"), ("netlist", "read"), ("base", "logic")] {
        assert!(!is_allowed(module, path), "{module} may use {path}");
    }
}

fn first_name(path: &str) -> &str {
    path.split("::").next().unwrap()
}

fn is_allowed(module: &str, path: &str) -> bool {
    let Some(at) = MAY_USE.iter().position(|row| row.0 == module) else { return false };
    let allowed = MAY_USE[at].1.split_whitespace().chain(BASE);
    allowed.chain([module]).any(|start| format!("{path}::").starts_with(&format!("{start}::")))
}

/// The module in `file` and all below it, each with its code but for comments and tests.
fn modules(file: &Path) -> Vec<(PathBuf, String)> {
    let text = fs::read_to_string(file).unwrap();
    let mut lines = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    let (mut code, mut below) = (String::new(), Vec::new());
    while let Some(line) = lines.next() {
        if line == "#[cfg(test)]" {
            // The item ends on its only line, or at a brace in the first column.
            lines.find(|line| !line.starts_with(' ') && line.ends_with([';', '}']));
            continue;
        }
        if let [.., "mod", name] = line.split(' ').collect::<Vec<_>>()[..]
            && let Some(name) = name.strip_suffix(';')
        {
            let is_root = file.ends_with("mod.rs") || file.ends_with("lib.rs");
            let folder = if is_root { file.with_file_name("") } else { file.with_extension("") };
            let mut places = [format!("{name}.rs"), format!("{name}/mod.rs")].into_iter();
            below
                .extend(modules(&folder.join(places.find(|at| folder.join(at).exists()).unwrap())));
        }
        code.extend([line, "\n"]);
    }
    [(file.to_owned(), code)].into_iter().chain(below).collect()
}

/// The path behind each name that `lib.rs` exports. One that is also a module's stands for that.
fn exports(code: &str) -> BTreeMap<String, String> {
    let trees = code.split("pub use ").skip(1).flat_map(|mut rest| tree(&mut rest));
    trees.filter(|(name, _)| MAY_USE.iter().all(|row| row.0 != name)).collect()
}

/// The paths in `code` that start with `root`, without it.
fn paths(code: &str, root: &str) -> impl Iterator<Item = String> + use<> {
    let rests = code.split(&format!("{root}::")).skip(1).collect::<Vec<_>>();
    let leaves: Vec<_> = rests.into_iter().flat_map(|mut rest| tree(&mut rest)).collect();
    leaves.into_iter().map(|(_, path)| path)
}

/// Takes a path, or a tree of paths, off `text`. Gives each leaf's name and its path.
fn tree(text: &mut &str) -> Vec<(String, String)> {
    if take(text, "{") {
        let mut leaves = Vec::new();
        while !take(text, "}") && !text.is_empty() {
            leaves.extend(tree(text));
            take(text, ",");
        }
        return leaves;
    }
    let first = word(text);
    if take(text, "::") {
        tree(text).into_iter().map(|(name, rest)| (name, format!("{first}::{rest}"))).collect()
    } else {
        vec![(if take(text, "as ") { word(text) } else { first.clone() }, first)]
    }
}

fn take(text: &mut &str, sign: &str) -> bool {
    *text = text.trim_start();
    text.strip_prefix(sign).map(|rest| *text = rest).is_some()
}

/// Takes a name, or else one character.
fn word(text: &mut &str) -> String {
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    let (word, rest) = text.split_at(end.max(1).min(text.len()));
    *text = rest;
    word.to_owned()
}
