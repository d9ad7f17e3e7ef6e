//! The health of one gate, as lines and tables of a summary.

use crate::base::units::significant;
use crate::reliability::Unit::{Degree, Rad};
use crate::reliability::summary::{Summary, SummaryTable, Value};
use crate::reliability::{DoseCurve, Swing};
use crate::{Error, ErrorKind, Opt, Result};

/// The model counts a level beyond a supply rail as failed. Above this share, that shapes the
/// result.
const MANY_BEYOND: f64 = 0.05;
pub const NOT_REACHED: &str = "not reached";

/// Reads from a curve the levels at a dose, and the dose that crosses a threshold. `dose` holds the
/// dose and the threshold. Where a reading is in doubt, it adds a warning that opens with `whose`.
pub fn read_off(
    summary: &mut Summary,
    whose: &str,
    curve: &DoseCurve,
    dose: Option<(f64, f64)>,
) -> Result<(Swing, Option<f64>)> {
    let swing = curve.at(dose.map_or(0.0, |(dose, _)| dose))?;
    let crossing = dose.map(|(_, threshold)| curve.crossing_rad(threshold)).transpose()?.flatten();
    if swing.beyond_the_rail() > MANY_BEYOND {
        summary.warn(format!(
            "{whose}{}% of the levels lie beyond the supply's rails, where the model counts a gate as failed",
            significant(100.0 * swing.beyond_the_rail(), 2)
        ));
    }
    if crossing == Some(curve.points()[0].0) {
        summary.warn(format!("{whose}the curve starts at or below the threshold"));
    }
    Ok((swing, crossing))
}

pub fn add_gate(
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
        let [mean, published] = swing.mean_densities();
        summary.add("mean_density", "mean density", Degree, mean);
        summary.add("mean_fuzzy_density", "published mean fuzzy density", Degree, published);
    }
    summary.plot("share", &["fuzzy_probability", "working_share", "upper_bound"]);
    let reach = swing.spread() * if swing.inflection().is_some() { 1.25 } else { 6.0 };
    summary.span =
        Some((Opt::Swing, [-reach, reach].map(|side| (swing.mean() + side).clamp(0.0, 1.0))));
    if let Some(at_swing) = at_swing {
        if at_swing > 1.0 {
            let cause = "the swing is above the supply";
            return Err(Error::new(ErrorKind::Options, cause, "give a share of it, up to 1"));
        }
        summary.add("density", "density at the swing", Degree, swing.density(at_swing));
        summary.plot("density of the swing", &["density"]);
    }
    if dose.is_some() {
        summary.add("level", "level", Degree, swing.level());
        summary.add("spread", "spread", Degree, swing.spread());
        let crossing = Value::or(crossing, NOT_REACHED);
        summary.add("failure_dose_rad", "threshold crossed at", Rad, crossing);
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
        let table = SummaryTable::main("curve", "The curve", &columns);
        summary.tables.push(SummaryTable { rows: rows.collect(), ..table });
    }
    Ok(())
}
