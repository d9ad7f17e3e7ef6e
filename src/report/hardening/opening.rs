//! The opening of the report of a hardening.

use super::{is_in_fit, names};
use crate::analysis::result::Interval;
use crate::base::units::grouped;
use crate::campaign::result::SiteKind;
use crate::harden::result::{Changes, Figures, Hardening, Objective};
use crate::netlist::COPY_MARK;
use crate::report::analysis::opening::assumptions;
use crate::report::figures::{change, count, figure, sampled_change};
use crate::report::opening::{CAPTURED, Opening, basis, black_boxes, inputs};
use crate::{Opt, message};

pub fn opening(report: &Hardening) -> Opening {
    let (warnings, trust, next) = (report.warnings.clone(), trust(report), next(report));
    Opening { answer: answer(report), warnings, trust, next, ..Opening::default() }
}

fn written(report: &Hardening) -> String {
    report
        .output
        .as_ref()
        .filter(|path| *path != "-")
        .map_or("the output".to_owned(), |path| format!("`{path}`"))
}

fn answer(report: &Hardening) -> Vec<String> {
    let Hardening { before, after, .. } = report;
    if !report.changed {
        let state = if report.mapped { "as it was mapped" } else { "unchanged" };
        return vec![format!(
            "nothing better was found, so {} is the input {state}",
            written(report)
        )];
    }
    let both = [before, after].map(|of| (of.objective, of.objective_interval));
    let [old, new] = both.map(|(value, interval)| figure(value, interval));
    let unit = if is_in_fit(report) { " FIT" } else { "" };
    let delay = before
        .luts
        .is_none()
        .then(|| format!(" and {} in delay", change(before.delay, after.delay)));
    let (gain, area) = (sampled_change(both), change(before.area, after.area));
    let mut lines =
        vec![format!("the {} changes by {gain}, from {old} to {new}{unit}", names(report).0)];
    let has_trees = [before, after].iter().any(|of| of.fit.is_some_and(|fit| fit.control > 0.0));
    if let ([Some(old), Some(new)], None, true) =
        ([before, after].map(total_rate), &report.campaigns, has_trees)
    {
        let (gain, rate) = (sampled_change([old, new]), figure(new.0, new.1));
        lines.push(format!(
            "with the clock and reset trees, the total rate changes by {gain}, to {rate} FIT"
        ));
    }
    lines.push(format!("the price is {area} in area{}", delay.unwrap_or_default()));
    lines
}

fn total_rate(of: &Figures) -> Option<(f64, Option<Interval>)> {
    Some((of.fit?.total, of.intervals.as_ref().and_then(|all| all.fit).map(|it| it.total)))
}

/// What became of the instances.
pub fn instances(report: &Hardening) -> String {
    let Changes { untouched, changed, removed, added } = report.instances;
    let [changed, removed, added] = [changed, removed, added].map(|each| grouped(each as u64));
    let untouched = count(untouched, "instance");
    format!("{untouched} untouched, {changed} changed, {removed} removed, {added} added")
}

fn trust(report: &Hardening) -> Vec<String> {
    let Hardening { settings, before, .. } = report;
    let but = if report.options.drop_start_values {
        ", but for any start values, which it drops"
    } else {
        ""
    };
    let mut lines = vec![format!("{} is proved equal to the input{but}", written(report))];
    lines.extend(report.alarm.as_ref().map(|alarm| {
        format!("the new output `{alarm}` tells of an upset, and is no part of that proof")
    }));
    let inputs = match &report.campaigns {
        Some(used) if used.programs.len() == 1 => "this program",
        Some(_) => "these programs",
        None => inputs(settings),
    };
    lines.push(basis(inputs, report.curve.iter().any(|point| point.objective_interval.is_some())));
    match &report.campaigns {
        Some(used) => {
            let has_boxes = !report.analysis.black_boxes.is_empty();
            let kinds = [
                (SiteKind::Registers, before.registers > 0, "upsets of registers"),
                (SiteKind::Memories, has_boxes, "strikes inside memories and other black boxes"),
                (SiteKind::Gates, true, "transients in gates, new voters too"),
            ];
            let spared =
                kinds.iter().filter(|(kind, is_there, _)| *is_there && !used.sites.contains(kind));
            let spared = Vec::from_iter(spared.map(|kind| kind.2));
            lines.extend(
                (!spared.is_empty()).then(|| format!("in no figure: {}", spared.join("; "))),
            );
        }
        None => {
            lines.extend((before.registers > 0).then(|| CAPTURED.to_owned()));
            lines.extend(black_boxes(&report.analysis));
        }
    }
    if is_in_fit(report) && settings.technology.as_ref().is_some_and(|it| it.illustrative) {
        lines.push("the rates come from ILLUSTRATIVE figures".into());
    }
    if report.campaigns.is_none() && report.objective != Objective::Observed {
        lines.extend(assumptions(&report.analysis));
    }
    lines
}

fn next(report: &Hardening) -> Vec<String> {
    let mut lines = Vec::new();
    if !report.changed {
        let (area, effort) = (Opt::AreaBudget, Opt::Effort);
        lines.push(message!["allow more with ", area, ", or search longer with ", effort].stored());
    } else if report.before.luts.is_none() {
        lines.push(format!(
            "run your flow's timing on {}, since the delays here are estimates",
            written(report)
        ));
    }
    let is_copy = |name: &Option<String>| name.as_ref().is_some_and(|it| it.contains(COPY_MARK));
    if report.changed && report.analysis.registers.iter().any(|bit| is_copy(&bit.instance)) {
        lines.push(
            "`ionsight check` on the output lists the single points of failure that are left"
                .into(),
        );
    }
    if report.campaigns.is_none() && report.before.registers > 0 {
        let campaign = Opt::Campaign.with("RESULT.json");
        lines.push(message!["to protect what a program really needs, add ", campaign].stored());
    }
    if lines.is_empty() {
        lines.push(format!("place and route {} in place of the input", written(report)));
    }
    lines
}
