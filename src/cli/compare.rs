//! `ionsight compare`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::format::{OfComparison, choose};
use super::limits::conclude;
use super::output::Destination;
use crate::base::units;
use crate::base::wording::printable;
use crate::stored::read_analysis;
use crate::{CompareOptions, Result, report};

#[derive(clap::Args)]
pub struct Arguments {
    /// The result to compare against, as `analyze -o OLD.json` wrote it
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
    #[arg(long)]
    pub format: Option<OfComparison>,
    /// How many rows each table has [default: 10 as text or Markdown, else 200]
    #[arg(long, value_name = "N")]
    pub worst: Option<usize>,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (paths, output) = ([&arguments.old, &arguments.new], arguments.output.as_deref());
    let form = choose(arguments.format, output)?;
    let destination = Destination::new(output, &paths)?;
    let ((old, _), (new, _)) = (read_analysis(paths[0])?, read_analysis(paths[1])?);
    let options = CompareOptions {
        fail_above: arguments.fail_above,
        rows: arguments.worst.unwrap_or(CompareOptions::default().rows),
    };
    let mut comparison = crate::compare(&old, &new, &options)?;
    [comparison.old.result, comparison.new.result] =
        paths.map(|path| Some(path.display().to_string()));
    let most = arguments.worst.unwrap_or(report::WORST);
    destination.write(|out| form.write(out, &comparison, most))?;
    let line = report::comparison::words::check_line(&comparison, &printable);
    let outcome = comparison.check.map(|check| check.outcome);
    Ok(conclude(outcome.zip(line)))
}
