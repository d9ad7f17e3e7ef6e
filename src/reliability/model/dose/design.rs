//! The health of a netlist's outputs, as lines and tables of a summary.

use super::DoseModel;
use super::gate::{NOT_REACHED, read_off};
use crate::base::units::DOSE;
use crate::reliability::Unit::{Count, Degree, Plain, Rad};
use crate::reliability::summary::{Field, Summary, SummaryTable, Value};
use crate::reliability::{DoseCurve, DosedDesign, OutputHealth};
use crate::{Netlist, Result};

/// How many endpoints the text report lists.
const SHOWN: usize = 20;

impl<'a> DoseModel<'a> {
    pub fn add_design(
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
        design.monitor = self.monitor.clone();
        let (dose_rad, threshold) = dose.unwrap_or((0.0, f64::MIN_POSITIVE));
        let outputs = design.outputs(dose_rad, threshold)?;
        summary.title = format!("Total dose at the outputs of {}", netlist.name());
        let least = outputs.iter().map(|output| output.health).fold(1.0, f64::min);
        summary.add("least_health", "least health", Degree, least);
        summary.plot("health", &["least_health"]);
        if dose.is_some() {
            let first = outputs.first().and_then(|output| output.failure_dose_rad);
            let failed = outputs.iter().filter(|output| output.health <= threshold).count() as u64;
            summary.add("failed_outputs", "endpoints at or below the threshold", Count, failed);
            summary.add("failure_dose_rad", "first failure at", Rad, Value::or(first, NOT_REACHED));
        }
        let columns = [
            ("pattern", "cells", Plain),
            ("count", "count", Count),
            ("fuzzy_probability", "health", Degree),
            ("failure_dose_rad", if dose.is_some() { "fail at" } else { "" }, Rad),
        ];
        let mut table = SummaryTable::new("cells", "Cells", &columns);
        let latest =
            outputs.iter().filter_map(|output| output.failure_dose_rad).fold(0.0, f64::max);
        for ((pattern, curve), count) in curves.iter().zip(design.cells()) {
            let (swing, crossing) =
                read_off(summary, &format!("cells `{pattern}`: "), curve, dose)?;
            let health = swing.fuzzy_probability();
            let fails_at = Value::or(crossing, NOT_REACHED);
            table.rows.push(vec![
                (**pattern).into(),
                (count as u64).into(),
                health.into(),
                fails_at,
            ]);
            let key = format!("{pattern}.fuzzy_probability");
            let field = Field::new(key, format!("cells {pattern}"), Degree);
            summary.plotted.1.push(field.key.clone());
            summary.curves.push((field, health.into()));
            if let Some([_, end]) =
                curve.range_rad().filter(|range| crossing.is_none() && range[1] < latest)
            {
                let end = DOSE.show(end);
                summary.warn(format!(
                    "the curve of `{pattern}` ends at {end}; an output that is said to fail later may fail sooner"
                ));
            }
        }
        summary.tables.extend([table, output_table(&outputs, curves, dose.is_some())]);
        if outputs.iter().any(|output| !output.is_exact) {
            summary.warn(
                "some proofs ran out of effort: where `exact` is no, figures are lower bounds",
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

fn output_table(
    outputs: &[OutputHealth],
    curves: &[(String, DoseCurve)],
    has_dose: bool,
) -> SummaryTable {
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
    let table = SummaryTable::main("outputs", "Endpoints, the first to fail first", &columns);
    SummaryTable { rows: outputs.iter().map(row).collect(), shown: SHOWN, ..table }
}
