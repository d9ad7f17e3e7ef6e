//! `ionsight synth`.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use clap::{ArgGroup, ValueEnum};

use super::built::BuiltFlags;
use super::choice::choice;
use super::format::Full;
use super::measure::MeasureFlags;
use super::output::Destination;
use super::progress::Bar;
use crate::base::units;
use crate::netlist::library::Library;
use crate::synth::result::OutputFile;
use crate::synth::{Basis, FanIns, Form, Growth, Objective, Options, Specification, synthesize};
use crate::{Error, ErrorKind, Result, Settings, Weight, write};

/// The flags that mean nothing without a file.
const READING: [&str; 4] = ["top", "black_box", "cut", "driver"];

#[derive(clap::Args)]
#[command(group = ArgGroup::new("function").required(true))]
pub struct Arguments {
    /// The function: a PLA, or a netlist whose logic between registers is rebuilt
    #[arg(value_name = "FILE", group = "function")]
    pub files: Vec<PathBuf>,
    /// The function as an expression, such as "a & b | !c" or "s = a ^ b; c = a & b"
    #[arg(long, value_name = "TEXT", group = "function", conflicts_with_all = READING)]
    pub expr: Option<String>,
    /// The function as a number whose bit n is its value in state n; 8 is x0 & x1
    #[arg(long, value_name = "HEX", group = "function", conflicts_with_all = READING)]
    pub truth_table: Option<String>,
    /// The netlist to write: a .v, .blif, .bench or .dot file, or - in place of the report
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The format of the netlist [default: by the extension of -o]
    #[arg(long, value_name = "FORMAT", requires = "output", value_parser = choice::<write::Format>())]
    pub to: Option<write::Format>,
    #[command(flatten)]
    pub report: BuiltFlags<Full>,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    pub measure: MeasureFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// The products to build from
    #[arg(long, default_value = "all")]
    pub form: FormFlag,
    /// The limits on a gate's inputs to compare: one, a range or a list, such as 4, 2..8 or 2,3,4
    #[arg(long, value_name = "S", default_value = "2..8")]
    pub fan_in: FanIns,
    /// The gates to build with; a list is allowed
    #[arg(long, default_value = "all", value_delimiter = ',')]
    pub basis: Vec<BasisFlag>,
    /// The total to minimize
    #[arg(long, default_value_t, value_parser = choice::<Objective>())]
    pub objective: Objective,
    /// The most gates on any path, with the inverters
    #[arg(long, value_name = "N")]
    pub max_depth: Option<usize>,
    /// Weigh each gate 1, plus this for each input past the second, such as 33%
    #[arg(long, value_name = "PERCENT", value_parser = growth)]
    pub fan_in_weight: Option<Growth>,
    /// Multiplies the work that the search may do
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = effort)]
    pub effort: f64,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormFlag {
    /// Each that is small enough
    All,
    /// The perfect form: one product for each minterm
    Sdnf,
    /// The products as they are given
    Given,
    /// As few products as the minimiser finds
    Minimal,
}

#[derive(Clone, Copy, ValueEnum)]
enum BasisFlag {
    /// AND, OR and NOT
    AndOr,
    /// NAND and NOT
    Nand,
    /// NOR and NOT
    Nor,
    /// All of these gates in one netlist
    Mixed,
    /// Each of the above
    All,
}

fn growth(text: &str) -> Result<Growth, String> {
    let growth = units::PERCENTAGE.parse(text)?;
    let within = (growth <= 100.0).then_some(Growth(growth));
    within.ok_or_else(|| "give at most 10000%, as in `--fan-in-weight 33%`".to_owned())
}

fn effort(text: &str) -> Result<f64, &'static str> {
    let factor = text.parse().ok().filter(|factor| (0.0..=1e6).contains(factor));
    factor.ok_or("give a factor from 0 to a million, as in `--effort 10`")
}

impl SearchFlags {
    fn options(&self, format: Option<write::Format>, library: Option<Arc<dyn Library>>) -> Options {
        let names = |flag: &BasisFlag, basis| match flag {
            BasisFlag::AndOr => basis == Basis::AndOr,
            BasisFlag::Nand => basis == Basis::Nand,
            BasisFlag::Nor => basis == Basis::Nor,
            BasisFlag::Mixed => basis == Basis::Mixed,
            BasisFlag::All => true,
        };
        let wanted = |&basis: &Basis| self.basis.iter().any(|flag| names(flag, basis));
        Options {
            form: match self.form {
                FormFlag::All => None,
                FormFlag::Sdnf => Some(Form::Sdnf),
                FormFlag::Given => Some(Form::Given),
                FormFlag::Minimal => Some(Form::Minimal),
            },
            bases: Basis::ALL.into_iter().filter(wanted).collect(),
            fan_ins: self.fan_in.clone(),
            objective: self.objective,
            max_depth: self.max_depth,
            growth: self.fan_in_weight.unwrap_or(Growth::ASSUMED),
            weighted: self.fan_in_weight.is_some(),
            effort: self.effort,
            format,
            library,
        }
    }
}

/// The formula knows only primitive gates, and so does a search without a library.
pub fn refuse_areas(settings: &Settings) -> Result<()> {
    if settings.weight == Some(Weight::Area) {
        return Err(Error::new(
            ErrorKind::Options,
            "these gates are no library cells, so they have no area to weigh",
            "use `--weight unit`; `synth` charges for wide gates with `--fan-in-weight 33%`",
        ));
    }
    Ok(())
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let settings = arguments.measure.settings()?;
    let path = arguments.output.as_deref();
    let format_of = |path| arguments.to.map_or_else(|| write::Format::of_path(path), Ok);
    let format = path.map(format_of).transpose()?;
    let liberty = arguments.measure.read.options().liberty;
    let has_cells = !liberty.is_empty() && format != Some(write::Format::Bench);
    if !has_cells {
        arguments.measure.model.exposure.refuse("synth")?;
        refuse_areas(&settings)?;
    } else if settings.weight == Some(Weight::Area) && arguments.search.fan_in_weight.is_some() {
        let cause = "a gate is weighed by its area or by its fan-in, not by both";
        return Err(Error::new(
            ErrorKind::Options,
            cause,
            "drop `--fan-in-weight` or `--weight area`",
        ));
    }
    let inputs = arguments.measure.inputs(&arguments.files, &settings);
    let destination = Destination::new(path, &inputs)?;
    let target = arguments.report.target(&inputs, path.as_slice())?;
    let function = match (&arguments.expr, &arguments.truth_table) {
        (Some(text), _) => Specification::from_expression(text)?,
        (_, Some(hex)) => Specification::from_truth_table(hex)?,
        _ => Specification::read(&arguments.files, &arguments.measure.read.options())?,
    };
    function.reference().warnings().iter().for_each(|warning| super::warn(warning));
    let read =
        || function.reference().library.clone().map_or_else(|| crate::read::library(&liberty), Ok);
    let library = has_cells.then(read).transpose()?;
    let (mut synthesis, text) = {
        let bar = Bar::new("steps");
        let options = arguments.search.options(format, library);
        synthesize(&function, &options, &settings, &|done, planned| bar.update(done, planned))?
    };
    super::warn_of_more(&synthesis.warnings, function.reference());
    if let Some(text) = text {
        destination.write(|out| out.write_all(text.as_bytes()))?;
    }
    let Some((form, target)) = target else {
        synthesis.notes.iter().for_each(|note| super::warn(note));
        return Ok(ExitCode::SUCCESS);
    };
    synthesis.expression.clone_from(&arguments.expr);
    synthesis.truth_table.clone_from(&arguments.truth_table);
    let output = path
        .zip(format)
        .map(|(path, format)| OutputFile { path: path.display().to_string(), format });
    synthesis.set_output(output);
    target.write(|out| form.synthesis(out, &synthesis))?;
    Ok(ExitCode::SUCCESS)
}
