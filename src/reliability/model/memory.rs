//! The model of a memory that matches data to its failed cells.

use super::parameters::{Values, model_options};
use crate::reliability::Unit::{Hours, PerHour, Plain, Reliability};
use crate::reliability::summary::{Summary, SummaryTable, Value};
use crate::reliability::{Access, MatchingMemory, Mission, PermanentRates, mission};
use crate::{Message, Opt, Result, message};

/// The times of the table, as shares of the mission or else of twice the MTBF.
const TIMES: [f64; 6] = [0.01, 0.1, 0.25, 0.5, 0.75, 1.0];

model_options! {
    /// The options of [`memory`].
    MemoryOptions {}
    rows: u64 = Rows, Count, "128",
        "The rows of the array";
    rate_per_h: f64 = Rate, PerHour, "116FIT",
        "The permanent failures of all kinds, by default their sum";
    cell_rate_per_h: f64 = CellRate, PerHour, "69FIT",
        "The failures of single cells, in the whole array";
    column_rate_per_h: f64 = ColumnRate, PerHour, "16FIT" or_zero,
        "The failures of columns";
    row_rate_per_h: f64 = RowRate, PerHour, "20FIT" or_zero,
        "The failures of rows";
    chip_rate_per_h: f64 = ChipRate, PerHour, "11FIT" or_zero,
        "The failures of the whole chip";
    access_rate_per_h: f64 = AccessRate, PerHour, "1000/h",
        "The accesses to the whole array";
    mission_h: f64 = Mission, Hours, "15y",
        "The length of a mission";
}

/// Says which parameters go together.
fn usage() -> Message {
    message!["the model needs ", Opt::Rows, " and ", Opt::CellRate]
}

/// Finds the life of a memory that matches data to its permanently failed cells.
///
/// ```
/// let mut options = ionsight::model::MemoryOptions::default();
/// (options.rows, options.cell_rate_per_h) = (Some(128), Some(69e-9));
/// assert!(ionsight::model::memory(&options)?.number("gain").unwrap() > 10.0);
/// # Ok::<(), ionsight::Error>(())
/// ```
pub fn memory(options: &MemoryOptions) -> Result<Summary> {
    options.study.run(&mut evaluate, Values::of(options, usage())?)
}

fn evaluate(values: &mut Values) -> Result<Summary> {
    let rows = values.need(Opt::Rows)?;
    let rates = PermanentRates {
        total_per_h: values.take(Opt::Rate),
        cell_per_h: values.need(Opt::CellRate)?,
        column_per_h: values.take(Opt::ColumnRate),
        row_per_h: values.take(Opt::RowRate),
        chip_per_h: values.take(Opt::ChipRate),
    };
    let array = MatchingMemory::new(rows as u64, rates)?;
    let (access_rate, mission_h) = (values.take(Opt::AccessRate), values.take(Opt::Mission));
    let (mtbf_h, total) = (array.mtbf_h(access_rate)?, array.total_rate_per_h());

    let mut summary = Summary::new("memory", "Memory that matches data to its failed cells");
    summary.add("gain", "gain", Plain, mtbf_h * total);
    summary.add("mtbf_h", "MTBF", Hours, mtbf_h);
    summary.add("unprotected_mtbf_h", "MTBF without matching", Hours, 1.0 / total);
    if access_rate.is_some() {
        let frequent = array.mtbf_h(None)?;
        summary.add("frequent_access_gain", "gain with frequent access", Plain, frequent * total);
        summary.add("frequent_access_mtbf_h", "", Hours, frequent);
    }
    summary.add("fatal_rate_per_h", "row and chip failures", PerHour, array.fatal_rate_per_h());
    summary.plot("gain", &["gain", "frequent_access_gain"]);

    let end_h = mission_h.unwrap_or(2.0 * mtbf_h);
    let times = TIMES.map(|share| Ok((share * end_h, over(&array, share * end_h, access_rate)?)));
    let times: Vec<_> = times.into_iter().collect::<Result<_>>()?;
    let (_, at_end) = &times[TIMES.len() - 1];
    if mission_h.is_some() {
        summary.add_failure_probability(at_end[0].1.failure_probability);
        for ([key, label], figures) in at_end {
            summary.add(key, label, Reliability, figures.reliability);
        }
        summary.plot("reliability", &at_end.iter().map(|curve| curve.0[0]).collect::<Vec<_>>());
    }
    let curves = at_end.iter().map(|&([key, label], _)| (key, label, Reliability));
    let columns: Vec<_> = [("time_h", "time", Hours)].into_iter().chain(curves).collect();
    let mut table = SummaryTable::new("over_time", "Over time", &columns);
    table.rows.extend(times.iter().map(|(time_h, curves)| {
        let reliabilities = curves.iter().map(|curve| curve.1.reliability);
        [*time_h].into_iter().chain(reliabilities).map(Value::from).collect::<Vec<_>>()
    }));
    summary.tables.push(table);
    // A ratio of 49 is just below that at which a sweep turns logarithmic.
    summary.span = Some((Opt::Mission, [end_h / 49.0, end_h]));

    summary.assume(
        "Failures are permanent and independent, come at constant rates, and are not repaired.",
    );
    summary.assume("The array survives one failed cell in each row, or one failed column.");
    summary.assume(match access_rate {
        Some(_) => {
            "Accesses are random and even over the rows. A failed column counts from the start."
                .into()
        }
        None => {
            let lead = "Access is frequent, so a failure shows at once; ";
            message![lead, Opt::AccessRate, " lifts that."].stored()
        }
    });
    summary.warnings.extend(array.access_warning(access_rate, end_h));
    Ok(summary)
}

/// The key, the label and the figures under each model of access. The first is the one that
/// applies.
fn over(
    array: &MatchingMemory,
    time_h: f64,
    access_rate: Option<f64>,
) -> Result<Vec<([&'static str; 2], Mission)>> {
    let at = |access| mission(&[array.mean_rate_per_h(time_h, access)?], time_h);
    let access = access_rate.map_or(Access::Frequent, Access::Exact);
    let mut ways = vec![(["reliability", "reliability"], at(access)?)];
    if let Some(rate) = access_rate {
        let (paper, frequent) = (at(Access::PaperWeight(rate))?, at(Access::Frequent)?);
        ways.push((["paper_weight_reliability", "by the paper's weight"], paper));
        ways.push((["frequent_access_reliability", "with frequent access"], frequent));
    }
    let plain = mission(&[array.total_rate_per_h()], time_h)?;
    ways.push((["unprotected_reliability", "without matching"], plain));
    Ok(ways)
}
