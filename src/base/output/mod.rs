//! Writes files whole or not at all, so that an interrupted run leaves the old ones.
//!
//! ```
//! use std::io::Write;
//!
//! use ionsight::output::OutputFile;
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("note.txt");
//! OutputFile::new(&path, &["netlists/alu.v"])?.write(|out| writeln!(out, "done"))?;
//! assert_eq!(std::fs::read_to_string(path)?, "done\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `staged` holds a file until it is complete, and `batch` replaces several files together.
mod batch;
pub(crate) mod staged;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

pub use self::batch::Batch;
use self::staged::StagedFile;
use crate::{Error, ErrorKind, Opt, Result, message};

/// A buffered stream to an output.
pub type Stream<'a> = BufWriter<&'a mut dyn Write>;

/// A file to write. It is checked before the work starts, so that a long run is not lost at its end.
#[derive(Clone, Debug)]
pub struct OutputFile {
    path: PathBuf,
    is_stream: bool,
}

impl OutputFile {
    /// Checks that `path` can be written, and that it is none of `inputs`.
    pub fn new(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        if is_among(path, inputs) {
            let cause = format!("the output {} is also an input", path.display());
            let remedy = message!["give ", Opt::Output, " another name"];
            return Err(Error::new(ErrorKind::Options, cause, remedy).in_file(path));
        }
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => {
                Err(unwritable(path, &io::ErrorKind::IsADirectory.into()))
            }
            Ok(found) if !found.is_file() => Ok(Self { path: path.to_owned(), is_stream: true }),
            Err(error) if error.kind() != io::ErrorKind::NotFound || !ends_in_name(path) => {
                Err(unwritable(path, &error))
            }
            _ => {
                // If the path is a symbolic link, its target is replaced.
                let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
                StagedFile::beside(&target).map_err(|error| unwritable(path, &error))?;
                Ok(Self { path: target, is_stream: false })
            }
        }
    }

    /// Whether it is a pipe or a device, which is written to and not replaced.
    pub fn is_stream(&self) -> bool {
        self.is_stream
    }

    /// Gives the file what `content` writes.
    pub fn write(&self, content: impl FnOnce(&mut Stream) -> io::Result<()>) -> Result<()> {
        let (path, fail) = (&self.path, |error| unwritable(&self.path, &error));
        if self.is_stream {
            return write_stream(path, &mut File::create(path).map_err(fail)?, content);
        }
        self.stage(content).and_then(|staged| staged.persist(path)).map_err(fail)
    }

    /// The complete new file, which has not replaced the old one yet.
    fn stage(&self, content: impl FnOnce(&mut Stream) -> io::Result<()>) -> io::Result<StagedFile> {
        let staged = StagedFile::beside(&self.path)?;
        buffered(&mut staged.file(), content)?;
        if let Ok(old) = fs::metadata(&self.path) {
            staged.file().set_permissions(old.permissions())?;
        }
        Ok(staged)
    }
}

/// Sends what `content` writes to `out`, which errors call `name`. It is no error if the reader
/// closes the pipe early.
pub fn write_stream(
    name: &Path,
    out: &mut dyn Write,
    content: impl FnOnce(&mut Stream) -> io::Result<()>,
) -> Result<()> {
    match buffered(out, content) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(unwritable(name, &error)),
        _ => Ok(()),
    }
}

/// Whether `path` exists and is one of `files`, under any name.
pub fn is_among(path: &Path, files: &[impl AsRef<Path>]) -> bool {
    let Ok(path) = fs::canonicalize(path) else { return false };
    files.iter().any(|file| fs::canonicalize(file).is_ok_and(|file| file == path))
}

/// Whether a file could have this path, unlike `results/`.
fn ends_in_name(path: &Path) -> bool {
    let bytes = path.as_os_str().as_encoded_bytes();
    path.file_name().is_some_and(|name| bytes.ends_with(name.as_encoded_bytes()))
}

fn buffered(
    out: &mut dyn Write,
    content: impl FnOnce(&mut Stream) -> io::Result<()>,
) -> io::Result<()> {
    let mut stream = BufWriter::with_capacity(1 << 16, out);
    content(&mut stream)?;
    stream.flush()
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    let remedy =
        message!["give ", Opt::Output, " a file in a folder that exists, is writable and has room"];
    Error::new(ErrorKind::Io, format!("cannot write {}: {error}", path.display()), remedy)
        .in_file(path)
}
