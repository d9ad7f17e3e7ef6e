//! The flags of the models that can be swept, and the writing of their results.

use std::path::Path;

use clap::{Arg, ArgMatches, Command};

use super::super::report_to::ReportFlags;
use ionsight::model::{ModelOptions, Parameter, Summary, Sweep};
use ionsight::reliability::Unit;
use ionsight::wording::printable;
use ionsight::{Report, ReportFormat, Result};

#[derive(clap::Args)]
pub struct StudyFlags<O: ModelOptions> {
    /// Vary one parameter: NAME=FROM..TO[:POINTS][:lin|log] or NAME=A,B,C. A number in a file is
    /// called PART.KEY
    #[arg(long, value_name = "NAME=VALUES")]
    pub sweep: Option<String>,
    /// The figures in a sweep's text or in a plot, by their names in JSON
    #[arg(long, value_name = "FIGURE,...", value_delimiter = ',')]
    pub show: Vec<String>,
    #[command(flatten)]
    pub report: ReportFlags<Summary>,
    #[command(flatten)]
    pub given: ParameterFlags<O>,
}

impl<O: ModelOptions + Clone> StudyFlags<O> {
    /// Calls `model` with the options that these flags give, and writes its result, which may
    /// replace none of `inputs`.
    pub fn run(
        &self,
        inputs: &[impl AsRef<Path>],
        model: impl FnOnce(O) -> Result<Summary>,
    ) -> Result<()> {
        let format = self.report.open(inputs)?.options.format;
        let mut options = self.given.0.clone();
        let study = options.study();
        study.sweep = self.sweep.clone().map(Sweep::Text);
        (study.show, study.for_plot) = (self.show.clone(), format == ReportFormat::Svg);
        let summary = model(options)?;
        // A netlist may include further files, so only now are all inputs known.
        let report = self.report.open(&summary.paths())?;
        summary.check_report(format)?;
        super::super::warn_all(&summary.warnings);
        // A table or a picture has no place for the assumptions.
        if matches!(format, ReportFormat::Csv | ReportFormat::Svg) {
            for line in &summary.assumptions {
                super::super::tell(format_args!("note: {}", printable(line)));
            }
        }
        report.write(&summary)
    }
}

/// A flag for each parameter of a model.
pub struct ParameterFlags<O>(O);

impl<O: ModelOptions> clap::FromArgMatches for ParameterFlags<O> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self(O::default());
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for &Parameter { option, .. } in O::PARAMETERS {
            if let Some(&value) = matches.get_one(option.name()) {
                self.0.set(option, value);
            }
        }
        Ok(())
    }
}

impl<O: ModelOptions> clap::Args for ParameterFlags<O> {
    fn augment_args(command: Command) -> Command {
        let flag = |parameter: &'static Parameter| {
            let value_name = match parameter.unit {
                Unit::Count => "N",
                Unit::PerHour => "RATE",
                Unit::Hours => "TIME",
                Unit::Rad => "DOSE",
                Unit::Area => "AREA",
                Unit::Flux => "FLUX",
                _ => "NUMBER",
            };
            Arg::new(parameter.option.name())
                .long(parameter.option.name())
                .value_name(value_name)
                .help(format!("{}, such as {}", parameter.help, parameter.example))
                .help_heading("Parameters")
                // So that a negative value is refused as one, and not as an unknown flag.
                .allow_hyphen_values(true)
                .value_parser(move |text: &str| parameter.parse(text))
        };
        command.args(O::PARAMETERS.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
