//! `ionsight model memory`: memory that matches data to its failed cells.

use std::process::ExitCode;

use super::parameters::{Parameter, Parameters, Values};
use super::study::{Model, Study};
use crate::Result;
use crate::reliability::Unit::{Count, Fraction, Hours, PerHour, Plain, Reliability};
use crate::reliability::{Access, MatchingMemory, Mission, PermanentRates, mission};
use crate::report::model::{Summary, Table, Value};

/// The times of the table, as shares of the mission or else of twice the MTBF.
const TIMES: [f64; 6] = [0.01, 0.1, 0.25, 0.5, 0.75, 1.0];

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    pub study: Study<Self>,
}

impl Parameters for Arguments {
    const ALL: &[Parameter] = &[
        Parameter::new("rows", Count, "128", "The rows of the array"),
        Parameter::new(
            "rate",
            PerHour,
            "116FIT",
            "The permanent failures of all kinds, by default their sum",
        ),
        Parameter::new(
            "cell-rate",
            PerHour,
            "69FIT",
            "The failures of single cells, in the whole array",
        ),
        Parameter::new("column-rate", PerHour, "16FIT", "The failures of columns").or_zero(),
        Parameter::new("row-rate", PerHour, "20FIT", "The failures of rows").or_zero(),
        Parameter::new("chip-rate", PerHour, "11FIT", "The failures of the whole chip").or_zero(),
        Parameter::new("access-rate", PerHour, "1000/h", "The accesses to the whole array"),
        Parameter::new("mission", Hours, "15y", "The length of a mission"),
    ];
    const FORMS: &str = "the model needs `--rows` and `--cell-rate`";
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    arguments.study.run(&mut Matching)
}

struct Matching;

impl Model for Matching {
    fn evaluate(&mut self, values: &mut Values) -> Result<Summary> {
        let rows = values.need("rows")?;
        let rates = PermanentRates {
            total_per_h: values.take("rate"),
            cell_per_h: values.need("cell-rate")?,
            column_per_h: values.take("column-rate"),
            row_per_h: values.take("row-rate"),
            chip_per_h: values.take("chip-rate"),
        };
        let array = MatchingMemory::new(rows as u64, rates)?;
        let (access_rate, mission_h) = (values.take("access-rate"), values.take("mission"));
        let (mtbf_h, total) = (array.mtbf_h(access_rate)?, array.total_rate_per_h());

        let mut summary = Summary::new("memory", "Memory that matches data to its failed cells");
        summary.add("gain", "gain", Plain, mtbf_h * total);
        summary.add("mtbf_h", "MTBF", Hours, mtbf_h);
        summary.add("unprotected_mtbf_h", "MTBF without matching", Hours, 1.0 / total);
        if access_rate.is_some() {
            let frequent = array.mtbf_h(None)?;
            summary.add(
                "frequent_access_gain",
                "gain with frequent access",
                Plain,
                frequent * total,
            );
            summary.add("frequent_access_mtbf_h", "", Hours, frequent);
        }
        summary.add("fatal_rate_per_h", "row and chip failures", PerHour, array.fatal_rate_per_h());
        summary.plot("gain", &["gain", "frequent_access_gain"]);

        let end_h = mission_h.unwrap_or(2.0 * mtbf_h);
        let times =
            TIMES.map(|share| Ok((share * end_h, over(&array, share * end_h, access_rate)?)));
        let times: Vec<_> = times.into_iter().collect::<Result<_>>()?;
        let (_, at_end) = &times[TIMES.len() - 1];
        if mission_h.is_some() {
            let failure = at_end[0].1.failure_probability;
            summary.add("failure_probability", "failure probability", Fraction, failure);
            for ([key, label], figures) in at_end {
                summary.add(key, label, Reliability, figures.reliability);
            }
            summary.plot("reliability", &at_end.iter().map(|curve| curve.0[0]).collect::<Vec<_>>());
        }
        let curves = at_end.iter().map(|&([key, label], _)| (key, label, Reliability));
        let columns: Vec<_> = [("time_h", "time", Hours)].into_iter().chain(curves).collect();
        let mut table = Table::new("over_time", "Over time", &columns);
        table.rows.extend(times.iter().map(|(time_h, curves)| {
            let reliabilities = curves.iter().map(|curve| curve.1.reliability);
            [*time_h].into_iter().chain(reliabilities).map(Value::from).collect::<Vec<_>>()
        }));
        summary.tables.push(table);
        // Just narrow enough for equal steps.
        summary.span = Some(("mission", [end_h / 49.0, end_h]));

        summary.assume(
            "Failures are permanent and independent, come at constant rates, and are not repaired.",
        );
        summary.assume("The array survives one failed cell in each row, or one failed column.");
        summary.assume(match access_rate {
            Some(_) => {
                "Accesses are random and even over the rows. A failed column counts from the start."
            }
            None => "Access is frequent, so a failure shows at once; `--access-rate` lifts that.",
        });
        summary.warnings.extend(array.access_warning(access_rate, end_h));
        Ok(summary)
    }
}

/// The key, the label and the figures of each way to count, with the right one first.
fn over(
    array: &MatchingMemory,
    time_h: f64,
    access_rate: Option<f64>,
) -> Result<Vec<([&'static str; 2], Mission)>> {
    let mut ways =
        vec![(["reliability", "reliability"], access_rate.map_or(Access::Frequent, Access::Exact))];
    if let Some(rate) = access_rate {
        ways.push((
            ["paper_weight_reliability", "by the paper's weight"],
            Access::PaperWeight(rate),
        ));
        ways.push((["frequent_access_reliability", "with frequent access"], Access::Frequent));
    }
    let rates =
        ways.into_iter().map(|(names, access)| Ok((names, array.mean_rate_per_h(time_h, access)?)));
    let plain = (["unprotected_reliability", "without matching"], array.total_rate_per_h());
    let figures = |way: Result<(_, f64)>| {
        way.and_then(|(names, rate)| Ok((names, mission(&[rate], time_h)?)))
    };
    rates.chain([Ok(plain)]).map(figures).collect()
}
