//! The report of a synthesis: the table of candidates, and then the choice among them.

use super::analysis::opening::assumptions;
use super::analysis::{groups, rates};
use super::document::{Document, Fact, ReportTable, Section};
use super::facts;
use super::figures::{count, figure};
use super::opening::{CAPTURED, Opening, basis, inputs};
use crate::analysis::result::Interval;
use crate::base::units::{grouped, significant};
use crate::synth::COMMON_LIMIT;
use crate::synth::result::{Candidate, Figures, FormSummary, Picks, Synthesis};
use crate::{Opt, Weight, message};

pub fn document(synthesis: &Synthesis) -> Document {
    let sections = [
        candidates(synthesis),
        pareto(synthesis),
        picks(synthesis),
        choice(synthesis),
        groups::totals(&synthesis.analysis),
    ];
    let rest = [rates::totals(&synthesis.analysis), Section::notes(synthesis.notes.clone())];
    let facts = heading(synthesis).into_iter().chain(facts::resets(&synthesis.settings.analysis));
    Document::new(facts, sections.into_iter().chain(rest.into_iter().flatten()))
        .after(opening(synthesis))
}

/// ν of the chosen netlist, at the level that was minimized.
pub fn nu(Synthesis { objective, analysis, .. }: &Synthesis) -> (f64, Option<Interval>) {
    (
        objective.of(analysis.dynamic),
        objective.interval(analysis.intervals.as_ref().map(|i| i.dynamic)),
    )
}

pub fn opening(synthesis: &Synthesis) -> Opening {
    let (Picks { chosen, gain, top_of_range, .. }, (nu, interval)) =
        (&synthesis.picks, nu(synthesis));
    let weighted =
        if synthesis.settings.fan_in_weight.assumed { "" } else { ", weighted by fan-in," };
    let (gates, nu) = (count(chosen.figures.gates, "gate"), figure(nu, interval));
    let mut answer = vec![format!(
        "the least sensitive netlist{weighted} has {gates} ({}), and ν = {nu}",
        name(chosen)
    )];
    answer.extend(gain.map(|gain| format!("its gain over two-input gates is {gain:.2}")));
    let is_beaten = is_original_best(synthesis);
    answer.extend(is_beaten.then(|| "but the original netlist is less sensitive".to_owned()));
    let mut trust = vec![
        "it is proved equal to the function, and is the best that was built, not the best possible"
            .to_owned(),
        basis(inputs(&synthesis.settings.analysis), interval.is_some()),
    ];
    trust.extend(assumptions(&synthesis.analysis));
    trust.extend((synthesis.design.registers > 0).then(|| CAPTURED.to_owned()));
    let mut next = vec![match &synthesis.output {
        _ if is_beaten => "keep the original".to_owned(),
        Some(file) if file.path == "-" => "use the netlist that was printed".to_owned(),
        Some(file) => format!("use `{}`, to which it is written", file.path),
        None => message!["write it with ", Opt::Output.with("chosen.v")].stored(),
    }];
    next.extend(top_of_range.then(|| {
        let range = format!(
            "fan-in {} is merely the top of the range; try wider gates with ",
            chosen.fan_in
        );
        message![range, Opt::FanIn].stored()
    }));
    Opening { answer, warnings: synthesis.warnings.clone(), trust, next, ..Opening::default() }
}

pub fn heading(synthesis: &Synthesis) -> Vec<Fact> {
    let Synthesis { design, settings, .. } = synthesis;
    let mut sizes = vec![count(design.inputs, "input"), count(design.outputs, "output")];
    sizes.extend((design.registers > 0).then(|| count(design.registers, "register")));
    let form = |form: &FormSummary| match form.built {
        true => format!("{} has {}", form.form.name(), count(form.products as usize, "product")),
        false => format!("{} is too large", form.form.name()),
    };
    let weighted = if settings.fan_in_weight.assumed { "" } else { ", weighted by fan-in" };
    let depth = settings.max_depth.map(|depth| format!(", within a depth of {depth}"));
    let (objective, depth) = (synthesis.objective, depth.unwrap_or_default());
    let Picks { two_input, within_four, .. } = &synthesis.picks;
    let rows = synthesis.candidates.iter().chain(two_input).chain(within_four);
    let mut shown = rows.map(|row| &row.figures).chain(&synthesis.original);
    let basis = match shown.any(|figures| figures.intervals.is_some()) {
        true => "± gives the 95% interval of a sampled figure, and the others are exact",
        false => "all figures are exact",
    };
    let mut all = vec![
        Fact::new("Design", format!("{}: {}", design.name, sizes.join(", "))),
        Fact::new("Forms", synthesis.forms.iter().map(form).collect::<Vec<_>>().join("; ")),
        facts::strike(synthesis.strike),
        Fact::new("Goal", format!("the least {objective} total{weighted}{depth}")),
        Fact::new("Method", format!("seed {}; {basis}", settings.analysis.seed)),
    ];
    all.extend(facts::workload(&settings.analysis));
    all.push(facts::timing(&settings.analysis, rates::pulses(&synthesis.analysis)));
    all.extend(facts::settings_file(&settings.analysis));
    all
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

pub fn candidates(synthesis: &Synthesis) -> Section {
    let line = |row: &Candidate| {
        let (figures, intervals) = (&row.figures, row.figures.intervals.map(|i| i.levels));
        let rest = [
            short(row.formula, None),
            short(figures.totals.isolated, None),
            short(figures.totals.exposed, intervals.map(|i| i.exposed)),
            short(figures.totals.observed, intervals.map(|i| i.observed)),
            if *row == synthesis.picks.chosen { "chosen" } else { "" }.to_owned(),
        ];
        cells(row, rest)
    };
    let headings = [
        "<form", "<basis", "fan-in", "gates", "depth", "formula", "isolated", "exposed",
        "observed", "<",
    ];
    let table = ReportTable::new(&headings, synthesis.candidates.iter().map(line));
    Section::new("Candidates (static totals)", table)
}

pub fn pareto(synthesis: &Synthesis) -> Section {
    let rows = synthesis.picks.pareto.iter().map(|row| (String::new(), row));
    Section::new("Pareto front of total, depth and gates", summary(synthesis, rows))
}

/// A table of labelled candidates, with the objective alone.
fn summary<'a>(
    synthesis: &Synthesis,
    rows: impl Iterator<Item = (String, &'a Candidate)>,
) -> ReportTable {
    let objective = synthesis.objective;
    let line = |(label, row): (String, &Candidate)| {
        let (figures, intervals) = (&row.figures, row.figures.intervals);
        let interval = objective.interval(intervals.map(|i| i.levels));
        let total = short(objective.of(figures.totals), interval);
        cells(row, [total, short(figures.weighted, intervals.map(|i| i.weighted)), label])
    };
    let total = objective.to_string();
    let headings = ["<form", "<basis", "fan-in", "gates", "depth", &total, "weighted", "<"];
    ReportTable::new(&headings, rows.map(line))
}

pub fn picks(synthesis: &Synthesis) -> Section {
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
    let rows = rows.into_iter().filter_map(|(label, row)| Some((label, row?)));
    let remark = match synthesis.settings.analysis.weight {
        Weight::Area => "Each gate weighs the area of its cell, in every column.".to_owned(),
        Weight::Unit => format!(
            "Weighted: each input past the second adds {}% to a gate's weight{}.",
            significant(100.0 * weight.value, 3),
            if weight.assumed { " (assumed)" } else { "" }
        ),
    };
    Section::new("Picks", summary(synthesis, rows)).with_remarks([remark])
}

/// Such as `minimal, nand, fan-in 4`.
pub fn name(row: &Candidate) -> String {
    format!("{}, {}, fan-in {}", row.form.name(), row.basis, row.fan_in)
}

/// The static total by which the candidates were ranked.
pub fn minimized(synthesis: &Synthesis, figures: &Figures) -> (f64, Option<Interval>) {
    let (objective, intervals) = (synthesis.objective, figures.intervals);
    match synthesis.settings.fan_in_weight.assumed {
        true => (objective.of(figures.totals), objective.interval(intervals.map(|i| i.levels))),
        false => (figures.weighted, intervals.map(|i| i.weighted)),
    }
}

pub fn is_original_best(synthesis: &Synthesis) -> bool {
    let total = |figures| minimized(synthesis, figures).0;
    synthesis.original.as_ref().is_some_and(|it| total(it) < total(&synthesis.picks.chosen.figures))
}

pub fn choice(synthesis: &Synthesis) -> Section {
    let picks @ Picks { chosen, formula_pick, .. } = &synthesis.picks;
    let mut lines = Vec::new();
    match picks.gain {
        None if picks.two_input.is_none() => {
            lines.push("No netlist of two-input gates was found within the depth.".into());
        }
        None if chosen.figures.gates > 0 => {
            lines.push("Its gain over two-input gates is unknown: a sample saw no error.".into());
        }
        _ => {}
    }
    if let Some(original) = &synthesis.original {
        let (total, interval) = minimized(synthesis, original);
        let (gates, shown) = (count(original.gates, "gate"), short(total, interval));
        let verdict =
            if is_original_best(synthesis) { ", lower than any that was built" } else { "" };
        lines.push(format!("The original has {gates} and a total of {shown}{verdict}."));
    }
    if chosen.inverted_outputs > 0 {
        let outputs = count(chosen.inverted_outputs, "output");
        lines.push(format!("It builds {outputs} from the products of the complement."));
    }
    let (pick, fan_in) = (formula_pick.fan_in, chosen.fan_in);
    if pick != fan_in {
        lines.push(format!("The formula picks fan-in {pick}, but the measurement picks {fan_in}."));
    }
    let (weighted, plain) = (&picks.weighted_pick, &picks.unweighted_pick);
    if weighted.figures != plain.figures {
        lines.push(match [plain, weighted].map(name) {
            [from, to] if from == to => format!("Weighting changes only the trees of {to}."),
            [from, to] => format!("Weighting moves the best from {from} to {to}."),
        });
    }
    let (gates, depth) = (count(chosen.figures.gates, "gate"), chosen.figures.depth);
    let title = format!("Choice: {}; {gates}, depth {depth}", name(chosen));
    Section::list(&title, lines)
}
