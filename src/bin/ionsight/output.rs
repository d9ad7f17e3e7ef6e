//! Where results go: standard output, or a file that appears whole or not at all.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub use ionsight::output::Stream;
use ionsight::output::{OutputFile, is_among, write_stream};
use ionsight::{Error, ErrorKind, Result};

/// The settings file and the files that it names, whether or not this command reads them.
static PROTECTED: OnceLock<Vec<PathBuf>> = OnceLock::new();

/// Makes every later [`Destination`] refuse these files.
pub fn protect(files: Vec<PathBuf>) {
    PROTECTED.get_or_init(|| files);
}

/// A place for output that was checked before the work started.
pub enum Destination {
    Stdout,
    /// A pipe or a device.
    Special(OutputFile),
    File(OutputFile),
}

impl Destination {
    /// The file at `path`, which must be none of `inputs`. No path, or `-`, is standard output.
    pub fn new(path: Option<&Path>, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != "-") else { return Ok(Self::Stdout) };
        if PROTECTED.get().is_some_and(|files| is_among(path, files)) && !is_among(path, inputs) {
            let name = path.display();
            let cause = format!("the output {name} is the settings file, or a file that it names");
            return Err(Error::new(ErrorKind::Options, cause, "give the output another name"));
        }
        let file = OutputFile::new(path, inputs)?;
        Ok(if file.is_stream() { Self::Special(file) } else { Self::File(file) })
    }

    /// Delivers what `content` writes.
    pub fn write(&self, content: impl FnOnce(&mut Stream) -> io::Result<()>) -> Result<()> {
        match self {
            Self::Stdout => {
                write_stream(Path::new("standard output"), &mut io::stdout().lock(), content)
            }
            Self::Special(file) | Self::File(file) => file.write(content),
        }
    }
}

/// The library's batch of files, which also takes standard output and writes that at once.
#[derive(Default)]
pub struct Batch(ionsight::output::Batch);

impl Batch {
    pub fn write(
        &mut self,
        destination: &Destination,
        content: impl FnOnce(&mut Stream) -> io::Result<()>,
    ) -> Result<()> {
        match destination {
            Destination::File(file) => self.0.write(file, content),
            _ => destination.write(content),
        }
    }

    pub fn remove(&mut self, path: &Path) {
        self.0.remove(path);
    }

    pub fn commit(self) -> Result<()> {
        self.0.commit()
    }
}
