//! The tables of a technology on transients: the pulses of gates, and the windows of registers.

use super::file::{ByPolarity, Pulses};
use crate::read::data::quantity::PulseTime;

/// In seconds, farads and coulombs.
#[derive(Debug)]
pub struct PulseTable {
    /// The rise and the fall time of the strike.
    pub current_s: [f64; 2],
    /// By rising load.
    pub rows: Vec<PulseRow>,
}

#[derive(Debug)]
pub struct PulseRow {
    pub output: Option<String>,
    pub inputs: Vec<(String, bool)>,
    pub load: f64,
    pub critical: f64,
    /// Charges above that, each with its width.
    pub widths: Vec<[f64; 2]>,
}

impl PulseTable {
    pub(super) fn new(
        current: Option<[PulseTime; 2]>,
        given: &[Pulses],
    ) -> Result<Self, &'static str> {
        let current_s =
            current.ok_or("the entry lacks the `current` for which they hold")?.map(|it| it.0);
        if !(1e-15..current_s[1]).contains(&current_s[0]) || current_s[1] > 1e-6 {
            return Err("the `current` must rise faster than it falls, both in 1 fs to 1 us");
        }
        let mut rows = Vec::new();
        for row in given {
            let widths =
                Vec::from_iter(row.widths.iter().map(|(charge, width)| [charge.0, width.0]));
            let charges = [row.critical.0].into_iter().chain(widths.iter().map(|point| point[0]));
            if row.inputs.values().any(|&level| level > 1) {
                return Err("an input must be 0 or 1");
            } else if widths.is_empty() || !charges.clone().is_sorted_by(|a, b| a * 1.0001 < *b) {
                return Err("there must be widths, with charges that rise from the critical one");
            } else if !charges.into_iter().all(|charge| (1e-20..1e-6).contains(&charge))
                || row.load.0 > 1e-6
                || widths.iter().any(|point| point[1] > 1.0)
            {
                return Err("the figures must be of a physical size");
            }
            let inputs = row.inputs.iter().map(|(pin, &level)| (pin.clone(), level == 1)).collect();
            rows.push(PulseRow {
                output: row.output.clone(),
                inputs,
                load: row.load.0,
                critical: row.critical.0,
                widths,
            });
        }
        rows.sort_by(|a, b| a.load.total_cmp(&b.load));
        Ok(Self { current_s, rows })
    }
}

pub(super) fn windows(
    given: &ByPolarity<Vec<[PulseTime; 2]>>,
) -> Result<[Vec<[f64; 2]>; 2], &'static str> {
    let both = [&given.one_to_zero, &given.zero_to_one]
        .map(|points| Vec::from_iter(points.iter().map(|point| point.map(|it| it.0))));
    let is_valid = |points: &Vec<[f64; 2]>| {
        !points.is_empty()
            && points.is_sorted_by(|a, b| a[0] < b[0])
            && points.as_flattened().iter().all(|&time| time <= 1.0)
    };
    if both.iter().all(is_valid) {
        Ok(both)
    } else {
        Err("there must be pairs, with rising widths of a physical size")
    }
}
