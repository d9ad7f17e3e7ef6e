//! Changes a name as little as a file's syntax needs, and knows the names of supplies.

use std::borrow::Cow;

/// In BLIF, marks a buffer cell that stands for an alias. Its value is the name of the cell.
pub const ALIAS_ATTRIBUTE: &str = "ionsight_alias";
/// In BLIF, followed by the name of an output pin, gives the value at which that pin starts.
pub const START_ATTRIBUTE: &str = "ionsight_start_";

/// `name` as one word: with an underscore for white space, control characters and those `banned`.
pub fn word<'a>(name: &'a str, banned: &str) -> Cow<'a, str> {
    let is_banned = |c: char| c.is_whitespace() || c.is_control() || banned.contains(c);
    match name {
        "" => "_".into(),
        _ if name.contains(is_banned) => name.replace(is_banned, "_").into(),
        _ => name.into(),
    }
}

/// `name` as Verilog can hold it, if need be escaped.
pub fn verilog(name: &str) -> Cow<'_, str> {
    // Preprocessors expand a macro even inside an escaped name.
    word(name, "`")
}

/// The level of a port that is named like a supply.
pub fn supply_level(name: &str) -> Option<bool> {
    let starts =
        |names: &[&str]| names.iter().any(|start| name.to_ascii_lowercase().starts_with(start));
    let is_power = starts(&["vdd", "vcc", "vpwr", "vpb", "vnw"]);
    (is_power || starts(&["vss", "gnd", "vgnd", "vnb", "vpw"])).then_some(is_power)
}
