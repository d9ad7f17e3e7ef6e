//! `ionsight model dose`: total dose as a fuzzy probability, of a gate or of a netlist's outputs.

mod design;
mod gate;

use std::path::PathBuf;
use std::process::ExitCode;

use self::gate::add_gate;
use super::parameters::{Parameter, Parameters, Values};
use super::study::{Model, Study};
use crate::cli::input::ReadFlags;
use crate::netlist::InputFile;
use crate::reliability::Unit::{Degree, Rad};
use crate::reliability::files::read_curve;
use crate::reliability::{DoseCurve, DosedDesign, Shape, Swing};
use crate::report::model::Summary;
use crate::{Netlist, Result};

/// Half of the full swing.
const ASSUMED_THRESHOLD: f64 = 0.5;

#[derive(clap::Args)]
pub struct Arguments {
    /// A netlist, to find the health of its outputs
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Level and spread against dose, in place of --level and --spread
    #[arg(long, value_name = "FILE.csv")]
    pub curve: Option<PathBuf>,
    /// The curve of the netlist's cells whose type matches; the first match counts
    #[arg(long, value_name = "PATTERN=FILE.csv", value_parser = cell_curve, requires = "files")]
    pub cell_curve: Vec<(String, PathBuf)>,
    /// Take each level as a half sine whose width is the spread, not as normal
    #[arg(long)]
    pub half_sine: bool,
    #[command(flatten)]
    pub study: Study<Self>,
    #[command(flatten)]
    pub reading: ReadFlags,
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
        let range = DoseCurve::common_range_rad(curves.iter().map(|(_, curve)| curve))?;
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
