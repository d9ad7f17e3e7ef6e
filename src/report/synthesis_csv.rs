//! A synthesis as CSV: one row for each candidate.

use std::io::{self, Write};

use super::csv::{ends, write_csv};
use crate::synth::result::{Figures, Synthesis};

const HEADINGS: &str = "form basis fan_in gates depth widest inverted_outputs \
    formula isolated exposed observed weighted chosen pareto objective strike method vectors \
    exposed_low exposed_high observed_low observed_high weighted_low weighted_high";

pub fn synthesis_csv(out: &mut impl Write, synthesis: &Synthesis) -> io::Result<()> {
    let rows = synthesis.candidates.iter().map(|row| {
        let Figures { gates, depth, widest, totals, weighted, ref method, intervals, .. } =
            row.figures;
        let intervals = intervals
            .map_or([None; 3], |i| [i.levels.exposed, i.levels.observed, i.weighted].map(Some));
        (
            (row.form, row.basis, row.fan_in, gates, depth, widest, row.inverted_outputs),
            (row.formula, totals.isolated, totals.exposed, totals.observed, weighted),
            (*row == synthesis.picks.chosen, synthesis.picks.pareto.contains(row)),
            (synthesis.objective, synthesis.strike, method.kind, method.vectors),
            intervals.map(ends),
        )
    });
    write_csv(out, HEADINGS.split(' '), rows)
}
