//! Refuses to compare two results whose settings give their figures different meanings.
//!
//! The method, the seed, the paths of files and all that follows from the design may differ.

use super::sources::{ASSUMED, is_better_covered, own_values};
use crate::analysis::Weight;
use crate::analysis::result::{
    Analysis, EnvironmentUsed, Particle, Quantity, RateMethod, SettingsUsed, TechnologyUsed,
    TimingUsed,
};
use crate::base::units::{self, Dimension, rounded};
use crate::base::wording::list;
use crate::{Error, ErrorKind, Message, Opt, Result, message};

/// The value of a setting. Two are equal if their keys are, and an error has the `shown` text.
pub struct SettingValue {
    key: String,
    shown: String,
}

impl SettingValue {
    /// The two as text that tells them apart, if they differ.
    pub fn against(self, new: Self) -> Option<[String; 2]> {
        let is_alike = self.shown == new.shown;
        (self.key != new.key)
            .then(|| [self, new].map(|of| if is_alike { of.key } else { of.shown }))
    }
}

pub fn plain(text: impl ToString) -> SettingValue {
    SettingValue { key: text.to_string(), shown: text.to_string() }
}

pub fn or_none(value: Option<SettingValue>) -> SettingValue {
    value.unwrap_or_else(|| plain("none"))
}

/// Several values whose order does not matter.
pub fn set(values: impl IntoIterator<Item = SettingValue>) -> SettingValue {
    let mut values: Vec<SettingValue> = values.into_iter().collect();
    values.sort_by(|a, b| a.key.cmp(&b.key));
    let keys: Vec<&str> = values.iter().map(|value| &*value.key).collect();
    let shown = list(values.iter().map(|value| &value.shown));
    or_none((!values.is_empty()).then(|| SettingValue { key: keys.join("\n"), shown }))
}

pub fn quantity(dimension: &Dimension, quantity: Option<Quantity>) -> SettingValue {
    or_none(quantity.map(|q| SettingValue { key: key(q.value), shown: dimension.show(q.value) }))
}

/// A file, which counts by its content and not by its path.
pub fn by_content(path: &str, sha256: &str) -> SettingValue {
    SettingValue { key: sha256.to_owned(), shown: format!("{path} (SHA-256 {sha256:.12})") }
}

/// A number to 12 digits, since one quantity given in two units may differ in its last bits.
fn key(number: f64) -> String {
    format!("{number:.11e}")
}

/// Refuses two results whose figures mean different things.
pub fn check([old, new]: [&Analysis; 2]) -> Result<()> {
    let (mut differences, mut has_assumed) = (Message::default(), false);
    for ((what, options, old), (.., new)) in model(old, new).into_iter().zip(model(new, old)) {
        let Some([old, new]) = old.against(new) else { continue };
        has_assumed |= old.contains(ASSUMED) || new.contains(ASSUMED);
        let options = options.iter().map(|&option| Message::from(option));
        let options = options.reduce(|list, next| message![list, ", ", next]).unwrap_or_default();
        let values = format!("): {old} in the old, {new} in the new");
        differences = message![differences, format!("\n{what} ("), options, values];
    }
    if differences != Message::default() {
        let held = has_assumed.then(|| message![", and a ", Opt::Hold, " for what one assumed"]);
        return Err(Error::new(
            ErrorKind::Mismatch,
            message!["the results were made under different models:", differences],
            message![
                "analyze both designs with the same flags",
                held.unwrap_or_default(),
                "; if the model was meant to change, keep the new result as the one to compare \
                 against",
            ],
        ));
    }
    let files = old.settings.workload.as_ref().zip(new.settings.workload.as_ref());
    match files.filter(|(old, new)| is_better_covered(old, new) || is_better_covered(new, old)) {
        None => Ok(()),
        Some((old, new)) => Err(Error::new(
            ErrorKind::Mismatch,
            format!(
                "the results were made under different workloads: the file covers {} of {} sources \
                 of the old design, and {} of {} of the new",
                old.covered, old.sources, new.covered, new.sources
            ),
            "keep the names of registers in synthesis, or use a file of the nets that both have",
        )),
    }
}

/// A setting's name, the options that set it, and its value.
type Setting = (&'static str, &'static [Opt], SettingValue);

/// The settings of `result` that must match. A long list has only what the `other` result lacks.
fn model(result: &Analysis, other: &Analysis) -> Vec<Setting> {
    let (settings, others) = (&result.settings, &other.settings);
    let time = |time| quantity(&units::PULSE_TIME, time);
    let area = quantity(&units::AREA, settings.sensitive_area_cm2);
    let technology = technology(settings.technology.as_ref(), others.technology.as_ref());
    let merged = if settings.merge_copies { "all" } else { "the marked and the voted ones" };
    let sources = set(own_values(result, other).into_iter().map(plain));
    let reading = set(settings.reading.iter().map(plain));
    let cycles = or_none(settings.cycles.as_ref().map(|cycles| plain(cycles.count)));
    let mut model: Vec<Setting> = vec![
        ("the strike", &[Opt::Strike], plain(result.strike)),
        ("the weight", &[Opt::Weight, Opt::Liberty], weight(settings)),
        ("the clock", &[Opt::Clock], quantity(&units::FREQUENCY, Some(settings.clock_hz))),
        ("the pulse", &[Opt::Pulse], time(Some(settings.pulse_s))),
        ("the latching window", &[Opt::LatchWindow], time(settings.latch_window_s)),
        (
            "the transients",
            &[Opt::Timing, Opt::Charge, Opt::Current],
            transients(settings.timing.as_ref()),
        ),
        ("the sensitive area", &[Opt::SensitiveArea], area),
        ("the technology", &[Opt::Tech], technology),
        ("the environments", &[Opt::Environment, Opt::Flux], environments(settings)),
        ("the values of sources", &[Opt::Hold, Opt::Probability], sources),
        ("the workload", &[Opt::Saif, Opt::Vcd], or_none(workload(result))),
        ("the cycles", &[Opt::Cycles], cycles),
        ("the copies merged", &[Opt::MergeCopies], plain(merged)),
        ("the copies named", &[Opt::Copies], set(settings.copies.iter().map(plain))),
        ("the copies denied", &[Opt::NotCopies], set(settings.not_copies.iter().map(plain))),
        ("the alarms", &[Opt::Alarm], set(settings.alarm.iter().map(plain))),
        ("the reading", &[Opt::BlackBox, Opt::Cut, Opt::Driver], reading),
    ];
    if let Some((file, _)) = settings.workload.as_ref().zip(others.workload.as_ref()) {
        let clock = file.trace.as_ref().and_then(|trace| trace.clock.as_ref());
        model.extend::<[Setting; 2]>([
            ("the workload's scope", &[Opt::Scope], plain(&file.scope)),
            ("the trace's clock", &[Opt::TraceClock], or_none(clock.map(plain))),
        ]);
    }
    if let Some((cycles, _)) = settings.cycles.as_ref().zip(others.cycles.as_ref()) {
        model.extend::<[Setting; 3]>([
            ("the start", &[Opt::Start], plain(cycles.start.map_or("as recorded", Into::into))),
            ("the reset", &[Opt::Reset], set(cycles.reset.iter().map(plain))),
            ("the warm-up", &[Opt::WarmUp], plain(cycles.warm_up)),
        ]);
    }
    model
}

/// The timing files follow from the design, and may differ.
pub fn transients(timing: Option<&TimingUsed>) -> SettingValue {
    plain(timing.map_or("not timed".to_owned(), |timing| {
        let charge =
            timing.charge_c.map(|charge| format!(" of {}", units::CHARGE.show(charge.value)));
        let [rise, fall] = timing.current_s.map(|time| units::PULSE_TIME.show(time.value));
        format!(
            "timed, with a strike{} that rises in {rise} and falls in {fall}",
            charge.unwrap_or_default()
        )
    }))
}

/// A technology counts by its entries, if the `other` result has their digest too.
pub fn technology(file: Option<&TechnologyUsed>, other: Option<&TechnologyUsed>) -> SettingValue {
    or_none(file.map(|file| {
        let has_entries = other.is_some_and(|its| its.entries_sha256.is_some());
        let entries = file.entries_sha256.clone().filter(|_| has_entries);
        let whole = by_content(&file.path, &file.sha256);
        SettingValue { key: entries.unwrap_or(whole.key), ..whole }
    }))
}

fn weight(settings: &SettingsUsed) -> SettingValue {
    match (settings.weight, &settings.weight_unit) {
        (Weight::Unit, _) => plain("unit"),
        (Weight::Area, None) => plain("area"),
        (Weight::Area, Some(unit)) => SettingValue {
            key: key(unit.area),
            shown: format!("area over that of {} ({})", unit.cell, unit.area),
        },
    }
}

pub fn environments_of(environments: &[EnvironmentUsed]) -> SettingValue {
    let value = |environment: &EnvironmentUsed| {
        let EnvironmentUsed { name, sha256, particle, method, flux_per_cm2_h } = environment;
        let file = sha256.as_ref().map(|sha256| by_content(name, sha256));
        // A beam's LET or energy is recorded only in its name.
        let beam = name.split(',').nth(1).filter(|_| *method == RateMethod::Beam).map(|at| {
            let dimension = if *particle == Particle::Ions { units::LET } else { units::ENERGY };
            let number = at.trim().parse().or_else(|_| dimension.parse(at));
            number.map_or_else(|_| at.to_owned(), key)
        });
        let flux = key(*flux_per_cm2_h);
        match method {
            RateMethod::Area => SettingValue { key: flux, shown: name.clone() },
            _ => SettingValue {
                key: format!("{flux} {particle:?} {:?}", sha256.as_ref().or(beam.as_ref())),
                shown: file.map_or_else(|| name.clone(), |file| file.shown),
            },
        }
    };
    set(environments.iter().map(value))
}

fn environments(settings: &SettingsUsed) -> SettingValue {
    match settings.environments.is_empty() {
        // An older result may have a plain flux and no list of environments.
        true => {
            let flux = settings.flux_per_cm2_h.map(|q| Quantity { value: rounded(q.value), ..q });
            quantity(&units::FLUX, flux)
        }
        false => environments_of(&settings.environments),
    }
}

/// A workload's file is the last that a result lists.
fn workload(result: &Analysis) -> Option<SettingValue> {
    let file = result.settings.workload.as_ref().and(result.files.last())?;
    Some(by_content(&file.path, &file.sha256))
}
