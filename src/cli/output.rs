//! Where results go: standard output, or a file that appears whole or not at all.

mod batch;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub use self::batch::Batch;
use super::scratch::Scratch;
use crate::{Error, ErrorKind, Result};

/// The settings file and the files that it names, whether or not this command reads them.
static PROTECTED: OnceLock<Vec<PathBuf>> = OnceLock::new();

/// Keeps every [`Destination`] of this process off the files of its settings.
pub fn protect(files: Vec<PathBuf>) {
    PROTECTED.get_or_init(|| files);
}

/// A buffered stream to a [`Destination`].
pub type Stream<'a> = BufWriter<&'a mut dyn Write>;

/// A place for output, checked before the work starts so that a long run is not lost at its end.
pub enum Destination {
    Stdout,
    /// A pipe or a device, which must be written to and not replaced.
    Special(PathBuf),
    File(PathBuf),
}

impl Destination {
    /// The file at `path`, unless it is one of `inputs`; without a path or for `-`, standard output.
    pub fn new(path: Option<&Path>, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != "-") else { return Ok(Self::Stdout) };
        let resolved = fs::canonicalize(path).ok();
        let is_input = |input: &Path| fs::canonicalize(input).ok() == resolved;
        if resolved.is_some() && inputs.iter().any(|input| is_input(input.as_ref())) {
            let cause = format!("the output {} is also an input", path.display());
            return Err(Error::new(ErrorKind::Options, cause, "give `-o` another name"));
        }
        if resolved.is_some() && PROTECTED.get().into_iter().flatten().any(|file| is_input(file)) {
            let name = path.display();
            let cause = format!("the output {name} is the settings file, or a file that it names");
            return Err(Error::new(ErrorKind::Options, cause, "give the output another name"));
        }
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => {
                Err(unwritable(path, &io::ErrorKind::IsADirectory.into()))
            }
            Ok(found) if !found.is_file() => Ok(Self::Special(path.to_owned())),
            Err(error) if error.kind() != io::ErrorKind::NotFound || !ends_in_name(path) => {
                Err(unwritable(path, &error))
            }
            _ => {
                // Through a symbolic link, it is the target that is replaced.
                let target = resolved.unwrap_or_else(|| path.to_owned());
                Scratch::beside(&target).map_err(|error| unwritable(path, &error))?;
                Ok(Self::File(target))
            }
        }
    }

    /// Delivers what `content` writes. A reader that closes the pipe early is no error.
    pub fn write(&self, content: impl FnOnce(&mut Stream) -> io::Result<()>) -> Result<()> {
        let send = |out: &mut dyn Write| deliver(out, content);
        let (path, outcome) = match self {
            Self::Stdout => (Path::new("standard output"), send(&mut io::stdout().lock())),
            Self::Special(path) => (&**path, File::create(path).and_then(|mut out| send(&mut out))),
            Self::File(path) => (&**path, staged(path, send).and_then(|new| new.persist(path))),
        };
        match outcome {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(unwritable(path, &error))
            }
            _ => Ok(()),
        }
    }
}

/// Whether a file could have this path, unlike `results/`.
fn ends_in_name(path: &Path) -> bool {
    let bytes = path.as_os_str().as_encoded_bytes();
    path.file_name().is_some_and(|name| bytes.ends_with(name.as_encoded_bytes()))
}

fn deliver(
    out: &mut dyn Write,
    content: impl FnOnce(&mut Stream) -> io::Result<()>,
) -> io::Result<()> {
    let mut stream = BufWriter::with_capacity(1 << 16, out);
    content(&mut stream)?;
    stream.flush()
}

/// The whole file that is to take the place of `path`.
fn staged(path: &Path, send: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Scratch> {
    let scratch = Scratch::beside(path)?;
    send(&mut scratch.file())?;
    if let Ok(old) = fs::metadata(path) {
        scratch.file().set_permissions(old.permissions())?;
    }
    Ok(scratch)
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::new(
        ErrorKind::Options,
        format!("cannot write {}: {error}", path.display()),
        "give `-o` a file in a folder that exists, is writable and has room",
    )
}
