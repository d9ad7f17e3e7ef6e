//! The files that go with a hardened netlist: the don't-touch script, and the name map.

use rustc_hash::FxHashSet;

use super::csv::csv_text;
use crate::Hardened;
use crate::harden::result::{CopiedModule, Hardening};

const BEFORE_REGISTERS: &str = "\
# The pins of registers stay free, so that a clock tree can be built.
set ionsight_registers {}
";
const AFTER_REGISTERS: &str = "\
if {[llength [info commands set_size_only]]} {
  foreach ionsight_register $ionsight_registers { set_size_only $ionsight_register }
}
";

/// The command that finds an instance. No character of its names can close the braces around them.
fn get_cells(names: &[String]) -> String {
    let spelt = |c: char| match c {
        '[' | ']' | '/' | '\\' => format!("\\{c}"),
        '{' | '}' | '"' | '*' => "?".to_owned(),
        _ => c.to_string(),
    };
    let names: Vec<String> = names.iter().map(|name| name.chars().map(spelt).collect()).collect();
    // The argument is a list, so a space before it changes nothing, and keeps it from being a flag.
    let space = if names[0].starts_with('-') { " " } else { "" };
    format!("[get_cells {{{space}{}}}]", names.join("/"))
}

impl Hardened {
    /// The first line of every don't-touch script, by which a file can be recognized as one.
    pub const SCRIPT_HEADING: &str =
        "# Written by ionsight harden. Source it before any optimization of the netlist.\n";

    /// The Tcl script that keeps later tools from merging copies or replacing hardened cells.
    pub fn dont_touch_script(&self) -> String {
        dont_touch_script(&self.protected, &self.protected_registers)
    }
}

impl Hardening {
    /// The first line of every name map, by which a file can be recognized as one.
    pub const NAME_MAP_HEADING: &str = "instance,module,copy\n";

    /// The instances that got a copy of their module, as CSV.
    pub fn name_map_csv(&self) -> String {
        let mut table = csv::Writer::from_writer(Vec::from(Self::NAME_MAP_HEADING));
        for CopiedModule { instance, module, copy } in &self.name_map {
            let row = [instance, module, copy].map(|name| csv_text(name).into_owned());
            table.write_record(row).expect("a vector takes any bytes");
        }
        String::from_utf8_lossy(&table.into_inner().expect("a vector takes any bytes")).into_owned()
    }
}

/// The script for `all` instances, of which some are `registers`, each as its names from the top.
pub fn dont_touch_script(all: &[Vec<String>], registers: &[Vec<String>]) -> String {
    let clocked: FxHashSet<_> = registers.iter().collect();
    let mut script = Hardened::SCRIPT_HEADING.to_owned();
    for gate in all.iter().filter(|names| !clocked.contains(names)) {
        script += &format!("set_dont_touch {}\n", get_cells(gate));
    }
    if !registers.is_empty() {
        script += BEFORE_REGISTERS;
        for register in registers {
            script += &format!("lappend ionsight_registers {}\n", get_cells(register));
        }
        script += AFTER_REGISTERS;
    }
    script
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_stays_text() {
        let found = super::get_cells(&["-u/1".into(), "}[exit]$x\\".into()]);
        assert_eq!(found, r"[get_cells { -u\/1/?\[exit\]$x\\}]");
    }
}
