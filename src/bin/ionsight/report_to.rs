//! The flags that say where a report goes, and in which format.

use std::marker::PhantomData;
use std::path::{Path, PathBuf, absolute};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::output::Destination;
use ionsight::{Error, ErrorKind, Report, ReportFormat, ReportOptions, Result};

// For the commands whose only output is a report.
#[derive(clap::Args)]
pub struct ReportFlags<R: Report + 'static> {
    /// Write the report to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The form of the report [default: by the extension of -o, else text]
    #[arg(long, value_parser = parser::<R>())]
    pub format: Option<ReportFormat>,
    #[arg(skip)]
    result: PhantomData<fn(R)>,
}

impl<R: Report + 'static> ReportFlags<R> {
    /// Checks the flags before the work starts, and that the report would replace none of `inputs`.
    pub fn open(&self, inputs: &[impl AsRef<Path>]) -> Result<Reporter> {
        Reporter::new::<R>(self.format, self.output.as_deref(), inputs)
    }
}

// For the commands whose `-o` is a netlist.
#[derive(clap::Args)]
pub struct NetlistReportFlags<R: Report + 'static> {
    /// Write the report to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// The form of the report [default: by the extension of --report, else text]
    #[arg(long, value_parser = parser::<R>())]
    pub format: Option<ReportFormat>,
    #[arg(skip)]
    result: PhantomData<fn(R)>,
}

impl<R: Report + 'static> NetlistReportFlags<R> {
    /// Checks the flags. There is no report if it has no file and one of the other `outputs` takes
    /// standard output.
    pub fn open(&self, inputs: &[PathBuf], outputs: &[&Path]) -> Result<Option<Reporter>> {
        let options = chosen::<R>(self.format, self.report.as_deref())?.into();
        let Some(path) = self.report.as_deref() else {
            let is_free = !outputs.contains(&Path::new("-"));
            return Ok(is_free.then_some(Reporter { options, destination: Destination::Stdout }));
        };
        let place = |path: &Path| path.canonicalize().or_else(|_| absolute(path)).ok();
        if outputs.iter().any(|&other| place(other) == place(path)) {
            let cause = format!("{} would hold the report and another output", path.display());
            return Err(Error::new(ErrorKind::Options, cause, "give `--report` another name"));
        }
        Ok(Some(Reporter { options, destination: Destination::new(Some(path), inputs)? }))
    }
}

/// A checked format and destination, waiting for a result.
pub struct Reporter {
    pub options: ReportOptions,
    pub destination: Destination,
}

impl Reporter {
    pub fn new<R: Report>(
        format: Option<ReportFormat>,
        output: Option<&Path>,
        inputs: &[impl AsRef<Path>],
    ) -> Result<Self> {
        let options = chosen::<R>(format, output)?.into();
        Ok(Self { options, destination: Destination::new(output, inputs)? })
    }

    pub fn write(&self, result: &(impl Report + Clone + Send + Sync + 'static)) -> Result<()> {
        result.check_report(self.options.format)?;
        if super::caller::keep(result) && matches!(self.destination, Destination::Stdout) {
            return Ok(());
        }
        self.destination.write(|out| result.write_report(out, &self.options))
    }
}

/// Parses the name of one of the formats of `R`.
pub fn parser<R: Report>() -> impl TypedValueParser<Value = ReportFormat> + use<R> {
    let value = |&format: &ReportFormat| {
        PossibleValue::new(format.name())
            .aliases((format == ReportFormat::Markdown).then_some("md"))
    };
    PossibleValuesParser::new(R::FORMATS.iter().map(value))
        .map(|name| name.parse::<ReportFormat>().expect("clap takes only these names"))
}

/// The format that was given, else that of the output file's extension, else text.
pub fn chosen<R: Report>(
    given: Option<ReportFormat>,
    output: Option<&Path>,
) -> Result<ReportFormat> {
    match (given, output) {
        (None, Some(path)) => ReportFormat::of_path::<R>(path),
        _ => Ok(given.unwrap_or_default()),
    }
}
