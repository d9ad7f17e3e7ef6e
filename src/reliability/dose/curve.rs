//! Level and spread against dose, as measured at a few doses and interpolated linearly.

use super::Swing;
use crate::base::units::DOSE;
use crate::reliability::numeric::{fraction, last_that};
use crate::{Error, ErrorKind, Result};

/// The fuzzy probability need not be monotone between two points, so this many steps are tried.
const STEPS: u32 = 64;

/// How a gate's levels move with dose.
#[derive(Clone, Debug, PartialEq)]
pub struct DoseCurve {
    points: Vec<(f64, Swing)>,
}

impl DoseCurve {
    /// A curve through points whose doses rise. A curve of a single point holds at every dose.
    pub fn new(points: Vec<(f64, Swing)>) -> Result<Self> {
        let is_sound = !points.is_empty()
            && points.iter().all(|point| (0.0..f64::INFINITY).contains(&point.0))
            && points.is_sorted_by(|a, b| a.0 < b.0 && a.1.shape == b.1.shape);
        if !is_sound {
            let remedy = "give points of one shape, with doses that rise from 0 or more";
            let cause = "these points make no curve of dose";
            return Err(Error::new(ErrorKind::Options, cause, remedy));
        }
        Ok(Self { points })
    }

    /// The doses and levels that it was made from.
    pub fn points(&self) -> &[(f64, Swing)] {
        &self.points
    }

    /// Its first and last dose, unless it holds at every dose.
    pub fn range_rad(&self) -> Option<[f64; 2]> {
        let [first, .., last] = &self.points[..] else { return None };
        Some([first.0, last.0])
    }

    /// The first and last dose that all `curves` cover, unless each holds at every dose.
    pub(crate) fn common_range_rad<'a>(
        curves: impl Iterator<Item = &'a Self>,
    ) -> Result<Option<[f64; 2]>> {
        let ranges = curves.filter_map(Self::range_rad);
        match ranges.reduce(|a, b| [a[0].max(b[0]), a[1].min(b[1])]) {
            Some([first, last]) if first > last => Err(Error::new(
                ErrorKind::Mismatch,
                "the curves have no dose in common",
                "extend them so that they overlap",
            )),
            range => Ok(range),
        }
    }

    /// The levels at a dose. A curve is never extrapolated beyond its ends.
    pub fn at(&self, dose_rad: f64) -> Result<Swing> {
        match self.range_rad() {
            None => Ok(self.points[0].1),
            Some([first, last]) if (first..=last).contains(&dose_rad) => Ok(self.between(dose_rad)),
            Some(range) => {
                let [dose, first, last] = [dose_rad, range[0], range[1]].map(|d| DOSE.show(d));
                Err(Error::new(
                    ErrorKind::Options,
                    format!("a dose of {dose} is outside a curve that runs from {first} to {last}"),
                    "give a dose within it, or add measurements to the curve",
                ))
            }
        }
    }

    /// The least dose of the curve at which the fuzzy probability is down to `threshold`.
    pub fn crossing_rad(&self, threshold: f64) -> Result<Option<f64>> {
        fraction("threshold", threshold)?;
        let (mut good, first) = self.points[0];
        if first.fuzzy_probability() <= threshold {
            return Ok(Some(good));
        }
        let holds = |dose| self.between(dose).fuzzy_probability() > threshold;
        for pair in self.points.windows(2) {
            for left in (0..STEPS).rev() {
                let dose = pair[1].0 - (pair[1].0 - pair[0].0) * f64::from(left) / f64::from(STEPS);
                if !holds(dose) {
                    return Ok(Some(last_that([good, dose], holds).next_up()));
                }
                good = dose;
            }
        }
        Ok(None)
    }

    fn between(&self, dose_rad: f64) -> Swing {
        let next = self.points.partition_point(|point| point.0 < dose_rad).max(1);
        let [(start, a), (end, b)] = [self.points[next - 1], self.points[next]];
        let along = (dose_rad - start) / (end - start);
        let mix = |a: f64, b: f64| (a * (1.0 - along) + b * along).clamp(a.min(b), a.max(b));
        Swing { level: mix(a.level, b.level), spread: mix(a.spread, b.spread), shape: a.shape }
    }
}
