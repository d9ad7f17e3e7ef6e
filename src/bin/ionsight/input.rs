//! The flags of every command that reads a netlist.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};

use super::caller;
use super::settings_file::{Applied, ConfigFlags, fill};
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
        Ok(Input { all_paths: [&files[..], &options.liberty].concat(), files, options })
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
        if let Some(design) = caller::with(|caller| caller.design.clone()).flatten() {
            return design.netlist(self.options.editable);
        }
        let netlist = ionsight::read(&self.files, &self.options)?;
        super::warn_all(netlist.warnings());
        Ok(netlist.into())
    }
}

/// A design that a caller has had read, for many commands.
pub struct Design {
    input: Input,
    netlist: Arc<Netlist>,
    /// It takes much more memory, so it is read when a command first needs it.
    editable: OnceLock<Arc<Netlist>>,
}

impl Design {
    fn netlist(&self, editable: bool) -> Result<Arc<Netlist>> {
        if let Some(netlist) = if editable { self.editable.get() } else { Some(&self.netlist) } {
            return Ok(Arc::clone(netlist));
        }
        let mut options = self.input.options.clone();
        options.editable = true;
        let netlist = ionsight::read(&self.input.files, &options)?;
        Ok(Arc::clone(self.editable.get_or_init(|| netlist.into())))
    }
}

/// Runs the command line `read FILE...`, which leaves the design with the caller.
#[allow(dead_code, reason = "only the Python module has this command")]
pub fn read(words: &[OsString]) -> Result<ExitCode> {
    #[derive(clap::Parser)]
    struct Line {
        #[command(subcommand)]
        command: Command,
        #[command(flatten)]
        config: ConfigFlags,
    }
    #[derive(clap::Subcommand)]
    enum Command {
        Read {
            #[arg(required = true, value_name = "FILE")]
            files: Vec<PathBuf>,
            #[command(flatten)]
            flags: ReadFlags,
        },
    }
    super::parsed(words, |Line { command: Command::Read { files, flags }, .. }, file| {
        let input = flags.input(&files, file, &mut Settings::default())?;
        let design = Design { netlist: input.read_any()?, input, editable: OnceLock::new() };
        caller::with(|caller| caller.design = Some(design.into()));
        Ok(ExitCode::SUCCESS)
    })
}
