//! The report of a hardening. `opening` has its answer, and `parts` splits its objective.

mod opening;
pub mod parts;

pub use self::opening::opening;
use super::analysis::rates;
use super::document::{Document, Fact, ReportTable, Section};
use super::facts;
use super::figures::{change, count, counts, figure, percent, sampled_change};
use crate::Method;
use crate::analysis::result::{Interval, Intervals};
use crate::base::units::{HOURS_PER_YEAR, grouped, significant};
use crate::base::wording::list;
use crate::campaign::result::SiteKind;
use crate::harden::result::{
    CampaignsUsed, Figures, Hardening, Harm, Objective, Odds, Point, ProgramGain, UnderStrike,
};

pub fn document(report: &Hardening) -> Document {
    let first = [Some(before_and_after(report)), programs(report), strikes(report)];
    let rest = [Some(curve(report)), mission(report), Section::notes(report.notes.clone())];
    let sections = first.into_iter().chain(rest).flatten();
    let inputs =
        facts::workload(&report.settings).into_iter().chain(facts::resets(&report.settings));
    let inputs = inputs.filter(|_| report.campaigns.is_none());
    Document::new(heading(report).into_iter().chain(inputs).chain(result(report)), sections)
        .after(opening(report))
}

/// What an objective is called in a sentence, and in a table.
pub fn names(report: &Hardening) -> (&'static str, &'static str) {
    match report.objective {
        Objective::Failures if is_in_fit(report) => ("rate of failures", "failures, FIT"),
        Objective::Failures => ("rate of failures", "failures, weighted"),
        Objective::SilentFailures if is_in_fit(report) => {
            ("rate of silent failures", "silent failures, FIT")
        }
        Objective::SilentFailures => ("rate of silent failures", "silent failures, weighted"),
        Objective::Observed => ("observed total", "observed"),
        Objective::Timed => ("total of captured transients", "timed ν"),
        Objective::Lasting => ("total of lasting errors", "lasting errors"),
        Objective::Fit => ("rate of SET and SEU", "set + seu, FIT"),
    }
}

pub fn is_in_fit(report: &Hardening) -> bool {
    report.campaigns.as_ref().map_or(report.objective == Objective::Fit, |used| used.in_fit)
}

pub fn heading(report: &Hardening) -> Vec<Fact> {
    let Hardening { design, options, before, settings, .. } = report;
    let sizes = counts(&[(design.inputs, "input"), (design.outputs, "output")]);
    let mapped = if report.mapped { "; mapped to the library first" } else { "" };
    let [area, delay] = [options.area_budget, options.delay_budget].map(|by| change(1.0, 1.0 + by));
    let budgets = match options.full {
        true => "in full, with no budgets".to_owned(),
        false if before.luts.is_some() => {
            format!("with a budget of {area} for LUTs and flip-flops")
        }
        false => format!("with budgets of {area} for area and {delay} for delay"),
    };
    let mut all = vec![
        Fact::new("Design", format!("{}: {sizes}{mapped}", design.name)),
        facts::strike(report.strike),
        Fact::new("Search", format!("{}, {budgets}", options.strategy)),
    ];
    if let Some(used) = &report.campaigns {
        all.extend(campaign_facts(report, used));
        all.extend(facts::settings_file(settings));
        return all;
    }
    all.extend(settings.cycles.as_ref().map(|cycles| {
        let count = count(cycles.count as usize, "cycle");
        Fact::new("Errors", format!("in gates and registers, failed or latent after {count}"))
    }));
    let method = if before.method.kind == Method::Trace {
        "exact for the cycles of the trace, which the search saw too".to_owned()
    } else if report.curve.iter().any(|point| point.interval.is_some()) {
        let seed = settings.seed;
        format!("seed {seed}, on vectors that the search never saw; ± gives the 95% interval")
    } else {
        "all totals are exact".to_owned()
    };
    all.push(Fact::new("Method", method));
    if before.fit.is_some() || matches!(report.objective, Objective::Lasting | Objective::Timed) {
        all.push(facts::timing(settings, rates::pulses(&report.analysis)));
        all.extend(facts::transients(settings.timing.as_ref()));
    }
    all.extend(facts::settings_file(settings));
    all
}

fn campaign_facts(report: &Hardening, used: &CampaignsUsed) -> Vec<Fact> {
    let (settings, has_gates) = (&report.settings, used.sites.contains(&SiteKind::Gates));
    let mean = match used.programs.len() {
        1 => "one program".to_owned(),
        programs => format!("the mean over {programs} programs"),
    };
    let struck = format!("failures of {mean}, from faults in {}", list(&used.sites));
    let voters = (!has_gates).then(|| "no gate is struck, neither old nor new".to_owned());
    let weights =
        (!used.in_fit).then(|| "without rates, each site counts by its weight".to_owned());
    let mut all = Fact::lines("Errors", [struck].into_iter().chain(voters).chain(weights));
    let method = match report.curve.iter().any(|point| point.objective_interval.is_some()) {
        true => format!("a sample with seed {}; ± gives the 95% interval", settings.seed),
        false => "every fault, so the figures are exact for these programs".to_owned(),
    };
    all.push(Fact::new("Method", format!("campaigns on each design, of {method}")));
    all.extend(settings.technology.as_ref().map(facts::technology));
    all.extend(has_gates.then(|| facts::timing(settings, rates::pulses(&report.analysis))));
    all
}

/// What each program gained, and what others can expect.
pub fn programs(report: &Hardening) -> Option<Section> {
    let used = report.campaigns.as_ref()?;
    let has_others = used.programs.iter().any(|program| program.held_out.is_some());
    let row = |ProgramGain { result, trace, before, after, held_out, .. }: &ProgramGain| {
        let gain = |to: &Harm| sampled_change([before, to].map(|it| (it.value, it.interval)));
        let [old, new] = [before, after].map(|it| figure(it.value, it.interval));
        let first = [result.as_ref().unwrap_or(trace).clone(), old, new, gain(after)];
        Vec::from_iter(first.into_iter().chain(held_out.as_ref().map(gain)))
    };
    let headings = ["<program", "before", "after", "change", "if chosen without it"];
    let table =
        ReportTable::new(&headings[..4 + usize::from(has_others)], used.programs.iter().map(row));
    let unexercised = (used.unprotected > 0).then(|| {
        format!(
            "Of {}, no program exercised {} ({}).",
            count(used.unprotected, "unprotected register"),
            grouped(used.unexercised as u64),
            percent(used.unexercised as f64, used.unprotected as f64)
        )
    });
    Some(Section::new(format!("Programs ({})", names(report).1), table).with_remarks(unexercised))
}

pub fn result(report: &Hardening) -> Option<Fact> {
    report.changed.then(|| Fact::new("Edits", opening::instances(report)))
}

/// A row of the table of before and after: its name, and how to read its figure and its interval.
type FigureRow = (&'static str, fn(&Figures) -> Option<f64>, fn(&Intervals) -> Option<Interval>);

const DELAY: &str = "delay, ns";

const ROWS: [FigureRow; 12] = [
    ("area", |f| Some(f.area), |_| None),
    ("LUTs", |f| Some(f.luts? as f64), |_| None),
    ("flip-flops", |f| Some(f.flip_flops? as f64), |_| None),
    (DELAY, |f| f.luts.is_none().then_some(f.delay), |_| None),
    ("gates", |f| Some(f.gates as f64), |_| None),
    ("registers", |f| (f.registers > 0).then_some(f.registers as f64), |_| None),
    ("isolated", |f| Some(f.totals.isolated), |_| None),
    ("exposed", |f| Some(f.totals.exposed), |i| Some(i.exposed)),
    ("observed", |f| Some(f.totals.observed), |i| Some(i.observed)),
    ("upsets in registers", |f| f.seu, |i| Some(i.seu?.observed)),
    ("clock and reset trees", |f| f.control, |i| Some(i.control?.observed)),
    ("total rate, FIT", |f| Some(f.fit?.total), |i| Some(i.fit?.total)),
];

/// The first rows tell of size and speed. The others count captured errors, which are no failures.
const SIZE_ROWS: usize = 6;
const SINGLE_CYCLE_ROWS: [&str; 4] = ["isolated", "exposed", "observed", "upsets in registers"];

pub fn before_and_after(report: &Hardening) -> Section {
    // An analysis of one cycle cannot see a vote repair a register, so its totals would mislead.
    let is_shown =
        |row: &FigureRow| report.settings.cycles.is_none() || !SINGLE_CYCLE_ROWS.contains(&row.0);
    let rows = ROWS
        .into_iter()
        .take(if report.campaigns.is_some() { SIZE_ROWS } else { ROWS.len() })
        .filter(is_shown)
        .filter_map(|(name, value, interval)| {
            let both = [&report.before, &report.after];
            let values = [value(both[0])?, value(both[1])?];
            let shown =
                values.map(|value| if name == DELAY { (value * 1e3).round() / 1e3 } else { value });
            let [before, after] =
                [0, 1].map(|at| figure(shown[at], both[at].intervals.as_ref().and_then(interval)));
            Some(vec![name.to_owned(), before, after, change(values[0], values[1])])
        });
    let [before, after] = [&report.before, &report.after];
    let objective = (report.objective != Objective::Observed).then(|| {
        let [old, new] = [before, after].map(|f| figure(f.objective, f.objective_interval));
        let (_, name) = names(report);
        vec![name.to_owned(), old, new, change(before.objective, after.objective)]
    });
    let parts = parts::kinds(report).into_iter().map(|(name, [old, new])| {
        let [before, after] = [old, new].map(|it| figure(it.value, it.interval));
        vec![format!("of those, {name}"), before, after, change(old.value, new.value)]
    });
    let rows = rows.chain(objective).chain(parts);
    Section::new("", ReportTable::new(&["<", "before", "after", "change"], rows))
}

pub fn strikes(report: &Hardening) -> Option<Section> {
    report.strikes.first()?;
    let row = |each: &UnderStrike| {
        vec![
            each.strike.to_string(),
            figure(each.before, each.before_interval),
            figure(each.after, each.after_interval),
            change(each.before, each.after),
        ]
    };
    let (first, rest) = names(report).0.split_at(1);
    let table =
        ReportTable::new(&["<strike", "before", "after", "change"], report.strikes.iter().map(row));
    Some(Section::new(format!("{}{rest} under each strike mode", first.to_uppercase()), table))
}

pub fn curve(report: &Hardening) -> Section {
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
            if before.luts.is_some() { "-".to_owned() } else { change(before.delay, point.delay) },
            figure(point.objective, point.objective_interval),
            change(before.objective, point.objective),
            marks.join(", "),
        ]
    };
    let headings = ["area", "delay", names(report).1, "change", "<"];
    let table = ReportTable::new(&headings, report.curve.iter().map(row));
    Section::new("Sensitivity against area", table)
}

pub fn mission(report: &Hardening) -> Option<Section> {
    let mission = report.mission?;
    let time = match mission.hours / HOURS_PER_YEAR {
        years if years >= 1.0 => format!("{} y", significant(years, 4)),
        _ => format!("{} h", significant(mission.hours, 4)),
    };
    let assumed = if mission.assumed { " (assumed)" } else { "" };
    let cells = |odds: Odds, figures: &Figures| {
        let rates = figures.intervals.as_ref().and_then(|intervals| intervals.fit);
        let failing = |fit| Odds::new(fit, mission.hours).failure_probability;
        let of_campaigns = report.campaigns.as_ref().map(|_| figures.objective_interval);
        let ends = of_campaigns.unwrap_or(rates.map(|rates| rates.total)).map(|it| it.map(failing));
        let others = ends.map(|[low, high]| [1.0 - high, 1.0 - low]);
        [figure(odds.reliability, others), figure(odds.failure_probability, ends)]
    };
    let [before, after] =
        [cells(mission.before, &report.before), cells(mission.after, &report.after)];
    let rows = ["no error", "at least one"].into_iter().zip(before).zip(after);
    let rows = rows.map(|((name, before), after)| vec![name.to_owned(), before, after]);
    let table = ReportTable::new(&["<probability of", "before", "after"], rows);
    Some(Section::new(format!("Mission of {time}{assumed}"), table))
}
