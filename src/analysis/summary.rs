//! Assembles a result: the design's totals, ν and rates, with their intervals, above the tables.

use super::measurement::Measurement;
use super::outline::Outline;
use super::plan::{Plan, Sum, Watch};
use super::rates::Statics;
use super::result::{Analysis, Intervals, LevelIntervals, Levels, SettingsUsed, Total};
use super::shares::Estimate;
use super::tables::{Group, Tables};
use crate::units::HOURS_PER_FIT;

const SCHEMA: u32 = 1;

pub fn assemble(outline: &Outline, measurement: &Measurement) -> Analysis {
    let plans: Vec<Plan> = Plan::all(outline).collect();
    let tables = Tables::new(outline, &plans, measurement);
    let settings = &outline.settings;
    let mut all = Group::default();
    outline.sites.gates.iter().for_each(|site| all.add(site));
    let (totals, total_intervals) = tables.levels(Sum::Gates, all.isolated);
    let seu = tables.registers_sum(Sum::Registers);
    let control = tables.of(Watch::Control).map(|control| control.observed(Sum::Gates));
    let value = |part: Option<Estimate>| part.map_or(0.0, |part| part.value);
    let statics = Statics { gates: totals, registers: value(seu), control: value(control) };
    Analysis {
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
        rate_per_h: settings.rates(statics, 1.0),
        fit: settings.rates(statics, HOURS_PER_FIT),
        intervals: total_intervals.map(|gates| intervals(settings, totals, gates, seu, control)),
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
    }
}

fn intervals(
    settings: &SettingsUsed,
    totals: Levels,
    gates: LevelIntervals,
    seu: Option<Estimate>,
    control: Option<Estimate>,
) -> Intervals {
    let [seu, control] = [seu, control].map(|part| part.and_then(|part| part.interval));
    let ends = [0, 1].map(|end| Statics {
        gates: Levels { exposed: gates.exposed[end], observed: gates.observed[end], ..totals },
        registers: seu.map_or(0.0, |interval| interval[end]),
        control: control.map_or(0.0, |interval| interval[end]),
    });
    Intervals {
        exposed: gates.exposed,
        observed: gates.observed,
        dynamic: gates.times(settings.capture()),
        dynamic_lower_bound: settings.certain_capture().map(|share| gates.times(share)),
        seu: seu.map(|observed| Total { observed }),
        control: control.map(|observed| Total { observed }),
        rate_per_h: settings.rate_intervals(ends, 1.0),
        fit: settings.rate_intervals(ends, HOURS_PER_FIT),
    }
}
