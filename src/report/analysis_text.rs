//! An analysis as a report that fits a screen.

use std::io::{self, Write};

use super::cycles_text;
use super::rates_text;
use super::table::text_table;
use super::workload::{short_list, workload_lines};
use crate::analysis::result::{
    Analysis, Gate, Interval, LevelIntervals, Levels, Quantity, SettingsUsed, Stop,
};
use crate::analysis::{Method, Strike, Weight};
use crate::error::printable;
use crate::units::{self, Dimension, grouped, significant};

/// The rows of the other tables and lists, unless more gates than the default are asked for.
const TYPES: usize = 14;
const SHORT_LIST: usize = 5;
/// The number of gates listed by default.
pub const WORST: usize = 10;

/// Writes the report, with the `worst` worst gates.
pub fn analysis_text(out: &mut impl Write, analysis: &Analysis, worst: usize) -> io::Result<()> {
    let longer = if worst > WORST { worst } else { 0 };
    heading(out, analysis)?;
    totals(out, analysis)?;
    cycles_text::totals(out, analysis)?;
    rates_text::rates(out, analysis)?;
    rates_text::curves(out, analysis)?;
    gate_types(out, analysis, TYPES.max(longer))?;
    modules(out, analysis, SHORT_LIST.max(longer))?;
    cycles_text::modules(out, analysis, SHORT_LIST.max(longer))?;
    rates_text::modules(out, analysis, SHORT_LIST.max(longer))?;
    gates(out, analysis, worst)?;
    cycles_text::registers(out, analysis, worst)?;
    control_gates(out, analysis, SHORT_LIST.max(longer).min(worst))?;
    black_boxes(out, analysis, SHORT_LIST.max(longer))?;
    notes(out, analysis)
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number as u64), if number == 1 { "" } else { "s" })
}

/// A figure with the larger side of its interval, or the upper bound of one that was never seen.
pub fn figure(value: f64, interval: Option<Interval>) -> String {
    match interval {
        Some([low, high]) if low < high && value == 0.0 => format!("< {}", significant(high, 2)),
        Some([low, high]) if low < high => {
            let half = (high - value).max(value - low);
            let digits = (value.log10().floor() - half.log10().floor() + 2.0).clamp(1.0, 7.0);
            format!("{} ± {}", significant(value, digits as usize), significant(half, 2))
        }
        _ => significant(value, 6),
    }
}

fn levels(totals: Levels, intervals: Option<LevelIntervals>) -> [String; 3] {
    [
        figure(totals.isolated, None),
        figure(totals.exposed, intervals.map(|i| i.exposed)),
        figure(totals.observed, intervals.map(|i| i.observed)),
    ]
}

pub fn percent(part: f64, whole: f64) -> String {
    if whole > 0.0 { format!("{:.1}%", 100.0 * part / whole) } else { "-".to_owned() }
}

pub fn quantity(dimension: &Dimension, quantity: Quantity) -> String {
    format!(
        "{}{}",
        dimension.show(quantity.value),
        if quantity.assumed { " (assumed)" } else { "" }
    )
}

fn heading(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    let Analysis { design, method, settings, .. } = analysis;
    let sizes = [
        count(design.gates, "gate"),
        count(design.registers, "register"),
        count(design.inputs, "input"),
        count(design.outputs, "output"),
    ];
    writeln!(out, "Design  {}: {}", printable(&design.name), sizes.join(", "))?;
    strike_line(out, analysis.strike)?;
    let weight = match (settings.weight, &settings.weight_unit) {
        (Weight::Unit, _) => "unit: each gate and register weighs 1".to_owned(),
        (Weight::Area, Some(unit)) => format!("area: {} weighs 1", printable(&unit.cell)),
        (Weight::Area, None) => "area: no cell has one, so each weighs 1 (assumed)".to_owned(),
    };
    let unless = if settings.weighs_by_technology { ", unless the technology says" } else { "" };
    writeln!(out, "Weight  {weight}{unless}")?;
    rates_text::technology_line(out, analysis)?;
    workload_lines(out, settings)?;
    let vectors = count(method.vectors as usize, "vector");
    if analysis.intervals.is_some() {
        let seed = settings.seed;
        writeln!(out, "Method  sampled: {vectors}, seed {seed}; ± gives the 95% interval")?;
    } else if method.kind == Method::Trace {
        writeln!(out, "Method  trace: {vectors}; all figures are exact for the recorded cycles")?;
    } else if method.kind == Method::Symbolic {
        writeln!(out, "Method  symbolic: decision diagrams; all figures are exact")?;
    } else {
        writeln!(out, "Method  {}: {vectors}; all figures are exact", method.kind)?;
    }
    if method.tried.contains(&Method::Symbolic) {
        let further = settings.node_budget.map_or("`--method symbolic`", |_| "a larger one");
        writeln!(
            out,
            "        A try for exact figures ran out of its budget; {further} goes further."
        )?;
    }
    if method.stopped_by == Some(Stop::Budget) {
        writeln!(
            out,
            "        The budget of work ran out before the precision was reached; \
             `--vectors {}` goes further.",
            method.vectors * 16
        )?;
    }
    cycles_text::cycles_line(out, analysis)?;
    match rates_text::pulses(analysis) {
        Some(pulses) => writeln!(out, "Timing  {}", timing(settings, &pulses)),
        None => timing_line(out, settings),
    }
}

pub fn strike_line(out: &mut impl Write, strike: Strike) -> io::Result<()> {
    let at_risk = match strike {
        Strike::OneToZero => "while its output is 1",
        Strike::ZeroToOne => "while its output is 0",
        Strike::Both => "in every state",
    };
    writeln!(out, "Strike  {strike}: a gate is at risk {at_risk}")
}

pub fn timing_line(out: &mut impl Write, settings: &SettingsUsed) -> io::Result<()> {
    let timing = timing(settings, &quantity(&units::PULSE_TIME, settings.pulse_s));
    writeln!(out, "Timing  {timing}: ν = {} × static", significant(settings.capture(), 4))
}

fn timing(settings: &SettingsUsed, pulse: &str) -> String {
    let clock = quantity(&units::FREQUENCY, settings.clock_hz);
    let window = settings.latch_window_s.map(|window| quantity(&units::PULSE_TIME, window));
    let window = window.map(|window| format!(", latching window {window}")).unwrap_or_default();
    format!("clock {clock}, pulse {pulse}{window}")
}

pub fn totals(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    let intervals = analysis.intervals.as_ref();
    let of_totals = intervals.map(|i| LevelIntervals { exposed: i.exposed, observed: i.observed });
    let statics = levels(analysis.totals, of_totals);
    let dynamics = levels(analysis.dynamic, intervals.map(|i| i.dynamic));
    let meanings = [
        ("isolated", "gates at risk, each taken alone"),
        ("exposed", "gates at risk in this circuit"),
        ("observed", "those whose flip reaches an output or register"),
    ];
    let rows = meanings.into_iter().zip(statics).zip(dynamics);
    let mut rows: Vec<_> =
        rows.map(|(((level, meaning), s), d)| vec![level.into(), s, d, meaning.into()]).collect();
    let others = [
        ("seu", analysis.seu, intervals.and_then(|i| i.seu), "registers whose upset reaches one"),
        (
            "control",
            analysis.control,
            intervals.and_then(|i| i.control),
            "gates whose flip reaches a clock or reset pin",
        ),
    ];
    for (name, total, interval, meaning) in others {
        let total = total.map(|total| figure(total.observed, interval.map(|i| i.observed)));
        rows.extend(total.map(|total| vec![name.into(), total, "-".into(), meaning.into()]));
    }
    writeln!(out, "\nCross-section")?;
    text_table(out, &["<level", "static", "dynamic ν", "<counts"], rows)?;
    if let Some(bound) = analysis.dynamic_lower_bound {
        let interval = intervals.and_then(|i| i.dynamic_lower_bound).map(|i| i.observed);
        let bound = figure(bound.observed, interval);
        writeln!(out, "  If a pulse must cover the whole window, observed ν is {bound}.")?;
    }
    Ok(())
}

/// A table's title, which says so if the table is cut short.
pub fn title(out: &mut impl Write, name: &str, shown: usize, all: usize) -> io::Result<()> {
    if shown < all {
        writeln!(out, "\n{name} (the worst {shown} of {})", grouped(all as u64))
    } else {
        writeln!(out, "\n{name}")
    }
}

fn gate_types(out: &mut impl Write, analysis: &Analysis, most: usize) -> io::Result<()> {
    if analysis.gate_types.is_empty() {
        return Ok(());
    }
    title(out, "Gate types", most, analysis.gate_types.len())?;
    let rows = analysis.gate_types.iter().take(most).map(|kind| {
        let dangerous = match kind.dangerous_states.zip(kind.states) {
            Some((dangerous, states)) if dangerous.fract() == 0.0 => {
                format!("{dangerous} of {states}")
            }
            Some((dangerous, states)) => format!("{dangerous:.1} of {states}"),
            None => format!("? of 2^{}", kind.fan_in),
        };
        let mut row = vec![kind.name.to_string(), grouped(kind.count as u64), dangerous];
        row.extend(levels(kind.totals, kind.intervals));
        row.push(percent(kind.totals.observed, analysis.totals.observed));
        row
    });
    let headings = ["<type", "count", "dangerous", "isolated", "exposed", "observed", "share"];
    text_table(out, &headings, rows)
}

fn modules(out: &mut impl Write, analysis: &Analysis, most: usize) -> io::Result<()> {
    if analysis.modules.is_empty() {
        return Ok(());
    }
    title(out, "Modules", most, analysis.modules.len())?;
    let mut modules: Vec<_> = analysis.modules.iter().collect();
    modules.sort_by(|a, b| b.totals.observed.total_cmp(&a.totals.observed));
    let rows = modules.into_iter().take(most).map(|module| {
        let mut row = vec![
            module.path.clone(),
            module.module.clone(),
            grouped(module.gates as u64),
            figure(module.totals.observed, module.intervals.map(|i| i.observed)),
            percent(module.totals.observed, analysis.totals.observed),
        ];
        row.extend(module.seu.map(|seu| figure(seu, module.seu_interval)));
        row.extend(module.control.map(|control| figure(control, module.control_interval)));
        row
    });
    let mut headings = vec!["<instance", "<module", "gates", "observed", "share"];
    headings.extend(analysis.seu.map(|_| "seu"));
    headings.extend(analysis.control.map(|_| "control"));
    text_table(out, &headings, rows)
}

fn gates(out: &mut impl Write, analysis: &Analysis, most: usize) -> io::Result<()> {
    let worst: Vec<&Gate> = analysis.gates.iter().take(most).collect();
    if worst.is_empty() {
        return Ok(());
    }
    title(out, "Gates to fix first", most, analysis.gates.len())?;
    gate_table(out, analysis, &worst, "observed", |gate| {
        let interval = gate.intervals.as_ref().map(|i| i.observed);
        let fit = gate
            .fit
            .zip(analysis.fit)
            .map(|(fit, all)| (fit, gate.intervals.as_ref().and_then(|i| i.fit), all.set));
        ((gate.observed, interval, analysis.totals.observed), fit)
    })
}

fn control_gates(out: &mut impl Write, analysis: &Analysis, most: usize) -> io::Result<()> {
    let Some(total) = analysis.control.filter(|total| most > 0 && total.observed > 0.0) else {
        return Ok(());
    };
    let mut worst: Vec<&Gate> = analysis.gates.iter().filter(|g| g.control > Some(0.0)).collect();
    let harm =
        |gate: &Gate| gate.control_fit.unwrap_or(gate.weight * gate.control.unwrap_or_default());
    worst.sort_by(|a, b| harm(b).total_cmp(&harm(a)).then_with(|| a.net.cmp(&b.net)));
    title(out, "Clock and reset gates to fix first", most, worst.len())?;
    worst.truncate(most);
    gate_table(out, analysis, &worst, "control", |gate| {
        let interval = gate.intervals.as_ref().and_then(|i| i.control);
        let fit = gate.control_fit.zip(analysis.fit).map(|(fit, all)| {
            (fit, gate.intervals.as_ref().and_then(|i| i.control_fit), all.control)
        });
        ((gate.control.unwrap_or_default(), interval, total.observed), fit)
    })
}

/// A gate's figure, its interval, and the design's total.
type Portion = (f64, Option<Interval>, f64);

/// Lists gates with their share at one `level`. `share` gives it, and their rate if there is one.
fn gate_table(
    out: &mut impl Write,
    analysis: &Analysis,
    gates: &[&Gate],
    level: &str,
    share: impl Fn(&Gate) -> (Portion, Option<Portion>),
) -> io::Result<()> {
    // The directories would only repeat the command line, unless they tell files apart.
    let several_files = analysis.gates.iter().any(|gate| gate.file != gates[0].file);
    let source = |gate: &Gate| {
        let (file, line) = gate.file.as_deref().zip(gate.line)?;
        let file = if several_files { file } else { file.rsplit(['/', '\\']).next()? };
        Some(format!("{file}:{line}"))
    };
    let followed = analysis.sequential.filter(|_| level == "observed");
    // A column that would say the same of every gate is left out.
    let headings = [
        Some("<net"),
        gates.iter().any(|gate| gate.instance.is_some()).then_some("<instance"),
        Some("<type"),
        (analysis.settings.weight == Weight::Area || analysis.settings.weighs_by_technology)
            .then_some("weight"),
        (analysis.strike != Strike::Both && followed.is_none()).then_some("exposed"),
        Some(level),
        followed.map(|_| "failure"),
        followed.map(|_| "latent"),
        analysis.fit.map(|_| "FIT"),
        Some("share"),
        Some("<source"),
    ];
    let rows = gates.iter().map(|&gate| {
        let ((value, interval, total), fit) = share(gate);
        let intervals = gate.intervals.as_ref().and_then(|i| i.sequential);
        let outcomes = gate.sequential.map(|shares| cycles_text::figures(shares, intervals));
        let [failure, latent] = outcomes.unwrap_or_default();
        let lasting =
            gate.sequential.zip(followed).map(|(own, all)| (own.lasting(), all.gates.lasting()));
        let (counted, total) = lasting.unwrap_or((value, total));
        let row = [
            gate.net.clone(),
            gate.instance.clone().unwrap_or_default(),
            gate.gate_type.to_string(),
            significant(gate.weight, 3),
            figure(gate.exposed, gate.intervals.as_ref().map(|i| i.exposed)),
            figure(value, interval),
            failure,
            latent,
            fit.map(|(fit, interval, _)| figure(fit, interval)).unwrap_or_default(),
            fit.map_or(percent(gate.weight * counted, total), |(fit, _, all)| percent(fit, all)),
            source(gate).unwrap_or_default(),
        ];
        row.into_iter().zip(headings).filter_map(|(text, shown)| shown.and(Some(text))).collect()
    });
    text_table(out, &headings.into_iter().flatten().collect::<Vec<_>>(), rows)
}

fn black_boxes(out: &mut impl Write, analysis: &Analysis, most: usize) -> io::Result<()> {
    let all = analysis.black_boxes.len();
    match all {
        0 => return Ok(()),
        _ if all > most => writeln!(out, "\nBlack boxes ({most} of {})", grouped(all as u64))?,
        _ => writeln!(out, "\nBlack boxes")?,
    }
    let rows = analysis.black_boxes.iter().take(most).map(|boxed| {
        let outputs = boxed.pins.iter().filter(|pin| pin.is_output).count();
        let [inputs, outputs] = [boxed.pins.len() - outputs, outputs].map(|n| grouped(n as u64));
        vec![boxed.instance.clone(), boxed.cell.clone(), inputs, outputs]
    });
    text_table(out, &["<instance", "<cell", "inputs", "outputs"], rows)
}

fn notes(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    let mut notes = analysis.notes.clone();
    let held = analysis.settings.held.iter().filter(|held| held.assumed);
    if let Some(names) = short_list(held.map(|held| format!("{}={}", held.net, held.value))) {
        notes.push(format!("held inactive, reaching only asynchronous pins: {names}"));
    }
    if !analysis.warnings.is_empty() {
        notes.push(format!("the input gave {}", count(analysis.warnings.len(), "warning")));
    }
    if !notes.is_empty() {
        writeln!(out, "\nNotes")?;
    }
    notes.iter().try_for_each(|note| writeln!(out, "  {}", printable(note)))
}
