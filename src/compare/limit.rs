//! A limit on one figure of one result, such as `fit.total=50`.

use std::str::FromStr;

use serde_json::{Value, json};

use super::result::Outcome;
use crate::analysis::Estimate;
use crate::analysis::result::{Analysis, SettingsUsed};
use crate::base::units::{self, HOURS_PER_FIT};
use crate::base::wording::did_you_mean;
use crate::{Error, ErrorKind, Result};

const DEFAULT_FIELD: &str = "totals.observed";
const LEVELS: &[&str] = &["isolated", "exposed", "observed"];
const RATES: &[&str] = &["isolated", "exposed", "observed", "set", "seu", "control", "total"];
const OUTCOMES: &[&str] = &["failure", "latent"];
const FAILURE_FIT: &str = "sequential.failure_rates.fit";

/// The objects of a result whose fields can be limited.
const GROUPS: [Group; 11] = [
    Group::plain("totals", LEVELS, "intervals", &[]),
    Group::plain("dynamic", LEVELS, "intervals.dynamic", &[]),
    Group::plain("dynamic_lower_bound", LEVELS, "intervals.dynamic_lower_bound", &[Need::Window]),
    Group::plain("seu", &["observed"], "intervals.seu", &[]),
    Group::plain("control", &["observed"], "intervals.control", &[]),
    Group::plain("sequential", OUTCOMES, "sequential.intervals", &[Need::Cycles]),
    Group::plain(
        "sequential.registers",
        OUTCOMES,
        "sequential.intervals.registers",
        &[Need::Cycles],
    ),
    Group::rate("rate_per_h", "intervals.rate_per_h", 1.0),
    Group::rate("rate_per_day", "intervals.rate_per_day", 24.0),
    Group::rate("fit", "intervals.fit", HOURS_PER_FIT),
    Group {
        fields: &["set", "seu", "control", "total"],
        needs: &[Need::Rates, Need::Cycles],
        ..Group::rate(FAILURE_FIT, "sequential.failure_rates.fit_intervals", HOURS_PER_FIT)
    },
];

#[derive(Clone, Copy, Debug)]
struct Group {
    path: &'static str,
    fields: &'static [&'static str],
    /// The path of the object that has the intervals of these fields.
    intervals: &'static str,
    needs: &'static [Need],
    /// If they are rates, the hours in which they count events.
    hours: Option<f64>,
}

/// What a run must be given to have a field.
#[derive(Clone, Copy, Debug)]
enum Need {
    Window,
    Cycles,
    Rates,
}

/// Which of those a run was given.
#[derive(Clone, Copy)]
pub struct Given {
    pub window: bool,
    pub cycles: bool,
    pub rates: bool,
}

#[derive(Clone, Debug)]
pub struct Limit {
    group: Group,
    field: &'static str,
    pub most: f64,
}

impl Group {
    const fn plain(
        path: &'static str,
        fields: &'static [&'static str],
        intervals: &'static str,
        needs: &'static [Need],
    ) -> Self {
        Self { path, fields, intervals, needs, hours: None }
    }

    const fn rate(path: &'static str, intervals: &'static str, hours: f64) -> Self {
        Self { hours: Some(hours), ..Self::plain(path, RATES, intervals, &[Need::Rates]) }
    }
}

impl From<&SettingsUsed> for Given {
    fn from(settings: &SettingsUsed) -> Self {
        Self {
            window: settings.latch_window_s.is_some(),
            cycles: settings.cycles.is_some(),
            rates: !settings.environments.is_empty(),
        }
    }
}

/// A limit of 0 on every field.
fn all_fields() -> impl Iterator<Item = Limit> {
    let of = |group: Group| group.fields.iter().map(move |field| Limit { group, field, most: 0.0 });
    GROUPS.into_iter().flat_map(of)
}

impl FromStr for Limit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, number) = text.split_once('=').unwrap_or((DEFAULT_FIELD, text));
        let (name, number) = (name.trim(), number.trim());
        let Some(limit) = all_fields().find(|limit| limit.name() == name) else {
            let names: Vec<String> = all_fields().map(|limit| limit.name()).collect();
            // A group stands for its last field, which is its total where it has one.
            let of_group = all_fields().filter(|limit| limit.group.path == name).last();
            let wanted = of_group.map_or(name.to_owned(), |limit| limit.name());
            let otherwise = "name one such as totals.observed, seu.observed, control.observed, \
                             sequential.failure or fit.total";
            let remedy = did_you_mean(&wanted, names.iter().map(String::as_str), otherwise);
            return Err(format!("`{}` is no figure of a design; {remedy}", name.escape_debug()));
        };
        let with_unit = || Some(units::RATE.parse(number).ok()? * limit.group.hours?);
        match number.parse().ok().or_else(with_unit) {
            Some(most) if (0.0..f64::INFINITY).contains(&most) => Ok(Self { most, ..limit }),
            _ if number.ends_with('%') => Err("this limit is a figure, such as 120; one in \
                                               percent is for `ionsight compare OLD.json NEW.json`"
                .to_owned()),
            _ => Err("a limit is a number from 0 up, as in `--fail-above 120` or \
                      `--fail-above fit.total=50`"
                .to_owned()),
        }
    }
}

impl Limit {
    /// The path of its field in the JSON report.
    pub fn name(&self) -> String {
        format!("{}.{}", self.group.path, self.field)
    }

    /// Refuses a field that a run would not have.
    pub fn check(&self, given: Given) -> Result<()> {
        let lack = |need: &Need| match need {
            Need::Window => (!given.window).then_some("`--latch-window 50ps`"),
            Need::Cycles => (!given.cycles).then_some("`--cycles 8`"),
            Need::Rates => (!given.rates).then_some(
                "`--flux 13/cm2/h --sensitive-area 2um2`, or `--environment ground --tech FILE`",
            ),
        };
        self.group.needs.iter().find_map(lack).map_or(Ok(()), |flags| {
            let cause = format!("this analysis has no `{}` for `--fail-above`", self.name());
            Err(Error::new(
                ErrorKind::Options,
                cause,
                format!("analyze with flags such as {flags}"),
            ))
        })
    }

    /// The figure, which is 0 in a design that has no register or no control pin to count.
    pub fn figure(&self, analysis: &Analysis) -> Result<Estimate> {
        self.check((&analysis.settings).into())?;
        let head = json!({
            "totals": analysis.totals,
            "dynamic": analysis.dynamic,
            "dynamic_lower_bound": analysis.dynamic_lower_bound,
            "seu": analysis.seu,
            "control": analysis.control,
            "sequential": analysis.sequential,
            "rate_per_h": analysis.rate_per_h,
            "rate_per_day": analysis.rate_per_day,
            "fit": analysis.fit,
            "intervals": analysis.intervals,
        });
        let find = |path: &str| -> &Value {
            path.split('.').chain([self.field]).fold(&head, |object, key| &object[key])
        };
        let ends = find(self.group.intervals);
        Ok(Estimate {
            value: find(self.group.path).as_f64().unwrap_or(0.0),
            interval: ends[0].as_f64().zip(ends[1].as_f64()).map(Into::into),
        })
    }

    /// The estimate decides a failure; a pass needs the whole interval within the limit.
    pub fn outcome(&self, figure: Estimate) -> Outcome {
        match self.most * (1.0 + super::noise::ROUNDING) {
            most if figure.value > most => Outcome::Failed,
            most if figure.ends()[1] > most => Outcome::Undecided,
            _ => Outcome::Passed,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Cycles, Method, Settings};

    #[test]
    fn every_field_and_its_interval_are_found() {
        let text = "module m(input clk, a, b, output y); reg q; wire gated, d;\n\
                    and (gated, clk, a); nand (d, q, b); always @(posedge gated) q <= d;\n\
                    or (y, q, a); endmodule";
        let netlist = crate::read_str("m.v", text, &Default::default()).unwrap();
        let settings = Settings {
            method: Method::Sampled,
            vectors: Some(4096),
            latch_window_s: Some(5e-11),
            flux_per_cm2_h: Some(13.0),
            sensitive_area_cm2: Some(2e-8),
            cycles: Some(Cycles::new(1)),
            ..Settings::default()
        };
        let analysis = crate::analyze(&netlist, &settings).unwrap();
        for limit in all_fields() {
            let figure = limit.figure(&analysis).unwrap();
            let [low, high] = figure.ends();
            assert!(figure.value > 0.0 && (low..=high).contains(&figure.value), "{limit:?}");
            assert!(figure.interval.is_some() || limit.field == "isolated", "{limit:?}");
        }
    }
}
