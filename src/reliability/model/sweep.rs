//! Finds the points of a sweep, and gathers the results at those points into one table.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Sweep;
use crate::base::wording::{did_you_mean, list};
use crate::reliability::Unit;
use crate::reliability::summary::{Field, Summary, SummaryTable, Value};
use crate::{Error, ErrorKind, Result};

const MOST_POINTS: usize = 10_000;
/// A range whose ends differ by this factor or more gets logarithmic steps by default.
const WIDE: f64 = 50.0;
const FORMS: &str = "write NAME=FROM..TO, NAME=FROM..TO:POINTS, with :lin or :log after it if \
                     you like, or NAME=A,B,C";

impl Sweep {
    /// The name of the parameter.
    pub(super) fn name(&self) -> Result<&str> {
        match self {
            Self::Values(name, _) => Ok(name),
            Self::Text(text) => Ok(split(text)?.0),
        }
    }

    /// Its values, each of which has passed `check`. A range has `count` unless it says otherwise.
    pub(super) fn points(
        &self,
        unit: Unit,
        count: usize,
        check: impl Fn(f64) -> Result<f64, String>,
    ) -> Result<Vec<f64>> {
        let accept = |text: &str, value: Result<f64, String>| {
            value.and_then(&check).map_err(|remedy| {
                Error::new(ErrorKind::Options, format!("the sweep cannot take `{text}`"), remedy)
            })
        };
        match self {
            Self::Values(_, values) if values.is_empty() => {
                Err(Error::new(ErrorKind::Options, "the sweep has no values", "give one or more"))
            }
            Self::Values(_, values) => {
                values.iter().map(|&v| accept(&v.to_string(), Ok(v))).collect()
            }
            Self::Text(text) => {
                parse_points(split(text)?.1, unit, count, |text| accept(text, unit.parse(text)))
            }
        }
    }
}

/// The name and the values in the text of a sweep.
fn split(sweep: &str) -> Result<(&str, &str)> {
    let parts =
        sweep.rsplit_once('=').map(|(name, values)| (name.trim().trim_start_matches("--"), values));
    parts.ok_or_else(|| Error::new(ErrorKind::Options, format!("`{sweep}` is no sweep"), FORMS))
}

fn parse_points(
    text: &str,
    unit: Unit,
    mut points: usize,
    parse: impl Fn(&str) -> Result<f64>,
) -> Result<Vec<f64>> {
    let Some((from, rest)) = text.split_once("..") else {
        return text.split(',').map(parse).collect();
    };
    let mut options = rest.split(':');
    let ends = [parse(from)?, parse(options.next().unwrap_or(rest))?];
    let mut is_log = None;
    for option in options {
        match (option, option.parse()) {
            ("lin" | "log", _) => is_log = Some(option == "log"),
            (_, Ok(count @ 2..=MOST_POINTS)) => points = count,
            _ => {
                let cause = format!("`{option}` is neither lin, log nor 2 to {MOST_POINTS} points");
                return Err(Error::new(ErrorKind::Options, cause, FORMS));
            }
        }
    }
    if is_log == Some(true) && ends.contains(&0.0) {
        let cause = "a log sweep cannot reach 0";
        return Err(Error::new(ErrorKind::Options, cause, "move that end, or write :lin"));
    }
    Ok(spread(ends, unit, points, is_log))
}

/// `points` values from one end to the other.
pub fn spread([from, to]: [f64; 2], unit: Unit, points: usize, is_log: Option<bool>) -> Vec<f64> {
    let (low, high) = (from.min(to), from.max(to));
    let is_log = is_log.unwrap_or(low > 0.0 && high >= WIDE * low);
    let inner = (1..points - 1).map(|point| {
        let along = point as f64 / (points - 1) as f64;
        let mix = |a: f64, b: f64| a + along * (b - a);
        let value = if is_log { mix(from.ln(), to.ln()).exp() } else { mix(from, to) };
        let tidy =
            if unit == Unit::Count { format!("{value:.0}") } else { format!("{value:.11e}") };
        tidy.parse().unwrap_or(value).clamp(low, high)
    });
    let mut values: Vec<f64> = [from].into_iter().chain(inner).chain([to]).collect();
    values.dedup();
    values
}

/// One summary whose table has a row for each of `results`, of which there is at least one.
/// Text and plots show the figures called `shown`, or without any those that the model chooses.
pub fn gather(swept: Field, results: Vec<(f64, Summary)>, shown: &[String]) -> Result<Summary> {
    let figures = |summary: &Summary| [&summary.figures[..], &summary.curves].concat();
    let mut whole = results[0].1.clone();
    let mut fields: Vec<Field> = figures(&whole).into_iter().map(|(field, _)| field).collect();
    fields.retain(|field| field.key != swept.key);
    if let Some(unknown) = shown.iter().find(|&key| fields.iter().all(|field| field.key != *key)) {
        let keys = || fields.iter().map(|field| &*field.key);
        let remedy = did_you_mean(unknown, keys(), format!("the figures are: {}", list(keys())));
        let cause = format!("there is no figure `{unknown}`");
        return Err(Error::new(ErrorKind::NotFound, cause, remedy));
    }
    for (index, field) in fields.iter_mut().enumerate() {
        let is_chosen = match shown {
            [] => index == 0 || whole.plotted.1.contains(&field.key),
            _ => shown.contains(&field.key),
        };
        if !is_chosen {
            field.label.clear();
        } else if field.label.is_empty() {
            field.label.clone_from(&field.key);
        }
    }
    if !shown.is_empty() {
        let labels = fields.iter().map(|field| &field.label).filter(|label| !label.is_empty());
        whole.plotted = (list(labels), shown.to_vec());
    }
    let rows = results.iter().map(|(value, summary)| {
        let figures = figures(summary);
        let cell = |field: &Field| {
            let found = figures.iter().find(|figure| figure.0.key == field.key);
            found.map_or(Value::Absent(""), |figure| figure.1.clone())
        };
        [Value::of(*value, swept.unit)].into_iter().chain(fields.iter().map(cell)).collect()
    });
    let mut table = SummaryTable::new("rows", &format!("Against the {}", swept.label), &[]);
    (table.rows, table.is_main) = (rows.collect(), true);
    whole.warnings = remarks(&swept, &results, |summary| &summary.warnings);
    whole.assumptions = remarks(&swept, &results, |summary| &summary.assumptions);
    whole.settings.retain(|setting| setting.field.key != swept.key);
    table.fields = [swept].into_iter().chain(fields).collect();
    Ok(Summary { figures: Vec::new(), tables: vec![table], ..whole })
}

/// Lists each kind of warning or assumption once. Unless all points have it, it is prefixed with
/// the first point that does.
fn remarks(
    swept: &Field,
    results: &[(f64, Summary)],
    of: fn(&Summary) -> &[String],
) -> Vec<String> {
    let mut counts = FxHashMap::<&String, usize>::default();
    results
        .iter()
        .flat_map(|result| of(&result.1))
        .for_each(|r| *counts.entry(r).or_default() += 1);
    let mut kinds = IndexMap::<String, (f64, &String, usize)>::new();
    for (value, summary) in results {
        for remark in of(summary) {
            // Remarks of one kind differ only in their numbers. A name such as `ram1` is no number.
            let is_kept = |word: &&str| {
                counts[remark] >= results.len() || !word.starts_with(|c: char| c.is_ascii_digit())
            };
            let kind = remark.split(' ').filter(is_kept).collect();
            kinds.entry(kind).or_insert((*value, remark, 0)).2 += 1;
        }
    }
    let worded = kinds.into_values().map(|(value, remark, count)| match count {
        _ if counts[remark] >= results.len() => remark.clone(),
        1 => format!("{}: {remark}", place(swept, value)),
        _ => format!("{}, and likewise at {} more: {remark}", place(swept, value), count - 1),
    });
    worded.collect()
}

/// Such as `at period 1 s`.
pub fn place(swept: &Field, value: f64) -> String {
    format!("at {} {}", swept.label, swept.unit.show(value, 4))
}
