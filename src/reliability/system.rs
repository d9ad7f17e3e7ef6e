//! Parts in series: the mission fails when any of them does.

use super::numeric::{failure, positive};
use crate::base::units::{duration, significant};
use crate::{Error, ErrorKind, Result};

/// What a system does over a mission.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mission {
    /// The sum of the parts' rates.
    pub rate_per_h: f64,
    /// The probability that some part fails.
    pub failure_probability: f64,
    /// The probability that none does.
    pub reliability: f64,
    /// The index of the first part with the highest rate, unless all rates are zero.
    pub dominant: Option<usize>,
}

/// The mission of independent parts that fail at these rates.
pub fn mission(rates_per_h: &[f64], mission_h: f64) -> Result<Mission> {
    positive("mission", mission_h)?;
    if let Some(rate) = rates_per_h.iter().find(|rate| !(0.0..f64::INFINITY).contains(*rate)) {
        let cause = format!("a part fails at {rate}/h");
        return Err(Error::new(ErrorKind::Options, cause, "give finite rates from 0 up"));
    }
    let rate_per_h = rates_per_h.iter().fold(0.0, |sum, rate| sum + rate);
    let highest = rates_per_h.iter().copied().fold(0.0, f64::max);
    Ok(Mission {
        rate_per_h,
        failure_probability: failure(rate_per_h * mission_h),
        reliability: (-rate_per_h * mission_h).exp(),
        dominant: rates_per_h.iter().position(|&rate| rate == highest && rate > 0.0),
    })
}

/// A warning if the mission is only a few periods long, and no whole number of them.
pub(super) fn period_warning(period_h: f64, mission_h: f64) -> Option<String> {
    let (count, shown) = (mission_h / period_h, duration(period_h));
    if count < 1.0 - 1e-9 {
        return Some(format!("a period of {shown} outlasts the mission, so nothing is restored"));
    }
    (count < 10.0 && (count - count.round()).abs() > 1e-9).then(|| {
        format!(
            "the mission is {} periods of {shown}; the part of a period at its end is charged at \
             the rate of a whole one, which errs on the safe side",
            significant(count, 3)
        )
    })
}
