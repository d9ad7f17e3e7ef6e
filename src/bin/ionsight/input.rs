//! The flags of every command that reads a netlist.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::caller;
use super::settings_file::{Applied, fill};
use ionsight::config::{describe, parse_driver};
use ionsight::{Driver, Netlist, Opt, ReadOptions, Result, Settings};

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
    /// The design in `files`, with the reading that these flags and the settings file ask for. The
    /// file's other values go into `settings`.
    pub fn input(
        &self,
        files: &[impl AsRef<Path>],
        file: Option<&Applied>,
        settings: &mut Settings,
    ) -> Result<Input> {
        let mut options = ReadOptions::default();
        options.top = self.top.clone();
        options.cut = self.cut.clone();
        options.drivers = self.driver.clone();
        options.black_boxes = self.black_box.clone();
        options.liberty = self.liberty.clone();
        fill(file, &mut options, settings)?;
        let files: Vec<_> = files.iter().map(|file| file.as_ref().to_owned()).collect();
        let mut input =
            Input { all_paths: [&files[..], &options.liberty].concat(), files, options };
        caller::design().map(|design| design.stand_for(&mut input)).transpose()?;
        Ok(input)
    }
}

/// A design that is yet to be read.
pub struct Input {
    pub files: Vec<PathBuf>,
    pub options: ReadOptions,
    /// Every file that the command reads. No output may replace any of them.
    pub all_paths: Vec<PathBuf>,
}

impl Input {
    /// Reads a design to be measured or checked, and shows the warnings.
    pub fn read(&self) -> Result<Arc<Netlist>> {
        let netlist = self.read_any()?;
        netlist.require_logic()?;
        Ok(netlist)
    }

    /// As [`Self::read`], but accepts a design that has only black boxes.
    pub fn read_any(&self) -> Result<Arc<Netlist>> {
        if let Some(design) = caller::design() {
            return design.netlist(self.options.editable);
        }
        let netlist = ionsight::read(&self.files, &self.options)?;
        super::warn_all(netlist.warnings());
        Ok(netlist.into())
    }
}
