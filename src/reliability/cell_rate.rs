//! The result of the model of one cell's upset rate, as plain data.

use serde::Serialize;

use crate::base::units::{HOURS_PER_FIT, rounded};
use crate::radiation::Weibull;
use crate::result::{EnvironmentUsed, Quantity};

/// The upset rate of one cell, before any masking.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CellRate {
    /// The version of the JSON layout.
    pub schema: u32,
    /// The version of ionsight.
    pub version: &'static str,
    pub(crate) curve: Weibull,
    /// The unit of the curve's onset and width.
    pub unit: &'static str,
    /// The depth of the sensitive volume, if an environment needs one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth_cm: Option<Quantity>,
    /// The sum over the environments.
    #[serde(flatten)]
    pub total: UpsetRate,
    /// The rate in each environment.
    pub environments: Vec<EnvironmentRate>,
    /// What makes the rate doubtful.
    pub warnings: Vec<String>,
    /// What the environments say about themselves.
    pub notes: Vec<String>,
}

/// A cell's upset rate in one environment.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct EnvironmentRate {
    /// The environment.
    #[serde(flatten)]
    pub environment: EnvironmentUsed,
    /// The upsets that it causes.
    #[serde(flatten)]
    pub events: UpsetRate,
}

/// An upset rate in each of the usual units.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct UpsetRate {
    /// Upsets per hour.
    pub rate_per_h: f64,
    /// Upsets per day.
    pub rate_per_day: f64,
    /// Upsets per 10⁹ hours.
    pub fit: f64,
    /// The inverse of the rate, unless that is zero.
    pub mean_time_to_upset_h: Option<f64>,
}

impl UpsetRate {
    pub(crate) fn per_hour(rate: f64) -> Self {
        let [rate_per_h, rate_per_day, fit, hours] =
            [rate, rate * 24.0, rate * HOURS_PER_FIT, 1.0 / rate].map(rounded);
        let mean_time_to_upset_h = Some(hours).filter(|hours| hours.is_finite());
        Self { rate_per_h, rate_per_day, fit, mean_time_to_upset_h }
    }
}
