//! Writes a netlist as Verilog, BLIF, `.bench` or DOT.
//!
//! The writers share a [`Naming`] of ports and nets, and [`Notes`] on what the format could not
//! hold. Each writes its ports, its registers, the instances that `cells` chooses, and then one
//! statement for each remaining node. `wires` tells which nodes share a net or need none.
//!
//! `conversion` is the public call. `verilog`, `blif`, `bench` and `dot` each write one format;
//! BLIF and `.bench` share `scalar`. `cover` spells a function as rows, `split` breaks up one that
//! is too wide for a statement, and `tri_state` handles formats that have no tri-state driver.

mod bench;
mod blif;
mod cells;
pub mod conversion;
mod cover;
mod dot;
#[cfg(test)]
pub(crate) mod mapped_tests;
mod naming;
mod notes;
#[cfg(test)]
pub(crate) mod random;
mod scalar;
mod split;
#[cfg(test)]
pub(crate) mod tests;
mod tri_state;
mod verilog;
mod wires;

use std::path::Path;

pub use naming::{Naming, legal};
use notes::Notes;
pub use verilog::{identifier, modules};

use crate::{Error, ErrorKind, Netlist, Opt, ReadOptions, Result, message};

/// A format that a netlist can be written in.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
    serde::Serialize,
    serde::Deserialize,
    schemars::JsonSchema,
)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs)] // A variant's documentation would become part of the help and the schemas.
pub enum Format {
    Verilog,
    Blif,
    Bench,
    Dot,
}

impl Format {
    /// The formats that can be read back.
    pub(crate) const READABLE: [Self; 3] = [Self::Verilog, Self::Blif, Self::Bench];

    /// The format that the extension of `path` names.
    pub fn of_path(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let extension = if extension == "sv" || extension == "vg" { "v".into() } else { extension };
        let mut all = Self::READABLE.into_iter().chain([Self::Dot]);
        all.find(|format| extension == format.extension()).ok_or_else(|| {
            let cause = format!("the name {} does not tell which format to write", path.display());
            let endings = " a name that ends in .v, .blif, .bench or .dot, or add ";
            let remedy = message!["give ", Opt::Output, endings, Opt::To.with("verilog")];
            Error::new(ErrorKind::Options, cause, remedy)
        })
    }

    /// The name for messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Verilog => "Verilog",
            Self::Blif => "BLIF",
            Self::Bench => ".bench",
            Self::Dot => "DOT",
        }
    }

    /// The usual extension, without its dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Verilog => "v",
            Self::Blif => "blif",
            Self::Bench => "bench",
            Self::Dot => "dot",
        }
    }
}

/// The content of a netlist file.
#[derive(Clone, Debug)]
pub struct Written {
    pub text: String,
    /// Each way in which the text differs from the netlist.
    pub notes: Vec<String>,
    /// The gates in the text, with those that the format forced on it.
    pub gates: usize,
    /// The options, besides the library, with which the text reads back as the same circuit.
    pub reading: ReadOptions,
}

/// The text of `netlist` in `format`, or an error if that would change what the circuit does.
pub fn render(netlist: &Netlist, format: Format) -> Result<Written> {
    tri_state::check(netlist, format)?;
    let mut out = Text::default();
    let mut notes = Notes::new(format);
    match format {
        Format::Verilog => verilog::write(netlist, &mut out, &mut notes),
        Format::Blif => blif::write(netlist, &mut out, &mut notes)?,
        Format::Bench => bench::write(netlist, &mut out, &mut notes)?,
        Format::Dot => dot::write(netlist, &mut out, &mut notes),
    }
    Ok(Written { text: out.text, gates: out.gates, notes: notes.lines(), reading: notes.reading })
}

/// The refusal of a circuit that only Verilog can hold.
fn needs_verilog(cause: String) -> Error {
    let remedy = message!["write Verilog: give ", Opt::Output, " a name that ends in .v"];
    Error::new(ErrorKind::Unsupported, cause, remedy)
}

/// A file that is being written.
#[derive(Default)]
struct Text {
    text: String,
    gates: usize,
}

impl Text {
    /// The column after which a list goes on in a new line.
    const WIDTH: usize = 100;

    fn line(&mut self, line: impl std::fmt::Display) {
        use std::fmt::Write;
        writeln!(self.text, "{line}").expect("writing to a string cannot fail");
    }

    /// Writes a statement that is one gate.
    fn gate(&mut self, line: impl std::fmt::Display) {
        self.gates += 1;
        self.line(line);
    }

    /// `items` with `separator` between them, or `wrap` where the line is full.
    fn wrapped(items: impl IntoIterator<Item: AsRef<str>>, separator: &str, wrap: &str) -> String {
        let (mut list, mut line_start) = (String::new(), 0);
        for item in items {
            if list.len() > line_start
                && list.len() - line_start + item.as_ref().len() > Self::WIDTH - 20
            {
                list += wrap;
                line_start = list.len();
            } else if !list.is_empty() {
                list += separator;
            }
            list += item.as_ref();
        }
        list
    }
}
