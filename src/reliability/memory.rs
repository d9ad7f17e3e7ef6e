//! Memory that matches data to its failed cells (Urbanovich and Loika).
//!
//! Failures are permanent. The array survives one failed cell in each row, or one failed column.
//!
//! The paper sums over the counts of accesses and failures, which takes as many terms as there
//! are accesses. The same probabilities are those of a sum of waiting times: for the failure that
//! is one too many, and then for an access.

use super::numeric::{
    excess_over_log, exp_difference, failure, hazard, mean_life, positive, zero_or_positive,
};
use crate::base::units::significant;
use crate::{Error, ErrorKind, Result};

/// With fewer accesses to a row than this, the limit of frequent access is far off.
const FEW_ACCESSES: f64 = 100.0;

/// The rates of permanent failures in a whole array.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PermanentRates {
    /// Of all kinds; by default their sum. Any excess over that sum counts as fatal.
    pub total_per_h: Option<f64>,
    /// Of single cells.
    pub cell_per_h: f64,
    /// Of columns.
    pub column_per_h: Option<f64>,
    /// Of rows, which are fatal.
    pub row_per_h: Option<f64>,
    /// Of the whole chip.
    pub chip_per_h: Option<f64>,
}

/// How soon a failure shows. The rates are the accesses to the whole array, per hour.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Access {
    /// At once.
    Frequent,
    /// At the next access to its row.
    Exact(f64),
    /// As the paper counts it: only if the row's last event was an access. This overstates
    /// the reliability.
    PaperWeight(f64),
}

/// An array that hides one failed cell in each row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MatchingMemory {
    rows: f64,
    cell: f64,
    column: f64,
    fatal: f64,
}

impl MatchingMemory {
    /// Refuses rates that contradict their total.
    pub fn new(rows: u64, rates: PermanentRates) -> Result<Self> {
        let optional = |name, rate: Option<f64>| zero_or_positive(name, rate.unwrap_or(0.0));
        let rows = positive("number of rows", rows as f64)?;
        let cell = positive("cell rate", rates.cell_per_h)?;
        let column = optional("column rate", rates.column_per_h)?;
        let mut fatal =
            optional("row rate", rates.row_per_h)? + optional("chip rate", rates.chip_per_h)?;
        if let Some(total) = rates.total_per_h {
            let sum = cell + column + fatal;
            let rest = positive("total rate", total)? - sum;
            let is_rounding = rest.abs() <= 8.0 * f64::EPSILON * total;
            let all_given = rates.column_per_h.and(rates.row_per_h).and(rates.chip_per_h).is_some();
            if !is_rounding && (rest < 0.0 || all_given) {
                let [sum, cell, total] = [sum, cell, total].map(|rate| significant(rate, 10));
                let cause = match rest < 0.0 {
                    true if sum == cell => format!("the cell rate, {cell}/h, is above"),
                    true => format!("the rates of the kinds of failure add up to {sum}/h, above"),
                    false => format!("the rates of all four kinds add up to {sum}/h, below"),
                };
                return Err(Error::new(
                    ErrorKind::Options,
                    format!("{cause} the total rate of {total}/h"),
                    "the total is that of cells, columns, rows and the chip, each for the whole \
                     array; leave it out to have them added",
                ));
            }
            fatal += if is_rounding { 0.0 } else { rest };
        }
        Ok(Self { rows, cell, column, fatal })
    }

    /// The rate of all failures, which is that of the same array without matching.
    pub fn total_rate_per_h(&self) -> f64 {
        self.cell + self.column + self.fatal
    }

    /// The rate of the failures that matching cannot hide: those of rows and of the chip.
    pub fn fatal_rate_per_h(&self) -> f64 {
        self.fatal
    }

    /// The constant failure rate that gives the array's reliability at the end of a mission.
    /// [`mission`](super::mission) turns it into probabilities.
    pub fn mean_rate_per_h(&self, mission_h: f64, access: Access) -> Result<f64> {
        if let Access::Exact(rate) | Access::PaperWeight(rate) = access {
            positive("access rate", rate)?;
        }
        Ok(self.hazard(positive("mission", mission_h)?, access) / mission_h)
    }

    /// The mean time to failure: under frequent access, or exactly at the given access rate.
    pub fn mtbf_h(&self, access_rate_per_h: Option<f64>) -> Result<f64> {
        let rate = access_rate_per_h.map(|rate| positive("access rate", rate)).transpose()?;
        let (access, total) =
            (rate.map_or(Access::Frequent, Access::Exact), self.total_rate_per_h());
        Ok(mean_life(|failures| self.hazard(failures / total, access)) / total)
    }

    /// A warning if rows are read so rarely in a time that this is what keeps the array reliable.
    pub(crate) fn access_warning(&self, rate_per_h: Option<f64>, time_h: f64) -> Option<String> {
        (rate_per_h? * time_h / self.rows < FEW_ACCESSES).then(|| {
            format!(
                "a row is accessed fewer than {FEW_ACCESSES} times, so much of the reliability is \
                 that of lost data that no one has read yet"
            )
        })
    }

    fn hazard(&self, time_h: f64, access: Access) -> f64 {
        // A failed column has used up the one failure that each row hides.
        let [whole, with_column] =
            [1, 0].map(|hidden| self.rows * self.row_hazard(time_h, access, hidden));
        let (columns, exposure) = (self.column * time_h, (with_column - whole).max(0.0));
        let by_columns = columns * failure(exposure) + excess_over_log(columns * (-exposure).exp());
        self.fatal * time_h + whole + by_columns
    }

    fn row_hazard(&self, time_h: f64, access: Access, hidden: usize) -> f64 {
        let in_row = |rate: f64| rate * time_h / self.rows;
        let failures = in_row(self.cell);
        match access {
            Access::Frequent if hidden == 0 => failures,
            Access::Frequent => excess_over_log(failures),
            Access::Exact(rate) => until_access(failures, in_row(rate), hidden),
            Access::PaperWeight(rate) => {
                // The row is wrong if its last event came after the failure that was one too
                // many, and that event was an access.
                let events = failures + in_row(rate);
                let (access, event) =
                    (in_row(rate) / events, until_access(failures, events, hidden));
                match access * failure(event) {
                    wrong @ ..0.5 => hazard(wrong),
                    _ => -(failures / events + access * (-event).exp()).ln(),
                }
            }
        }
    }
}

/// The hazard that a row gets more failures than the `hidden` 0 or 1, and is then accessed.
/// `failures` and `accesses` are the numbers expected in the row over the whole time.
fn until_access(failures: f64, accesses: f64, hidden: usize) -> f64 {
    let difference = |shift: f64, with_zero: bool| {
        let mut nodes = vec![shift - failures; hidden + 1];
        nodes.push(shift - accesses);
        nodes.extend(with_zero.then_some(0.0));
        nodes.sort_by(f64::total_cmp);
        failures.powi(hidden as i32 + 1) * exp_difference(&nodes)
    };
    // The slower decay is taken out, so that the chance of survival cannot underflow.
    let slower = failures.min(accesses);
    let intact = (slower - failures).exp() * (1.0 + hidden as f64 * failures);
    match slower - (intact + difference(slower, false)).ln() {
        large @ 0.5.. => large,
        _ => hazard(accesses * difference(0.0, true)),
    }
}
