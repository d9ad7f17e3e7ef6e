//! A hardening as a report for people, and its map of names as CSV.

use std::io::{self, Write};

use super::analysis_text::{count, figure, strike_line, timing_line};
use super::table::{csv_io_error, csv_text, text_table};
use crate::Method;
use crate::analysis::result::{Interval, Intervals};
use crate::error::printable;
use crate::harden::result::{
    Changes, CopiedModule, Figures, Hardening, Objective, Point, UnderStrike,
};
use crate::units::{HOURS_PER_YEAR, grouped, significant};

pub fn hardening_text(out: &mut impl Write, report: &Hardening) -> io::Result<()> {
    heading(out, report)?;
    before_and_after(out, report)?;
    strikes(out, report)?;
    curve(out, report)?;
    mission(out, report)?;
    if !report.notes.is_empty() {
        writeln!(out, "\nNotes")?;
    }
    report.notes.iter().try_for_each(|note| writeln!(out, "  {}", printable(note)))
}

pub fn name_map_csv(out: &mut impl Write, copies: &[CopiedModule]) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(["instance", "module", "copy"]).map_err(csv_io_error)?;
    for CopiedModule { instance, module, copy } in copies {
        let names = [instance, module, copy].map(|name| csv_text(name).into_owned());
        table.write_record(names).map_err(csv_io_error)?;
    }
    table.flush()
}

/// What an objective is called in a sentence, and in a table.
fn names(objective: Objective) -> (&'static str, &'static str) {
    match objective {
        Objective::Observed => ("observed total", "observed"),
        Objective::Lasting => ("total of lasting errors", "lasting errors"),
        Objective::Fit => ("rate of set and seu", "set + seu, FIT"),
    }
}

/// By how much `after` exceeds `before`.
fn change(before: f64, after: f64) -> String {
    if before == after {
        "0%".to_owned()
    } else if before > 0.0 {
        format!("{:+.1}%", 100.0 * (after / before - 1.0))
    } else {
        "-".to_owned()
    }
}

fn heading(out: &mut impl Write, report: &Hardening) -> io::Result<()> {
    let Hardening { design, options, before, after, .. } = report;
    let sizes = [count(design.inputs, "input"), count(design.outputs, "output")].join(", ");
    let mapped = if report.mapped { "; mapped to the library first" } else { "" };
    writeln!(out, "Design  {}: {sizes}{mapped}", printable(&design.name))?;
    strike_line(out, report.strike)?;
    let [area, delay] = [options.area_budget, options.delay_budget].map(|by| change(1.0, 1.0 + by));
    let budgets = match options.full {
        true => "in full, with no budgets".to_owned(),
        false => format!("with budgets of {area} for area and {delay} for delay"),
    };
    writeln!(out, "Search  {}, {budgets}", options.strategy)?;
    if let Some(cycles) = &report.settings.cycles {
        let count = count(cycles.count as usize, "cycle");
        writeln!(out, "Errors  in gates and registers, failed or latent after {count}")?;
    }
    if before.method.kind == Method::Trace {
        writeln!(out, "Method  exact for the cycles of the trace, which the search saw too")?;
    } else if report.curve.iter().any(|point| point.interval.is_some()) {
        let seed = report.settings.seed;
        writeln!(
            out,
            "Method  seed {seed}, on vectors that the search never saw; ± gives the 95% interval"
        )?;
    } else {
        writeln!(out, "Method  all totals are exact")?;
    }
    if before.fit.is_some() || report.objective == Objective::Lasting {
        timing_line(out, &report.settings)?;
    }
    let written = report.output.as_deref().map_or("the output".into(), printable);
    if !report.changed {
        let state = if report.mapped { "as it was mapped" } else { "unchanged" };
        return writeln!(
            out,
            "Result  nothing better was found, so {written} is the input {state}"
        );
    }
    let gain = change(before.objective, after.objective);
    let (name, _) = names(report.objective);
    writeln!(out, "Result  {written}: {gain} in the {name}, and proved equal to the input")?;
    let Changes { untouched, changed, removed, added } = report.instances;
    let [changed, removed, added] = [changed, removed, added].map(|each| grouped(each as u64));
    let untouched = count(untouched, "instance");
    writeln!(
        out,
        "        {untouched} untouched, {changed} changed, {removed} removed, {added} added"
    )
}

/// A figure of a design, unless it has none, and its interval.
type Row = (&'static str, fn(&Figures) -> Option<f64>, fn(&Intervals) -> Option<Interval>);

const ROWS: [Row; 10] = [
    ("area", |f| Some(f.area), |_| None),
    ("delay, ns", |f| Some((f.delay * 1e3).round() / 1e3), |_| None),
    ("gates", |f| Some(f.gates as f64), |_| None),
    ("registers", |f| (f.registers > 0).then_some(f.registers as f64), |_| None),
    ("isolated", |f| Some(f.totals.isolated), |_| None),
    ("exposed", |f| Some(f.totals.exposed), |i| Some(i.exposed)),
    ("observed", |f| Some(f.totals.observed), |i| Some(i.observed)),
    ("upsets in registers", |f| f.seu, |i| Some(i.seu?.observed)),
    ("clock and reset trees", |f| f.control, |i| Some(i.control?.observed)),
    ("total rate, FIT", |f| Some(f.fit?.total), |i| Some(i.fit?.total)),
];

const CUT_ROWS: [&str; 4] = ["isolated", "exposed", "observed", "upsets in registers"];

fn before_and_after(out: &mut impl Write, report: &Hardening) -> io::Result<()> {
    // The cut circuit cannot see a vote repair a register, so its totals would mislead.
    let is_shown = |row: &Row| report.settings.cycles.is_none() || !CUT_ROWS.contains(&row.0);
    let rows = ROWS.into_iter().filter(is_shown).filter_map(|(name, value, interval)| {
        let both = [&report.before, &report.after];
        let values = [value(both[0])?, value(both[1])?];
        let [before, after] =
            [0, 1].map(|at| figure(values[at], both[at].intervals.as_ref().and_then(interval)));
        Some(vec![name.to_owned(), before, after, change(values[0], values[1])])
    });
    let [before, after] = [&report.before, &report.after];
    let objective = (report.objective != Objective::Observed).then(|| {
        let [old, new] = [before, after].map(|f| figure(f.objective, f.objective_interval));
        vec![
            names(report.objective).1.to_owned(),
            old,
            new,
            change(before.objective, after.objective),
        ]
    });
    writeln!(out)?;
    text_table(out, &["<", "before", "after", "change"], rows.chain(objective))
}

fn strikes(out: &mut impl Write, report: &Hardening) -> io::Result<()> {
    let row = |each: &UnderStrike| {
        vec![
            each.strike.to_string(),
            figure(each.before, each.before_interval),
            figure(each.after, each.after_interval),
            change(each.before, each.after),
        ]
    };
    let (first, rest) = names(report.objective).0.split_at(1);
    writeln!(out, "\n{}{rest} under each strike mode", first.to_uppercase())?;
    text_table(out, &["<strike", "before", "after", "change"], report.strikes.iter().map(row))
}

fn curve(out: &mut impl Write, report: &Hardening) -> io::Result<()> {
    let before = &report.before;
    let row = |point: &Point| {
        let marks = [
            (point.input, "input"),
            (point.chosen, "output"),
            (!point.within_budgets, "over budget"),
        ];
        let marks: Vec<&str> = marks.into_iter().filter(|mark| mark.0).map(|mark| mark.1).collect();
        vec![
            change(before.area, point.area),
            change(before.delay, point.delay),
            figure(point.objective, point.objective_interval),
            change(before.objective, point.objective),
            marks.join(", "),
        ]
    };
    writeln!(out, "\nSensitivity against area")?;
    text_table(
        out,
        &["area", "delay", names(report.objective).1, "change", "<"],
        report.curve.iter().map(row),
    )
}

fn mission(out: &mut impl Write, report: &Hardening) -> io::Result<()> {
    let Some(mission) = report.mission else { return Ok(()) };
    let time = match mission.hours / HOURS_PER_YEAR {
        years if years >= 1.0 => format!("{} y", significant(years, 4)),
        _ => format!("{} h", significant(mission.hours, 4)),
    };
    let assumed = if mission.assumed { " (assumed)" } else { "" };
    writeln!(out, "\nMission of {time}{assumed}")?;
    let (before, after) = (mission.before, mission.after);
    let row = |name: &str, before, after| {
        vec![name.to_owned(), significant(before, 6), significant(after, 6)]
    };
    let rows = [
        row("no error", before.reliability, after.reliability),
        row("at least one", before.failure_probability, after.failure_probability),
    ];
    text_table(out, &["<probability of", "before", "after"], rows)
}
