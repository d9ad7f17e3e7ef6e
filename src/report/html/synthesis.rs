//! The page of a synthesis: the search, and then the analysis of the chosen netlist.

use std::io::{self, Write};

use maud::{Markup, html};

use super::analysis;
use super::page::{Chapter, Page};
use super::parts::{BARS, Card, HALF, WIDE, basis, chart, folded, marks, shown};
use crate::analysis::result::Interval;
use crate::base::units::grouped;
use crate::report::analysis::{heading, rates};
use crate::report::figures::count;
use crate::report::plot::{Axis, Plot, Scale, Series, Style};
use crate::report::synthesis as words;
use crate::synth::result::{Candidate, Figures, Synthesis};
use crate::synth::{Basis, Form};

/// The plot of the front reaches to this many times its largest figures.
const NEAR: f64 = 2.0;

pub fn synthesis_html(out: &mut impl Write, synthesis: &Synthesis) -> io::Result<()> {
    let (chosen, settings) = (&synthesis.picks.chosen, &synthesis.settings.analysis);
    let Synthesis { objective, analysis, .. } = synthesis;
    let (nu, interval) = words::nu(synthesis);
    let is_sampled = synthesis.candidates.iter().any(|row| row.figures.intervals.is_some());
    let what = format!("{objective}, at the timing below");
    let mut cards = vec![Card::measured("Upset figure ν", nu, interval, &what)];
    cards.extend(synthesis.picks.gain.map(|gain| {
        let basis = if is_sampled { "a ratio of sampled figures" } else { basis(false) };
        Card::new("Gain", format!("{gain:.2}×"), format!("over two-input gates; {basis}"))
    }));
    let widest = format!("the widest has {}", count(chosen.figures.widest, "input"));
    cards.push(Card::new("Gates", grouped(chosen.figures.gates as u64), widest));
    cards.push(Card::new("Depth", chosen.figures.depth.to_string(), "gates on the longest path"));
    let mut facts = words::heading(synthesis);
    facts.push(heading::weight(settings));
    facts.extend(heading::technology(settings));
    facts.extend(analysis::assumptions(analysis));
    let mut chapters = vec![
        Chapter::new("picks", "Search", shown([words::choice(synthesis), words::picks(synthesis)])),
        Chapter::new("fan-in", "Fan-in", fan_in(synthesis, is_sampled)),
        Chapter::new("pareto", "Pareto front", pareto(synthesis, is_sampled)),
    ];
    chapters.extend(analysis::chapters(analysis, Some("the chosen netlist")));
    let page = Page {
        kind: "Synthesis",
        design: &synthesis.design.name,
        opening: words::opening(synthesis),
        cards,
        facts,
        chapters,
        notes: synthesis.notes.clone(),
        files: synthesis.files.iter().collect(),
        version: &synthesis.version,
    };
    page.write(out)
}

/// The timing derating that turns a static total into ν, and the name of the product. If pulse
/// widths differ by cell, there is no single factor, and the plots keep the static total.
fn derating(synthesis: &Synthesis) -> (f64, String) {
    let weighted = if synthesis.settings.fan_in_weight.assumed { "" } else { "weighted " };
    match rates::pulses(&synthesis.analysis) {
        None => (synthesis.settings.analysis.timing_derating(), format!("{weighted}ν")),
        Some(_) => (1.0, format!("{weighted}static total")),
    }
}

/// ν of the total that was minimized.
fn nu(synthesis: &Synthesis, figures: &Figures) -> (f64, Option<Interval>) {
    let ((total, interval), (derating, _)) =
        (words::minimized(synthesis, figures), derating(synthesis));
    (derating * total, interval.map(|ends| ends.map(|end| derating * end)))
}

fn nu_axis(synthesis: &Synthesis) -> Axis {
    let label = format!("{} {} (gates of weight 1)", synthesis.objective, derating(synthesis).1);
    Axis::new(label, Scale::FromZero)
}

fn fan_in(synthesis: &Synthesis, is_sampled: bool) -> Markup {
    let chosen = &synthesis.picks.chosen;
    let point = |row: &Candidate| {
        let (nu, interval) = nu(synthesis, &row.figures);
        ([row.fan_in as f64, nu], interval)
    };
    let plot = |form: Form| {
        let rows = || synthesis.candidates.iter().filter(move |row| row.form == form);
        let line = |basis: &Basis| {
            let points = rows().filter(|row| row.basis == *basis).map(point);
            Series::new(basis.to_string(), Style::Line, points)
        };
        let mut series: Vec<Series> = synthesis.settings.bases.iter().map(line).collect();
        series.extend(rows().map(|row| &row.basis).find(|&&it| it == Basis::Remapped).map(line));
        series.extend(
            (chosen.form == form).then(|| Series::new("chosen", Style::Rings, [point(chosen)])),
        );
        rows().next().map(|_| Plot {
            title: format!("The {} form: {} against fan-in", form.name(), derating(synthesis).1),
            x: Axis::new("limit on fan-in (inputs of a gate)", Scale::Whole),
            y: nu_axis(synthesis),
            series,
        })
    };
    let mut forms: Vec<Form> = synthesis.forms.iter().map(|summary| summary.form).collect();
    forms.sort_by_key(|&form| form != chosen.form);
    let plots: Vec<Plot> = forms.into_iter().filter_map(plot).collect();
    let (wide, paired) = plots.split_at(plots.len() % 2);
    html! {
        @for plot in wide { (chart(|it| plot.svg(it), WIDE, "")) }
        div.pair { @for plot in paired { (chart(|it| plot.svg(it), HALF, "")) } }
        p.remark { "Each point is the best netlist of one basis within a limit. " (marks(is_sampled)) }
        (folded([words::candidates(synthesis)], BARS))
    }
}

fn pareto(synthesis: &Synthesis, is_sampled: bool) -> Markup {
    let point = |figures: &Figures| {
        let (nu, interval) = nu(synthesis, figures);
        ([figures.gates as f64, nu], interval)
    };
    let front = &synthesis.picks.pareto;
    // The perfect form can be a hundred times the others, and would crush the front into a corner.
    let reach = [0, 1]
        .map(|axis| NEAR * front.iter().map(|row| point(&row.figures).0[axis]).fold(0.0, f64::max));
    let all = synthesis.candidates.iter().map(|row| (point(&row.figures).0, None));
    let (near, far): (Vec<_>, Vec<_>) =
        all.partition(|([x, y], _)| *x <= reach[0] && *y <= reach[1]);
    let mut series = vec![
        Series::new("other candidates", Style::FaintDots, near),
        Series::new("Pareto front", Style::Dots, front.iter().map(|row| point(&row.figures)))
            .labelled(front.iter().map(|row| format!("depth {}", row.figures.depth))),
        Series::new("chosen", Style::Rings, [point(&synthesis.picks.chosen.figures)]),
    ];
    let original = synthesis.original.as_ref();
    series
        .extend(original.map(|figures| Series::new("original", Style::Squares, [point(figures)])));
    let plot = Plot {
        title: format!("The candidates: {} against size", derating(synthesis).1),
        x: Axis::new("size (gates)", Scale::Whole),
        y: nu_axis(synthesis),
        series,
    };
    let beyond = match far.len() {
        0 => String::new(),
        far => format!(" The plot leaves out {} far from it.", count(far, "candidate")),
    };
    let caption = format!(
        "No candidate beats one on the front in total, depth and gates at once.{beyond} {} \
         The table has the static totals.",
        marks(is_sampled)
    );
    html! { (chart(|it| plot.svg(it), WIDE, &caption)) (folded([words::pareto(synthesis)], BARS)) }
}
