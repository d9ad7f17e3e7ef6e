//! Reads the results that the commands wrote as JSON.
//!
//! `kind` tells which command wrote a file, and reads it into that command's result type.

mod kind;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::base::schema;
use crate::compare::result::{CampaignComparison, Comparison};
use crate::compare::{check_campaign, check_integrity};
use crate::harden::result::Hardening;
use crate::netlist::InputFile;
use crate::read::data::DataFile;
use crate::synth::result::Synthesis;
use crate::{Analysis, Campaign, Error, ErrorKind, Result};

/// A result that a command stored as JSON. It is a [`Report`](crate::Report).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum StoredResult {
    /// Written by `analyze` or `merge`.
    Analysis(Box<Analysis>),
    /// Written by `campaign`, or by `merge` from its shards.
    Campaign(Box<Campaign>),
    /// Written by `synth`.
    Synthesis(Box<Synthesis>),
    /// Written by `harden`.
    Hardening(Box<Hardening>),
    /// Written by `compare`, of two analyses.
    Comparison(Box<Comparison>),
    /// Written by `compare`, of two campaigns.
    CampaignComparison(Box<CampaignComparison>),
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
    /// If the file is no result, has a newer layout, or holds figures that no run gives.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let file = DataFile::read(path.as_ref(), "result")?;
        let result = Self::of(&file)?;
        if let Self::Campaign(campaign) = &result {
            check_campaign(&file.record.path, campaign)?;
        }
        let analyses = match &result {
            Self::Analysis(analysis) => vec![&**analysis],
            Self::Synthesis(synthesis) => vec![&synthesis.analysis],
            Self::Hardening(hardening) => vec![&hardening.analysis_before, &hardening.analysis],
            Self::Campaign(_) | Self::Comparison(_) | Self::CampaignComparison(_) => Vec::new(),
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

impl Campaign {
    /// Reads a result of `campaign`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let Measurement::Campaign(campaign) = Measurement::read(path)? else {
            let cause = format!("{} is an analysis, where a campaign is needed", path.display());
            let remedy = "name a result of `ionsight campaign FILE --vcd TRACE -o RESULT.json`";
            return Err(Error::new(ErrorKind::Mismatch, cause, remedy).in_file(path));
        };
        Ok(*campaign)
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
with_json_schema!(Analysis, Campaign, Synthesis, Hardening, Comparison, CampaignComparison);

/// As [`Analysis::read`], with the file's name and digest.
pub fn read_analysis(path: &Path) -> Result<(Analysis, InputFile)> {
    match read_measurement(path)? {
        (Measurement::Analysis(analysis), file) => Ok((*analysis, file)),
        (Measurement::Campaign(campaign), file) => {
            let (name, design) = (&file.path, &campaign.design.name);
            let cause = format!("{name} is a campaign of `{design}`, where an analysis is needed");
            let remedy = "name a result of `ionsight analyze FILE -o RESULT.json`";
            Err(Error::new(ErrorKind::Mismatch, cause, remedy).in_file(path))
        }
    }
}

/// A result that measures one design.
#[derive(Debug)]
pub enum Measurement {
    /// Of `analyze`, or of the netlist that `synth` or `harden` built.
    Analysis(Box<Analysis>),
    /// Of `campaign`.
    Campaign(Box<Campaign>),
}

impl Measurement {
    /// Reads the result at `path`, gzipped or not.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Ok(read_measurement(path.as_ref())?.0)
    }
}

/// As [`Measurement::read`], with the file's name and digest.
pub fn read_measurement(path: &Path) -> Result<(Measurement, InputFile)> {
    let file = DataFile::read(path, "result")?;
    let name = &file.record.path;
    let comparison = |[old, new]: [String; 2]| {
        let cause = format!("{name} is a comparison of `{old}` and `{new}`, and holds no analysis");
        let remedy = "name a result of `ionsight analyze FILE -o RESULT.json`";
        Err(Error::new(ErrorKind::Syntax, cause, remedy).in_file(path))
    };
    let measurement = match StoredResult::of(&file)? {
        StoredResult::Analysis(analysis) => Measurement::Analysis(analysis),
        StoredResult::Synthesis(synthesis) => Measurement::Analysis(synthesis.analysis.into()),
        StoredResult::Hardening(hardening) => Measurement::Analysis(hardening.analysis.into()),
        StoredResult::Campaign(campaign) => {
            check_campaign(name, &campaign)?;
            Measurement::Campaign(campaign)
        }
        StoredResult::CampaignComparison(of) => {
            return comparison([of.old, of.new].map(|side| side.design.name));
        }
        StoredResult::Comparison(of) => {
            return comparison([of.old, of.new].map(|side| side.design.name));
        }
    };
    Ok((measurement, file.record))
}
