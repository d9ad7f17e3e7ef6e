//! `ionsight report`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::format::{Full, OfComparison, OfHardening, choose, narrow};
use super::output::Destination;
use crate::compare::refuse_damage;
use crate::stored::Stored;
use crate::{Result, report};

#[derive(clap::Args)]
pub struct Arguments {
    /// The JSON that `analyze`, `merge`, `synth`, `harden` or `compare` wrote, gzipped or not
    #[arg(value_name = "RESULT.json")]
    pub result: PathBuf,
    /// Write the report to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Any form that the result's own command has [default: by the extension of -o, else text]
    #[arg(long)]
    pub format: Option<OfComparison>,
    /// How many gates or rows a text or Markdown report lists
    #[arg(long, value_name = "N", default_value_t = report::WORST)]
    pub worst: usize,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (output, worst) = (arguments.output.as_deref(), arguments.worst);
    let form = choose(arguments.format, output)?;
    let destination = Destination::new(output, &[&arguments.result])?;
    let (stored, file) = Stored::read(&arguments.result)?;
    stored.analyses().into_iter().try_for_each(|analysis| refuse_damage(&file.path, analysis))?;
    match stored {
        Stored::Analysis(analysis) => {
            let form: Full = narrow(form)?;
            destination.write(|out| form.analysis(out, &analysis, worst))
        }
        Stored::Synthesis(synthesis) => {
            let form: Full = narrow(form)?;
            destination.write(|out| form.synthesis(out, &synthesis))
        }
        Stored::Hardening(hardening) => {
            let form: OfHardening = narrow(form)?;
            destination.write(|out| form.write(out, &hardening))
        }
        Stored::Comparison(comparison) => {
            destination.write(|out| form.write(out, &comparison, worst))
        }
    }?;
    Ok(ExitCode::SUCCESS)
}
