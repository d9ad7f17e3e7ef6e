//! The parameters of an instance, which tell apart black boxes of the same cell.
//!
//! They are kept as a line `NAME VALUE` for each, in the order of the names. The value is a Verilog
//! constant, and a parameter that is given by position has its number for a name.

use super::{InstanceId, Netlist};

/// The text for `parameters`. Each value is a string in quotes, a real number, or bits as in
/// `4'b0011`. Equal settings give equal texts, whichever format they were in.
pub fn lines(parameters: impl IntoIterator<Item = (String, String)>) -> String {
    let line = |(name, value): (String, String)| {
        let word = value.strip_prefix("32'b").and_then(|bits| u32::from_str_radix(bits, 2).ok());
        format!("{name} {}\n", word.map_or(value, |word| word.cast_signed().to_string()))
    };
    // Of two settings of one parameter, the later counts.
    let by_name: std::collections::BTreeMap<_, _> = parameters.into_iter().collect();
    by_name.into_iter().map(line).collect()
}

/// The name of the parameter at `place`, from 0. Such names sort as their places do.
pub fn by_position(place: usize) -> String {
    format!("{place:05}")
}

/// The names and the values in a text that [`lines`] made.
pub fn split(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().filter_map(|line| line.split_once(' '))
}

/// The value of a BLIF `.param` as a Verilog constant.
pub fn from_blif(value: &str) -> String {
    let is_bits = !value.is_empty() && value.chars().all(|digit| "01xz".contains(digit));
    if is_bits { format!("{}'b{value}", value.len()) } else { value.to_owned() }
}

/// A value as a BLIF `.param` has it.
pub fn to_blif(value: &str) -> String {
    match (value.parse::<i32>(), value.split_once("'b")) {
        (Ok(number), _) => format!("{number:032b}"),
        (_, Some((width, bits))) if width.parse::<u32>().is_ok() => bits.to_owned(),
        _ => value.to_owned(),
    }
}

impl Netlist {
    /// The cell of an instance without its parameters: `ram` for `ram#(W=8)`.
    pub(crate) fn declared_cell(&self, id: InstanceId) -> &str {
        let cell = self.instances[id.0 as usize].cell.map_or("", |cell| &self.names[cell]);
        cell.split_once("#(").map_or(cell, |(name, _)| name)
    }

    /// The parameters of a black box as Verilog has them after its cell, with a space before.
    pub(crate) fn parameter_list(&self, id: InstanceId) -> String {
        let each = self.parameters_of(id).map(|(name, value)| match name.parse::<u32>() {
            Ok(_) => value.to_owned(),
            Err(_) => format!(".{name}({value})"),
        });
        let list = Vec::from_iter(each).join(", ");
        if list.is_empty() { list } else { format!(" #({list})") }
    }

    /// The name and the value of each parameter that is set on a black box.
    pub(crate) fn parameters_of(&self, id: InstanceId) -> impl Iterator<Item = (&str, &str)> {
        let text = self.box_parameters.get(&id).map_or("", |&text| &self.names[text]);
        split(text)
    }
}
