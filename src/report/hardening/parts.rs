//! What each part of a design adds to the objective of its hardening, before and after.

use indexmap::IndexMap;

use super::names;
use crate::analysis::Estimate;
use crate::analysis::result::{Analysis, Interval, Module, Outcomes};
use crate::harden::result::{Hardening, Objective};
use crate::netlist::COPY_MARK;
use crate::report::analysis::groups::parent_of;
use crate::report::document::{ReportTable, Section};
use crate::report::figures::{count, figure, larger_side};

/// A part of the design, with its figures before and after.
pub type Part = (String, [Estimate; 2]);

fn both(report: &Hardening) -> [&Analysis; 2] {
    [&report.analysis_before, &report.analysis]
}

fn estimate(value: f64, interval: Option<Interval>) -> Estimate {
    Estimate { value, interval }
}

/// The parts of the gates and of the registers, if the objective has both.
pub fn kinds(report: &Hardening) -> Vec<Part> {
    let [old, new] = both(report).map(|analysis| report.objective.parts(analysis));
    let is_split = report.campaigns.is_none() && report.design.registers > 0;
    let is_split = is_split && matches!(report.objective, Objective::Fit | Objective::Lasting);
    let parts = ["in gates", "in registers"].into_iter().zip(old.into_iter().zip(new));
    parts.filter(|_| is_split).map(|(name, (old, new))| (name.to_owned(), [old, new])).collect()
}

/// The logic that each module holds itself, if a result has the objective by module.
pub fn modules(report: &Hardening) -> Option<Vec<Part>> {
    report.analysis.modules.first()?;
    let mut parts = IndexMap::<&str, [Estimate; 2]>::new();
    for (side, analysis) in both(report).into_iter().enumerate() {
        let [gates, registers] = report.objective.parts(analysis);
        parts.entry("").or_default()[side] = gates.plus(registers);
        for module in &analysis.modules {
            parts.entry(&module.path).or_default()[side] =
                of_module(report.objective, analysis, module)?;
        }
    }
    let mut own = parts.clone();
    for (path, inner) in parts.iter().filter(|part| !part.0.is_empty()) {
        let outer = &mut own[parent_of(path, |it| parts.contains_key(it))];
        *outer = [0, 1].map(|side| less(outer[side], inner[side]));
    }
    let name = |path: &str| if path.is_empty() { &*report.design.name } else { path }.to_owned();
    let parts = own.into_iter().map(|(path, figures)| (name(path), figures));
    let mut parts = Vec::from_iter(parts.filter(|part| part.1.iter().any(|it| it.value > 0.0)));
    parts.sort_by(|a, b| size(&b.1).total_cmp(&size(&a.1)));
    Some(parts)
}

/// The difference, with an interval that holds however the two are correlated.
fn less(whole: Estimate, part: Estimate) -> Estimate {
    let value = Some(whole.value - part.value).filter(|&it| it > 1e-6 * whole.value).unwrap_or(0.0);
    let half = larger_side(whole.value, whole.interval) + larger_side(part.value, part.interval);
    estimate(value, whole.interval.map(|_| [(value - half).max(0.0), value + half]))
}

fn size([old, new]: &[Estimate; 2]) -> f64 {
    (new.value - old.value).abs()
}

fn of_module(objective: Objective, analysis: &Analysis, module: &Module) -> Option<Estimate> {
    match objective {
        Objective::Fit => {
            let (fit, ends) = module.rates.map(|rates| (rates.fit, rates.fit_intervals))?;
            Some(
                estimate(fit.set, ends.map(|it| it.set))
                    .plus(estimate(fit.seu, ends.map(|it| it.seu))),
            )
        }
        _ if analysis.timed.is_some() => None,
        Objective::Lasting => {
            let (totals, ends) = module.sequential.map(|totals| (totals, totals.intervals))?;
            let gates = totals.gates.lasting_within(ends.map(|it| it.gates));
            let registers = totals.registers.lasting_within(ends.map(|it| it.registers));
            Some(gates.times(analysis.timing_derating()).plus(registers))
        }
        _ => Some(estimate(module.totals.observed, module.intervals.map(|it| it.observed))),
    }
}

/// Each site as the name of its instance or else its net, its net, its cell and what it adds.
/// There are none if a result does not have the objective for each.
fn sites_of(objective: Objective, analysis: &Analysis) -> Option<Vec<([&str; 3], Estimate)>> {
    let lasting = |shares: Option<Outcomes>, ends| Some(shares?.lasting_within(ends));
    let gates = analysis.gates.iter().map(|gate| {
        let ends = gate.intervals.as_deref();
        let part = match objective {
            Objective::Fit => estimate(gate.fit?, ends.and_then(|it| it.fit)),
            Objective::Timed => {
                estimate(gate.timed?, ends.and_then(|it| it.timed)).times(gate.weight)
            }
            Objective::Lasting if analysis.timed.is_some() => return None,
            Objective::Lasting => lasting(gate.sequential, ends.and_then(|it| it.sequential))?
                .times(gate.weight * analysis.timing_derating()),
            _ => estimate(gate.observed, ends.map(|it| it.observed)).times(gate.weight),
        };
        Some(([gate.instance.as_ref().unwrap_or(&gate.net), &gate.net, &*gate.gate_type], part))
    });
    let counted = analysis
        .registers
        .iter()
        .filter(|_| matches!(objective, Objective::Fit | Objective::Lasting));
    let registers = counted.map(|bit| {
        let part = match objective {
            Objective::Fit => estimate(bit.fit?, bit.fit_interval),
            _ => lasting(bit.sequential, bit.intervals)?.times(bit.weight),
        };
        Some((
            [
                bit.instance.as_ref().unwrap_or(&bit.net),
                &bit.net,
                bit.cell.as_deref().unwrap_or(""),
            ],
            part,
        ))
    });
    gates.chain(registers).collect()
}

/// An instance of the input with its copies, or one that is new.
#[derive(Default)]
struct Instance<'a> {
    net: &'a str,
    cells: [Option<&'a str>; 2],
    is_copied: bool,
    figures: [Estimate; 2],
}

impl Instance<'_> {
    fn fate(&self, name: &str) -> String {
        match self.cells {
            _ if self.is_copied => "triplicated".to_owned(),
            [None, _] if name.contains("__vote") || name.contains(COPY_MARK) => {
                "new voter".to_owned()
            }
            [None, _] => "new".to_owned(),
            [_, None] => "removed".to_owned(),
            [Some(old), Some(new)] if old != new => format!("now {new}"),
            _ => "same cell".to_owned(),
        }
    }
}

/// The `most` instances whose figures changed most.
pub fn instances(report: &Hardening, most: usize) -> Option<Section> {
    let mut all = IndexMap::<&str, Instance>::new();
    for (side, analysis) in both(report).into_iter().enumerate() {
        for ([name, net, cell], part) in sites_of(report.objective, analysis)? {
            let is_old = |name| all.get(name).is_some_and(|it: &Instance| it.cells[0].is_some());
            let original = name.rsplit_once(COPY_MARK).filter(|&(original, copy)| {
                side == 1
                    && !is_old(name)
                    && is_old(original)
                    && copy.starts_with(['1', '2'])
                    && !copy.contains("vote")
            });
            let entry = all.entry(original.map_or(name, |it| it.0));
            let instance = entry.or_insert_with(|| Instance { net, ..Instance::default() });
            instance.is_copied |= original.is_some();
            instance.cells[side] = Some(cell);
            instance.figures[side] = instance.figures[side].plus(part);
        }
    }
    all.sort_by(|_, a, _, b| size(&b.figures).total_cmp(&size(&a.figures)));
    let rows = all
        .iter()
        .map(|(&name, it)| (vec![name.to_owned(), it.net.to_owned(), it.fate(name)], it.figures));
    Some(table(
        "Instances",
        &["<instance", "<net", "<in the output"],
        rows.collect(),
        (report, most),
    ))
}

/// A table of the first `most` of `rows`, then the others in one row, and then the objective that they add up to.
pub fn table(
    title: &str,
    headings: &[&str],
    mut rows: Vec<(Vec<String>, [Estimate; 2])>,
    (report, most): (&Hardening, usize),
) -> Section {
    let labelled = |label: String| {
        Vec::from_iter([label].into_iter().chain(vec![String::new(); headings.len() - 1]))
    };
    let others = rows.split_off(most.min(rows.len()));
    let sum = others.iter().map(|row| row.1).reduce(|a, b| [a[0].plus(b[0]), a[1].plus(b[1])]);
    rows.extend(sum.map(|sum| (labelled(count(others.len(), "other")), sum)));
    let total =
        [&report.before, &report.after].map(|it| estimate(it.objective, it.objective_interval));
    rows.push((labelled("total".to_owned()), total));
    let rows = rows.into_iter().map(|(words, figures)| {
        words.into_iter().chain(figures.map(|it| figure(it.value, it.interval))).collect()
    });
    let table = ReportTable::new(&[headings, &["before", "after"]].concat(), rows);
    Section::new(format!("{title} ({})", names(report).1), table)
}
