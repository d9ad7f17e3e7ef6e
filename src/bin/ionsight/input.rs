//! The flags of every command that reads a netlist.

use std::path::{Path, PathBuf};

use ionsight::config::{describe, parse_driver};
use ionsight::{Driver, Netlist, Opt, ReadOptions, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadFlags {
    #[arg(long, help = describe(Opt::Top), value_name = "MODULE")]
    pub top: Option<String>,
    #[arg(long, help = describe(Opt::Liberty), value_name = "LIB")]
    pub liberty: Vec<PathBuf>,
    #[arg(long, help = describe(Opt::BlackBox), value_name = "CELL")]
    pub black_box: Vec<String>,
    #[arg(long, help = describe(Opt::Cut), value_name = "NET")]
    pub cut: Vec<String>,
    #[arg(long, help = describe(Opt::Driver), value_name = "NET=port|cell", value_parser = parse_driver)]
    pub driver: Vec<(String, Driver)>,
}

impl ReadFlags {
    /// `files` and the Liberty files. No output may replace any of them.
    pub fn inputs(&self, files: &[impl AsRef<Path>]) -> Vec<PathBuf> {
        files.iter().map(|file| file.as_ref().to_owned()).chain(self.liberty.clone()).collect()
    }

    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.top = self.top.clone();
        options.cut = self.cut.clone();
        options.drivers = self.driver.clone();
        options.black_boxes = self.black_box.clone();
        options.liberty = self.liberty.clone();
        options
    }

    /// Reads a design to be measured or checked, and shows the warnings.
    pub fn read(&self, files: &[impl AsRef<Path>]) -> Result<Netlist> {
        let netlist = self.read_any(files)?;
        netlist.require_logic()?;
        Ok(netlist)
    }

    /// As [`Self::read`], but accepts a design that has only black boxes.
    pub fn read_any(&self, files: &[impl AsRef<Path>]) -> Result<Netlist> {
        let netlist = ionsight::read(files, &self.options())?;
        netlist.warnings().iter().for_each(|warning| super::warn(warning));
        Ok(netlist)
    }
}
