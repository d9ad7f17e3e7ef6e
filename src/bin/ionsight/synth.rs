//! `ionsight synth`.

use std::path::PathBuf;

use clap::{ArgGroup, ValueEnum};

use super::choice::choice;
use super::measure::MeasureFlags;
use super::output::Destination;
use super::progress::with_bar;
use super::report_to::NetlistReportFlags;
use super::settings_file::Applied;
use ionsight::synthesis::{Basis, FanIns, Form, Objective, Synthesis};
use ionsight::{Error, NetlistFormat, Result, Settings, Specification, SynthOptions, units};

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
    #[arg(long, value_name = "FORMAT", requires = "output", value_parser = choice::<NetlistFormat>())]
    pub to: Option<NetlistFormat>,
    #[command(flatten)]
    pub report: NetlistReportFlags<Synthesis>,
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
    #[arg(long, value_name = "S", default_value = "2..8", value_parser = fan_ins)]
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
    pub fan_in_weight: Option<f64>,
    /// Multiplies the work that the search may do
    #[arg(long, value_name = "FACTOR", default_value_t = SynthOptions::default().effort, value_parser = effort)]
    pub effort: f64,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FormFlag {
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
pub enum BasisFlag {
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

pub fn fan_ins(text: &str) -> Result<FanIns, String> {
    text.parse().map_err(|error: Error| error.messages()[1].stored())
}

fn growth(text: &str) -> Result<f64, String> {
    let growth = units::PERCENTAGE.parse(text)?;
    let within = (growth <= 100.0).then_some(growth);
    within.ok_or_else(|| "give at most 10000%, as in `--fan-in-weight 33%`".to_owned())
}

fn effort(text: &str) -> Result<f64, &'static str> {
    let factor = text.parse().ok().filter(|factor| (0.0..=1e6).contains(factor));
    factor.ok_or("give a factor from 0 to a million, as in `--effort 10`")
}

impl SearchFlags {
    fn options(&self) -> SynthOptions {
        let bases = self.basis.iter().flat_map(|flag| match flag {
            BasisFlag::AndOr => &[Basis::AndOr][..],
            BasisFlag::Nand => &[Basis::Nand],
            BasisFlag::Nor => &[Basis::Nor],
            BasisFlag::Mixed => &[Basis::Mixed],
            BasisFlag::All => &Basis::ALL,
        });
        let mut options = SynthOptions::default();
        options.form = match self.form {
            FormFlag::All => None,
            FormFlag::Sdnf => Some(Form::Sdnf),
            FormFlag::Given => Some(Form::Given),
            FormFlag::Minimal => Some(Form::Minimal),
        };
        (options.bases, options.fan_ins) = (bases.copied().collect(), self.fan_in.clone());
        (options.objective, options.max_depth) = (self.objective, self.max_depth);
        (options.fan_in_weight, options.effort) = (self.fan_in_weight, self.effort);
        options
    }
}

pub fn run(arguments: &Arguments, file: Option<&Applied>) -> Result<()> {
    let mut settings = Settings::default();
    let input = arguments.measure.apply(&arguments.files, file, &mut settings)?;
    let (path, reading) = (arguments.output.as_deref(), &input.options);
    let format_of = |path| arguments.to.map_or_else(|| NetlistFormat::of_path(path), Ok);
    let mut options = arguments.search.options();
    options.format = path.map(format_of).transpose()?;
    (options.output, options.liberty) = (arguments.output.clone(), reading.liberty.clone());
    options.check(&settings)?;
    let destination = Destination::new(path, &input.all_paths)?;
    let report = arguments.report.open(&input.all_paths, path.as_slice())?;
    let function = match (&arguments.expr, &arguments.truth_table) {
        (Some(text), _) => Specification::from_expression(text)?,
        (_, Some(hex)) => Specification::from_truth_table(hex)?,
        _ => Specification::read(&arguments.files, reading)?,
    };
    super::warn_all(function.reference().warnings());
    let built = with_bar(|monitor| {
        settings.monitor = monitor;
        ionsight::synthesize(&function, &options, &settings)
    })?;
    super::warn_of_more(&built.report.warnings, function.reference());
    if let Some(text) = &built.text {
        destination.write_text(text)?;
    }
    match report {
        Some(report) => report.write(&built.report)?,
        None if super::caller::keep(&built.report) => {}
        None => super::warn_all(&built.report.notes),
    }
    Ok(())
}
