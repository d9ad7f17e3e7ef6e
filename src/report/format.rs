//! The public way to write a result: the [`Report`] trait, its formats and its options.

use std::io::{self, Write};
use std::path::Path;

use crate::{Error, ErrorKind, Opt, Result, message};

/// The format of a report. Each kind of result has some of these: see [`Report::FORMATS`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::IntoStaticStr, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum ReportFormat {
    /// A summary for a terminal.
    #[default]
    Text,
    /// The whole result.
    Json,
    /// The result's main table.
    Csv,
    /// One page with plots, which loads nothing else.
    Html,
    /// A summary for a pull request.
    #[strum(to_string = "markdown", serialize = "md")]
    Markdown,
    /// The plot of a sweep.
    Svg,
}

impl ReportFormat {
    /// Its name, such as `markdown`.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The usual extension of its files, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Text => "txt",
            Self::Markdown => "md",
            _ => self.name(),
        }
    }

    /// The format of `R` that the extension of `path` names, or else text.
    ///
    /// # Errors
    ///
    /// If text would hide behind an extension that promises something else, such as `.pdf`.
    pub fn of_path<R: Report>(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let extension = extension.to_str().unwrap_or_default();
        let named = if extension == "htm" { Some(Self::Html) } else { extension.parse().ok() };
        match named.filter(|format| R::FORMATS.contains(format)) {
            Some(format) => Ok(format),
            None if matches!(extension, "csv" | "html" | "htm" | "pdf" | "gz") => {
                Err(not_offered(&format!(".{extension}"), R::FORMATS))
            }
            None => Ok(Self::Text),
        }
    }

    /// Fails unless this is one of the `offered` formats.
    pub(super) fn check_among(self, offered: &[Self]) -> Result<()> {
        if offered.contains(&self) { Ok(()) } else { Err(not_offered(self.name(), offered)) }
    }
}

fn not_offered(wanted: &str, offered: &[ReportFormat]) -> Error {
    let names: Vec<&str> = offered.iter().map(|format| format.name()).collect();
    Error::new(
        ErrorKind::Options,
        format!("this report is not written as {wanted}, only as {}", names.join(", ")),
        message!["name a file of one of those, or add ", Opt::Format.with("text")],
    )
}

/// How a report is written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReportOptions {
    /// The default is text.
    pub format: ReportFormat,
    /// How many gates the text of an analysis lists, how many registers that of a campaign, and how
    /// many rows each table of a comparison has as text or Markdown. The default is 10.
    pub worst: usize,
}

impl Default for ReportOptions {
    fn default() -> Self {
        ReportFormat::Text.into()
    }
}

impl From<ReportFormat> for ReportOptions {
    fn from(format: ReportFormat) -> Self {
        Self { format, worst: super::analysis::WORST }
    }
}

/// A result that can be written as a report, exactly as the program writes it.
///
/// ```
/// use ionsight::{ErrorKind, Report, ReportFormat};
///
/// let text = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n";
/// let netlist = ionsight::read_str("and.bench", text, &Default::default())?;
/// let analysis = ionsight::analyze(&netlist, &Default::default())?;
///
/// let csv = analysis.to_report(&ReportFormat::Csv.into())?;
/// assert_eq!(csv.lines().count(), 2);
///
/// let error = analysis.to_report(&ReportFormat::Svg.into()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Options);
/// # Ok::<(), ionsight::Error>(())
/// ```
pub trait Report {
    /// The formats that this kind of result has.
    const FORMATS: &'static [ReportFormat];

    /// Fails if this result cannot be written in `format`. Call it before creating a file.
    fn check_report(&self, format: ReportFormat) -> Result<()> {
        format.check_among(Self::FORMATS)
    }

    /// Writes the report in many small pieces, so `out` should be buffered.
    ///
    /// # Errors
    ///
    /// If `out` fails, or with the error of [`check_report`](Self::check_report) inside.
    fn write_report(&self, out: &mut impl Write, options: &ReportOptions) -> io::Result<()>;

    /// The report as a string. It fails where [`check_report`](Self::check_report) does.
    fn to_report(&self, options: &ReportOptions) -> Result<String> {
        self.check_report(options.format)?;
        let mut bytes = Vec::new();
        let text = self
            .write_report(&mut bytes, options)
            .and_then(|()| String::from_utf8(bytes).map_err(io::Error::other));
        text.map_err(|error| {
            let cause = format!("cannot write the report: {error}");
            Error::new(ErrorKind::Internal, cause, "please report this bug")
        })
    }
}

/// Implements [`Report`] from a list of formats, each with the expression that writes it.
///
/// Items after the list, such as a stricter `check_report`, go into the `impl` as they are.
macro_rules! impl_report {
    ($type:ty, |$result:ident, $out:ident, $options:pat_param| {
        $($format:ident => $write:expr,)+
    } $($item:item)*) => {
        impl $crate::Report for $type {
            const FORMATS: &'static [$crate::ReportFormat] = &[$($crate::ReportFormat::$format),+];

            fn write_report(
                &self,
                $out: &mut impl std::io::Write,
                options: &$crate::ReportOptions,
            ) -> std::io::Result<()> {
                $crate::Report::check_report(self, options.format).map_err(std::io::Error::other)?;
                let ($result, $options) = (self, options);
                match options.format {
                    $($crate::ReportFormat::$format => $write,)+
                    _ => unreachable!("the format was checked"),
                }
            }

            $($item)*
        }
    };
}
pub(super) use impl_report;
