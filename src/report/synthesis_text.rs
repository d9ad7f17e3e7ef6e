//! A synthesis as a report for people: the table of candidates, then what it comes to.

use std::io::{self, Write};

use super::analysis_text::{count, figure, strike_line, timing_line, totals};
use super::rates_text::rates;
use super::table::text_table;
use crate::Weight;
use crate::analysis::result::Interval;
use crate::error::printable;
use crate::synth::COMMON_LIMIT;
use crate::synth::result::{Candidate, Figures, FormSummary, Picks, Synthesis};
use crate::units::{grouped, significant};

pub fn synthesis_text(out: &mut impl Write, synthesis: &Synthesis) -> io::Result<()> {
    heading(out, synthesis)?;
    candidates(out, synthesis)?;
    writeln!(out, "\nPareto front of total, depth and gates")?;
    summary(out, synthesis, synthesis.picks.pareto.iter().map(|row| (String::new(), row)))?;
    picks(out, synthesis)?;
    choice(out, synthesis)?;
    totals(out, &synthesis.analysis)?;
    rates(out, &synthesis.analysis)?;
    if !synthesis.notes.is_empty() {
        writeln!(out, "\nNotes")?;
    }
    synthesis.notes.iter().try_for_each(|note| writeln!(out, "  {}", printable(note)))
}

fn heading(out: &mut impl Write, synthesis: &Synthesis) -> io::Result<()> {
    let Synthesis { design, settings, .. } = synthesis;
    let mut sizes = vec![count(design.inputs, "input"), count(design.outputs, "output")];
    sizes.extend((design.registers > 0).then(|| count(design.registers, "register")));
    writeln!(out, "Design  {}: {}", printable(&design.name), sizes.join(", "))?;
    let form = |form: &FormSummary| match form.built {
        true => format!("{} has {}", form.form.name(), count(form.products as usize, "product")),
        false => format!("{} is too large", form.form.name()),
    };
    writeln!(out, "Forms   {}", synthesis.forms.iter().map(form).collect::<Vec<_>>().join("; "))?;
    strike_line(out, synthesis.strike)?;
    let weighted = if settings.fan_in_weight.assumed { "" } else { ", weighted by fan-in" };
    let depth = settings.max_depth.map(|depth| format!(", within a depth of {depth}"));
    let (objective, depth) = (synthesis.objective, depth.unwrap_or_default());
    writeln!(out, "Goal    the least {objective} total{weighted}{depth}")?;
    let Picks { two_input, within_four, .. } = &synthesis.picks;
    let rows = synthesis.candidates.iter().chain(two_input).chain(within_four);
    let mut shown = rows.map(|row| &row.figures).chain(&synthesis.original);
    if shown.any(|figures| figures.intervals.is_some()) {
        let seed = settings.analysis.seed;
        writeln!(
            out,
            "Method  seed {seed}; ± gives the 95% interval of a sampled figure, and the others are exact"
        )?;
    } else {
        writeln!(out, "Method  seed {}; all figures are exact", settings.analysis.seed)?;
    }
    super::workload::workload_lines(out, &settings.analysis)?;
    timing_line(out, &settings.analysis)
}

/// A figure that is short enough for a wide table.
fn short(value: f64, interval: Option<Interval>) -> String {
    if interval.is_some_and(|[low, high]| low < high) {
        figure(value, interval)
    } else {
        significant(value, 5)
    }
}

/// A table's row: what the candidate is and its size, then `rest`.
fn cells(row: &Candidate, rest: impl IntoIterator<Item = String>) -> Vec<String> {
    let first = [
        row.form.name().to_owned(),
        row.basis.to_string(),
        row.fan_in.to_string(),
        grouped(row.figures.gates as u64),
        row.figures.depth.to_string(),
    ];
    first.into_iter().chain(rest).collect()
}

fn candidates(out: &mut impl Write, synthesis: &Synthesis) -> io::Result<()> {
    let line = |row: &Candidate| {
        let (figures, intervals) = (&row.figures, row.figures.intervals.map(|i| i.levels));
        cells(
            row,
            [
                short(row.formula, None),
                short(figures.totals.isolated, None),
                short(figures.totals.exposed, intervals.map(|i| i.exposed)),
                short(figures.totals.observed, intervals.map(|i| i.observed)),
                if *row == synthesis.picks.chosen { "chosen" } else { "" }.to_owned(),
            ],
        )
    };
    writeln!(out, "\nCandidates (static totals)")?;
    let headings = [
        "<form", "<basis", "fan-in", "gates", "depth", "formula", "isolated", "exposed",
        "observed", "<",
    ];
    text_table(out, &headings, synthesis.candidates.iter().map(line))
}

/// A table of labelled candidates, with the objective alone.
fn summary<'a>(
    out: &mut impl Write,
    synthesis: &Synthesis,
    rows: impl Iterator<Item = (String, &'a Candidate)>,
) -> io::Result<()> {
    let objective = synthesis.objective;
    let line = |(label, row): (String, &Candidate)| {
        let (figures, intervals) = (&row.figures, row.figures.intervals);
        cells(
            row,
            [
                short(
                    objective.of(figures.totals),
                    objective.interval(intervals.map(|i| i.levels)),
                ),
                short(figures.weighted, intervals.map(|i| i.weighted)),
                label,
            ],
        )
    };
    let total = objective.to_string();
    let headings = ["<form", "<basis", "fan-in", "gates", "depth", &total, "weighted", "<"];
    text_table(out, &headings, rows.map(line))
}

fn picks(out: &mut impl Write, synthesis: &Synthesis) -> io::Result<()> {
    let (picks, weight) = (&synthesis.picks, synthesis.settings.fan_in_weight);
    let other = match weight.assumed {
        true => ("best if weighted", &picks.weighted_pick),
        false => ("best if not weighted", &picks.unweighted_pick),
    };
    let rows = [
        ("chosen".to_owned(), Some(&picks.chosen)),
        (format!("best within {COMMON_LIMIT} inputs"), picks.within_four.as_ref()),
        ("best of two-input gates".to_owned(), picks.two_input.as_ref()),
        ("the formula's fan-in".to_owned(), Some(&picks.formula_pick)),
        (other.0.to_owned(), Some(other.1)),
    ];
    writeln!(out, "\nPicks")?;
    summary(out, synthesis, rows.into_iter().filter_map(|(label, row)| Some((label, row?))))?;
    if synthesis.settings.analysis.weight == Weight::Area {
        return writeln!(out, "  Each gate weighs the area of its cell, in every column.");
    }
    writeln!(
        out,
        "  Weighted: each input past the second adds {}% to a gate's weight{}.",
        significant(100.0 * weight.value, 3),
        if weight.assumed { " (assumed)" } else { "" }
    )
}

fn choice(out: &mut impl Write, synthesis: &Synthesis) -> io::Result<()> {
    let picks @ Picks { chosen, formula_pick, .. } = &synthesis.picks;
    let (gates, depth) = (count(chosen.figures.gates, "gate"), chosen.figures.depth);
    let (form, basis, fan_in) = (chosen.form.name(), chosen.basis, chosen.fan_in);
    writeln!(out, "\nChoice: {form}, {basis}, fan-in {fan_in}; {gates}, depth {depth}")?;
    match picks.gain {
        Some(gain) => writeln!(out, "  Its gain over two-input gates is {gain:.2}.")?,
        None if picks.two_input.is_none() => {
            writeln!(out, "  No netlist of two-input gates was found within the depth.")?;
        }
        None if chosen.figures.gates > 0 => {
            writeln!(out, "  Its gain over two-input gates is unknown: a sample saw no error.")?;
        }
        None => {}
    }
    if let Some(original) = &synthesis.original {
        let (objective, intervals) = (synthesis.objective, original.intervals);
        let total = |figures: &Figures| match synthesis.settings.fan_in_weight.assumed {
            true => objective.of(figures.totals),
            false => figures.weighted,
        };
        let interval = match synthesis.settings.fan_in_weight.assumed {
            true => objective.interval(intervals.map(|i| i.levels)),
            false => intervals.map(|i| i.weighted),
        };
        let (gates, shown) = (count(original.gates, "gate"), short(total(original), interval));
        let lower = total(original) < total(&chosen.figures);
        let verdict = if lower { ", lower than any that was built" } else { "" };
        writeln!(out, "  The original has {gates} and a total of {shown}{verdict}.")?;
    }
    if chosen.inverted_outputs > 0 {
        let outputs = count(chosen.inverted_outputs, "output");
        writeln!(out, "  It builds {outputs} from the products of the complement.")?;
    }
    if formula_pick.fan_in != fan_in {
        let pick = formula_pick.fan_in;
        writeln!(out, "  The formula picks fan-in {pick}, but the measurement picks {fan_in}.")?;
    }
    let (weighted, plain) = (&picks.weighted_pick, &picks.unweighted_pick);
    if weighted.figures != plain.figures {
        let name =
            |row: &Candidate| format!("{}, {}, fan-in {}", row.form.name(), row.basis, row.fan_in);
        match [plain, weighted].map(name) {
            [from, to] if from == to => {
                writeln!(out, "  Weighting changes only the trees of {to}.")?
            }
            [from, to] => writeln!(out, "  Weighting moves the best from {from} to {to}.")?,
        }
    }
    if picks.top_of_range {
        writeln!(
            out,
            "  Fan-in {fan_in} is merely the top of the range: wider gates may do better."
        )?;
    }
    match &synthesis.output {
        Some(file) => writeln!(
            out,
            "  Proved equal to the function, and written to {}.",
            printable(&file.path)
        ),
        None => writeln!(out, "  Proved equal to the function. `-o chosen.v` writes it."),
    }
}
