//! The hardened netlist in each format that can hold library cells.

use std::path::Path;

use super::result::Hardening;
use super::{Hardened, prove};
use crate::{Error, ErrorKind, Monitor, NetlistFormat, Opt, Result, message, read, write};

/// A hardened netlist as the content of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The content.
    pub text: String,
    /// The report, which names that file and notes what its format cannot hold.
    pub report: Hardening,
}

impl Hardened {
    /// Checks that a hardened netlist can be written in `format`, as can be done before the search.
    ///
    /// # Errors
    ///
    /// Unless it is Verilog, which keeps the hierarchy and the attributes, or BLIF, which is flat.
    pub fn check_format(format: NetlistFormat) -> Result<()> {
        if matches!(format, NetlistFormat::Verilog | NetlistFormat::Blif) {
            return Ok(());
        }
        let cause = format!("{} has no library cells", format.name());
        let remedy = message!["give ", Opt::Output, " a name that ends in .v or .blif"];
        Err(Error::new(ErrorKind::Unsupported, cause, remedy))
    }

    /// The netlist in `format`, and the report for a file of it at `path`. Nothing is written.
    ///
    /// # Errors
    ///
    /// If the format cannot hold the design, or the BLIF does not read back as an equivalent netlist.
    pub fn export(&self, format: NetlistFormat, path: impl AsRef<Path>) -> Result<Export> {
        Self::check_format(format)?;
        let (mut report, path) = (self.report.clone(), path.as_ref().display().to_string());
        let is_verilog = format == NetlistFormat::Verilog;
        // The line numbers of the analysis are those of the Verilog.
        report.analysis.built_from(&report.files, is_verilog.then_some(&path));
        report.output = Some(path);
        if is_verilog {
            return Ok(Export { text: self.verilog.clone(), report });
        }
        let flat = write::render(&self.netlist, format)?;
        let library = self.netlist.library.as_ref();
        let again = read::again("hardened.blif", &flat.text, &flat.reading, library)?;
        prove(&self.netlist, &again, &Monitor::default())?;
        report.notes.extend(flat.notes);
        report.name_map.clear();
        Ok(Export { text: flat.text, report })
    }
}
