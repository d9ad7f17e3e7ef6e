//! Formats numbers, intervals and names in the same way for every report.

use crate::analysis::result::{Interval, Quantity};
use crate::base::units::{Dimension, significant};
pub use crate::base::wording::counted as count;

/// A figure with the larger side of its interval, as in `0.25 ± 0.01`. A sampled 0 is shown as its
/// upper bound, as in `< 0.001`.
pub fn figure(value: f64, interval: Option<Interval>) -> String {
    match interval {
        Some([low, high]) if low < high && value == 0.0 => format!("< {}", significant(high, 2)),
        Some([low, high]) if low < high => {
            let half = larger_side(value, interval);
            let digits = (value.log10().floor() - half.log10().floor() + 2.0).clamp(1.0, 7.0);
            format!("{} ± {}", significant(value, digits as usize), significant(half, 2))
        }
        _ => significant(value, 6),
    }
}

/// As [`figure`], with no more than four digits of an exact one.
pub fn rate(value: f64, interval: Option<Interval>) -> String {
    match interval {
        Some([low, high]) if low < high => figure(value, interval),
        _ => significant(value, 4),
    }
}

/// A share in percent, as in `25.3%` or `25.3% ± 1.2%`. Where that would reach past 0% or 100%, the
/// interval is spelled out. Only all is shown as `100%`.
pub fn share(value: f64, interval: Option<Interval>) -> String {
    let is_skewed = value > 0.0 && larger_side(value, interval) > value.min(1.0 - value);
    match interval.map(|ends| ends.map(|end| 100.0 * end)) {
        Some([low, high]) if low < high && is_skewed => {
            let digits = if low > 90.0 { 4 } else { 2 };
            let [value, low, high] = [100.0 * value, low, high].map(|it| significant(it, digits));
            format!("{value}% ({low} to {high}%)")
        }
        ends @ Some([low, high]) if low < high => {
            figure(100.0 * value, ends).replace(" ±", "% ±") + "%"
        }
        _ if (0.9995..1.0).contains(&value) => "> 99.9%".to_owned(),
        _ => significant(100.0 * value, 3) + "%",
    }
}

/// How far an interval reaches from `value` on its larger side, which is 0 for an exact figure.
pub fn larger_side(value: f64, interval: Option<Interval>) -> f64 {
    interval.map_or(0.0, |[low, high]| (high - value).max(value - low))
}

/// Such as `3 inputs, 1 output`.
pub fn counts(sizes: &[(usize, &str)]) -> String {
    sizes.iter().map(|&(size, noun)| count(size, noun)).collect::<Vec<_>>().join(", ")
}

pub fn percent(part: f64, whole: f64) -> String {
    match 100.0 * part / whole {
        _ if whole <= 0.0 => "-".to_owned(),
        // With one decimal, every gate of a large design would read 0.0%.
        share if (1e-7..0.1).contains(&share) => format!("{}%", significant(share, 2)),
        share => format!("{share:.1}%"),
    }
}

pub fn quantity(dimension: &Dimension, quantity: Quantity) -> String {
    dimension.show(quantity.value) + if quantity.assumed { " (assumed)" } else { "" }
}

/// The change from `before` to `after` in percent, with its sign.
pub fn change(before: f64, after: f64) -> String {
    if before == after {
        "0%".to_owned()
    } else if before > 0.0 {
        format!("{:+.1}%", 100.0 * (after / before - 1.0))
    } else {
        "-".to_owned()
    }
}

/// As [`change`], with a 95% interval that takes the two samples as independent.
pub fn sampled_change(both @ [(before, _), (after, _)]: [(f64, Option<Interval>); 2]) -> String {
    let [old, new] = both.map(|(value, interval)| larger_side(value, interval));
    match 100.0 * new.hypot(old * after / before) / before {
        half if half > 0.0 && half.is_finite() && before != after => {
            format!("{} ± {}%", change(before, after), significant(half, 2))
        }
        _ => change(before, after),
    }
}

/// `name` in at most `room` characters, with those that HTML and SVG cannot hold replaced. A long
/// name loses its middle, since names differ most at their ends.
pub fn clipped(name: &str, room: usize) -> String {
    let name = crate::base::wording::printable(name).replace('\n', "\\n");
    let name = name.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    let length = name.chars().count();
    if length <= room {
        return name;
    }
    let (head, tail) = (room / 3, room.saturating_sub(room / 3 + 1));
    name.chars().take(head).chain(['…']).chain(name.chars().skip(length - tail)).collect()
}
