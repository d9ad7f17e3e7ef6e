//! The sections on transients in time, and on the clocks of an SDC.

use crate::analysis::Method;
use crate::analysis::result::{Analysis, Stop, Timed, TimedFigures};
use crate::base::units::{FREQUENCY, PULSE_TIME, grouped};
use crate::report::document::{ReportTable, Section};
use crate::report::figures::{count, figure};
use crate::{Opt, message};

/// The most clocks that are listed.
const CLOCKS: usize = 10;

fn figures<T: Copy>(of: TimedFigures<T>) -> [Option<T>; 7] {
    let (cycles, parts) = (of.sequential, of.derating);
    [
        Some(of.observed),
        cycles.map(|it| it.failure),
        cycles.map(|it| it.latent),
        of.control,
        parts.map(|it| it.logical),
        parts.map(|it| it.electrical),
        parts.map(|it| it.timing),
    ]
}

pub fn totals(analysis: &Analysis) -> Option<Section> {
    let Timed { figures: values, intervals, method, strikes } = analysis.timed.as_ref()?;
    let names = [
        ("timed ν", "strikes on gates that an endpoint captures"),
        ("failure", "those that make an output wrong within the cycles"),
        ("latent", "those that only leave the state wrong"),
        ("control", "strikes that upset a register by its clock or reset"),
        ("logical derating", "share of strikes whose flip would reach an endpoint"),
        ("electrical derating", "pulses that do reach one, over those"),
        ("timing derating", "share of those pulses that are captured"),
    ];
    let rows = names.into_iter().zip(figures(*values)).zip(intervals.map_or([None; 7], figures));
    let rows = rows.filter_map(|(((name, meaning), value), ends)| {
        Some(vec![name.into(), figure(value?, ends), meaning.into()])
    });
    let (pulses, vectors) =
        (count(*strikes as usize, "pulse"), count(method.vectors as usize, "vector"));
    let how = match method.kind {
        Method::Sampled => format!("sampled: {pulses} in {vectors}; ± gives the 95% interval"),
        _ => format!("exact for the model: {pulses} in all {vectors}"),
    };
    let further = (method.stopped_by == Some(Stop::Budget)).then(|| {
        let further = Opt::Vectors.with(method.vectors.saturating_mul(256));
        message![
            "The budget of work ran out before the precision was reached; ",
            further,
            " goes further."
        ]
        .stored()
    });
    let table = ReportTable::new(&["<", "value", "<"], rows);
    Some(Section::new(format!("Transients in time ({how})"), table).with_remarks(further))
}

pub fn clocks(analysis: &Analysis) -> Option<Section> {
    let timing = analysis.timing.as_ref()?;
    let rows = timing.clocks.iter().take(CLOCKS);
    let rows = rows
        .map(|it| vec![it.name.clone(), FREQUENCY.show(it.clock_hz), grouped(it.registers as u64)]);
    let table = match timing.clocks.is_empty() {
        true => ReportTable::default(),
        false => ReportTable::new(&["<clock", "frequency", "stored bits"], rows),
    };
    let more = timing.clocks.len().saturating_sub(CLOCKS);
    let mut remarks = Vec::from_iter((more > 0).then(|| format!("and {more} more")));
    let latest = timing.arrivals.first();
    remarks.extend(latest.map(|it| {
        format!("The latest arrival is at {}, after {}.", it.pin, PULSE_TIME.show(it.time_s))
    }));
    let covered = format!(
        "The SPEF or SDF covers {} of {}.",
        grouped(timing.annotated as u64),
        count(timing.instances, "cell")
    );
    remarks.extend((timing.annotated > 0).then_some(covered));
    (!table.rows.is_empty() || !remarks.is_empty())
        .then(|| Section::new("Clocks and delays", table).with_remarks(remarks))
}
