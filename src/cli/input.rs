//! The flags of every command that reads a netlist.

use std::path::{Path, PathBuf};

use crate::{Driver, Netlist, ReadOptions, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadFlags {
    /// The top module, if the files leave a choice
    #[arg(long, value_name = "MODULE")]
    pub top: Option<String>,
    /// A Liberty file that defines the cells, gzipped or not; repeat the flag for several
    #[arg(long, value_name = "LIB")]
    pub liberty: Vec<PathBuf>,
    /// Take a module or cell as a black box: its outputs are sources and its inputs endpoints
    #[arg(long, value_name = "CELL")]
    pub black_box: Vec<String>,
    /// Make a net a source and its driver an endpoint, to open a loop or settle a floating net
    #[arg(long, value_name = "NET")]
    pub cut: Vec<String>,
    /// Choose the driver of an input port that a cell also drives
    #[arg(long, value_name = "NET=port|cell", value_parser = driver)]
    pub driver: Vec<(String, Driver)>,
}

fn driver(text: &str) -> Result<(String, Driver), &'static str> {
    match text.rsplit_once('=') {
        Some((net, "port")) => Ok((net.to_owned(), Driver::Port)),
        Some((net, "cell")) => Ok((net.to_owned(), Driver::Cell)),
        _ => Err("write NET=port or NET=cell"),
    }
}

impl ReadFlags {
    /// `files` and the libraries: everything that no output may replace.
    pub fn inputs(&self, files: &[impl AsRef<Path>]) -> Vec<PathBuf> {
        files.iter().map(|file| file.as_ref().to_owned()).chain(self.liberty.clone()).collect()
    }

    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            top: self.top.clone(),
            cut: self.cut.clone(),
            drivers: self.driver.clone(),
            black_boxes: self.black_box.clone(),
            liberty: self.liberty.clone(),
            editable: false,
        }
    }

    /// Reads a design to be measured or checked, and shows the warnings.
    pub fn read(&self, files: &[impl AsRef<Path>]) -> Result<Netlist> {
        let netlist = self.read_any(files)?;
        netlist.require_logic()?;
        Ok(netlist)
    }

    /// The same for any design, even one of black boxes alone.
    pub fn read_any(&self, files: &[impl AsRef<Path>]) -> Result<Netlist> {
        let netlist = crate::read(files, &self.options())?;
        netlist.warnings().iter().for_each(|warning| super::warn(warning));
        Ok(netlist)
    }
}
