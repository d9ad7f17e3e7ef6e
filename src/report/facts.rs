//! The heading lines that several reports share: the strike, the timing and the workload.

use std::fmt;

use super::document::Fact;
use super::figures::{count, quantity};
use crate::analysis::Strike;
use crate::analysis::result::{
    EnvironmentUsed, Particle, Quantity, RateMethod, SettingsFileUsed, SettingsUsed, StartUsed,
    TechnologyUsed, TimingUsed, TraceUsed, WorkloadFile,
};
use crate::base::units::{self, grouped, significant};
use crate::base::wording::list;

const LISTED: usize = 5;

/// The first few entries and a count of the rest, as in `a, b, c, d, e, 7 more`.
pub fn short_list(entries: impl Iterator<Item = String>) -> Option<String> {
    let mut entries: Vec<String> = entries.collect();
    if entries.len() > LISTED {
        let more = format!("{} more", entries.len() - LISTED);
        entries.splice(LISTED.., [more]);
    }
    (!entries.is_empty()).then(|| entries.join(", "))
}

pub fn settings_file(settings: &SettingsUsed) -> Option<Fact> {
    settings.settings_file.as_ref().map(|file| Fact::new("Config", file.to_string()))
}

/// As in `ionsight.toml: top, hold; flags override clock; not used here: cycles`.
impl fmt::Display for SettingsFileUsed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let taken = if self.taken.is_empty() { "no key".to_owned() } else { self.taken.join(", ") };
        write!(f, "{}: {taken}", self.path)?;
        if !self.overridden.is_empty() {
            write!(f, "; flags override {}", list(&self.overridden))?;
        }
        if !self.unused.is_empty() {
            write!(f, "; not used here: {}", self.unused.join(", "))?;
        }
        Ok(())
    }
}

pub fn strike(strike: Strike) -> Fact {
    let at_risk = match strike {
        Strike::OneToZero => "while its output is 1",
        Strike::ZeroToOne => "while its output is 0",
        Strike::Both => "in every state",
    };
    Fact::new("Strike", format!("{strike}: a gate is at risk {at_risk}"))
}

/// `pulses` describes the widths of the transients, if they differ by cell.
pub fn timing(settings: &SettingsUsed, pulses: Option<String>) -> Fact {
    let clock = quantity(&units::FREQUENCY, settings.clock_hz);
    let window = settings.latch_window_s.map(|window| quantity(&units::PULSE_TIME, window));
    let window = window.map(|window| format!(", latching window {window}")).unwrap_or_default();
    let text = match pulses {
        _ if settings.timing.is_some() => {
            let pulse = pulses.unwrap_or_else(|| quantity(&units::PULSE_TIME, settings.pulse_s));
            format!("clock {clock}{window}, with delays; pulse {pulse} in ν and without a charge")
        }
        Some(pulses) => format!("clock {clock}, pulse {pulses}{window}"),
        None => format!(
            "clock {clock}, pulse {}{window}: ν = {} × static",
            quantity(&units::PULSE_TIME, settings.pulse_s),
            significant(settings.timing_derating(), 4)
        ),
    };
    Fact::new("Timing", text)
}

/// Whether the width of a pulse enters the gates' rate, as it does unless all strikes have a charge.
pub fn has_widths(timing: Option<&TimingUsed>, environments: &[EnvironmentUsed]) -> bool {
    let are_ions =
        !environments.is_empty() && environments.iter().all(|it| it.particle == Particle::Ions);
    timing.is_none_or(|timing| timing.charge_c.is_none() && !are_ions)
}

/// The strike and the timing files, if transients are timed.
pub fn transients(timing: Option<&TimingUsed>) -> Vec<Fact> {
    let Some(TimingUsed { charge_c, current_s: [rise, fall], sdc, spef, sdf }) = timing else {
        return Vec::new();
    };
    let charge = charge_c
        .map_or(String::new(), |charge| format!("{} in ", quantity(&units::CHARGE, charge)));
    let (rise, fall) = (units::PULSE_TIME.show(rise.value), quantity(&units::PULSE_TIME, *fall));
    let files = short_list([sdc, spef, sdf].into_iter().flatten().map(|file| file.path.clone()));
    let strike =
        Fact::new("Charge", format!("{charge}a current that rises in {rise} and falls in {fall}"));
    [strike].into_iter().chain(files.map(|files| Fact::new("Flow", files))).collect()
}

/// The flux and its particle, and how a cell's rate follows from them.
pub fn environment(used: &EnvironmentUsed) -> String {
    let (particle, flux) = (used.particle, units::FLUX.show(used.flux_per_cm2_h));
    match used.method {
        RateMethod::Area => format!("{flux} of any particle, times the sensitive area"),
        RateMethod::Beam => format!("{flux} of {particle} at normal incidence, times σ"),
        RateMethod::Integral => format!("{flux} of {particle}, by the integral of σ(E)"),
        RateMethod::Irpp => format!("{flux} of {particle} from all sides, by IRPP"),
    }
}

/// A line for each radiation environment.
pub fn environments(settings: &SettingsUsed) -> Vec<Fact> {
    fluxes(&settings.environments, settings.sensitive_area_cm2)
}

/// A line for each of `environments`. A plain flux falls on the sensitive `area`.
pub fn fluxes(environments: &[EnvironmentUsed], area: Option<Quantity>) -> Vec<Fact> {
    let area = area.map(|area| quantity(&units::AREA, area));
    let line = |used: &EnvironmentUsed| match (used.method, &area) {
        (RateMethod::Area, Some(area)) => format!("{} of {area}", environment(used)),
        _ => format!("{}: {}", used.name, environment(used)),
    };
    Fact::lines("Flux", environments.iter().map(line))
}

pub fn technology(technology: &TechnologyUsed) -> Fact {
    let name = technology.name.as_ref().map(|name| format!(": {name}")).unwrap_or_default();
    let warning = if technology.illustrative { "; ILLUSTRATIVE figures, not measured" } else { "" };
    Fact::new("Tech", format!("{}{name}{warning}", technology.path))
}

/// The resets and scan enables that were held without being asked for.
pub fn assumed_holds(settings: &SettingsUsed) -> Option<String> {
    let held = settings.held.iter().filter(|held| held.assumed);
    let names = short_list(held.map(|held| format!("{}={}", held.net, held.value)))?;
    Some(format!("resets and scan enables, assumed and held inactive: {names}"))
}

/// [`assumed_holds`] as a line of a heading.
pub fn resets(settings: &SettingsUsed) -> Option<Fact> {
    assumed_holds(settings).map(|text| Fact::new("Resets", text))
}

/// Lines for the workload file, the holds and the signal probabilities that the user gave.
pub fn workload(settings: &SettingsUsed) -> Vec<Fact> {
    let mut lines = Vec::new();
    if let Some(file) = &settings.workload {
        let format = match file.format {
            WorkloadFile::Saif => "SAIF",
            WorkloadFile::Vcd => "VCD",
            WorkloadFile::Fst => "FST",
        };
        let (covered, sources) = (grouped(file.covered as u64), count(file.sources, "source"));
        lines.push(format!("{format}, scope `{}`: covers {covered} of {sources}", file.scope));
        lines.extend(file.trace.iter().flat_map(trace_lines));
    }
    let held = settings.held.iter().filter(|held| !held.assumed);
    let held = short_list(held.map(|held| format!("{}={}", held.net, held.value)));
    lines.extend(held.map(|held| format!("held: {held}")));
    let biased = settings.probabilities.iter();
    let biased = short_list(biased.map(|b| format!("{}={}", b.net, significant(b.p_one, 6))));
    lines.extend(biased.map(|biased| format!("P(1): {biased}")));
    Fact::lines("Inputs", lines)
}

fn trace_lines(trace: &TraceUsed) -> impl Iterator<Item = String> {
    let edges = |noun| count(trace.edges as usize, noun);
    let edges = match trace.clock.as_deref().map(|clock| (clock, clock.strip_prefix('!'))) {
        Some((_, Some(clock))) => format!("{} of `{clock}`", edges("falling edge")),
        Some((clock, None)) => format!("{} of `{clock}`", edges("rising edge")),
        None => format!("no clock: {} of the sources", edges("change")),
    };
    let (skipped, replayed) = (grouped(trace.skipped), grouped(trace.replayed));
    let check = (trace.check.compared > 0).then(|| {
        let part = match trace.check.edges < trace.edges {
            true => format!(" in the first {} edges", grouped(trace.check.edges)),
            false => String::new(),
        };
        let (wrong, all) = (grouped(trace.check.mismatched), grouped(trace.check.compared));
        format!("{wrong} of {all} recorded values{part} differ from the netlist's")
    });
    let golden = trace.golden.as_ref().map(|golden| {
        let StartUsed { trace, initial, zero, .. } = golden.start;
        let [trace, initial, zero] = [trace, initial, zero].map(|bits| grouped(bits as u64));
        format!(
            "states simulated; at the start {trace} recorded, {initial} initial, {zero} taken as 0"
        )
    });
    let read = format!("{edges}; {skipped} skipped as unknown, {replayed} replayed");
    [read].into_iter().chain(golden).chain(check)
}
