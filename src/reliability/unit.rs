//! The kinds of value that the models take and give, and how each is read and shown.

use super::numeric::MOST;
use crate::base::units::{self, significant};

/// A dose or its unit without the material, as in `krad(Si)`.
pub(super) fn without_material(text: &str) -> &str {
    let (rest, material) = text.trim().rsplit_once('(').unwrap_or_default();
    let is_known =
        ["Si)", "SiO2)", "SiO₂)"].iter().any(|known| known.eq_ignore_ascii_case(material));
    if is_known { rest.trim_end() } else { text }
}

/// The kind of a value, which sets its base unit and how it is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// A number without a unit, or a text.
    Plain,
    /// A whole number.
    Count,
    /// A probability, which may be tiny.
    Fraction,
    /// A level, a health or a density, for which a linear scale is the right one.
    Degree,
    /// A probability near 1, which needs all its digits.
    Reliability,
    /// A fraction that is shown as a percentage.
    Share,
    /// A rate, per hour.
    PerHour,
    /// A time, in hours.
    Hours,
    /// A dose, in rad.
    Rad,
    /// An area, in cm².
    Area,
    /// A particle flux, per cm² and hour.
    Flux,
}

impl Unit {
    /// The value of `text` in the base unit. It is finite and not negative.
    pub(crate) fn parse(self, text: &str) -> Result<f64, String> {
        let number = text.trim().parse::<f64>().ok().filter(|n| n.is_sign_positive() && *n < MOST);
        let or = |value: Option<f64>, form: &str| value.ok_or_else(|| form.to_owned());
        match self {
            Self::Plain | Self::Degree => or(
                number.or(units::PERCENTAGE.parse(text).ok()),
                "give a number above zero or a percentage, such as 0.05 or 5%",
            ),
            Self::Count => {
                or(number.filter(|n| n.fract() == 0.0), "give a whole number from 1 to 9e15")
            }
            Self::Fraction | Self::Reliability | Self::Share => or(
                number.or(units::PERCENTAGE.parse(text).ok()).filter(|&n| n <= 1.0),
                "give a number between 0 and 1 or a percentage, such as 0.05, 1e-6 or 5%",
            ),
            Self::PerHour => units::RATE.parse(text),
            Self::Hours => units::DURATION.parse(text),
            Self::Rad => units::DOSE.parse(without_material(text)),
            Self::Area => units::AREA.parse(text),
            Self::Flux => units::FLUX.parse(text),
        }
    }

    /// `value` for people, with its unit.
    pub(crate) fn show(self, value: f64, digits: usize) -> String {
        match self {
            Self::Count if value < MOST => units::grouped(value as u64),
            Self::Plain | Self::Count | Self::Fraction | Self::Degree => significant(value, digits),
            Self::Reliability => significant(value, 10),
            Self::Share => format!("{}%", significant(100.0 * value, 3)),
            Self::PerHour => format!("{}/h", significant(value, digits)),
            Self::Hours => units::duration(value),
            Self::Rad => units::DOSE.show(value),
            Self::Area => units::AREA.show(value),
            Self::Flux => format!("{}/cm2/h", significant(value, digits)),
        }
    }

    /// The ending that names the base unit in a key of JSON or CSV.
    pub(crate) fn suffix(self) -> &'static str {
        match self {
            Self::PerHour => "_per_h",
            Self::Hours => "_h",
            Self::Rad => "_rad",
            Self::Area => "_cm2",
            Self::Flux => "_per_cm2_h",
            _ => "",
        }
    }

    /// The name and size of the unit for an axis that runs up to `highest`.
    pub(crate) fn on_axis(self, highest: f64) -> Option<(&'static str, f64)> {
        Some(match self {
            Self::PerHour => ("per hour", 1.0),
            Self::Hours if highest <= 1.0 => ("s", 1.0 / 3600.0),
            Self::Hours if highest < 2.0 * units::HOURS_PER_YEAR => ("h", 1.0),
            Self::Hours => ("years", units::HOURS_PER_YEAR),
            Self::Rad => ("krad", 1e3),
            Self::Area => ("µm²", 1e-8),
            Self::Flux => ("per cm² and hour", 1.0),
            Self::Share => ("%", 0.01),
            _ => return None,
        })
    }
}
