//! Builds a result from a run's setup and counts: the design's totals and ν, with their intervals.
//!
//! `rows` makes the rows of gates, registers, types and modules, `rates` the upset rates, and
//! `timed` the figures of transients in time.

mod rates;
mod rows;
mod timed;

use self::rows::{RowBuilder, SiteGroup};
use super::estimate::Estimate;
use super::result::{Analysis, Intervals, LevelIntervals, Total};
use super::run::measurement::Measurement;
use super::run::plan::{InjectionPlan, Observation, Sum};
use super::run::setup::RunSetup;

/// The version of the layout of a result.
const SCHEMA: u32 = 1;

pub fn assemble(setup: &RunSetup, measurement: &Measurement) -> Analysis {
    let plans: Vec<InjectionPlan> = InjectionPlan::all(setup).collect();
    let rows = RowBuilder::new(setup, &plans, measurement);
    let settings = &setup.settings;
    let mut all = SiteGroup::default();
    setup.sites.gates.iter().for_each(|site| all.add(site));
    let (totals, total_intervals) = rows.levels(Sum::Gates, all.isolated);
    let seu = rows.registers_sum(Sum::Registers);
    let control = rows.of(Observation::Control).map(|control| control.observed(Sum::Gates));
    let (derating, strict_derating) =
        (settings.timing_derating(), settings.strict_timing_derating());
    let ends = |total: Option<Estimate>| Some(Total { observed: total?.interval? });
    let timed = rows.timed.map(|timed| timed::figures(timed, &rows, setup));
    // The rates are sampled if the timed transients are, even where the totals are exact.
    let exact = LevelIntervals { exposed: [totals.exposed; 2], observed: [totals.observed; 2] };
    let total_intervals =
        total_intervals.or(timed.as_ref().and_then(|it| it.intervals).map(|_| exact));
    let intervals = total_intervals.map(|gates| Intervals {
        exposed: gates.exposed,
        observed: gates.observed,
        dynamic: gates.times(derating),
        dynamic_lower_bound: strict_derating.map(|share| gates.times(share)),
        seu: ends(seu),
        control: ends(control),
        rate_per_h: None,
        fit: None,
        rate_per_day: None,
        mean_time_to_upset_h: None,
    });
    let mut analysis = Analysis {
        schema: SCHEMA,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        design: setup.design.clone(),
        files: setup.files.clone(),
        settings: settings.clone(),
        method: measurement.method.clone(),
        strike: setup.strike,
        totals,
        dynamic: totals.times(derating),
        dynamic_lower_bound: strict_derating.map(|share| totals.times(share)),
        timed,
        timing: setup.timing.clone(),
        seu: seu.map(|seu| Total { observed: seu.value }),
        control: control.map(|control| Total { observed: control.value }),
        sequential: rows.sequential(Default::default()),
        rate_per_h: None,
        rate_per_day: None,
        fit: None,
        unmasked_rate_per_h: None,
        mean_time_to_upset_h: None,
        environments: Vec::new(),
        cross_sections: Vec::new(),
        clocks: Vec::new(),
        cell_rates: Vec::new(),
        intervals,
        warnings: setup.warnings.clone(),
        notes: setup.notes.clone(),
        skipped: setup.skipped.clone(),
        assumed: setup.assumed.clone(),
        black_boxes: setup.black_boxes.clone(),
        gate_types: rows.gate_types(),
        modules: rows.modules(),
        gates: rows.gates(),
        registers: rows.registers(),
        inputs: setup.inputs.clone(),
        outputs: rows.outputs(),
    };
    if let Some(rate_calculator) = rows.rate_calculator() {
        rate_calculator.complete(&mut analysis);
    }
    analysis
}
