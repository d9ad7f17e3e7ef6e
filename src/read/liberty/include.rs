//! Puts the text of each file that a Liberty file includes in the place of its `include_file`.

use std::path::{Path, PathBuf};

use super::{located, syntax};
use crate::base::file::{FileKind, InputFile, check_size};
use crate::read::limits::{INCLUDED_FILES, NESTING_DEPTH};
use crate::read::source::{Piece, Source};
use crate::{ErrorKind, Result};

/// The whole text of the library at `path`. Every file that it is made of is added to `files`.
pub fn load(index: u32, path: &Path, files: &mut Vec<InputFile>) -> Result<Source> {
    let (source, file) = Source::load(index, path, FileKind::Liberty)?;
    files.push(file);
    if !source.text.contains("include_file") {
        return Ok(source);
    }
    let whole = Source::new(index, &source.path, String::new());
    let mut joiner = Joiner { whole, lines: 0, files, open: Vec::new(), included: 0 };
    joiner.file(&source, path)?;
    Ok(joiner.whole)
}

struct Joiner<'a> {
    whole: Source,
    /// The number of lines in `whole` so far.
    lines: usize,
    files: &'a mut Vec<InputFile>,
    /// The files that are being copied, from the outermost, by their canonical paths.
    open: Vec<PathBuf>,
    included: usize,
}

impl Joiner<'_> {
    fn file(&mut self, source: &Source, path: &Path) -> Result<()> {
        self.open.push(path.canonicalize().unwrap_or_else(|_| path.to_owned()));
        let refuse = |error| located(source, error, "", "check that this file is whole");
        let mut rest = &*source.text;
        while let Some((statement, name)) = syntax::include(rest).map_err(refuse)? {
            let start = (source.span(statement).start - source.span(rest).start) as usize;
            self.copy(source, &rest[..start])?;
            rest = &rest[start + statement.len()..];
            let inner = self.find(source, path, name)?;
            let (text, file) = Source::load(source.index, &inner, FileKind::Liberty)
                .map_err(|error| error.at(source.location(source.span(name)), "included here"))?;
            if !self.files.contains(&file) {
                self.files.push(file);
            }
            self.file(&text, &inner)?;
        }
        self.open.pop();
        self.copy(source, rest)
    }

    /// The file that `source`, which is at `path`, includes as `name`.
    fn find(&mut self, source: &Source, path: &Path, name: &str) -> Result<PathBuf> {
        source.check_name(name)?;
        let beside = path.parent().unwrap_or(Path::new("")).join(name);
        let found = [beside, name.into()].into_iter().find(|path| path.is_file());
        self.included += 1;
        let refuse = |kind, cause: String, remedy| {
            Err(source.error_of(kind, source.span(name), cause, remedy))
        };
        let Some(path) = found else {
            let cause = format!("cannot include `{name}`: no such file");
            return refuse(ErrorKind::Io, cause, "put it beside this file, or correct the path");
        };
        if path.canonicalize().is_ok_and(|path| self.open.contains(&path)) {
            let cause = format!("`{name}` includes itself");
            return refuse(ErrorKind::Design, cause, "remove this `include_file`");
        } else if self.open.len() >= NESTING_DEPTH || self.included > INCLUDED_FILES {
            let cause = format!(
                "included files exceed the limit of {INCLUDED_FILES}, or of {NESTING_DEPTH} \
                 inside one another"
            );
            return refuse(ErrorKind::Limit, cause, "join the files into one");
        }
        Ok(path)
    }

    /// Appends `part`, a slice of `source`, on lines of its own.
    fn copy(&mut self, source: &Source, part: &str) -> Result<()> {
        check_size(&self.whole.path, (self.whole.text.len() + part.len() + 1) as u64)?;
        let (path, line) = source.place(source.span(part));
        self.whole.pieces.push(Piece { start: self.lines + 1, path: path.to_owned(), line });
        self.whole.text.extend([part, "\n"]);
        self.lines += 1 + memchr::memchr_iter(b'\n', part.as_bytes()).count();
        Ok(())
    }
}
