//! The swing between the low and the high level of a gate.
//!
//! Let x be the low level and y the high level's distance from the supply. Both have the same
//! distribution, the gate works if both lie in 0..½, and the swing is 1 − x − y. So the integrals
//! over the swing follow from the mass and the mean of one level in 0..½.

use std::f64::consts::{PI, SQRT_2};

use libm::erf;

use crate::reliability::numeric::{failure, last_that, positive};
use crate::{Error, ErrorKind, Result};

/// The distribution of a level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// The spread is its standard deviation.
    Normal,
    /// One arch of a sine. The spread is its whole width.
    HalfSine,
}

/// The levels of a gate, with the supply scaled to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Swing {
    pub(super) level: f64,
    pub(super) spread: f64,
    pub(super) shape: Shape,
}

impl Swing {
    /// Levels with means `level` and 1 − `level`.
    pub fn new(level: f64, spread: f64, shape: Shape) -> Result<Self> {
        if positive("level", level)? > 0.5 {
            let cause = format!("the level is {level}, so the low level is above the high one");
            let remedy = "give the mean low level as a share of the supply, up to 0.5";
            return Err(Error::new(ErrorKind::Options, cause, remedy));
        }
        Ok(Self { level, spread: positive("spread", spread)?, shape })
    }

    /// The mean of the low level.
    pub fn level(&self) -> f64 {
        self.level
    }

    /// The spread of each level.
    pub fn spread(&self) -> f64 {
        self.spread
    }

    /// The mean swing of all gates, working or not.
    pub fn mean(&self) -> f64 {
        1.0 - 2.0 * self.level
    }

    /// The density of working gates at a swing. Its integral is the working share.
    pub fn density(&self, swing: f64) -> f64 {
        let (sigma, deviation) = (self.spread, self.mean() - swing);
        match self.shape {
            Shape::Normal => {
                let room = 2.0 * swing.min(1.0 - swing).max(0.0);
                let bell = (-(deviation / (2.0 * sigma)).powi(2)).exp();
                bell * erf(room / (4.0 * sigma)) / (2.0 * sigma * PI.sqrt())
            }
            Shape::HalfSine => {
                let ([low, high], b) = (self.working_angles(), PI * deviation / sigma);
                let room = (high - b / 2.0).min(b / 2.0 - low).max(0.0);
                (PI / (8.0 * sigma) * (2.0 * room * b.cos() + (2.0 * room).sin())).max(0.0)
            }
        }
    }

    /// The share of gates whose levels are each on their own side of ½, and within the supply.
    pub fn working_share(&self) -> f64 {
        self.moments()[0].powi(2)
    }

    /// The mean swing, with gates that do not work counted as 0: the gate's degree of health.
    pub fn fuzzy_probability(&self) -> f64 {
        let [mass, offset] = self.moments();
        (mass * (mass * self.mean() - 2.0 * offset)).clamp(0.0, mass * mass)
    }

    /// The published bound on the fuzzy probability, for normal levels. It is not monotone.
    pub fn upper_bound(&self) -> Option<f64> {
        let (distance, width) = ((4.0 * self.level - 1.0).abs(), 2.0 * SQRT_2 * self.spread);
        let rest = 4.0 * self.level.min(0.5 - self.level);
        let bound = (erf(rest / width) + erf(distance / width)) / 2.0;
        (self.shape == Shape::Normal).then_some(bound)
    }

    /// The share of levels beyond the supply's rails, which the model counts as failed.
    pub(crate) fn beyond_the_rail(&self) -> f64 {
        match self.shape {
            Shape::Normal => libm::erfc(self.level / (SQRT_2 * self.spread)) / 2.0,
            Shape::HalfSine => (1.0 + self.working_angles()[0].sin()) / 2.0,
        }
    }

    /// For half sines, the distance from the mean swing at which the density has its inflection.
    pub fn inflection(&self) -> Option<f64> {
        let angle = || last_that([0.0, PI / 2.0], |b| b.sin() < (PI - b) * b.cos());
        (self.shape == Shape::HalfSine).then(|| angle() / PI * self.spread)
    }

    /// For half sines, the mean density over the range of the swing, and the published mean of the
    /// fuzzy density.
    pub(crate) fn mean_densities(&self) -> [f64; 2] {
        [0.5 / self.spread, self.mean() / (2.0 * PI)]
    }

    /// The part of a half sine that lies in 0..½, as angles from its crest.
    fn working_angles(&self) -> [f64; 2] {
        [-self.level, 0.5 - self.level].map(|end| PI * (end / self.spread).clamp(-0.5, 0.5))
    }

    /// Over 0..½, the mass of a level and its first moment about the mean.
    fn moments(&self) -> [f64; 2] {
        let (level, sigma) = (self.level, self.spread);
        match self.shape {
            Shape::Normal => {
                let [below, above] = [level, 0.5 - level].map(|end| end / (SQRT_2 * sigma));
                // The difference of the bell's heights at the two ends.
                let fall = (0.25 - level) / (2.0 * sigma * sigma);
                let heights =
                    (-below.min(above).powi(2)).exp() * failure(fall.abs()).copysign(fall);
                [(erf(below) + erf(above)) / 2.0, sigma * heights / (2.0 * PI).sqrt()]
            }
            Shape::HalfSine => {
                let [low, high] = self.working_angles();
                let cosines = -2.0 * ((high + low) / 2.0).sin() * ((high - low) / 2.0).sin();
                let moment = high * high.sin() - low * low.sin() + cosines;
                [(high.sin() - low.sin()) / 2.0, sigma * moment / (2.0 * PI)]
            }
        }
    }
}
