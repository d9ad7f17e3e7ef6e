//! Where values go on an axis, and which of them get a tick.

use maud::{Markup, html};

use crate::base::units::significant;

/// An axis has about this many steps.
const STEPS: f64 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Linear,
    /// Linear, and with zero on it, so that lengths can be compared.
    FromZero,
    /// Linear, with ticks at whole numbers only.
    Whole,
    /// Leaves out values that are not above zero.
    Log,
}

impl Scale {
    /// A log scale if the values above zero span two decades or so and no more than a few are 0.
    pub fn fitting(values: impl IntoIterator<Item = f64>) -> Self {
        let (positive, others): (Vec<f64>, Vec<f64>) = values.into_iter().partition(|&v| v > 0.0);
        let [low, high] = ends(positive.iter().copied());
        if high > 50.0 * low && others.len() < positive.len() { Self::Log } else { Self::Linear }
    }

    /// The linear coordinate of `value`, which on a log scale is its logarithm, if that is finite.
    fn even(self, value: f64) -> Option<f64> {
        Some(if self == Self::Log { value.log10() } else { value }).filter(|v| v.is_finite())
    }
}

fn ends(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], v| [low.min(v), high.max(v)])
}

/// A scale whose ends are round numbers around some values.
pub struct Ruler {
    scale: Scale,
    step: f64,
    /// The ends, in steps.
    first: i64,
    last: i64,
}

impl Ruler {
    pub fn around(scale: Scale, values: impl Iterator<Item = f64>) -> Self {
        let values = values.chain((scale == Scale::FromZero).then_some(0.0));
        let [low, high] = match ends(values.filter_map(|value| scale.even(value))) {
            [low, high] if low > high => [0.0, 1.0],
            [0.0, 0.0] if scale == Scale::FromZero => [0.0, 1.0],
            // Ticks that differ only past the tenth digit would all read the same.
            [low, high] if high - low <= 1e-9 * high.abs() + 1e-290 => {
                let margin = if high.abs() < 1e-280 { 1.0 } else { high.abs() / 100.0 };
                [low - margin, high + margin]
            }
            apart => apart,
        };
        let rough = (high - low) / STEPS;
        let rough = if matches!(scale, Scale::Log | Scale::Whole) { rough.max(1.0) } else { rough };
        let decade = 10f64.powf(rough.log10().floor());
        let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade * 1.4 >= rough);
        let step = factor.unwrap_or(10.0) * decade;
        let first = (low / step + 1e-6).floor() as i64;
        Self { scale, step, first, last: ((high / step - 1e-6).ceil() as i64).max(first + 1) }
    }

    /// How far along the axis `value` lies, from 0 to 1.
    pub fn place(&self, value: f64) -> Option<f64> {
        Some(self.along(self.scale.even(value)? / self.step))
    }

    /// The place and the label of each tick.
    pub fn ticks(&self) -> impl Iterator<Item = (f64, Markup)> {
        (self.first..=self.last).map(|steps| {
            let even = steps as f64 * self.step;
            let label = match self.scale {
                Scale::Log => {
                    let power = (even.round() as i64).to_string().replace('-', "−");
                    html! { "10" tspan dy="-6" font-size="10" { (power) } }
                }
                _ => html! { (significant(even, 12).replace('-', "−")) },
            };
            (self.along(steps as f64), label)
        })
    }

    /// As many of the ticks as have room for their labels side by side, on an axis of this `length`.
    pub fn ticks_along(&self, length: f64) -> impl Iterator<Item = (f64, Markup)> {
        let needed =
            super::CHARACTER * (self.label_length() + 1) as f64 * (self.last - self.first) as f64;
        self.ticks().step_by((needed / length).ceil().max(1.0) as usize)
    }

    /// The characters in the longest label.
    pub fn label_length(&self) -> usize {
        let length = |steps| significant(steps as f64 * self.step, 12).len();
        let longest = (self.first..=self.last).map(length).max().unwrap_or(0);
        if self.scale == Scale::Log { 2 + longest } else { longest }
    }

    fn along(&self, steps: f64) -> f64 {
        (steps - self.first as f64) / (self.last - self.first) as f64
    }
}
