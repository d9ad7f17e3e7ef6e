//! The chapter that shows how much of the total the worst few gates and registers carry.

use maud::{Markup, html};

use super::parts::{HALF, chart, shown};
use crate::analysis::result::Analysis;
use crate::base::units::grouped;
use crate::report::analysis::sites::{Pins, gate_part, has_rates, register_part};
use crate::report::document::{ReportTable, Section};
use crate::report::figures::percent;
use crate::report::plot::{Axis, Plot, Scale, Series, Style};

/// The curve has a point wherever either coordinate has moved by this much.
const STEP: f64 = 0.004;
const MARKS: [f64; 5] = [0.1, 0.25, 0.5, 0.75, 0.9];

/// For each n from 1, the share of the total that the worst n carry.
struct CumulativeShares(Vec<f64>);

impl CumulativeShares {
    fn of(parts: impl Iterator<Item = f64>) -> Option<Self> {
        let mut sums: Vec<f64> = parts.collect();
        sums.sort_unstable_by(|a, b| b.total_cmp(a));
        let mut total = 0.0;
        for part in &mut sums {
            total += *part;
            *part = total;
        }
        sums.iter_mut().for_each(|sum| *sum /= total);
        (total > 0.0).then_some(Self(sums))
    }

    fn of_gates(analysis: &Analysis) -> Option<Self> {
        Self::of(analysis.gates.iter().map(|gate| gate_part(analysis, gate, Pins::Data).0))
    }

    /// The fewest sites that carry `share` of the total, allowing for rounding.
    fn needed(&self, share: f64) -> usize {
        self.0.partition_point(|&carried| carried < share - 1e-12) + 1
    }

    fn series(&self, name: &str) -> Series {
        let mut points = vec![[0.0, 0.0]];
        for (at, &carried) in self.0.iter().enumerate() {
            let ([x, y], part) = (points[points.len() - 1], (at + 1) as f64 / self.0.len() as f64);
            if part - x >= STEP || carried - y >= STEP || part == 1.0 {
                points.push([part, carried]);
            }
        }
        Series::new(name, Style::Line, points.into_iter().map(|at| (at.map(|v| 100.0 * v), None)))
    }
}

/// A cell with several outputs has a row for each.
fn gates_noun(analysis: &Analysis) -> &'static str {
    if analysis.gates.len() == analysis.design.gates { "gates" } else { "gate outputs" }
}

/// How many of the gates carry half of their total, and how many there are.
pub fn half(analysis: &Analysis) -> Option<(String, String)> {
    let curve = CumulativeShares::of_gates(analysis).filter(|curve| curve.0.len() > 1)?;
    let [half, all] = [curve.needed(0.5), curve.0.len()].map(|count| grouped(count as u64));
    let about = if analysis.intervals.is_some() { "about " } else { "" };
    Some((format!("{about}{half}"), format!("{all} {}", gates_noun(analysis))))
}

pub fn chapter(analysis: &Analysis) -> Option<Markup> {
    let registers =
        CumulativeShares::of(analysis.registers.iter().map(|r| register_part(analysis, r).0));
    let controlling = analysis.gates.iter().filter(|gate| gate.control > Some(0.0));
    let control =
        CumulativeShares::of(controlling.map(|it| gate_part(analysis, it, Pins::Control).0));
    let gates = (gates_noun(analysis), CumulativeShares::of_gates(analysis));
    let curves = [gates, ("registers", registers), ("control gates", control)];
    let curves: Vec<_> = curves.into_iter().filter_map(|(name, of)| Some((name, of?))).collect();
    curves.first()?;
    let even = Series::new("if all were alike", Style::Guide, [0.0, 100.0].map(|v| ([v, v], None)));
    let plot = Plot {
        title: "How few carry how much".to_owned(),
        x: Axis::new("the worst of them (% of their number)", Scale::Linear),
        y: Axis::new("what they carry (% of their total)", Scale::Linear),
        series: [even].into_iter().chain(curves.iter().map(|(name, of)| of.series(name))).collect(),
    };
    let row = |share: f64| {
        let needed = curves.iter().flat_map(|(_, curve)| {
            let needed = curve.needed(share);
            [grouped(needed as u64), percent(needed as f64, curve.0.len() as f64)]
        });
        [format!("{}%", 100.0 * share)].into_iter().chain(needed).collect()
    };
    let headings = curves.iter().flat_map(|&(name, _)| [name, "of all"]);
    let headings: Vec<&str> = ["of their total"].into_iter().chain(headings).collect();
    let counted = match (has_rates(analysis), analysis.sequential) {
        (true, Some(_)) => "its rate of failures in FIT",
        (true, None) => "its rate in FIT",
        (false, Some(_)) => "its weight times the share of its flips that fail",
        (false, None) if analysis.timed.is_some() => {
            "its weight times the share of its pulses that are captured"
        }
        (false, None) => "its weight times the share of its flips that are observed",
    };
    let basis = match analysis.intervals {
        Some(_) => "The shares were sampled, and noise makes the worst look a little worse.",
        None => "The shares are exact.",
    };
    let table =
        Section::new("The fewest that carry a share", ReportTable::new(&headings, MARKS.map(row)))
            .with_remarks([format!("Each counts with {counted}. {basis}")]);
    Some(html! { div.pair { (chart(|it| plot.svg(it), HALF, "")) (shown([table])) } })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fewest_that_carry_a_share_are_the_largest() {
        let curve = CumulativeShares::of([0.1, 0.0, 0.3, 0.1, 0.1].into_iter()).unwrap();
        assert_eq!([0.1, 0.5, 0.51, 0.9, 1.0].map(|share| curve.needed(share)), [1, 1, 2, 4, 4]);
        assert!(CumulativeShares::of([0.0, 0.0].into_iter()).is_none());
    }
}
