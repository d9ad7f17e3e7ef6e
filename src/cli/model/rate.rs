//! `ionsight model rate`.

use std::process::ExitCode;

use crate::analysis::result::Quantity;
use crate::base::units;
use crate::cli::exposure::{ENVIRONMENT, open_all};
use crate::cli::format::Format;
use crate::cli::report_to::ReportTo;
use crate::radiation::{ASSUMED_DEPTH_CM, Curve, Environment, Particle, Weibull};
use crate::report::{Events, InEnvironment, OneCell};
use crate::{Error, ErrorKind, Result, report};

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, value_name = "FILE|ground", required = true, help = ENVIRONMENT)]
    pub environment: Vec<String>,
    /// Where the Weibull curve starts: an LET in MeV·cm²/mg, or an energy such as 2MeV
    #[arg(long, value_name = "L0", value_parser = abscissa)]
    pub onset: Abscissa,
    /// Its width, likewise
    #[arg(long, value_name = "W", value_parser = abscissa)]
    pub width: Abscissa,
    /// Its exponent
    #[arg(long, value_name = "S")]
    pub shape: f64,
    /// The cross-section that it tends to, such as 2000um2
    #[arg(long, value_name = "AREA", value_parser = |text: &str| units::AREA.parse(text))]
    pub saturation: f64,
    /// The depth of the sensitive volume, for ions in orbit [assumed: 1um]
    #[arg(long, value_name = "Z", value_parser = |text: &str| units::LENGTH.parse(text))]
    pub depth: Option<f64>,
    #[command(flatten)]
    pub report: ReportTo<Format>,
}

/// An LET in MeV·cm²/mg, or an energy in MeV.
#[derive(Clone, Copy)]
struct Abscissa {
    value: f64,
    is_let: bool,
}

fn abscissa(text: &str) -> Result<Abscissa, &'static str> {
    let as_let = text.parse().ok().or(units::LET.parse(text).ok());
    let value = as_let.or(units::ENERGY.parse(text).ok());
    let value =
        value.ok_or("give an LET in MeV·cm²/mg, such as 0.5, or an energy, such as 2MeV")?;
    Ok(Abscissa { value, is_let: as_let.is_some() })
}

impl Arguments {
    /// Refuses an environment to which the curve is no response.
    fn check(&self, environment: &Environment) -> Result<()> {
        let (name, particle) = (environment.name(), environment.particle);
        let fits = |is_let| [self.onset, self.width].iter().all(|given| given.is_let == is_let);
        let (cause, remedy) = match particle {
            Particle::Unspecified => (
                "has no LET or energy, so a curve does not apply".to_owned(),
                "give a spectrum, or a beam as in `--environment beam:ions,30,1e4/cm2/s`",
            ),
            Particle::Ions if !fits(true) => (
                "is of ions, so the curve is against LET".to_owned(),
                "give both in MeV·cm²/mg, as in `--onset 0.5 --width 30`",
            ),
            Particle::Protons | Particle::Neutrons if !fits(false) => (
                format!("is of {particle}, so the curve is against energy"),
                "give both with a unit, as in `--onset 2MeV --width 20MeV`",
            ),
            _ => return Ok(()),
        };
        Err(Error::new(ErrorKind::Options, format!("the environment {name} {cause}"), remedy))
    }
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let &Arguments { onset, width, shape, saturation, depth, .. } = arguments;
    let environments = open_all(&arguments.environment)?;
    Environment::check_distinct(&environments)?;
    environments.iter().try_for_each(|environment| arguments.check(environment))?;
    let files: Vec<_> = environments.iter().filter_map(|e| Some(&e.file.as_ref()?.path)).collect();
    let (format, destination) = arguments.report.open(&files)?;

    let weibull =
        Weibull { onset: onset.value, width: width.value, shape, saturation_cm2: saturation };
    let depth_cm = Quantity { value: depth.unwrap_or(ASSUMED_DEPTH_CM), assumed: depth.is_none() };
    let curve = match weibull.fault() {
        Some(fault) => Err(fault),
        None if onset.is_let => Curve::volume(weibull, depth_cm.value),
        None => Ok(Curve::Weibull(weibull)),
    };
    let example = "give values such as `--onset 0.5 --width 30 --shape 1 --saturation 2000um2`";
    let curve = curve.map_err(|cause| Error::new(ErrorKind::Options, cause, example))?;
    let has_depth = environments.iter().any(Environment::needs_depth);
    let mut warnings: Vec<String> = environments.iter().filter_map(|e| e.gap(&curve)).collect();
    if depth.is_some() && !has_depth {
        warnings.push("`--depth` has no effect: only a spectrum of ions needs it".to_owned());
    }
    let rows = environments.iter().map(|environment| InEnvironment {
        environment: environment.used(),
        events: Events::per_hour(environment.rate(&curve)),
    });
    let rows: Vec<InEnvironment> = rows.collect();
    let cell = OneCell {
        schema: 1,
        version: env!("CARGO_PKG_VERSION"),
        curve: weibull,
        unit: if onset.is_let { "MeV·cm²/mg" } else { "MeV" },
        depth_cm: has_depth.then_some(depth_cm),
        total: Events::per_hour(rows.iter().map(|row| row.events.rate_per_h).sum()),
        environments: rows,
        warnings,
        notes: environments.iter().filter_map(|e| e.note.clone()).collect(),
    };
    cell.warnings.iter().for_each(|warning| crate::cli::warn(warning));
    destination.write(|out| match format {
        Format::Text => report::cell_rate_text(out, &cell),
        Format::Json => report::json(out, &cell),
        Format::Csv => report::cell_rate_csv(out, &cell),
    })?;
    Ok(ExitCode::SUCCESS)
}
