//! Writes a netlist in another format, and reports what that changed.

use std::path::PathBuf;

use serde::Serialize;

use super::{Format, render};
use crate::netlist::Direction;
use crate::{Netlist, Result};

/// What [`convert`] writes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// The format. The default is the one that the extension of `output` names.
    pub format: Option<Format>,
    /// Where the caller will put the text. The result records this path; no file is written.
    pub output: PathBuf,
}

/// A netlist in another format. It serializes as the JSON report of `ionsight convert`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Conversion {
    /// The version of the JSON layout.
    pub schema: u32,
    /// The version of ionsight.
    pub version: &'static str,
    /// The name of the top module.
    pub name: String,
    /// The path that the options gave.
    pub output: String,
    /// The format of `text`.
    pub format: Format,
    /// The input bits of the design that was read.
    pub inputs: usize,
    /// Its output bits.
    pub outputs: usize,
    /// Its stored bits.
    pub registers: usize,
    /// Its gates.
    pub gates_read: usize,
    /// The gates in `text`, with those that the format forced on it.
    pub gates_written: usize,
    /// What the reading skipped or assumed, followed by `changes`.
    pub notes: Vec<String>,
    /// Each way in which `text` differs from the netlist.
    #[serde(skip)]
    pub changes: Vec<String>,
    /// The content of the new file.
    #[serde(skip)]
    pub text: String,
}

/// Writes `netlist` as Verilog, BLIF, `.bench` or DOT.
///
/// ```
/// let netlist = ionsight::read(&["netlists/counter.v"], &Default::default())?;
/// let mut options = ionsight::ConvertOptions::default();
/// options.format = Some(ionsight::NetlistFormat::Blif);
/// let conversion = ionsight::convert(&netlist, &options)?;
/// assert!(conversion.text.contains(".model counter"));
/// # Ok::<(), ionsight::Error>(())
/// ```
///
/// # Errors
///
/// If the options name no format, or the format cannot hold what the circuit does.
pub fn convert(netlist: &Netlist, options: &ConvertOptions) -> Result<Conversion> {
    let format = options.format.map_or_else(|| Format::of_path(&options.output), Ok)?;
    let written = render(netlist, format)?;
    Ok(Conversion {
        schema: 1,
        version: env!("CARGO_PKG_VERSION"),
        name: netlist.name().to_owned(),
        output: options.output.display().to_string(),
        format,
        inputs: netlist.port_bits(Direction::Input).count(),
        outputs: netlist.port_bits(Direction::Output).count(),
        registers: netlist.registers.len(),
        gates_read: netlist.count_gates(netlist.gates()),
        gates_written: written.gates,
        notes: netlist.notes.iter().chain(&written.notes).cloned().collect(),
        changes: written.notes,
        text: written.text,
    })
}
