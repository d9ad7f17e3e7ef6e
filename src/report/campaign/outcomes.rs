//! The sections on how the injections of a campaign end, and how soon.

use super::opening::failure;
use super::parts::harm_of;
use crate::base::units::grouped;
use crate::campaign::result::{ByOutcome, Campaign, Class, Latency, Summary};
use crate::report::document::{ReportTable, Section};
use crate::report::figures::{count, percent, rate, share};

type Show = fn(f64, Option<[f64; 2]>) -> String;

fn of_class(of: &Option<ByOutcome>, class: Class, show: Show) -> String {
    let figure = |of: &ByOutcome| {
        show(of.values.classes[class], of.intervals.map(|ends| ends.classes[class]))
    };
    of.as_ref().map(figure).unwrap_or_default()
}

fn of_failures(of: &Option<ByOutcome>, show: Show) -> String {
    of.as_ref().map(|of| failure(of, show)).unwrap_or_default()
}

/// What it means that an injection is of `class`.
pub fn meaning(class: Class) -> &'static str {
    match class {
        Class::Silent => "an observed output is wrong, and no alarm tells",
        Class::Detected => "an observed output is wrong, and an alarm tells",
        Class::FalseAlarm => "an alarm, though the observed outputs are right",
        Class::Latent => "no failure, but a stored bit is wrong at the end",
        Class::Masked => "no trace is left",
        Class::Unknown => "it reached what is not simulated, and may fail",
    }
}

/// The failures first, and then what is no failure.
pub fn classes(campaign: &Campaign) -> Section {
    let Summary { shares, fit, classes, failures, .. } = &campaign.summary;
    let has_alarms = !campaign.observation.alarms.is_empty();
    let row = |class: Class| {
        let is_shown = match class {
            Class::Silent | Class::Detected | Class::FalseAlarm => has_alarms,
            Class::Unknown => classes.unknown > 0,
            Class::Latent | Class::Masked => true,
        };
        let name = format!("{}{class}", if class.is_failure() { "failure, " } else { "" });
        let (share, rate) = (of_class(shares, class, share), of_class(fit, class, rate));
        let name = name.replace('_', " ");
        is_shown.then(|| [name, grouped(classes[class]), share, rate, meaning(class).into()])
    };
    let failures = [
        "failure".to_owned(),
        grouped(*failures),
        of_failures(shares, share),
        of_failures(fit, rate),
        "an observed output is wrong".to_owned(),
    ];
    use Class::*;
    let rows = [Silent, Detected, Unknown, FalseAlarm, Latent, Masked].into_iter().filter_map(row);
    let headings = [
        Some("<class"),
        Some("injections"),
        shares.as_ref().map(|_| "of all faults"),
        fit.as_ref().map(|_| "FIT"),
        Some("<"),
    ];
    let rows = [failures].into_iter().chain(rows);
    Section::new("Outcomes", ReportTable::with_optional_columns(headings, rows))
}

/// The kinds of site, worst first, if there are several.
pub fn kinds(campaign: &Campaign) -> Option<Section> {
    let all = &campaign.summary;
    let mut kinds: Vec<_> = campaign.kinds.iter().collect();
    kinds.sort_by(|a, b| harm_of(&b.summary).total_cmp(&harm_of(&a.summary)));
    let rows = kinds.iter().map(|of| {
        let summary @ Summary { shares, fit, classes, .. } = &of.summary;
        let class = |class| match shares {
            Some(_) => of_class(shares, class, share),
            None => grouped(classes[class]),
        };
        [
            of.kind.to_string(),
            grouped(summary.sites),
            grouped(summary.injections),
            shares.as_ref().map_or(grouped(summary.failures), |of| failure(of, share)),
            of_failures(fit, rate),
            percent(harm_of(summary), harm_of(all)),
            class(Class::Unknown),
            class(Class::Latent),
        ]
    });
    let headings = [
        Some("<kind"),
        Some("sites"),
        Some("injections"),
        Some("fail"),
        all.fit.as_ref().map(|_| "FIT"),
        Some("of failures"),
        (all.classes.unknown > 0).then_some("unknown"),
        Some("latent"),
    ];
    let table = ReportTable::with_optional_columns(headings, rows);
    (kinds.len() > 1).then(|| Section::new("Kinds of site", table))
}

/// Each latency that the campaign has, with its name.
pub fn latencies_of(summary: &Summary) -> impl Iterator<Item = (&'static str, &Latency)> {
    let both = [("a wrong output", &summary.output_latency), ("an alarm", &summary.alarm_latency)];
    both.into_iter().filter_map(|(name, latency)| Some((name, latency.as_ref()?)))
}

pub fn latencies(campaign: &Campaign) -> Option<Section> {
    let rows = latencies_of(&campaign.summary).map(|(name, of)| {
        let cycles = [of.least, of.median, of.p90, of.p99, of.most].map(u64::from);
        let figures = [of.injections].into_iter().chain(cycles).map(grouped);
        [name.to_owned()].into_iter().chain(figures).collect()
    });
    let headings = ["<until", "injections", "least", "median", "90%", "99%", "most"];
    let table = ReportTable::new(&headings, rows);
    (!table.rows.is_empty())
        .then(|| Section::new("Latency in cycles, of the injections run", table))
}

/// The coverage of the alarms, for all sites and for each kind.
pub fn alarms(campaign: &Campaign) -> Option<Section> {
    let all = campaign.summary.coverage?;
    let kinds = campaign.kinds.iter().filter(|_| campaign.kinds.len() > 1);
    let kinds = kinds.map(|of| (of.kind.into(), &of.summary));
    let rows = [("all", &campaign.summary)].into_iter().chain(kinds).filter_map(|(name, of)| {
        let coverage = of.coverage?;
        let counts = [of.failures, of.classes.detected, coverage.in_time].map(grouped);
        let covered = share(coverage.share, coverage.interval);
        Some([name.to_owned(), covered].into_iter().chain(counts).collect())
    });
    let table = ReportTable::new(&["<sites", "coverage", "failures", "detected", "in time"], rows);
    let late = campaign.summary.classes.detected.saturating_sub(all.in_time) as usize;
    let remark = format!("{} came after an output had differed", count(late, "alarm"));
    let is_weighed = campaign.kinds.len() > 1 && campaign.summary.shares.is_some();
    let weighed = is_weighed.then(|| "coverage weighs each fault as the answer does".to_owned());
    let remarks = (late > 0).then_some(remark).into_iter().chain(weighed);
    Some(Section::new("Alarms", table).with_remarks(remarks))
}
