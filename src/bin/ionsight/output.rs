//! Where results go: standard output, or a file that appears whole or not at all.

use std::cell::OnceCell;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::caller;
use ionsight::output::{Batch, OutputFile, Stream, is_among, write_stream};
use ionsight::{Error, ErrorKind, Result};

/// The inputs of a command that reads no file.
pub const NO_FILES: &[&str] = &[];

thread_local! {
    /// The settings file and the files that it names, whether or not this command reads them.
    static PROTECTED: OnceCell<Vec<PathBuf>> = const { OnceCell::new() };
}

/// Makes every later [`Destination`] refuse these files.
pub fn protect(files: Vec<PathBuf>) {
    PROTECTED.with(|protected| _ = protected.set(files));
}

/// A place for output that was checked before the work started.
pub enum Destination {
    Stdout,
    File(OutputFile),
}

impl Destination {
    /// The file at `path`, which must be none of `inputs`. No path, or `-`, is standard output.
    pub fn new(path: Option<&Path>, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else {
            return Ok(Self::Stdout);
        };
        let is_protected = PROTECTED.with(|files| files.get().is_some_and(|it| is_among(path, it)));
        if is_protected && !is_among(path, inputs) {
            let name = path.display();
            let cause = format!("the output {name} is the settings file, or a file that it names");
            return Err(Error::new(ErrorKind::Options, cause, "give the output another name"));
        }
        OutputFile::new(path, inputs).map(Self::File)
    }

    /// A result that goes to the file at `path` has its checkpoint beside it.
    pub fn checkpoint(&self, path: Option<&Path>) -> Option<PathBuf> {
        let is_file = matches!(self, Self::File(file) if !file.is_stream());
        let mut name = path.filter(|_| is_file)?.as_os_str().to_owned();
        name.push(".checkpoint");
        Some(name.into())
    }

    /// Delivers what `content` writes.
    pub fn write(&self, content: impl FnOnce(&mut Stream) -> io::Result<()>) -> Result<()> {
        // Not every command has a step that heeds the monitor.
        if caller::with(|caller| caller.monitor.is_cancelled()) == Some(true) {
            return Err(Error::new(ErrorKind::Cancelled, "the call was stopped", "make it again"));
        }
        match self {
            Self::Stdout if caller::is_present() => {
                let mut printed = Vec::new();
                write_stream(Path::new("the result"), &mut printed, content)?;
                caller::with(|caller| caller.printed.append(&mut printed));
                Ok(())
            }
            Self::Stdout => {
                write_stream(Path::new("standard output"), &mut io::stdout().lock(), content)
            }
            Self::File(file) => file.write(content),
        }
    }

    pub fn write_text(&self, text: &str) -> Result<()> {
        self.write(|out| out.write_all(text.as_bytes()))
    }

    /// Adds a file to `batch`. Standard output is written at once.
    pub fn write_in(
        &self,
        batch: &mut Batch,
        content: impl FnOnce(&mut Stream) -> io::Result<()>,
    ) -> Result<()> {
        match self {
            Self::Stdout => self.write(content),
            Self::File(file) => batch.write(file, content),
        }
    }
}
