//! The opening of the report of a campaign.

use rustc_hash::FxHashSet;

use super::parts::{self, Part};
use crate::base::units::{HOURS_PER_FIT, HOURS_PER_YEAR, duration, grouped, significant};
use crate::base::wording::shell_word;
use crate::campaign::result::{ByOutcome, Campaign, CampaignStart, Selection, SiteKind};
use crate::report::facts::short_list;
use crate::report::figures::{count, rate, share};
use crate::report::opening::{NAMED, Opening, worst_of};
use crate::{Opt, message};

pub fn opening(campaign: &Campaign) -> Opening {
    Opening {
        answer: answer(campaign),
        warnings: campaign.warnings.clone(),
        trust: trust(campaign),
        next: advice(campaign),
        command: explain_command(campaign).map(|line| ("to see one failure", line)),
        ..Opening::default()
    }
}

/// The faults at one kind of site, as in `upsets of registers`.
pub fn faults_of(kind: SiteKind) -> &'static str {
    match kind {
        SiteKind::Registers => "upsets of registers",
        SiteKind::Memories => "upsets of memory bits",
        SiteKind::Gates => "transients in gates",
        SiteKind::Luts => "upsets of LUTs' bits",
    }
}

/// The figure of the failures, in the words of `show`.
pub fn failure(of: &ByOutcome, show: fn(f64, Option<[f64; 2]>) -> String) -> String {
    show(of.values.failure, of.intervals.map(|ends| ends.failure))
}

/// The rate of failures, or else their share or their count. Then what the alarms catch.
fn answer(campaign: &Campaign) -> Vec<String> {
    let summary = &campaign.summary;
    let shares = campaign.kinds.iter().filter_map(|of| {
        Some(format!("{} of {}", failure(of.summary.shares.as_ref()?, share), faults_of(of.kind)))
    });
    let shares = shares.collect::<Vec<_>>().join(", ");
    let mut lines = vec![match &summary.fit {
        Some(fit) => {
            let is_made_up =
                campaign.settings.technology.as_ref().is_some_and(|of| of.illustrative);
            let caveat = if is_made_up { ", by ILLUSTRATIVE figures" } else { "" };
            let time = mean_time(fit.values.failure).unwrap_or_default();
            format!("the program fails at a rate of {} FIT{time}{caveat}", failure(fit, rate))
        }
        None if summary.shares.is_some() => format!("the program fails after {shares}"),
        None => format!(
            "the program fails after {} of the {}",
            grouped(summary.failures),
            count(summary.injections as usize, "listed injection")
        ),
    }];
    // The line of the answer itself must not read as the whole truth when it is a lower bound.
    if summary.classes.unknown > 0 {
        lines[0] += &match &summary.fit {
            Some(fit) => {
                format!("; {} FIT if every unknown outcome is a failure", at_most(fit, rate))
            }
            None => "; more if unknown outcomes are failures".to_owned(),
        };
    }
    if let Some((single, placement)) =
        campaign.single_bits.as_ref().zip(campaign.settings.placement.as_ref())
    {
        let alone = match (&single.fit, &single.register_shares) {
            (Some(fit), _) => format!("at a rate of {} FIT", failure(fit, rate)),
            (_, Some(shares)) => format!("after {} of upsets of registers", failure(shares, share)),
            _ => format!("after {} of them", grouped(single.classes.failures())),
        };
        let (reach, bits) = (placement.reach_um, count(single.with_neighbours, "stored bit"));
        lines.push(format!("a strike also upsets the bits within {reach} µm, which concerns {bits}; without that, the program fails {alone}"));
    }
    lines.extend(super::luts::answer(campaign));
    lines.extend(summary.coverage.map(|coverage| {
        format!("an alarm catches {} of the failures", share(coverage.share, coverage.interval))
    }));
    lines
}

/// The mean time between failures at this rate, as the end of a sentence.
fn mean_time(fit: f64) -> Option<String> {
    let hours = Some(HOURS_PER_FIT / fit).filter(|hours| hours.is_finite())?;
    let time = match significant(hours / HOURS_PER_YEAR, 2).parse() {
        Ok(years @ 1000..) => format!("{} years", grouped(years)),
        _ => duration(hours),
    };
    Some(format!(", about once in {time}"))
}

fn at_most(of: &ByOutcome, show: fn(f64, Option<[f64; 2]>) -> String) -> String {
    show(of.values.failure_at_most, of.intervals.map(|ends| ends.failure_at_most))
}

/// How the figures were obtained, and all that could make them wrong.
fn trust(campaign: &Campaign) -> Vec<String> {
    let Campaign { summary, settings, method, .. } = campaign;
    let (run, all) = (grouped(summary.injections), grouped(method.population));
    let mut lines = vec![match method.kind {
        Selection::Exact => {
            format!("exact for this program and its recorded inputs: all {run} faults were run")
        }
        Selection::Sampled => format!(
            "sampled for this program and its recorded inputs: {run} injections among {all} \
             faults, seed {}; ± gives the 95% interval",
            settings.seed
        ),
        Selection::Listed => {
            "exact for each injection; a list is no fair sample, so it gives no rate".to_owned()
        }
    }];
    if summary.fit.is_some() {
        lines.extend(super::heading::assumed(campaign));
    }
    let Campaign { design, golden, memory_models, .. } = campaign;
    let sizes = [
        (SiteKind::Registers, design.registers),
        (SiteKind::Memories, memory_models.len()),
        (SiteKind::Gates, design.gates),
    ];
    let spared = sizes.iter().filter(|(kind, size)| *size > 0 && !settings.sites.contains(kind));
    let boxes = short_list(golden.replayed.iter().map(|name| format!("`{name}`")));
    let boxes = boxes.map(|names| format!("strikes inside the black boxes {names}"));
    let spared: Vec<String> = spared.map(|of| faults_of(of.0).to_owned()).chain(boxes).collect();
    if !spared.is_empty() && method.kind != Selection::Listed {
        lines.push(format!("in no figure: {}", spared.join(", ")));
    }
    if settings.start == CampaignStart::Initial && golden.start.zero > 0 {
        let bits = count(golden.start.zero, "stored bit");
        lines.push(format!("assumed: 0 at the start, for {bits} that no file gives a value"));
    }
    if summary.classes.unknown > 0 {
        let most = summary.shares.as_ref().map(|shares| {
            let (least, most) = (failure(shares, share), at_most(shares, share));
            format!(", so {least} to {most} of all faults fail")
        });
        lines.push(format!(
            "unknown: {} reached a black box, or a clock or asynchronous pin{}",
            count(summary.classes.unknown as usize, "injection"),
            most.unwrap_or_default()
        ));
    }
    lines
}

/// What to protect first, and how to get a rate if there is none.
fn advice(campaign: &Campaign) -> Vec<String> {
    let whole = parts::harm_of(&campaign.summary);
    let worst = |parts: Vec<Part>| {
        let failing = parts.iter().filter(|part| part.figures.failures > 0);
        worst_of(failing.map(|part| (part.name, part.harm())), (whole, "the failures"))
    };
    let buses: FxHashSet<&str> = campaign.buses.iter().map(|bus| &*bus.name).collect();
    let is_alone =
        |bit: &Part| !bit.name.rsplit_once('[').is_some_and(|(bus, _)| buses.contains(bus));
    let stored = campaign.registers.iter().map(Part::site).filter(is_alone);
    let stored = stored.chain(campaign.buses.iter().map(Part::bus));
    let stored = worst(stored.chain(campaign.memories.iter().map(Part::memory)).collect());
    // Without rates a transient counts as much as an upset, though few are captured.
    let gates = campaign.kinds.iter().find(|of| of.kind == SiteKind::Gates);
    let gates_lead = campaign.summary.fit.is_some()
        && gates.is_some_and(|of| parts::harm_of(&of.summary) > whole / 2.0);
    let gates = (gates_lead || stored.is_none())
        .then(|| worst(campaign.gates.iter().take(NAMED).map(Part::site).collect()));
    let mut lines = match (gates.flatten(), stored) {
        (Some(gates), stored) => {
            let first = format!("protect the gates first, such as {gates}");
            [first].into_iter().chain(stored.map(|names| format!("then {names}"))).collect()
        }
        (None, Some(stored)) => vec![format!("protect first: {stored}")],
        (None, None) => Vec::new(),
    };
    let luts = worst(campaign.luts.iter().take(NAMED).map(Part::lut).collect());
    lines.extend(luts.map(|names| format!("among the LUTs, protect first: {names}")));
    if lines.is_empty() {
        lines.push("no injection failed; check that the ports that matter are observed".into());
    }
    if campaign.summary.fit.is_none() && campaign.summary.shares.is_some() {
        let flags = vec![Opt::Tech.with("FILE"), Opt::Environment.with("ground")];
        let alike = if campaign.kinds.len() > 1 { "here all faults count alike; " } else { "" };
        lines.push(message![alike, "for a rate in FIT, add ", flags].stored());
    }
    lines
}

/// The command that explains the campaign's example of a failure.
fn explain_command(campaign: &Campaign) -> Option<String> {
    let (example, settings) = (campaign.example.as_ref()?, &campaign.settings);
    let mut words = vec!["ionsight explain".to_owned()];
    let path =
        |path: &String| if path.starts_with('-') { format!("./{path}") } else { path.clone() };
    words.extend(settings.netlists.iter().map(|file| shell_word(&path(file))));
    let mut add = |flag: &str, value: &str| {
        let between = if value.starts_with('-') { '=' } else { ' ' };
        words.push(format!("--{}{between}{}", flag.trim_start_matches('-'), shell_word(value)));
    };
    add("top", &campaign.design.name);
    settings.settings_file.iter().for_each(|file| add("config", &file.path));
    settings.liberty.iter().for_each(|file| add("liberty", file));
    let reading = settings.reading.iter().filter_map(|flag| flag.split_once(' '));
    reading.for_each(|(flag, value)| add(flag, value));
    add("vcd", &settings.vcd);
    settings.scope.iter().for_each(|scope| add("scope", scope));
    settings.trace_clock.iter().for_each(|clock| add("trace-clock", clock));
    let held = settings.held.iter().filter(|held| !held.assumed);
    held.for_each(|held| add("hold", &format!("{}={}", held.net, held.value)));
    if settings.start != CampaignStart::default() {
        add("start", &settings.start.to_string());
    }
    settings.memory.iter().for_each(|(name, image)| add("memory", &format!("{name}={image}")));
    settings.observe.iter().for_each(|pattern| add("observe", pattern));
    settings.alarm.iter().for_each(|pattern| add("alarm", pattern));
    settings.valid.iter().for_each(|(data, strobe)| add("valid", &format!("{data}={strobe}")));
    settings.copies.iter().for_each(|ports| add("copies", ports));
    settings.not_copies.iter().for_each(|pattern| add("not-copies", pattern));
    add("site", &example.site);
    add("at", &example.cycle.to_string());
    add("waves", "failure.vcd");
    words.extend(example.second_half.then(|| "--second-half".to_owned()));
    Some(words.join(" "))
}
