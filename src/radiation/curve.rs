//! A cell's cross-section against LET or energy.

use serde::{Deserialize, Serialize};

use super::{geometric, is_physical};

/// The depth of a sensitive volume that is assumed if none is given.
pub const ASSUMED_DEPTH_CM: f64 = 1e-4;
/// The coulombs that an ion leaves in a centimetre of silicon, for each MeV·cm²/mg.
const CHARGE_PER_LET_CM: f64 = 10.37e-11;

/// σ(x) = saturation · (1 − exp(−((x − onset) / width)^shape)), with x in MeV·cm²/mg or in MeV.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Weibull {
    pub onset: f64,
    pub width: f64,
    pub shape: f64,
    pub saturation_cm2: f64,
}

impl Weibull {
    /// What is wrong with these parameters, if anything.
    pub fn fault(&self) -> Option<&'static str> {
        if !(0.1..=100.0).contains(&self.shape) {
            Some("the shape must be from 0.1 to 100")
        } else if self.width == 0.0 {
            Some("the width must be above 0")
        } else if ![self.onset, self.width, self.saturation_cm2].into_iter().all(is_physical) {
            Some("the onset, width and saturation must be of a physical size, and not negative")
        } else {
            None
        }
    }

    pub fn at(&self, x: f64) -> f64 {
        let reduced = ((x - self.onset).max(0.0) / self.width).powf(self.shape);
        self.saturation_cm2 * -(-reduced).exp_m1()
    }

    /// Thresholds with the share of the saturation that each adds.
    ///
    /// The share is e^−t dt in t = ((x − onset) / width)^shape. The nodes are even in ln t, since
    /// a spectrum that falls steeply makes the foot of the curve count most.
    pub(super) fn thresholds(&self) -> Vec<(f64, f64)> {
        let node = |t: f64| (self.onset + self.width * t.powf(1.0 / self.shape), t * (-t).exp());
        let nodes: Vec<_> = geometric(1e-12, 40.0, 1000).map(node).collect();
        let total: f64 = nodes.iter().map(|node| node.1).sum();
        nodes.into_iter().map(|(threshold, share)| (threshold, share / total)).collect()
    }
}

/// A cell's cross-section for one kind of particle.
#[derive(Clone, Debug, PartialEq)]
pub enum Curve {
    /// Against LET, with the depth of the sensitive volume in centimetres.
    Volume(Weibull, f64),
    /// Against energy.
    Weibull(Weibull),
    /// Points of MeV and cm², joined by straight lines: 0 below the first, level above the last.
    /// One point at 0 is a plain area.
    Points(Vec<(f64, f64)>),
}

impl Curve {
    /// The curve against LET of a sensitive volume of this depth, or what is wrong with the depth.
    pub fn volume(weibull: Weibull, depth_cm: f64) -> Result<Self, &'static str> {
        let fits = (1e-7..=1.0).contains(&depth_cm);
        fits.then_some(Self::Volume(weibull, depth_cm)).ok_or("the depth must be from 1nm to 1cm")
    }

    /// The cross-section in cm² at the LET or energy `x`.
    pub fn at(&self, x: f64) -> f64 {
        match self {
            Self::Volume(weibull, _) | Self::Weibull(weibull) => weibull.at(x),
            Self::Points(points) => match points.partition_point(|point| point.0 <= x) {
                0 => 0.0,
                next if next == points.len() => points[next - 1].1,
                next => {
                    let ((x0, y0), (x1, y1)) = (points[next - 1], points[next]);
                    y0 + (y1 - y0) * (x - x0) / (x1 - x0)
                }
            },
        }
    }

    /// The charge that an ion of this LET leaves at normal incidence, if it is a curve against LET.
    pub fn charge(&self, at: f64) -> Option<f64> {
        let Self::Volume(_, depth_cm) = self else { return None };
        Some(CHARGE_PER_LET_CM * at * depth_cm)
    }

    /// The LET or energy below which it is 0.
    pub fn onset(&self) -> f64 {
        match self {
            Self::Volume(weibull, _) | Self::Weibull(weibull) => weibull.onset,
            Self::Points(points) => {
                points[points.iter().take_while(|point| point.1 == 0.0).count().saturating_sub(1)].0
            }
        }
    }

    /// The curve as a staircase: where each step is, and its height in square centimetres.
    pub(super) fn steps(&self) -> Vec<(f64, f64)> {
        match self {
            Self::Volume(weibull, _) | Self::Weibull(weibull) => {
                let thresholds = weibull.thresholds().into_iter();
                thresholds.map(|(x, share)| (x, share * weibull.saturation_cm2)).collect()
            }
            Self::Points(points) => {
                let mut steps = vec![points[0]];
                for pair in points.windows(2) {
                    let (from, to) = (pair[0].0, pair[1].0);
                    let slope = (pair[1].1 - pair[0].1) / (to - from);
                    let mut last = from;
                    for edge in geometric(from.max(1e-9 * to), to, 1000) {
                        steps.push((0.5 * (last + edge), slope * (edge - last)));
                        last = edge;
                    }
                }
                steps
            }
        }
    }
}
