//! `ionsight compare`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::report_to::{Reporter, parser};
use super::reporting::conclude;
use ionsight::comparison::Comparison;
use ionsight::{CompareOptions, Error, ErrorKind, Measurement, ReportFormat, Result, units};

#[derive(clap::Args)]
pub struct Arguments {
    /// The result to compare against, as `analyze` or `campaign` wrote it with `-o OLD.json`
    #[arg(value_name = "OLD.json")]
    pub old: PathBuf,
    /// The result to judge
    #[arg(value_name = "NEW.json")]
    pub new: PathBuf,
    /// Exit with 1 unless each total, and each module's part of it, surely rose by at most this, such as 2%
    #[arg(long, value_name = "PERCENT", value_parser = |text: &str| units::PERCENTAGE.parse(text))]
    pub fail_above: Option<f64>,
    /// Has no effect: an undecided check always fails
    #[arg(long, hide = true, requires = "fail_above")]
    pub fail_undecided: bool,
    /// Write the report to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The form of the report [default: by the extension of -o, else text]
    #[arg(long, value_parser = parser::<Comparison>())]
    pub format: Option<ReportFormat>,
    /// How many rows each table has [default: 10 as text or Markdown, else 200]
    #[arg(long, value_name = "N")]
    pub worst: Option<usize>,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (paths, output) = ([&arguments.old, &arguments.new], arguments.output.as_deref());
    let mut report = Reporter::new::<Comparison>(arguments.format, output, &paths)?;
    let (old, new) = (Measurement::read(paths[0])?, Measurement::read(paths[1])?);
    let mut options = CompareOptions::default();
    options.fail_above = arguments.fail_above;
    if let Some(rows) = arguments.worst {
        (options.rows, report.options.worst) = (rows, rows);
    }
    let names = paths.map(|path| Some(super::caller::name_of(path).display().to_string()));
    let (check, line) = match (old, new) {
        (Measurement::Analysis(old), Measurement::Analysis(new)) => {
            let mut comparison = ionsight::compare(&old, &new, &options)?;
            [comparison.old.result, comparison.new.result] = names;
            report.write(&comparison)?;
            (comparison.check.clone(), comparison.check_line())
        }
        (Measurement::Campaign(old), Measurement::Campaign(new)) => {
            let mut comparison = ionsight::compare_campaigns(&old, &new, &options)?;
            [comparison.old.result, comparison.new.result] = names;
            report.write(&comparison)?;
            (comparison.check.clone(), comparison.check_line())
        }
        (old, _) => {
            let at = usize::from(matches!(old, Measurement::Analysis(_)));
            let [campaign, analysis] = [paths[at], paths[1 - at]].map(|path| path.display());
            let cause = format!(
                "{campaign} is a campaign, which counts failures of a program, and {analysis} is an \
                 analysis, which counts captured errors"
            );
            let remedy = "compare two campaigns, or two analyses";
            return Err(Error::new(ErrorKind::Mismatch, cause, remedy));
        }
    };
    Ok(conclude(check.map(|check| check.outcome).zip(line)))
}
