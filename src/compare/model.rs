//! What makes the figures of two results mean different things.
//!
//! The method, the seed, the paths of files and all that follows from the design do not.

use super::sources::{ASSUMED, is_better_covered, own_values};
use crate::analysis::Weight;
use crate::analysis::result::{
    Analysis, CyclesUsed, EnvironmentUsed, Particle, Quantity, RateMethod, SettingsUsed,
};
use crate::base::units::{self, Dimension, rounded};
use crate::base::wording::list;
use crate::{Error, ErrorKind, Result};

const NONE: &str = "none";

/// A setting: what decides whether two are equal, and how it is shown.
struct Value {
    key: String,
    shown: String,
}

impl Value {
    fn plain(text: impl ToString) -> Self {
        Self { key: text.to_string(), shown: text.to_string() }
    }

    fn or_none(value: Option<Self>) -> Self {
        value.unwrap_or_else(|| Self::plain(NONE))
    }

    /// In any order.
    fn set(values: impl IntoIterator<Item = Self>) -> Self {
        let mut values: Vec<Self> = values.into_iter().collect();
        values.sort_by(|a, b| a.key.cmp(&b.key));
        let keys: Vec<&str> = values.iter().map(|value| &*value.key).collect();
        let shown = list(values.iter().map(|value| &value.shown));
        Self::or_none((!values.is_empty()).then(|| Self { key: keys.join("\n"), shown }))
    }

    fn quantity(dimension: &Dimension, quantity: Option<Quantity>) -> Self {
        Self::or_none(quantity.map(|q| Self { key: key(q.value), shown: dimension.show(q.value) }))
    }

    fn file(path: &str, sha256: &str) -> Self {
        Self { key: sha256.to_owned(), shown: format!("{path} (SHA-256 {sha256:.12})") }
    }
}

/// Equal for one quantity in two units, whose last bits may differ.
fn key(number: f64) -> String {
    format!("{number:.11e}")
}

/// Refuses two results whose figures mean different things.
pub fn check(results @ [old, new]: [&Analysis; 2]) -> Result<()> {
    let differences = differences(results).join("\n");
    if !differences.is_empty() {
        let held = if differences.contains(ASSUMED) {
            ", and a `--hold` for what one assumed"
        } else {
            ""
        };
        return Err(Error::new(
            ErrorKind::Options,
            format!("the results were made under different models:\n{differences}"),
            format!(
                "analyze both designs with the same flags{held}; if the model was meant to change, \
                 keep the new result as the one to compare against"
            ),
        ));
    }
    let files = old.settings.workload.as_ref().zip(new.settings.workload.as_ref());
    match files.filter(|(old, new)| is_better_covered(old, new) || is_better_covered(new, old)) {
        None => Ok(()),
        Some((old, new)) => Err(Error::new(
            ErrorKind::Options,
            format!(
                "the results were made under different workloads: the file covers {} of {} sources \
                 of the old design, and {} of {} of the new",
                old.covered, old.sources, new.covered, new.sources
            ),
            "keep the names of registers in synthesis, or use a file of the nets that both have",
        )),
    }
}

/// Each with its flags and both values.
fn differences([old, new]: [&Analysis; 2]) -> Vec<String> {
    let both = model(old, new).into_iter().zip(model(new, old));
    let differing = both.filter(|((.., old), (.., new))| old.key != new.key);
    let tell = |((what, flag, old), (.., new)): (Setting, Setting)| {
        let (old, new) =
            if old.shown == new.shown { (old.key, new.key) } else { (old.shown, new.shown) };
        format!("{what} ({flag}): {old} in the old, {new} in the new")
    };
    differing.map(tell).collect()
}

/// What it is, the flags that set it, and its value.
type Setting = (&'static str, &'static str, Value);

/// The model of `result`. Of long lists it has only what the `other` lacks.
fn model(result: &Analysis, other: &Analysis) -> Vec<Setting> {
    let (settings, others) = (&result.settings, &other.settings);
    let time = |time| Value::quantity(&units::PULSE_TIME, time);
    let area = Value::quantity(&units::AREA, settings.sensitive_area_cm2);
    let technology = settings.technology.as_ref().map(|file| {
        let has_entries =
            others.technology.as_ref().is_some_and(|its| its.entries_sha256.is_some());
        let entries = file.entries_sha256.clone().filter(|_| has_entries);
        let whole = Value::file(&file.path, &file.sha256);
        Value { key: entries.unwrap_or(whole.key), ..whole }
    });
    let merged = if settings.merge_copies { "all" } else { "the marked ones" };
    let mut model = vec![
        ("the strike", "`--strike`", Value::plain(result.strike)),
        ("the weight", "`--weight`, `--liberty`", weight(settings)),
        ("the clock", "`--clock`", Value::quantity(&units::FREQUENCY, Some(settings.clock_hz))),
        ("the pulse", "`--pulse`", time(Some(settings.pulse_s))),
        ("the latching window", "`--latch-window`", time(settings.latch_window_s)),
        ("the sensitive area", "`--sensitive-area`", area),
        ("the technology", "`--tech`", Value::or_none(technology)),
        ("the environments", "`--environment`, `--flux`", environments(settings)),
        (
            "the values of sources",
            "`--hold`, `--probability`",
            Value::set(own_values(result, other).into_iter().map(Value::plain)),
        ),
        ("the workload", "`--saif`, `--vcd`", Value::or_none(workload(result))),
        ("the cycles", "`--cycles`", Value::plain(cycles(settings))),
        ("the copies merged", "`--merge-copies`", Value::plain(merged)),
        (
            "the reading",
            "`--black-box`, `--cut`, `--driver`",
            Value::set(settings.reading.iter().map(Value::plain)),
        ),
    ];
    if let Some((file, _)) = settings.workload.as_ref().zip(others.workload.as_ref()) {
        let clock = file.trace.as_ref().and_then(|trace| trace.clock.as_ref());
        model.extend([
            ("the workload's scope", "`--scope`", Value::plain(&file.scope)),
            ("the trace's clock", "`--trace-clock`", Value::or_none(clock.map(Value::plain))),
        ]);
    }
    if let Some((cycles, _)) = settings.cycles.as_ref().zip(others.cycles.as_ref()) {
        model.extend([
            ("the start", "`--start`", Value::plain(start(cycles))),
            ("the reset", "`--reset`", Value::set(cycles.reset.iter().map(Value::plain))),
            ("the warm-up", "`--warm-up`", Value::plain(cycles.warm_up)),
        ]);
    }
    model
}

fn weight(settings: &SettingsUsed) -> Value {
    match (settings.weight, &settings.weight_unit) {
        (Weight::Unit, _) => Value::plain("unit"),
        (Weight::Area, None) => Value::plain("area"),
        (Weight::Area, Some(unit)) => Value {
            key: key(unit.area),
            shown: format!("area over that of {} ({})", unit.cell, unit.area),
        },
    }
}

fn environments(settings: &SettingsUsed) -> Value {
    let value = |environment: &EnvironmentUsed| {
        let EnvironmentUsed { name, sha256, particle, method, flux_per_cm2_h } = environment;
        let file = sha256.as_ref().map(|sha256| Value::file(name, sha256));
        // Only its name tells a beam's LET or energy.
        let beam = name.split(',').nth(1).filter(|_| *method == RateMethod::Beam).map(|at| {
            let dimension = if *particle == Particle::Ions { units::LET } else { units::ENERGY };
            let number = at.trim().parse().or_else(|_| dimension.parse(at));
            number.map_or_else(|_| at.to_owned(), key)
        });
        let flux = key(*flux_per_cm2_h);
        match method {
            RateMethod::Area => Value { key: flux, shown: name.clone() },
            _ => Value {
                key: format!("{flux} {particle:?} {:?}", sha256.as_ref().or(beam.as_ref())),
                shown: file.map_or_else(|| name.clone(), |file| file.shown),
            },
        }
    };
    match settings.environments.is_empty() {
        // A stored result may have a plain flux and no list.
        true => {
            let flux = settings.flux_per_cm2_h.map(|q| Quantity { value: rounded(q.value), ..q });
            Value::quantity(&units::FLUX, flux)
        }
        false => Value::set(settings.environments.iter().map(value)),
    }
}

/// A workload's file is the last that a result lists.
fn workload(result: &Analysis) -> Option<Value> {
    let file = result.settings.workload.as_ref().and(result.files.last())?;
    Some(Value::file(&file.path, &file.sha256))
}

fn cycles(settings: &SettingsUsed) -> String {
    settings.cycles.as_ref().map_or(NONE.to_owned(), |cycles| cycles.count.to_string())
}

fn start(cycles: &CyclesUsed) -> String {
    cycles.start.map_or("as recorded", Into::into).to_owned()
}
