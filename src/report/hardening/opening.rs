//! The opening of the report of a hardening.

use super::{is_in_fit, names};
use crate::Method;
use crate::base::units::grouped;
use crate::harden::result::{Changes, Hardening, Objective};
use crate::netlist::COPY_MARK;
use crate::report::analysis::opening::assumptions;
use crate::report::figures::{change, count, figure, sampled_change};
use crate::report::opening::Opening;
use crate::{Opt, message};

pub fn opening(report: &Hardening) -> Opening {
    let (warnings, trust, next) = (report.warnings.clone(), trust(report), next(report));
    Opening { answer: answer(report), warnings, trust, next, ..Opening::default() }
}

fn written(report: &Hardening) -> String {
    report.output.as_ref().map_or("the output".to_owned(), |path| format!("`{path}`"))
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
    vec![
        format!("the {} changes by {gain}, from {old} to {new}{unit}", names(report).0),
        format!("the price is {area} in area{}", delay.unwrap_or_default()),
    ]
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
    let mut lines = vec![format!("{} is proved equal to the input", written(report))];
    lines.extend(report.alarm.as_ref().map(|alarm| {
        format!("the new output `{alarm}` tells of an upset, and is no part of that proof")
    }));
    let inputs = match &report.campaigns {
        Some(used) if used.programs.len() == 1 => "this program",
        Some(_) => "these programs",
        None if before.method.kind == Method::Trace => "the recorded cycles",
        None => "random inputs",
    };
    lines.push(match report.curve.iter().any(|point| point.objective_interval.is_some()) {
        true => format!("sampled for {inputs}; ± gives the 95% interval of the sampling alone"),
        false => format!("exact for {inputs}"),
    });
    if report.campaigns.is_none() && before.registers > 0 {
        lines.push(
            "the figures count errors in registers too, and many of those never reach an output"
                .into(),
        );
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
