//! The model of total dose as a fuzzy probability: of one `gate`, or at the outputs of a `design`.

mod design;
mod gate;

use std::path::PathBuf;

use self::gate::add_gate;
use super::parameters::{Values, model_options};
use super::study::Model;
use crate::reliability::files::read_curve;
use crate::reliability::summary::Summary;
use crate::reliability::{DoseCurve, DosedDesign, Shape, Swing};
use crate::{Error, ErrorKind, Message, Monitor, Netlist, Opt, Result, message};

/// Half of the full swing.
const ASSUMED_THRESHOLD: f64 = 0.5;

model_options! {
    /// The options of [`dose`].
    DoseOptions {
        /// A CSV file of level and spread against dose, in place of `level` and `spread`.
        pub curve: Option<PathBuf>,
        /// Patterns for the types of a netlist's cells, each with the file of its curve. The first
        /// match counts, and `curve` is for the rest.
        pub cell_curves: Vec<(String, PathBuf)>,
        /// Whether each level is a half sine whose width is the spread. If not, it is normal.
        pub half_sine: bool,
    }
    level: f64 = Level, Degree, "0.1",
        "The mean low level, as a share of the supply";
    spread: f64 = Spread, Degree, "0.05",
        "The standard deviation of a level, likewise";
    swing: f64 = Swing, Degree, "0.8" or_zero,
        "Give the density at this swing";
    dose_rad: f64 = Dose, Rad, "50krad" or_zero,
        "The dose at which curves are read, by default their last";
    threshold: f64 = Threshold, Degree, "0.5",
        "The health at which a gate or an output has failed";
}

/// Says which parameters go together.
fn usage() -> Message {
    let levels = message![Opt::Level, " and ", Opt::Spread, ", or from ", Opt::Curve];
    let curve = message![Opt::Dose, " and ", Opt::Threshold, " need a curve"];
    let swing = message![Opt::Swing, " is for a single gate"];
    message!["levels come from ", levels, "; ", curve, ", and ", swing]
}

struct DoseModel<'a> {
    shape: Shape,
    /// Each curve with its pattern. The default curve, if there is one, is last.
    curves: Vec<(String, DoseCurve)>,
    has_default: bool,
    netlist: Option<&'a Netlist>,
    monitor: Monitor,
    /// The design and the curves that it was made for. A sweep keeps it, to reuse its proofs.
    design: Option<(Vec<(String, DoseCurve)>, DosedDesign<'a>)>,
}

/// Finds the health under total dose of a netlist's endpoints or, without one, of a single gate.
///
/// ```
/// let mut options = ionsight::model::DoseOptions::default();
/// options.curve = Some("docs/reliability/cells.csv".into());
/// let summary = ionsight::model::dose(None, &options)?;
/// assert!(summary.number("failure_dose_rad").is_some());
/// # Ok::<(), ionsight::Error>(())
/// ```
pub fn dose(netlist: Option<&Netlist>, options: &DoseOptions) -> Result<Summary> {
    if netlist.is_none() && !options.cell_curves.is_empty() {
        let cause = message![Opt::CellCurve, " is for the cells of a netlist"];
        let remedy = message!["give one, or use ", Opt::Curve];
        return Err(Error::new(ErrorKind::Options, cause, remedy));
    }
    let shape = if options.half_sine { Shape::HalfSine } else { Shape::Normal };
    let (mut curves, mut files) = (Vec::new(), Vec::new());
    let default = options.curve.clone().map(|path| ("*".to_owned(), path));
    for (pattern, path) in options.cell_curves.iter().chain(&default) {
        let (curve, file) = read_curve(path, shape)?;
        curves.push((pattern.clone(), curve));
        files.push(file);
    }
    files.extend(netlist.iter().flat_map(|netlist| netlist.files.clone()));
    let (has_default, monitor) = (default.is_some(), options.study.monitor.quiet());
    let mut model = DoseModel { shape, curves, has_default, netlist, monitor, design: None };
    Ok(Summary { files, ..options.study.run(&mut model, Values::of(options, usage())?)? })
}

impl Model for DoseModel<'_> {
    fn evaluate(&mut self, values: &mut Values) -> Result<Summary> {
        let mut curves = self.curves.clone();
        let level = if self.has_default { None } else { values.take(Opt::Level) };
        if level.is_some() || curves.is_empty() {
            let level = level.ok_or_else(|| values.missing(Opt::Level))?;
            let swing = Swing::new(level, values.need(Opt::Spread)?, self.shape)?;
            curves.push(("*".to_owned(), DoseCurve::new(vec![(0.0, swing)])?));
        }
        let range = DoseCurve::common_range_rad(curves.iter().map(|(_, curve)| curve))?;
        let dose = range.map(|[_, last]| {
            (values.assume(Opt::Dose, last), values.assume(Opt::Threshold, ASSUMED_THRESHOLD))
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
            None => add_gate(&mut summary, &curves[0].1, dose, values.take(Opt::Swing))?,
        }
        if values.is_swept(Opt::Threshold) {
            summary.plot("dose at the threshold", &["failure_dose_rad"]);
        }
        summary.span = range.map(|range| (Opt::Dose, range)).or(summary.span);
        Ok(summary)
    }
}
