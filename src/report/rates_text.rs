//! The part of a text report that a technology and an environment add.

use std::io::{self, Write};

use super::analysis_text::{figure, quantity, title};
use super::table::text_table;
use crate::analysis::result::{Analysis, EnvironmentUsed, Interval, Parts, RateMethod, Rates};
use crate::error::printable;
use crate::units::{self, duration, significant};

const PARTS: [&str; 4] = ["total", "gates (SET)", "registers (SEU)", "control, at most"];

/// What strikes, and how a cell's rate follows from it.
pub fn environment(used: &EnvironmentUsed) -> String {
    let (particle, flux) = (used.particle, units::FLUX.show(used.flux_per_cm2_h));
    match used.method {
        RateMethod::Area => format!("{flux} of any particle, times the sensitive area"),
        RateMethod::Beam => format!("{flux} of {particle} at normal incidence, times σ"),
        RateMethod::Integral => format!("{flux} of {particle}, by the integral of σ(E)"),
        RateMethod::Irpp => format!("{flux} of {particle} from all sides, by IRPP"),
    }
}

/// A row of figures under [`PARTS`].
fn row(label: String, parts: Parts, intervals: Option<Parts<Interval>>) -> Vec<String> {
    vec![
        label,
        figure(parts.total, intervals.map(|i| i.total)),
        figure(parts.set, intervals.map(|i| i.set)),
        figure(parts.seu, intervals.map(|i| i.seu)),
        figure(parts.control, intervals.map(|i| i.control)),
    ]
}

fn parts_table(
    out: &mut impl Write,
    label: &str,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> io::Result<()> {
    text_table(out, &[&[label][..], &PARTS].concat(), rows)
}

fn parts<T>(Rates { set, seu, control, total, .. }: Rates<T>) -> Parts<T> {
    Parts { set, seu, control, total }
}

/// The line of the heading that names the technology, if there is one.
pub fn technology_line(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    let Some(technology) = &analysis.settings.technology else { return Ok(()) };
    let name = technology.name.as_ref().map(|name| format!(": {name}")).unwrap_or_default();
    let warning = if technology.illustrative { "; ILLUSTRATIVE figures, not measured" } else { "" };
    writeln!(out, "Tech    {}{warning}", printable(&format!("{}{name}", technology.path)))
}

/// The pulse widths of the gates, if a technology makes them differ from that of the settings.
pub fn pulses(analysis: &Analysis) -> Option<String> {
    let pulses = || analysis.cell_rates.iter().filter_map(|cell| cell.pulse_s);
    pulses().find(|&pulse| pulse != analysis.settings.pulse_s)?;
    let ends = [f64::min, f64::max].map(|end| pulses().map(|pulse| pulse.value).reduce(end));
    let [least, most] = ends.map(|end| units::PULSE_TIME.show(end.unwrap_or_default()));
    let range = if least == most { least } else { format!("{least} to {most}") };
    let assumed = pulses().find(|pulse| pulse.assumed);
    let assumed =
        assumed.map(|pulse| format!(" ({} assumed for some)", units::PULSE_TIME.show(pulse.value)));
    Some(format!("{range} by cell{}", assumed.unwrap_or_default()))
}

/// The design's rate.
pub fn rates(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    let Analysis { settings, intervals, .. } = analysis;
    let Some(hourly) = analysis.rate_per_h else { return Ok(()) };
    let is_plain = settings.technology.is_none() && settings.environments.len() <= 1;
    match settings.flux_per_cm2_h.zip(settings.sensitive_area_cm2) {
        Some((flux, area)) if is_plain => {
            let (flux, area) = (quantity(&units::FLUX, flux), quantity(&units::AREA, area));
            writeln!(out, "\nUpset rate at {flux} and {area} a gate")?;
        }
        _ => {
            writeln!(out, "\nUpset rate")?;
            for used in &settings.environments {
                writeln!(out, "  {}: {}", printable(&used.name), environment(used))?;
            }
        }
    }
    let intervals = intervals.as_ref();
    let rows = [
        ("per hour", Some(hourly), intervals.and_then(|i| i.rate_per_h)),
        ("per day", analysis.rate_per_day, intervals.and_then(|i| i.rate_per_day)),
        ("FIT", analysis.fit, intervals.and_then(|i| i.fit)),
    ];
    let rows = rows.into_iter().filter_map(|(unit, rates, intervals)| {
        Some(row(unit.to_owned(), parts(rates?), intervals.map(parts)))
    });
    let shares = analysis.environments.iter().map(|part| {
        let file = part.name.rsplit(['/', '\\']).next().filter(|_| !part.name.contains("m2/"));
        row(format!("FIT, {}", file.unwrap_or(&part.name)), part.fit, part.intervals)
    });
    let failures = analysis.sequential.and_then(|totals| totals.failure_rates);
    let failures =
        failures.map(|of| row("FIT, failures alone".to_owned(), of.fit, of.fit_intervals));
    parts_table(out, "<", rows.chain(failures).chain(shares))?;
    let [low, high] = intervals.and_then(|i| i.rate_per_h).map_or([hourly.total; 2], |i| i.total);
    let time = |rate: f64| duration(1.0 / rate);
    let mean = match hourly.total {
        _ if high == 0.0 => "never".to_owned(),
        0.0 => format!("at least {}", time(high)),
        rate if low == high => time(rate),
        rate if low == 0.0 => format!("{} (at least {})", time(rate), time(high)),
        rate => format!("{} ({} to {})", time(rate), time(high), time(low)),
    };
    writeln!(out, "  Mean time to upset: {mean}")
}

/// The rates of the `most` worst modules.
pub fn modules(out: &mut impl Write, analysis: &Analysis, most: usize) -> io::Result<()> {
    let rated = analysis.modules.iter().filter_map(|module| Some((&module.path, module.rates?)));
    let mut rated: Vec<_> = rated.collect();
    if rated.is_empty() {
        return Ok(());
    }
    rated.sort_by(|a, b| b.1.fit.total.total_cmp(&a.1.fit.total));
    title(out, "Modules' rates in FIT", most, rated.len())?;
    let rows = rated.into_iter().take(most).map(|(path, rates)| {
        let mut row = row(path.clone(), rates.fit, rates.fit_intervals);
        row.push(rates.mean_time_to_upset_h.map_or("-".to_owned(), duration));
        row
    });
    text_table(out, &[&["<instance"][..], &PARTS, &["mean time"]].concat(), rows)
}

/// The design against LET and against the clock.
pub fn curves(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    if !analysis.cross_sections.is_empty() {
        writeln!(out, "\nCross-section in cm² against LET in MeV·cm²/mg, at normal incidence")?;
        let rows = analysis.cross_sections.iter();
        let rows = rows.map(|at| row(significant(at.let_mev_cm2_per_mg, 3), at.cm2, at.intervals));
        parts_table(out, "LET", rows)?;
    }
    if analysis.clocks.is_empty() {
        return Ok(());
    }
    writeln!(out, "\nAgainst the clock")?;
    let rows = analysis.clocks.iter().map(|at| {
        let mut row =
            vec![units::FREQUENCY.show(at.clock_hz), figure(at.dynamic, at.dynamic_interval)];
        row.extend(at.fit.map(|fit| figure(fit, at.fit_interval)));
        row
    });
    let headings = ["clock", "observed ν", "total FIT"];
    text_table(out, &headings[..2 + usize::from(analysis.fit.is_some())], rows)
}
