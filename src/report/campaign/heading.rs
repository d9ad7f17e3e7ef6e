//! What a campaign struck and observed, and under which model.

use crate::analysis::result::Quantity;
use crate::base::units;
use crate::campaign::result::{Campaign, CampaignStart, ObservationUsed, SiteKind};
use crate::report::document::Fact;
use crate::report::facts::{self, short_list};
use crate::report::figures::{count, counts, quantity};

pub fn facts(campaign: &Campaign) -> Vec<Fact> {
    let Campaign { design, settings, observation, .. } = campaign;
    let sizes = [
        (design.gates, "gate"),
        (design.registers, "register"),
        (design.inputs, "input"),
        (design.outputs, "output"),
    ];
    let mut all = vec![Fact::new("Design", format!("{}: {}", design.name, counts(&sizes)))];

    let start = match settings.start {
        CampaignStart::Zero => ", with every stored bit 0 at the start",
        CampaignStart::Initial => "",
    };
    let cycles = count(campaign.cycles as usize, "cycle");
    let images = settings.memory.iter().map(|(name, image)| format!("`{name}` holds {image}"));
    let held = short_list(settings.held.iter().map(|held| format!("{}={}", held.net, held.value)));
    let checked = count(campaign.golden.compared as usize, "recorded value");
    let checked = (campaign.golden.compared > 0)
        .then(|| format!("the golden run agrees with the trace's outputs, in all {checked}"));
    let program = [format!("{cycles} of {}{start}", settings.vcd)].into_iter().chain(checked);
    let program = program.chain(short_list(images)).chain(held.map(|held| format!("held: {held}")));
    all.extend(Fact::lines("Program", program));

    all.extend(ports(observation));

    if campaign.summary.fit.is_some() {
        all.extend(settings.technology.as_ref().map(facts::technology));
        all.extend(facts::fluxes(&settings.environments, settings.sensitive_area_cm2));
        all.extend(strikes_gates(campaign).then(|| timing(campaign)));
    }
    all.extend(facts::transients(settings.timing.as_ref().filter(|_| strikes_gates(campaign))));
    all.extend(settings.settings_file.as_ref().map(|file| Fact::new("Config", file.to_string())));
    all
}

pub fn ports(observation: &ObservationUsed) -> Vec<Fact> {
    let ports = bus_names(&observation.ports).map(|names| format!("in each cycle: {names}"));
    let streams = observation.streams.iter().filter_map(|stream| {
        Some(format!("the words of {} while `{}` is 1", bus_names(&stream.data)?, stream.strobe))
    });
    let alarms = bus_names(&observation.alarms).map(|names| format!("alarms: {names}"));
    Fact::lines("Ports", ports.into_iter().chain(streams).chain(alarms))
}

fn strikes_gates(campaign: &Campaign) -> bool {
    campaign.kinds.iter().any(|of| of.kind == SiteKind::Gates)
}

/// The names of `bits`, with those of one bus together.
fn bus_names(bits: &[String]) -> Option<String> {
    let bus = |bit: &str| bit.rsplit_once('[').map(|(bus, _)| bus.to_owned());
    let runs = bits.chunk_by(|a, b| bus(a).is_some() && bus(a) == bus(b));
    short_list(runs.map(|run| match bus(&run[0]).filter(|_| run.len() > 1) {
        Some(bus) => format!("`{bus}` ({})", count(run.len(), "bit")),
        None => format!("`{}`", run[0]),
    }))
}

/// The widths of the gates' transients, each once.
fn pulses(campaign: &Campaign) -> Vec<Quantity> {
    let mut pulses: Vec<Quantity> = campaign.cell_rates.iter().filter_map(|c| c.pulse_s).collect();
    pulses.extend(pulses.is_empty().then_some(campaign.settings.pulse_s));
    pulses.sort_by(|a, b| a.value.total_cmp(&b.value));
    pulses.dedup();
    pulses
}

fn timing(campaign: &Campaign) -> Fact {
    let (settings, pulses) = (&campaign.settings, pulses(campaign));
    let time = |time| quantity(&units::PULSE_TIME, time);
    let pulse = match pulses[..] {
        [least, .., most] => format!("{} to {} by cell", time(least), time(most)),
        _ => time(pulses[0]),
    };
    let window =
        settings.latch_window_s.map(|window| format!(", latching window {}", time(window)));
    let clock = quantity(&units::FREQUENCY, settings.clock_hz);
    let unless = if settings.timing.is_some() { " without a charge, with delays" } else { "" };
    Fact::new(
        "Timing",
        format!("clock {clock}, pulse {pulse}{unless}{}", window.unwrap_or_default()),
    )
}

/// The physical values in the rates that nobody gave, if there are any.
pub fn assumed(campaign: &Campaign) -> Option<String> {
    let settings = &campaign.settings;
    let of_gates = |value: Option<Quantity>| value.filter(|_| strikes_gates(campaign));
    let pulse = pulses(campaign).into_iter().find(|pulse| {
        pulse.assumed && facts::has_widths(settings.timing.as_ref(), &settings.environments)
    });
    crate::report::opening::assumed([
        ("a clock", &units::FREQUENCY, of_gates(Some(settings.clock_hz))),
        ("a pulse", &units::PULSE_TIME, of_gates(pulse)),
        ("a latching window", &units::PULSE_TIME, of_gates(settings.latch_window_s)),
        ("a flux", &units::FLUX, settings.flux_per_cm2_h),
        ("a sensitive area", &units::AREA, settings.sensitive_area_cm2),
    ])
}
