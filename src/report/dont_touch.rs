//! The Tcl script that keeps later tools from merging copies or replacing hardened cells.

/// `text` with a backslash before each character that `is_special`.
fn escaped(text: &str, is_special: impl Fn(char) -> bool) -> String {
    text.chars().flat_map(|c| is_special(c).then_some('\\').into_iter().chain([c])).collect()
}

/// The script for instances that are each given as their names from the top.
pub fn dont_touch_script(paths: &[Vec<String>]) -> String {
    let line = |names: &Vec<String>| {
        // A name is escaped once as a pattern of `get_cells`, and again as a word of Tcl.
        let names: Vec<_> =
            names.iter().map(|name| escaped(name, |c| "[]/\\".contains(c))).collect();
        let word = escaped(&names.join("/"), |c| !c.is_ascii_alphanumeric() && !"_./".contains(c));
        format!("set_dont_touch [get_cells [list {word}]]\n")
    };
    let heading =
        "# Written by ionsight harden. Source it before any optimization of the netlist.\n";
    heading.to_owned() + &paths.iter().map(line).collect::<String>()
}
