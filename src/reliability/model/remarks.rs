//! What more than one model adds to its summary.

use crate::base::units::HOURS_PER_FIT;
use crate::base::wording::list;
use crate::reliability::summary::{Summary, Value};
use crate::reliability::{Longest, Unit};
use crate::{Analysis, Campaign, Method, Opt, message};

/// Adds the longest period that meets a target under `key`, and beside it whether any does.
pub fn add_longest(summary: &mut Summary, key: &str, label: &str, longest: Longest) {
    let (value, outcome) = match longest {
        Longest::Period(hours) => (hours.into(), "period"),
        Longest::Unlimited => (Value::Absent("any: the target is met without it"), "unlimited"),
        Longest::Unreachable => (Value::Absent("none meets the target"), "unreachable"),
    };
    summary.add(&format!("{key}_h"), label, Unit::Hours, value);
    summary.add(&format!("{key}_outcome"), "", Unit::Plain, outcome);
}

/// Says how the rates of an analysis were obtained, and passes on its warnings.
pub fn add_origin(summary: &mut Summary, name: &str, analysis: &Analysis) {
    let interval = analysis.intervals.as_ref().and_then(|intervals| intervals.rate_per_h.as_ref());
    let show = |rate: f64| Unit::PerHour.show(rate, 4);
    let method = match interval.map(|rates| rates.total) {
        Some([low, high]) => {
            format!("sampled; their total is {} to {} (95%)", show(low), show(high))
        }
        None if analysis.method.kind == Method::Trace => {
            format!("exact for {} recorded cycles", analysis.method.vectors)
        }
        None => "exact for the settings of the analysis".to_owned(),
    };
    let settings = &analysis.settings;
    let mut pulses = analysis.cell_rates.iter().filter_map(|cell| cell.pulse_s);
    let is_pulse_assumed = match settings.technology {
        Some(_) => pulses.any(|pulse| pulse.assumed),
        None => settings.pulse_s.assumed,
    };
    let assumed = [("clock", settings.clock_hz.assumed), ("pulse width", is_pulse_assumed)];
    let assumed: Vec<&str> = assumed.iter().filter(|a| a.1).map(|a| a.0).collect();
    let assumed = match assumed.join(" and ") {
        names if names.is_empty() => names,
        names => format!(" It assumed the {names}."),
    };
    summary.assume(format!("The rates of {name} are {method}.{assumed}"));
    if let Some(cycles) = &settings.cycles {
        let cycles = message![Opt::Cycles.with(cycles.count)].stored();
        summary.assume(format!(
            "Masking in {name} is that of {cycles}; a latent error counts as a failure."
        ));
    }
    summary.warnings.extend(analysis.warnings.iter().map(|warning| format!("{name}: {warning}")));
}

/// Says what the rate of a campaign counts and how it was obtained, and passes on its warnings.
pub fn add_campaign(summary: &mut Summary, name: &str, campaign: &Campaign) {
    let show = |fit: f64| Unit::PerHour.show(fit / HOURS_PER_FIT, 4);
    let ends = campaign.summary.fit.as_ref().and_then(|fit| Some(fit.intervals?.failure_at_most));
    let method = ends.map_or("exact".to_owned(), |[low, high]| {
        format!("sampled, {} to {} (95%)", show(low), show(high))
    });
    summary.assume(format!(
        "The rate of {name} is that at which its program of {} cycles fails, from strikes on its {}; \
         it is {method}. An unknown outcome counts as a failure, and a latent error does not.",
        campaign.cycles,
        list(campaign.kinds.iter().map(|of| of.kind))
    ));
    summary.warnings.extend(campaign.warnings.iter().map(|warning| format!("{name}: {warning}")));
}
