//! Assembles a result: the design's totals, ν and rates, with their intervals, above the tables.

use super::measurement::Measurement;
use super::outline::RunSetup;
use super::plan::{Plan, Sum, Watch};
use super::result::{Analysis, Intervals, LevelIntervals, SettingsUsed, Total};
use super::shares::Estimate;
use super::tables::{Group, Tables};

const SCHEMA: u32 = 1;

pub fn assemble(outline: &RunSetup, measurement: &Measurement) -> Analysis {
    let plans: Vec<Plan> = Plan::all(outline).collect();
    let tables = Tables::new(outline, &plans, measurement);
    let settings = &outline.settings;
    let mut all = Group::default();
    outline.sites.gates.iter().for_each(|site| all.add(site));
    let (totals, total_intervals) = tables.levels(Sum::Gates, all.isolated);
    let seu = tables.registers_sum(Sum::Registers);
    let control = tables.of(Watch::Control).map(|control| control.observed(Sum::Gates));
    let mut analysis = Analysis {
        schema: SCHEMA,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        design: outline.design.clone(),
        files: outline.files.clone(),
        settings: settings.clone(),
        method: measurement.method.clone(),
        strike: outline.strike,
        totals,
        dynamic: totals.times(settings.capture()),
        dynamic_lower_bound: settings.certain_capture().map(|share| totals.times(share)),
        seu: seu.map(|seu| Total { observed: seu.value }),
        control: control.map(|control| Total { observed: control.value }),
        sequential: tables.sequential(Default::default()),
        rate_per_h: None,
        rate_per_day: None,
        fit: None,
        unmasked_rate_per_h: None,
        mean_time_to_upset_h: None,
        environments: Vec::new(),
        cross_sections: Vec::new(),
        clocks: Vec::new(),
        cell_rates: Vec::new(),
        intervals: total_intervals.map(|gates| intervals(settings, gates, seu, control)),
        warnings: outline.warnings.clone(),
        notes: outline.notes.clone(),
        skipped: outline.skipped.clone(),
        assumed: outline.assumed.clone(),
        black_boxes: outline.black_boxes.clone(),
        gate_types: tables.gate_types(),
        modules: tables.modules(),
        gates: tables.gates(),
        registers: tables.registers(),
        outputs: tables.outputs(),
    };
    if let Some(rater) = tables.rater() {
        rater.complete(&mut analysis);
    }
    analysis
}

fn intervals(
    settings: &SettingsUsed,
    gates: LevelIntervals,
    seu: Option<Estimate>,
    control: Option<Estimate>,
) -> Intervals {
    let [seu, control] = [seu, control].map(|part| part.and_then(|part| part.interval));
    Intervals {
        exposed: gates.exposed,
        observed: gates.observed,
        dynamic: gates.times(settings.capture()),
        dynamic_lower_bound: settings.certain_capture().map(|share| gates.times(share)),
        seu: seu.map(|observed| Total { observed }),
        control: control.map(|observed| Total { observed }),
        rate_per_h: None,
        fit: None,
        rate_per_day: None,
        mean_time_to_upset_h: None,
    }
}
