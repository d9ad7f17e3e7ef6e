//! Reads the results that the commands wrote as JSON.

mod kind;
#[cfg(test)]
mod tests;

use std::path::Path;

use serde::de::DeserializeOwned;

use self::kind::{Kind, damaged};
use crate::compare::result::Comparison;
use crate::harden::result::Hardening;
use crate::netlist::InputFile;
use crate::read::data::DataFile;
use crate::synth::result::Synthesis;
use crate::{Analysis, Error, ErrorKind, Result};

/// A result, by the command that wrote it.
#[derive(Debug)]
pub enum Stored {
    Analysis(Box<Analysis>),
    Synthesis(Box<Synthesis>),
    Hardening(Box<Hardening>),
    Comparison(Box<Comparison>),
}

impl Stored {
    /// Reads the result at `path`, gzipped or not, and gives the file's name and digest with it.
    pub fn read(path: &Path) -> Result<(Self, InputFile)> {
        let file = DataFile::read(path, "result")?;
        Ok((Self::of(&file)?, file.record))
    }

    pub fn analyses(&self) -> Vec<&Analysis> {
        match self {
            Self::Analysis(analysis) => vec![analysis],
            Self::Synthesis(synthesis) => vec![&synthesis.analysis],
            Self::Hardening(hardening) => vec![&hardening.analysis_before, &hardening.analysis],
            Self::Comparison(_) => Vec::new(),
        }
    }

    fn of(file: &DataFile) -> Result<Self> {
        Ok(match Kind::of(file)? {
            Kind::Analysis => Self::Analysis(parse(file)?),
            Kind::Synthesis => Self::Synthesis(parse(file)?),
            Kind::Hardening => Self::Hardening(parse(file)?),
            Kind::Comparison => Self::Comparison(parse(file)?),
        })
    }
}

fn parse<T: DeserializeOwned>(file: &DataFile) -> Result<T> {
    serde_json::from_str(&file.text).map_err(|fault| damaged(file, &fault))
}

/// Reads a result of `analyze`, or the analysis of the netlist that `synth` or `harden` built.
pub fn read_analysis(path: &Path) -> Result<(Analysis, InputFile)> {
    let (stored, file) = Stored::read(path)?;
    let analysis = match stored {
        Stored::Analysis(analysis) => *analysis,
        Stored::Synthesis(synthesis) => synthesis.analysis,
        Stored::Hardening(hardening) => hardening.analysis,
        Stored::Comparison(comparison) => {
            let [old, new] = [comparison.old, comparison.new].map(|side| side.design.name);
            let cause = format!(
                "{} is a comparison of `{old}` and `{new}`, and holds no analysis",
                file.path
            );
            return Err(Error::new(
                ErrorKind::Syntax,
                cause,
                "name a result of `ionsight analyze FILE -o RESULT.json`",
            ));
        }
    };
    Ok((analysis, file))
}
