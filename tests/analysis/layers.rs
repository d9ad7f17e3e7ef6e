//! Keeps the files and folders of `src/analysis` free of import cycles.
//!
//! Within each folder, its `mod.rs`, its other files and its subfolders are the parts. A folder
//! uses whatever a file inside it uses. A name that comes through a `mod.rs` is a use of that file.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The path of a module below `analysis`.
type Module = Vec<String>;

#[test]
fn analysis_has_no_import_cycle() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut modules = BTreeMap::new();
    load(&src.join("analysis"), &Module::new(), &mut modules);
    assert!(modules.len() > 20, "the sources were not found");
    // What the crate root takes from `analysis`, a file could import by way of `crate::`.
    let root = fs::read_to_string(src.join("lib.rs")).unwrap();
    let exported = paths(&root).into_iter().filter(|path| path.iter().any(|it| it == "analysis"));
    let exported = exported.filter_map(|mut path| path.pop()).collect();
    assert_eq!(cycles(&modules, &exported), [""; 0], "move what they share into a file of its own");
}

#[test]
fn a_cycle_is_found_however_it_is_written() {
    let find = |files: &[(&str, &str)]| {
        let module = |name: &str| name.split_whitespace().map(String::from).collect();
        let modules = files.iter().map(|&(name, code)| (module(name), code.to_owned())).collect();
        cycles(&modules, &BTreeSet::from(["A".to_owned()]))
    };
    let top = ("", "pub use self::a::A;");
    assert!(find(&[top, ("a", "use super::b::B;"), ("b", "// super::a")]).is_empty());
    for code in ["use super::{\n a::{A, C as D},\n};", "f(crate::analysis::a::g)", "use crate::A;"]
    {
        assert!(!find(&[top, ("a", "use super::b::B;"), ("b", code)]).is_empty(), "{code}");
    }
    let folders = [top, ("a", ""), ("a x", "use super::super::b::B;"), ("b", "use super::a::A;")];
    assert_eq!(find(&folders), ["analysis/a", "analysis/b"]);
}

fn load(folder: &Path, parent: &Module, modules: &mut BTreeMap<Module, String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let module = parent.iter().cloned().chain((name != "mod").then_some(name)).collect();
        if path.is_dir() {
            load(&path, &module, modules);
        } else {
            modules.insert(module, fs::read_to_string(path).unwrap());
        }
    }
}

/// The parts that are on a cycle.
fn cycles(modules: &BTreeMap<Module, String>, exported: &BTreeSet<String>) -> Vec<String> {
    let mut uses = BTreeMap::<String, BTreeSet<String>>::new();
    for (from, code) in modules {
        for path in paths(code) {
            let Some(mut to) = resolve(from, &path, modules, exported) else { continue };
            while !modules.contains_key(&to) {
                to.pop();
            }
            let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
            let part = |module: &Module| {
                let name = module.get(shared).map_or("mod.rs", String::as_str);
                let folder: String = module[..shared].iter().map(|it| format!("{it}/")).collect();
                format!("analysis/{folder}{name}")
            };
            if *from != to {
                uses.entry(part(from)).or_default().insert(part(&to));
            }
        }
    }
    let reaches_itself = |part: &&String| {
        let (mut open, mut seen) = (vec![*part], BTreeSet::new());
        while let Some(next) = open.pop() {
            open.extend(uses.get(next).into_iter().flatten().filter(|&used| seen.insert(used)));
        }
        seen.contains(part)
    };
    uses.keys().filter(reaches_itself).cloned().collect()
}

/// `path`, as written in the module `from`, starting from `analysis`. `None` if it leads outside.
fn resolve(
    from: &Module,
    path: &[String],
    modules: &BTreeMap<Module, String>,
    exported: &BTreeSet<String>,
) -> Option<Module> {
    let ups = path.iter().take_while(|name| *name == "super").count();
    match (path[0].as_str(), path.get(1)?) {
        ("crate", name) if name == "analysis" => Some(path[2..].to_vec()),
        ("crate", name) => exported.contains(name).then(Module::new),
        ("self", _) => Some([from, &path[1..]].concat()),
        ("super", _) => Some([&from[..from.len().checked_sub(ups)?], &path[ups..]].concat()),
        _ => Some([from, &path[..1]].concat()).filter(|child| modules.contains_key(child)),
    }
}

/// Every path in `code`, with groups in braces spelled out. Comments and unit tests are left out.
fn paths(code: &str) -> Vec<Vec<String>> {
    let lines = code.lines().take_while(|line| *line != "#[cfg(test)]");
    let code = lines.map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join(" ");
    let (mut found, mut path, mut groups) = (Vec::new(), Vec::new(), Vec::<Vec<String>>::new());
    let code = code.replace("::{", "«").replace("::", "·");
    for piece in code.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_') {
        let name = piece.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_');
        path.extend((!name.is_empty()).then(|| name.to_owned()));
        if piece.ends_with('«') {
            let outer = groups.last().cloned().unwrap_or_default();
            groups.push([outer, std::mem::take(&mut path)].concat());
        } else if !piece.ends_with('·') && !path.is_empty() {
            let outer = groups.last().cloned().unwrap_or_default();
            found.push([outer, std::mem::take(&mut path)].concat());
        }
        if piece.ends_with('}') {
            groups.pop();
        }
    }
    found
}
