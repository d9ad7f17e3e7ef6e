//! `ionsight model dose`: total dose as a fuzzy probability, of a gate or of a netlist's outputs.

use std::path::PathBuf;
use std::process::ExitCode;

use super::parameters::{Parameter, Parameters, Values};
use super::study::{Model, Study};
use crate::cli::input::ReadFlags;
use crate::netlist::InputFile;
use crate::reliability::Unit::{Count, Degree, Plain, Rad};
use crate::reliability::files::read_curve;
use crate::reliability::{DoseCurve, DosedDesign, OutputHealth, Shape, Swing};
use crate::report::model::{Field, Summary, Table, Value};
use crate::units::{DOSE, significant};
use crate::{Error, Netlist, Result};

/// Half of the full swing.
const ASSUMED_THRESHOLD: f64 = 0.5;
/// With more levels than this beyond a rail, the model's verdict on them shapes the answer.
const MANY_BEYOND: f64 = 0.05;
/// The outputs that text lists.
const SHOWN: usize = 20;
const NOT_REACHED: &str = "not reached";

#[derive(clap::Args)]
pub struct Arguments {
    /// A netlist, to find the health of its outputs
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Level and spread against dose, in place of --level and --spread
    #[arg(long, value_name = "FILE.csv")]
    curve: Option<PathBuf>,
    /// The curve of the netlist's cells whose type matches; the first match counts
    #[arg(long, value_name = "PATTERN=FILE.csv", value_parser = cell_curve, requires = "files")]
    cell_curve: Vec<(String, PathBuf)>,
    /// Take each level as a half sine whose width is the spread, not as normal
    #[arg(long)]
    half_sine: bool,
    #[command(flatten)]
    study: Study<Self>,
    #[command(flatten)]
    reading: ReadFlags,
}

fn cell_curve(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (pattern, file) =
        text.split_once('=').ok_or("write PATTERN=FILE, as in 'NAND*=nand.csv'")?;
    Ok((pattern.to_owned(), file.into()))
}

impl Parameters for Arguments {
    const ALL: &[Parameter] = &[
        Parameter::new("level", Degree, "0.1", "The mean low level, as a share of the supply"),
        Parameter::new("spread", Degree, "0.05", "The standard deviation of a level, likewise"),
        Parameter::new("swing", Degree, "0.8", "Give the density at this swing").or_zero(),
        Parameter::new(
            "dose",
            Rad,
            "50krad",
            "The dose at which curves are read, by default their last",
        )
        .or_zero(),
        Parameter::new(
            "threshold",
            Degree,
            "0.5",
            "The health at which a gate or an output has failed",
        ),
    ];
    const FORMS: &str = "levels come from `--level` and `--spread`, or from `--curve`; `--dose` \
                         and `--threshold` need a curve, and `--swing` is for a single gate";
}

struct Exposure<'a> {
    shape: Shape,
    /// By pattern. That of `--curve` is last.
    curves: Vec<(String, DoseCurve)>,
    has_default: bool,
    files: Vec<InputFile>,
    netlist: Option<&'a Netlist>,
    /// Kept along a sweep, for the proofs in it, with the curves that it was made for.
    design: Option<(Vec<(String, DoseCurve)>, DosedDesign<'a>)>,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let shape = if arguments.half_sine { Shape::HalfSine } else { Shape::Normal };
    let (mut curves, mut files) = (Vec::new(), Vec::new());
    let default = arguments.curve.clone().map(|path| ("*".to_owned(), path));
    for (pattern, path) in arguments.cell_curve.iter().chain(&default) {
        let (curve, file) = read_curve(path, shape)?;
        curves.push((pattern.clone(), curve));
        files.push(file);
    }
    let netlist = (!arguments.files.is_empty()).then(|| arguments.reading.read(&arguments.files));
    let netlist = netlist.transpose()?;
    files.extend(netlist.iter().flat_map(|netlist| netlist.files.clone()));
    let (has_default, netlist) = (default.is_some(), netlist.as_ref());
    arguments.study.run(&mut Exposure { shape, curves, has_default, files, netlist, design: None })
}

impl Model for Exposure<'_> {
    fn evaluate(&mut self, values: &mut Values) -> Result<Summary> {
        let mut curves = self.curves.clone();
        let level = if self.has_default { None } else { values.take("level") };
        if level.is_some() || curves.is_empty() {
            let level = level.ok_or_else(|| values.missing("level"))?;
            let swing = Swing::new(level, values.need("spread")?, self.shape)?;
            curves.push(("*".to_owned(), DoseCurve::new(vec![(0.0, swing)])?));
        }
        let ranges = curves.iter().filter_map(|(_, curve)| curve.range_rad());
        let range = ranges.reduce(|a, b| [a[0].max(b[0]), a[1].min(b[1])]);
        if range.is_some_and(|[first, last]| first > last) {
            return Err(Error::new(
                "the curves have no dose in common",
                "extend them so that they overlap",
            ));
        }
        let dose = range.map(|[_, last]| {
            (values.assume("dose", last), values.assume("threshold", ASSUMED_THRESHOLD))
        });

        let mut summary = Summary::new("dose", "Total dose as a fuzzy probability");
        summary.assume(match self.shape {
            Shape::Normal => "The low and high levels are independent, normal and mirror images.",
            Shape::HalfSine => {
                "The low and high levels are independent half sines and mirror images."
            }
        });
        summary.assume("A gate works if its levels lie in 0 to 1/2 and in 1/2 to 1 of the supply.");
        if range.is_some() {
            summary.assume("Level and spread run straight between the doses of a curve.");
        }
        match self.netlist {
            Some(netlist) => self.add_design(&mut summary, netlist, curves, dose)?,
            None => add_gate(&mut summary, &curves[0].1, dose, values.take("swing"))?,
        }
        if values.is_swept("threshold") {
            summary.plot("dose at the threshold", &["failure_dose_rad"]);
        }
        summary.span = range.map(|range| ("dose", range)).or(summary.span);
        Ok(summary)
    }

    fn files(&self) -> Vec<InputFile> {
        self.files.clone()
    }
}

/// The levels at a dose and the dose that crosses a threshold, with a warning where either is in doubt.
/// A warning opens with `whose`.
fn read_off(
    summary: &mut Summary,
    whose: &str,
    curve: &DoseCurve,
    dose: Option<(f64, f64)>,
) -> Result<(Swing, Option<f64>)> {
    let swing = curve.at(dose.map_or(0.0, |(dose, _)| dose))?;
    let crossing = dose.map(|(_, threshold)| curve.crossing_rad(threshold)).transpose()?.flatten();
    if swing.beyond_the_rail() > MANY_BEYOND {
        summary.warnings.push(format!(
            "{whose}{}% of the levels lie beyond the supply's rails, where the model counts a gate as failed",
            significant(100.0 * swing.beyond_the_rail(), 2)
        ));
    }
    if crossing == Some(curve.points()[0].0) {
        summary.warnings.push(format!("{whose}the curve starts at or below the threshold"));
    }
    Ok((swing, crossing))
}

fn add_gate(
    summary: &mut Summary,
    curve: &DoseCurve,
    dose: Option<(f64, f64)>,
    at_swing: Option<f64>,
) -> Result<()> {
    let (swing, crossing) = read_off(summary, "", curve, dose)?;
    summary.add("fuzzy_probability", "fuzzy probability", Degree, swing.fuzzy_probability());
    summary.add("working_share", "working share", Degree, swing.working_share());
    let bound = Value::or(swing.upper_bound(), "for normal levels only");
    summary.add("upper_bound", "published upper bound", Degree, bound);
    summary.add("mean_swing", "mean swing", Degree, swing.mean());
    summary.add("peak_density", "density at the mean swing", Degree, swing.density(swing.mean()));
    if let Some(inflection) = swing.inflection() {
        summary.add("inflection", "inflection, from the mean", Degree, inflection);
        summary.add("mean_density", "mean density", Degree, 0.5 / swing.spread());
        let published = swing.mean() / std::f64::consts::TAU;
        summary.add("mean_fuzzy_density", "published mean fuzzy density", Degree, published);
    }
    summary.plot("share", &["fuzzy_probability", "working_share", "upper_bound"]);
    let reach = swing.spread() * if swing.inflection().is_some() { 1.25 } else { 6.0 };
    summary.span =
        Some(("swing", [-reach, reach].map(|side| (swing.mean() + side).clamp(0.0, 1.0))));
    if let Some(at_swing) = at_swing {
        if at_swing > 1.0 {
            return Err(Error::new("the swing is above the supply", "give a share of it, up to 1"));
        }
        summary.add("density", "density at the swing", Degree, swing.density(at_swing));
        summary.plot("density of the swing", &["density"]);
    }
    if dose.is_some() {
        summary.add("level", "level", Degree, swing.level());
        summary.add("spread", "spread", Degree, swing.spread());
        summary.add(
            "failure_dose_rad",
            "threshold crossed at",
            Rad,
            Value::or(crossing, NOT_REACHED),
        );
        let columns = [
            ("dose_rad", "dose", Rad),
            ("level", "level", Degree),
            ("spread", "spread", Degree),
            ("fuzzy_probability", "fuzzy probability", Degree),
            ("working_share", "working share", Degree),
        ];
        let rows = curve.points().iter().map(|(dose, at)| {
            [*dose, at.level(), at.spread(), at.fuzzy_probability(), at.working_share()]
                .map(Value::from)
                .to_vec()
        });
        summary.tables.push(Table {
            rows: rows.collect(),
            is_main: true,
            ..Table::new("curve", "The curve", &columns)
        });
    }
    Ok(())
}

impl<'a> Exposure<'a> {
    fn add_design(
        &mut self,
        summary: &mut Summary,
        netlist: &'a Netlist,
        curves: Vec<(String, DoseCurve)>,
        dose: Option<(f64, f64)>,
    ) -> Result<()> {
        let (curves, design) = match self.design.take().filter(|(known, _)| *known == curves) {
            Some(known) => self.design.insert(known),
            None => self.design.insert((curves.clone(), DosedDesign::new(netlist, curves)?)),
        };
        let (dose_rad, threshold) = dose.unwrap_or((0.0, f64::MIN_POSITIVE));
        let outputs = design.outputs(dose_rad, threshold)?;
        summary.title = format!("Total dose at the outputs of {}", netlist.name());
        let least = outputs.iter().map(|output| output.health).fold(1.0, f64::min);
        summary.add("least_health", "least health", Degree, least);
        summary.plot("health", &["least_health"]);
        if dose.is_some() {
            let first = outputs.first().and_then(|output| output.failure_dose_rad);
            let failed = outputs.iter().filter(|output| output.health <= threshold).count();
            summary.add(
                "failed_outputs",
                "endpoints at or below the threshold",
                Count,
                failed as u64,
            );
            summary.add("failure_dose_rad", "first failure at", Rad, Value::or(first, NOT_REACHED));
        }
        let columns = [
            ("pattern", "cells", Plain),
            ("count", "count", Count),
            ("fuzzy_probability", "health", Degree),
            ("failure_dose_rad", if dose.is_some() { "fail at" } else { "" }, Rad),
        ];
        let mut table = Table::new("cells", "Cells", &columns);
        let latest =
            outputs.iter().filter_map(|output| output.failure_dose_rad).fold(0.0, f64::max);
        for ((pattern, curve), count) in curves.iter().zip(design.cells()) {
            let (swing, crossing) =
                read_off(summary, &format!("cells `{pattern}`: "), curve, dose)?;
            let health = swing.fuzzy_probability();
            table.rows.push(vec![
                (**pattern).into(),
                (count as u64).into(),
                health.into(),
                Value::or(crossing, NOT_REACHED),
            ]);
            let field = Field::new(
                format!("{pattern}.fuzzy_probability"),
                format!("cells {pattern}"),
                Degree,
            );
            summary.plotted.1.push(field.key.clone());
            summary.curves.push((field, health.into()));
            if let Some([_, end]) =
                curve.range_rad().filter(|range| crossing.is_none() && range[1] < latest)
            {
                let end = DOSE.show(end);
                summary.warnings.push(format!(
                    "the curve of `{pattern}` ends at {end}; an output that is said to fail later may fail sooner"
                ));
            }
        }
        summary.tables.extend([table, output_table(&outputs, curves, dose.is_some())]);
        if outputs.iter().any(|output| !output.is_exact) {
            summary.warnings.push(
                "some proofs ran out of effort: where `exact` is no, figures are lower bounds"
                    .to_owned(),
            );
        }
        summary.assume(
            "A gate of health h confines its output to (1 - h)/2 .. (1 + h)/2 in fuzzy logic.",
        );
        summary.assume(
            "Health is the least over all states of inputs and registers, reachable or not.",
        );
        summary.assume("Clock and asynchronous pins of registers are no endpoints.");
        Ok(())
    }
}

fn output_table(outputs: &[OutputHealth], curves: &[(String, DoseCurve)], has_dose: bool) -> Table {
    let columns = [
        ("name", "endpoint", Plain),
        ("kind", "kind", Plain),
        ("health", "health", Degree),
        ("failure_dose_rad", if has_dose { "fails at" } else { "" }, Rad),
        ("limited_by", "limited by", Plain),
        ("exact", "exact", Plain),
    ];
    let row = |output: &OutputHealth| {
        vec![
            (*output.name).into(),
            output.kind.into(),
            output.health.into(),
            Value::or(output.failure_dose_rad.filter(|_| has_dose), NOT_REACHED),
            output.limited_by.map_or(Value::Absent("no cell"), |curve| (*curves[curve].0).into()),
            Value::Flag(output.is_exact),
        ]
    };
    let table = Table::new("outputs", "Endpoints, the first to fail first", &columns);
    Table { rows: outputs.iter().map(row).collect(), is_main: true, shown: SHOWN, ..table }
}
