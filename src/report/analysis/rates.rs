//! The sections on upset rates, which need a radiation environment or a technology file.

use crate::analysis::result::{
    Analysis, EnvironmentUsed, Interval, Module, ModuleRates, Parts, Rates,
};
use crate::base::units::{self, duration, significant};
use crate::report::document::{ReportTable, Section};
use crate::report::facts::environment;
use crate::report::figures::{figure, quantity};

/// The names of a rate and its parts.
pub fn part_names(analysis: &Analysis) -> [&'static str; 4] {
    [
        "total",
        "gates (SET)",
        "registers (SEU)",
        if analysis.timed.is_some() { "control" } else { "control, at most" },
    ]
}

/// A row of figures under [`part_names`].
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
    analysis: &Analysis,
    label: &str,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> ReportTable {
    ReportTable::new(&[&[label][..], &part_names(analysis)].concat(), rows)
}

fn parts<T>(Rates { set, seu, control, total, .. }: Rates<T>) -> Parts<T> {
    Parts { set, seu, control, total }
}

/// The rate in FIT that a report leads with, and its intervals: in a multi-cycle run, that of failures alone.
pub fn leading(analysis: &Analysis) -> Option<(Parts, Option<Parts<Interval>>)> {
    let failures = analysis.sequential.and_then(|totals| totals.failure_rates);
    let intervals = analysis.intervals.as_ref().and_then(|all| all.fit);
    let all = (parts(analysis.fit?), intervals.map(parts));
    Some(failures.map_or(all, |it| (it.fit, it.fit_intervals)))
}

/// The range of the gates' pulse widths, if a technology overrides the width in the settings.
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

/// The upset rate of the whole design, in each unit and for each environment.
pub fn totals(analysis: &Analysis) -> Option<Section> {
    let Analysis { settings, intervals, .. } = analysis;
    let is_plain = settings.technology.is_none() && settings.environments.len() <= 1;
    let (title, lead) = match settings.flux_per_cm2_h.zip(settings.sensitive_area_cm2) {
        Some((flux, area)) if is_plain => {
            let (flux, area) = (quantity(&units::FLUX, flux), quantity(&units::AREA, area));
            (format!("Upset rate at {flux} and {area} a gate"), Vec::new())
        }
        _ => {
            let line = |used: &EnvironmentUsed| format!("{}: {}", used.name, environment(used));
            ("Upset rate".to_owned(), settings.environments.iter().map(line).collect())
        }
    };
    let intervals = intervals.as_ref();
    let rows = [
        ("per hour", analysis.rate_per_h, intervals.and_then(|i| i.rate_per_h)),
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
    let table = parts_table(analysis, "<", rows.chain(failures).chain(shares));
    let mut remarks = vec![format!("Mean time to upset: {}", mean_time(analysis)?)];
    let latent = "Except for the row of failures alone, these figures count latent errors too.";
    remarks.extend(analysis.sequential.map(|_| latent.to_owned()));
    Some(Section { title, lead, table, remarks, ..Section::default() })
}

/// The mean time to upset, with its interval.
pub fn mean_time(analysis: &Analysis) -> Option<String> {
    let hourly = analysis.rate_per_h?;
    let intervals = analysis.intervals.as_ref().and_then(|i| i.rate_per_h);
    let [low, high] = intervals.map_or([hourly.total; 2], |i| i.total);
    let time = |rate: f64| duration(1.0 / rate);
    Some(match hourly.total {
        _ if high == 0.0 => "never".to_owned(),
        0.0 => format!("at least {}", time(high)),
        rate if low == high => time(rate),
        rate if low == 0.0 => format!("{} (at least {})", time(rate), time(high)),
        rate => format!("{} ({} to {})", time(rate), time(high), time(low)),
    })
}

/// A module's rates. In a multi-cycle run they are those of failures alone.
pub fn of_module(module: &Module) -> Option<ModuleRates> {
    module.sequential.map_or(module.rates, |totals| totals.failure_rates)
}

/// The rates of the `most` worst modules.
pub fn modules(analysis: &Analysis, most: usize) -> Option<Section> {
    let rated = analysis.modules.iter().filter_map(|it| Some((&it.path, of_module(it)?)));
    let mut rated: Vec<_> = rated.collect();
    rated.sort_by(|a, b| b.1.fit.total.total_cmp(&a.1.fit.total));
    let rows = rated.iter().take(most).map(|&(path, rates)| {
        let mut row = row(path.clone(), rates.fit, rates.fit_intervals);
        row.push(rates.mean_time_to_upset_h.map_or("-".to_owned(), duration));
        row
    });
    let table = ReportTable::new(
        &[&["<instance"][..], &part_names(analysis), &["mean time"]].concat(),
        rows,
    );
    let title = match analysis.sequential {
        Some(_) => "Modules' rates of failures in FIT",
        None => "Modules' rates in FIT",
    };
    Section::of_worst(title, table, rated.len())
}

pub fn against_let(analysis: &Analysis) -> Option<Section> {
    let title = "Cross-section in cm² against LET in MeV·cm²/mg, at normal incidence";
    let rows = analysis.cross_sections.iter();
    let rows = rows.map(|at| row(significant(at.let_mev_cm2_per_mg, 3), at.cm2, at.intervals));
    (!analysis.cross_sections.is_empty())
        .then(|| Section::new(title, parts_table(analysis, "LET", rows)))
}

pub fn against_clock(analysis: &Analysis) -> Option<Section> {
    let rows = analysis.clocks.iter().map(|at| {
        [
            units::FREQUENCY.show(at.clock_hz),
            figure(at.dynamic, at.dynamic_interval),
            at.fit.map(|fit| figure(fit, at.fit_interval)).unwrap_or_default(),
        ]
    });
    let headings = [Some("clock"), Some("observed ν"), analysis.fit.map(|_| "total FIT")];
    let section =
        || Section::new("Against the clock", ReportTable::with_optional_columns(headings, rows));
    (!analysis.clocks.is_empty()).then(section)
}
