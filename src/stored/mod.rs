//! Reads the results that the commands wrote as JSON.
//!
//! `kind` tells which command wrote a file, and reads it into that command's result type.

mod kind;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::base::schema;
use crate::compare::check_integrity;
use crate::compare::result::Comparison;
use crate::harden::result::Hardening;
use crate::netlist::InputFile;
use crate::read::data::DataFile;
use crate::synth::result::Synthesis;
use crate::{Analysis, Error, ErrorKind, Result};

/// A result that a command stored as JSON. It is a [`Report`](crate::Report).
#[derive(Debug)]
#[non_exhaustive]
pub enum StoredResult {
    /// Written by `analyze` or `merge`.
    Analysis(Box<Analysis>),
    /// Written by `synth`.
    Synthesis(Box<Synthesis>),
    /// Written by `harden`.
    Hardening(Box<Hardening>),
    /// Written by `compare`.
    Comparison(Box<Comparison>),
}

impl StoredResult {
    /// Reads the result at `path`, gzipped or not.
    ///
    /// ```
    /// use ionsight::{Report, ReportFormat, StoredResult};
    ///
    /// let result = StoredResult::read("tests/stored/analysis-1.json")?;
    /// assert!(matches!(result, StoredResult::Analysis(_)));
    /// assert!(result.to_report(&ReportFormat::Html.into())?.starts_with("<!DOCTYPE html>"));
    /// # Ok::<(), ionsight::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the file is no result, has a newer layout, or holds figures that no analysis gives.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let file = DataFile::read(path.as_ref(), "result")?;
        let result = Self::of(&file)?;
        let analyses = match &result {
            Self::Analysis(analysis) => vec![&**analysis],
            Self::Synthesis(synthesis) => vec![&synthesis.analysis],
            Self::Hardening(hardening) => vec![&hardening.analysis_before, &hardening.analysis],
            Self::Comparison(_) => Vec::new(),
        };
        analyses
            .into_iter()
            .try_for_each(|analysis| check_integrity(&file.record.path, analysis))?;
        Ok(result)
    }
}

impl Analysis {
    /// Reads a result of `analyze`, or the analysis of the netlist that `synth` or `harden` built.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Ok(read_analysis(path.as_ref())?.0)
    }
}

macro_rules! with_json_schema {
    ($($result:ty),+) => {$(
        impl $result {
            /// The JSON Schema of this result's JSON report, as the text of a file.
            pub fn json_schema() -> String {
                schema::of::<Self>()
            }
        }
    )+};
}
with_json_schema!(Analysis, Synthesis, Hardening, Comparison);

/// As [`Analysis::read`], with the file's name and digest.
pub fn read_analysis(path: &Path) -> Result<(Analysis, InputFile)> {
    let file = DataFile::read(path, "result")?;
    let analysis = match StoredResult::of(&file)? {
        StoredResult::Analysis(analysis) => *analysis,
        StoredResult::Synthesis(synthesis) => synthesis.analysis,
        StoredResult::Hardening(hardening) => hardening.analysis,
        StoredResult::Comparison(comparison) => {
            let [old, new] = [comparison.old, comparison.new].map(|side| side.design.name);
            let name = &file.record.path;
            let cause =
                format!("{name} is a comparison of `{old}` and `{new}`, and holds no analysis");
            let remedy = "name a result of `ionsight analyze FILE -o RESULT.json`";
            return Err(Error::new(ErrorKind::Syntax, cause, remedy).in_file(path));
        }
    };
    Ok((analysis, file.record))
}
