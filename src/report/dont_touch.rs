//! The Tcl script that keeps later tools from merging copies or replacing hardened cells.

/// `name` as a pattern of `get_cells`. No character of it can close the braces around it.
fn pattern(name: &str) -> String {
    let spelt = |c: char| match c {
        '[' | ']' | '/' => format!("\\{c}"),
        '{' | '}' | '\\' | '"' | '*' => "?".to_owned(),
        _ => c.to_string(),
    };
    name.chars().map(spelt).collect()
}

/// The script for instances that are each given as their names from the top.
pub fn dont_touch_script(paths: &[Vec<String>]) -> String {
    let line = |names: &Vec<String>| {
        let names: Vec<String> = names.iter().map(|name| pattern(name)).collect();
        format!("set_dont_touch [get_cells {{{}}}]\n", names.join("/"))
    };
    let heading = "# Written by ionsight harden. Source it before any optimization of the netlist.";
    format!("{heading}\n{}", paths.iter().map(line).collect::<String>())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_stays_text() {
        let script = super::dont_touch_script(&[vec!["u/1".into(), "}[exit]$x\\".into()]]);
        assert!(
            script.ends_with("\nset_dont_touch [get_cells {u\\/1/?\\[exit\\]$x?}]\n"),
            "{script}"
        );
    }
}
