//! Assembles a result: the design's totals, ν and rates, with their intervals, above the tables.

use super::experiment::{Estimate, GATES, REGISTERS};
use super::rates::Statics;
use super::result::{
    Analysis, BlackBox, BlackBoxPin, Counted, DesignSummary, FileDigest, HeldSource, Intervals,
    LevelIntervals, Levels, MethodUsed, Quantity, SettingsUsed, Total,
};
use super::settings::{ASSUMED_CLOCK_HZ, ASSUMED_PULSE_S};
use super::tables::{Group, Tables};
use super::weights::Weights;
use super::{Settings, Strike};
use crate::engine::Held;
use crate::netlist::{Direction, Netlist, Omission};
use crate::units::HOURS_PER_FIT;

const SCHEMA: u32 = 1;

pub fn settings_used(
    netlist: &Netlist,
    settings: &Settings,
    held: &Held,
    weights: &Weights,
) -> SettingsUsed {
    let given = |value| Quantity { value, assumed: false };
    let assumed = |value| Quantity { value, assumed: true };
    let held = held.iter().map(|(&node, &value)| HeldSource {
        net: netlist.net_name(node).to_owned(),
        value: u8::from(value),
        assumed: true,
    });
    let mut held: Vec<HeldSource> = held.collect();
    held.sort_by(|a, b| a.net.cmp(&b.net));
    SettingsUsed {
        method: settings.method,
        vectors: settings.vectors,
        precision: settings.vectors.is_none().then_some(settings.precision),
        seed: settings.seed,
        weight: weights.kind,
        weight_unit: weights.unit.clone(),
        clock_hz: settings.clock_hz.map_or(assumed(ASSUMED_CLOCK_HZ), given),
        pulse_s: settings.pulse_s.map_or(assumed(ASSUMED_PULSE_S), given),
        latch_window_s: settings.latch_window_s.map(given),
        flux_per_cm2_h: settings.flux_per_cm2_h.map(given),
        sensitive_area_cm2: settings.sensitive_area_cm2.map(given),
        held,
        reading: netlist.reading.clone(),
    }
}

pub fn assemble(
    tables: &Tables,
    control: Option<Estimate>,
    settings: SettingsUsed,
    method: MethodUsed,
    strike: Strike,
) -> Analysis {
    let netlist = tables.netlist;
    let mut all = Group::default();
    tables.sites.gates.iter().for_each(|site| all.add(site));
    let (totals, total_intervals) = tables.levels(GATES, all.isolated);
    let seu = (!netlist.registers.is_empty()).then(|| tables.sums[REGISTERS][1]);
    let value = |part: Option<Estimate>| part.map_or(0.0, |part| part.value);
    let statics = Statics { gates: totals, registers: value(seu), control: value(control) };
    let files = netlist.files.iter().cloned();
    Analysis {
        schema: SCHEMA,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        design: DesignSummary {
            name: netlist.name().to_owned(),
            inputs: netlist.port_bits(Direction::Input).count(),
            outputs: netlist.port_bits(Direction::Output).count(),
            gates: all.gates,
            registers: netlist.registers.len(),
        },
        files: files.map(|file| FileDigest { path: file.path, sha256: file.sha256 }).collect(),
        method,
        strike,
        totals,
        dynamic: totals.times(settings.capture()),
        dynamic_lower_bound: settings.certain_capture().map(|share| totals.times(share)),
        seu: seu.map(|seu| Total { observed: seu.value }),
        control: control.map(|control| Total { observed: control.value }),
        rate_per_h: settings.rates(statics, 1.0),
        fit: settings.rates(statics, HOURS_PER_FIT),
        intervals: total_intervals.map(|gates| intervals(&settings, totals, gates, seu, control)),
        settings,
        warnings: netlist.warnings.clone(),
        notes: netlist.notes.iter().cloned().chain(tables.sites.weights.note()).collect(),
        skipped: skipped(netlist),
        assumed: tables.sites.weights.assumed.clone(),
        black_boxes: black_boxes(netlist),
        gate_types: tables.gate_types(),
        modules: tables.modules(),
        gates: tables.gates(),
        registers: tables.registers(),
        outputs: tables.outputs(),
    }
}

fn skipped(netlist: &Netlist) -> Vec<Counted> {
    let rows = netlist.skipped.iter().map(|skipped| {
        let kind = match skipped.why {
            Omission::PassiveCell => "passive cell",
            Omission::UnknownCell => "unknown cell",
            Omission::SupplyPin => "supply pin",
        };
        Counted::new(kind, &skipped.name, skipped.count)
    });
    rows.collect()
}

fn black_boxes(netlist: &Netlist) -> Vec<BlackBox> {
    let rows = netlist.black_boxes.iter().map(|&id| {
        let pins = netlist.terminals_of(id).iter().filter_map(|terminal| {
            let node = terminal.node?;
            Some(BlackBoxPin {
                pin: netlist.pin_name(terminal),
                net: netlist.net_name(node).to_owned(),
                is_output: netlist.drives(terminal),
            })
        });
        let instance = &netlist.instances[id.0 as usize];
        BlackBox {
            instance: netlist.path_of(instance).unwrap_or_default(),
            cell: instance.cell.map_or("", |cell| &netlist.names[cell]).to_owned(),
            pins: pins.collect(),
        }
    });
    let mut rows: Vec<BlackBox> = rows.collect();
    rows.sort_by(|a, b| a.instance.cmp(&b.instance));
    rows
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
