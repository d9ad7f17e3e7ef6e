//! A design that a caller has had read once, for many commands.

#![allow(dead_code, reason = "only the Python module reads one")]

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use super::caller;
use super::input::{Input, ReadFlags};
use super::settings_file::ConfigFlags;
use ionsight::{Error, ErrorKind, Netlist, Result, Settings};

/// Where a file really is, its size, and when it last changed.
type Stamp = Option<(PathBuf, u64, SystemTime)>;

fn stamp(path: &Path) -> Stamp {
    let about = path.metadata().ok()?;
    Some((path.canonicalize().ok()?, about.len(), about.modified().ok()?))
}

pub struct Design {
    input: Input,
    stamps: Vec<Stamp>,
    netlist: Arc<Netlist>,
    /// It takes much more memory, so it is read when a command first needs it.
    editable: OnceLock<Arc<Netlist>>,
}

impl Design {
    /// Fails unless `input` asks for the same reading. No output may then replace this design's files.
    pub fn stand_for(&self, input: &mut Input) -> Result<()> {
        if input.options != self.input.options {
            let cause = "the netlist was read with other libraries, or other options of reading";
            let remedy = "give those, and any settings file that has them, to `read`";
            return Err(Error::new(ErrorKind::Mismatch, cause, remedy));
        }
        input.all_paths.extend(self.stamps.iter().flatten().map(|stamp| stamp.0.clone()));
        Ok(())
    }

    /// Fails if to read the files again could give another design.
    pub fn check_files(&self) -> Result<()> {
        let mut files = self.input.all_paths.iter().zip(&self.stamps);
        let Some((path, _)) = files.find(|(path, old)| stamp(path) != **old) else { return Ok(()) };
        let cause = format!("this command reads {} again, and that has changed", path.display());
        Err(Error::new(ErrorKind::Mismatch, cause, "call `read` again").in_file(path))
    }

    pub fn netlist(&self, editable: bool) -> Result<Arc<Netlist>> {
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
        let stamps = input.all_paths.iter().map(|path| stamp(path)).collect();
        let design =
            Design { netlist: input.read_any()?, input, stamps, editable: OnceLock::new() };
        caller::with(|caller| caller.design = Some(design.into()));
        Ok(ExitCode::SUCCESS)
    })
}
