//! A limit on one figure of one result, such as `fit.total=50`.

use std::str::FromStr;

use serde_json::{Value, json};

use super::result::Outcome;
use crate::analysis::result::{Analysis, Interval};
use crate::base::units::{self, HOURS_PER_FIT};
use crate::base::wording::did_you_mean;
use crate::{Campaign, CampaignOptions, Error, ErrorKind, Message, Opt, Result, Settings, message};

const DEFAULT_FIELD: &str = "totals.observed";
const LEVELS: &[&str] = &["isolated", "exposed", "observed"];
const RATES: &[&str] = &["isolated", "exposed", "observed", "set", "seu", "control", "total"];
const OUTCOMES: &[&str] = &["failure", "latent"];
const FAILURE_FIT: &str = "sequential.failure_rates.fit";

/// The JSON objects of an analysis whose fields can be limited.
const GROUPS: [FieldGroup; 12] = [
    FieldGroup::plain("totals", LEVELS, "intervals", &[]),
    FieldGroup::plain("dynamic", LEVELS, "intervals.dynamic", &[]),
    FieldGroup::plain(
        "dynamic_lower_bound",
        LEVELS,
        "intervals.dynamic_lower_bound",
        &[Need::Window],
    ),
    FieldGroup::plain("timed", &["observed", "control"], "timed.intervals", &[Need::Timing]),
    FieldGroup::plain("seu", &["observed"], "intervals.seu", &[]),
    FieldGroup::plain("control", &["observed"], "intervals.control", &[]),
    FieldGroup::plain("sequential", OUTCOMES, "sequential.intervals", &[Need::Cycles]),
    FieldGroup::plain(
        "sequential.registers",
        OUTCOMES,
        "sequential.intervals.registers",
        &[Need::Cycles],
    ),
    FieldGroup::rate("rate_per_h", "intervals.rate_per_h", 1.0),
    FieldGroup::rate("rate_per_day", "intervals.rate_per_day", 24.0),
    FieldGroup::rate("fit", "intervals.fit", HOURS_PER_FIT),
    FieldGroup {
        fields: &["set", "seu", "control", "total"],
        needs: &[Need::Rates, Need::Cycles],
        ..FieldGroup::rate(FAILURE_FIT, "sequential.failure_rates.fit_intervals", HOURS_PER_FIT)
    },
];

/// Those of a campaign. A bare number limits the first field of the first.
const CAMPAIGN_GROUPS: [FieldGroup; 3] = [
    FieldGroup {
        fields: BY_OUTCOME,
        needs: &[Need::Campaign, Need::Rates, Need::Fairness],
        ..FieldGroup::rate("fit", "fit.intervals", HOURS_PER_FIT)
    },
    FieldGroup::plain("shares", BY_OUTCOME, "shares.intervals", &[Need::Campaign, Need::Fairness]),
    FieldGroup::plain("classes", BY_OUTCOME.split_at(2).1, "", &[Need::Campaign]),
];
const BY_OUTCOME: &[&str] =
    &["failure", "failure_at_most", "silent", "detected", "false_alarm", "latent", "unknown"];

#[derive(Clone, Copy, Debug)]
struct FieldGroup {
    path: &'static str,
    fields: &'static [&'static str],
    /// The path of the object that has the intervals of these fields.
    intervals: &'static str,
    needs: &'static [Need],
    /// If the fields are rates, the hours over which they count events: 24 for a rate per day.
    hours: Option<f64>,
}

/// What a result must have or be, so as not to lack a field.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Need {
    Campaign,
    /// Injections that are not listed.
    Fairness,
    Window,
    Timing,
    Cycles,
    Rates,
}

/// A limit on one figure of an analysis or a campaign, such as `fit.total=50`.
///
/// The figure is named by its path in the JSON report. A bare number limits `totals.observed`,
/// or in a campaign, `fit.failure`.
///
/// ```
/// use ionsight::comparison::Outcome;
///
/// let text = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n";
/// let netlist = ionsight::read_str("and.bench", text, &Default::default())?;
/// let analysis = ionsight::analyze(&netlist, &Default::default())?;
///
/// let check = "totals.observed=0.2".parse::<ionsight::Limit>()?.check(&analysis)?;
/// assert_eq!((check.value, check.outcome), (0.25, Outcome::Failed));
/// # Ok::<(), ionsight::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Limit {
    group: FieldGroup,
    field: &'static str,
    most: f64,
    /// Whether it was given without a field.
    is_bare: bool,
}

/// How a figure stands against its [`Limit`]. `Display` tells it in one line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LimitCheck {
    /// The figure's path in the JSON report.
    pub field: String,
    /// The figure. It is 0 in a design that has no register or no control pin to count.
    pub value: f64,
    /// Its 95% interval, if it was sampled.
    pub interval: Option<Interval>,
    /// The limit.
    pub most: f64,
    /// The estimate decides a failure; a pass needs the whole interval within the limit.
    pub outcome: Outcome,
    /// The option that gives the size of the sample.
    pub(crate) size: Opt,
}

impl FieldGroup {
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

/// A limit of 0 on every field.
fn all_fields() -> impl Iterator<Item = Limit> {
    let of = |group: FieldGroup| {
        group.fields.iter().map(move |field| Limit { group, field, most: 0.0, is_bare: false })
    };
    CAMPAIGN_GROUPS.into_iter().chain(GROUPS).flat_map(of)
}

impl FromStr for Limit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refuse = |kind, cause: Message| {
            let error = Error::new(kind, cause, "write a limit as NUMBER or FIELD=NUMBER");
            Err(error.caused_by(Opt::FailAbove.with(text)))
        };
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
            let cause = format!("`{}` is no figure of a design; {remedy}", name.escape_debug());
            return refuse(ErrorKind::NotFound, cause.into());
        };
        let with_unit = || Some(units::RATE.parse(number).ok()? * limit.group.hours?);
        match number.parse().ok().or_else(with_unit) {
            Some(most) if (0.0..f64::INFINITY).contains(&most) => {
                Ok(Self { most, is_bare: !text.contains('='), ..limit })
            }
            _ if number.ends_with('%') => {
                let cause = "this limit is a figure, such as 120; one in percent is for \
                             `ionsight compare OLD.json NEW.json`";
                refuse(ErrorKind::Options, cause.into())
            }
            _ => {
                let [plain, named] = ["120", "fit.total=50"].map(|text| Opt::FailAbove.with(text));
                let cause = message!["a limit is a number from 0 up, as in ", plain, " or ", named];
                refuse(ErrorKind::Options, cause)
            }
        }
    }
}

impl Limit {
    /// The path of its field in the JSON report.
    fn name(&self) -> String {
        format!("{}.{}", self.group.path, self.field)
    }

    /// Fails if an analysis with these settings would lack the figure. Call it before a long run.
    pub fn check_settings(&self, settings: &Settings) -> Result<()> {
        self.check_needs(|need| match need {
            Need::Window => settings.latch_window_s.is_some(),
            Need::Cycles => settings.cycles.is_some(),
            Need::Timing => settings.wants_timing(),
            Need::Rates => settings.has_rates(),
            Need::Campaign | Need::Fairness => false,
        })
    }

    /// As [`Self::check_settings`], for a campaign.
    pub fn check_campaign_options(
        &self,
        settings: &Settings,
        options: &CampaignOptions,
    ) -> Result<()> {
        self.for_campaign(settings.has_rates(), options.faults.file().is_some()).map(drop)
    }

    /// This limit with the field that it means in a campaign, if that has the field.
    fn for_campaign(&self, has_rates: bool, is_listed: bool) -> Result<Self> {
        let default = Self { group: CAMPAIGN_GROUPS[0], field: BY_OUTCOME[0], ..*self };
        let limit = if self.is_bare { default } else { self.clone() };
        let needs = |need| limit.group.needs.contains(&need);
        let remedy: Message = if !needs(Need::Campaign) {
            "name one such as fit.failure, shares.failure or classes.silent".into()
        } else if needs(Need::Fairness) && is_listed {
            "a list gives counts alone; name one such as classes.silent".into()
        } else if needs(Need::Rates) && !has_rates {
            let rates = vec![Opt::Environment.with("ground"), Opt::Tech.with("FILE")];
            message!["add flags such as ", rates, ", or name shares.failure"]
        } else {
            return Ok(limit);
        };
        let cause =
            message![format!("this campaign has no `{}` for ", limit.name()), Opt::FailAbove];
        Err(Error::new(ErrorKind::Options, cause, remedy))
    }

    /// Checks the figure of `campaign` against the limit.
    ///
    /// # Errors
    ///
    /// If the campaign lacks the figure, such as a rate where no environment was given.
    pub fn check_campaign(&self, campaign: &Campaign) -> Result<LimitCheck> {
        let (settings, summary) = (&campaign.settings, &campaign.summary);
        let limit =
            self.for_campaign(!settings.environments.is_empty(), settings.inject.is_some())?;
        let head =
            json!({"fit": summary.fit, "shares": summary.shares, "classes": summary.classes});
        let check = limit.judge(&head, Opt::Injections);
        if self.is_bare && check.outcome == Outcome::Passed && summary.classes.unknown > 0 {
            let bound = Self { field: BY_OUTCOME[1], ..limit }.judge(&head, Opt::Injections);
            if bound.outcome != Outcome::Passed {
                return Ok(LimitCheck { outcome: Outcome::Undecided, ..bound });
            }
        }
        Ok(check)
    }

    fn check_needs(&self, is_met: impl Fn(Need) -> bool) -> Result<()> {
        let example = match self.group.needs.iter().find(|&&need| !is_met(need)) {
            None => return Ok(()),
            Some(Need::Campaign | Need::Fairness) => {
                let cause =
                    format!("`{}` is a figure of a campaign, not of an analysis", self.name());
                return Err(Error::new(ErrorKind::Options, cause, "name one such as fit.total"));
            }
            Some(Need::Window) => message![Opt::LatchWindow.with("50ps")],
            Some(Need::Timing) => {
                message![vec![Opt::Liberty.with("FILE"), Opt::Charge.with("100fC")]]
            }
            Some(Need::Cycles) => message![Opt::Cycles.with(8)],
            Some(Need::Rates) => message![
                vec![Opt::Flux.with("13/cm2/h"), Opt::SensitiveArea.with("2um2")],
                ", or ",
                vec![Opt::Environment.with("ground"), Opt::Tech.with("FILE")],
            ],
        };
        let cause =
            message![format!("this analysis has no `{}` for ", self.name()), Opt::FailAbove];
        Err(Error::new(ErrorKind::Options, cause, message!["analyze with flags such as ", example]))
    }

    /// Checks the figure of `analysis` against the limit.
    ///
    /// # Errors
    ///
    /// If the analysis lacks the figure, such as a rate where no environment was given.
    pub fn check(&self, analysis: &Analysis) -> Result<LimitCheck> {
        let settings = &analysis.settings;
        self.check_needs(|need| match need {
            Need::Window => settings.latch_window_s.is_some(),
            Need::Cycles => settings.cycles.is_some(),
            Need::Timing => settings.timing.is_some(),
            Need::Rates => !settings.environments.is_empty(),
            Need::Campaign | Need::Fairness => false,
        })?;
        let head = json!({
            "totals": analysis.totals,
            "dynamic": analysis.dynamic,
            "dynamic_lower_bound": analysis.dynamic_lower_bound,
            "timed": analysis.timed,
            "seu": analysis.seu,
            "control": analysis.control,
            "sequential": analysis.sequential,
            "rate_per_h": analysis.rate_per_h,
            "rate_per_day": analysis.rate_per_day,
            "fit": analysis.fit,
            "intervals": analysis.intervals,
        });
        Ok(self.judge(&head, Opt::Vectors))
    }

    /// `head` has the objects of a result that hold the figure and its interval.
    fn judge(&self, head: &Value, size: Opt) -> LimitCheck {
        let find = |path: &str| -> &Value {
            path.split('.').chain([self.field]).fold(head, |object, key| &object[key])
        };
        let ends = find(self.group.intervals);
        let value = find(self.group.path).as_f64().unwrap_or(0.0);
        let interval: Option<Interval> = ends[0].as_f64().zip(ends[1].as_f64()).map(Into::into);
        let outcome = match self.most * (1.0 + super::noise::ROUNDING) {
            most if value > most => Outcome::Failed,
            most if interval.is_some_and(|[_, high]| high > most) => Outcome::Undecided,
            _ => Outcome::Passed,
        };
        LimitCheck { field: self.name(), value, interval, most: self.most, outcome, size }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Cycles, Method};

    #[test]
    fn every_field_and_its_interval_are_found() {
        let reading = crate::ReadOptions {
            liberty: vec!["netlists/mapped.lib".into()],
            ..Default::default()
        };
        let text = "module m(input clk, a, b, output y); wire low, gated, d, q;
            NAND2 g (.A(clk), .B(a), .Y(low)); INV i (.A(low), .Y(gated));
            DFFR r (.CK(gated), .D(d), .RN(1'b1), .Q(q));
            NAND2 n (.A(q), .B(b), .Y(d)); NAND2 x (.A(q), .B(a), .Y(y)); endmodule";
        let netlist = crate::read_str("m.v", text, &reading).unwrap();
        let settings = Settings {
            method: Method::Sampled,
            vectors: Some(4096),
            timing: Some(true),
            latch_window_s: Some(5e-11),
            flux_per_cm2_h: Some(13.0),
            sensitive_area_cm2: Some(2e-8),
            cycles: Some(Cycles::new(1)),
            ..Settings::default()
        };
        let analysis = crate::analyze(&netlist, &settings).unwrap();
        for limit in all_fields().filter(|limit| !limit.group.needs.contains(&Need::Campaign)) {
            let figure = limit.check(&analysis).unwrap();
            let [low, high] = figure.interval.unwrap_or([figure.value; 2]);
            assert!(figure.value > 0.0 && (low..=high).contains(&figure.value), "{limit:?}");
            assert!(figure.interval.is_some() || limit.field == "isolated", "{limit:?}");
        }
    }
}
