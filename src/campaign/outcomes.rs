//! Writes the outcome of each injection as CSV.
//!
//! The rows go to a spool batch by batch, and from there to the user's file once all are known.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::result::Class;
use crate::analysis::shard::hex;
use crate::base::output::OutputFile;
use crate::base::units::significant;
use crate::base::wording::csv_text;
use crate::sim::Half;
use crate::sim::program::Outcome;
use crate::transient::Pulse;
use crate::{Error, ErrorKind, Opt, Result, message};

/// The length and the digest of the rows so far.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Written {
    pub bytes: u64,
    pub sha256: String,
}

/// A file that takes the digest of what is written to it.
struct Spool<W> {
    file: W,
    bytes: u64,
    digest: Sha256,
}

impl<W> Spool<W> {
    fn new(file: W) -> Self {
        Self { file, bytes: 0, digest: Sha256::new() }
    }

    fn written(&self) -> Written {
        Written { bytes: self.bytes, sha256: hex(&self.digest.clone().finalize()) }
    }
}

impl<W: Write> Write for Spool<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.file.write(bytes)?;
        self.digest.update(&bytes[..count]);
        self.bytes += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Which of the optional columns there are.
#[derive(Clone, Copy)]
pub struct Columns {
    pub words: bool,
    pub half: bool,
    pub pulse: bool,
}

/// One row.
pub struct Row<'a> {
    pub site: &'a str,
    pub cycle: u32,
    pub half: Option<Half>,
    pub outcome: &'a Outcome,
    pub class: Class,
    /// For a timed transient, its pulse and the seconds for which some endpoint is wrong.
    pub timed: Option<(Pulse, f64)>,
}

pub struct Outcomes {
    path: PathBuf,
    columns: Columns,
    spool: Spool<File>,
}

/// Checks that `path` can take the outcomes, and is none of `inputs`.
pub fn destination(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<OutputFile> {
    OutputFile::new(path, inputs).map_err(|error| unwritable(path, error.cause()))
}

fn unwritable(path: &Path, cause: &str) -> Error {
    let remedy =
        message!["give ", Opt::Outcomes, " a new file in a folder that is writable and has room"];
    Error::new(ErrorKind::Io, cause.to_owned(), remedy).in_file(path)
}

impl Outcomes {
    /// Starts the rows for the file `path`. They wait at `spool`, or else in a file without a name.
    pub fn create(path: &Path, columns: Columns, spool: Option<&Path>) -> Result<Self> {
        let file = match spool {
            Some(spool) => {
                File::options().read(true).write(true).create(true).truncate(true).open(spool)
            }
            None if destination(path, &[""; 0])?.is_stream() => tempfile::tempfile(),
            None => tempfile::tempfile_in(path.with_file_name(".")),
        };
        let file = file.map_err(|error| failure(path, &error))?;
        let mut outcomes = Self { path: path.to_owned(), columns, spool: Spool::new(file) };
        let [words, half, pulse] = [
            (columns.words, ",words"),
            (columns.half, ",half"),
            (columns.pulse, ",wrong_ps,charge,width"),
        ]
        .map(|(has, name)| if has { name } else { "" });
        let header = format!("site,cycle,output,alarm,state{words},class{half}{pulse}\n");
        outcomes.spool.write_all(header.as_bytes()).map_err(|error| failure(path, &error))?;
        Ok(outcomes)
    }

    /// Goes on after the rows of a checkpoint, if `spool` still has them.
    pub fn resume(path: &Path, columns: Columns, spool: &Path, written: &Written) -> Option<Self> {
        let file = File::options().read(true).write(true).open(spool).ok()?;
        let mut found = Spool::new(io::sink());
        io::copy(&mut (&file).take(written.bytes), &mut found).ok()?;
        (found.written() == *written).then(|| file.set_len(written.bytes).ok())??;
        let spool = Spool { file, bytes: found.bytes, digest: found.digest };
        Some(Self { path: path.to_owned(), columns, spool })
    }

    /// Adds the rows that `rows` shows to its argument.
    pub fn add(
        &mut self,
        rows: impl FnOnce(&mut dyn FnMut(Row) -> csv::Result<()>) -> csv::Result<()>,
    ) -> Result<()> {
        let mut builder = csv::WriterBuilder::new();
        let mut table =
            builder.has_headers(false).buffer_capacity(1 << 16).from_writer(&mut self.spool);
        let columns = self.columns;
        let done = rows(&mut |Row { site, cycle, half, outcome, class, timed }| {
            let [state, words] =
                [outcome.state, outcome.words].map(|is| if is { "yes" } else { "no" });
            let half = half.map_or("", |half| if half == Half::First { "first" } else { "second" });
            let (words, half) = (&[words][..columns.words.into()], &[half][..columns.half.into()]);
            let pulse = columns.pulse.then(|| {
                let [charge, width] = match timed {
                    Some((Pulse::Charge(charge), _)) => {
                        [format!("{}fC", significant(charge * 1e15, 6)), String::new()]
                    }
                    Some((Pulse::Width(width), _)) => {
                        [String::new(), format!("{}ps", significant(width * 1e12, 6))]
                    }
                    _ => Default::default(),
                };
                [timed.map_or(String::new(), |it| significant(it.1 * 1e12, 4)), charge, width]
            });
            let class: &str = class.into();
            table.serialize((
                csv_text(site),
                cycle,
                outcome.output,
                outcome.alarm,
                state,
                words,
                class,
                half,
                pulse.as_ref().map_or(&[][..], |cells| cells),
            ))
        });
        done.map_err(io::Error::from)
            .and_then(|()| table.flush())
            .map_err(|error| failure(&self.path, &error))
    }

    /// Makes the rows so far outlast a crash, and describes them.
    pub fn secure(&self) -> Result<Written> {
        self.spool.file.sync_data().map_err(|error| failure(&self.path, &error))?;
        Ok(self.spool.written())
    }

    /// Gives the user's file its rows.
    pub fn finish(mut self) -> Result<Written> {
        let file = &mut self.spool.file;
        let done = destination(&self.path, &[""; 0])?
            .write(|out| file.rewind().and_then(|()| io::copy(file, out)).map(drop));
        done.map_err(|error| unwritable(&self.path, error.cause()))?;
        Ok(self.spool.written())
    }
}

fn failure(path: &Path, error: &io::Error) -> Error {
    unwritable(path, &format!("cannot write {}: {error}", path.display()))
}

/// Joins the outcomes that shards wrote, each at the first of its places at which it is intact.
pub fn join(parts: &[([PathBuf; 2], Written)], path: &Path) -> Result<()> {
    let mut files = Vec::new();
    for (places, written) in parts {
        let is_intact = |place: &&PathBuf| {
            let mut found = Spool::new(io::sink());
            File::open(place).and_then(|mut file| io::copy(&mut file, &mut found)).is_ok()
                && found.written() == *written
        };
        files.push(places.iter().find(is_intact).ok_or_else(|| {
            let state = if places.iter().any(|place| fs::exists(place).unwrap_or(false)) {
                "are not as it wrote them"
            } else {
                "are missing"
            };
            let cause = format!("the outcomes of a shard, {}, {state}", places[0].display());
            let remedy = message![
                "put that file beside its shard, or run the shard again with its own ",
                Opt::Outcomes
            ];
            Error::new(ErrorKind::Mismatch, cause, remedy)
        })?);
    }
    let done = destination(path, &files)?.write(|out| {
        files.iter().enumerate().try_for_each(|(at, file)| {
            let mut rows = io::BufReader::new(File::open(file)?);
            if at > 0 {
                io::BufRead::skip_until(&mut rows, b'\n')?;
            }
            io::copy(&mut rows, out).map(drop)
        })
    });
    done.map_err(|error| unwritable(path, error.cause()))
}
