//! The integral rectangular parallelepiped: ions from all sides through a box.
//!
//! A box overlaps its own copy, shifted by l along the direction ω, in the volume Π (aᵢ − l·ωᵢ).
//! The rate at which that shrinks with l is the area, seen along ω, of the tracks longer than l.
//! Its mean over the azimuth has a closed form, which leaves one smooth integral over the polar
//! angle. Drawing chords at random would need millions of them for the long tail that matters most.

use std::f64::consts::{FRAC_PI_2, SQRT_2};

use super::curve::Weibull;
use super::geometric;
use super::spectrum::Spectrum;

/// A box with a square face.
#[derive(Clone, Copy)]
pub struct Volume {
    pub side: f64,
    pub depth: f64,
}

impl Volume {
    /// The area of the tracks longer than `length`, as a mean over all directions. At 0 it is a
    /// quarter of the surface.
    pub fn area_beyond(self, length: f64) -> f64 {
        let sine_at_most = |reach: f64| (reach / length).min(1.0).asin();
        let steepest = (self.depth / length).min(1.0).acos();
        // The integrand has a kink where a track's shadow on the face is as long as a side.
        let [kink, flattest] = [1.0, SQRT_2].map(|k| sine_at_most(k * self.side).max(steepest));
        let ring = |polar| self.ring(length, polar);
        (simpson(steepest, kink, ring) + simpson(kink, flattest, ring)) / FRAC_PI_2
    }

    /// That area for one polar angle, summed over a quadrant of azimuths.
    fn ring(self, length: f64, polar: f64) -> f64 {
        let Self { side, depth } = self;
        let (sine, cosine) = polar.sin_cos();
        let shadow = length * sine;
        let first = (side / shadow).min(1.0).acos();
        let (s, c) = first.sin_cos();
        let (span, linear, mixed) = (FRAC_PI_2 - 2.0 * first, c - s, 0.5 * (c * c - s * s));
        let face = side * side * span - 2.0 * side * shadow * linear + shadow * shadow * mixed;
        let walls = 2.0 * (depth - length * cosine) * (side * linear - shadow * mixed);
        sine * (cosine * face + sine * walls)
    }

    /// Chord lengths, each with the area of the tracks that it stands for.
    pub fn chords(self) -> Vec<(f64, f64)> {
        let (short, long) = (self.side.min(self.depth), self.side.max(self.depth));
        let diagonal = self.depth.hypot(SQRT_2 * self.side);
        // The density jumps at the length of each edge, so bins end there.
        let ranges = [(1e-4 * short, short), (short, long), (long, diagonal)];
        let edges = ranges.into_iter().flat_map(|(from, to)| geometric(from, to, 160));
        let mut last = (0.0, self.side * (0.5 * self.side + self.depth));
        let bins = edges.map(|edge| {
            let (from, area) = std::mem::replace(&mut last, (edge, self.area_beyond(edge)));
            (0.5 * (from + edge), area - last.1)
        });
        bins.collect()
    }
}

fn simpson(from: f64, to: f64, f: impl Fn(f64) -> f64) -> f64 {
    const PANELS: usize = 32;
    let width = (to - from) / PANELS as f64;
    let panel = |at: f64| f(at) + 4.0 * f(at + 0.5 * width) + f(at + width);
    (0..PANELS).map(|index| panel(from + width * index as f64)).sum::<f64>() * width / 6.0
}

/// For each of `floors`, the upsets per hour of a cell whose curve against LET is `weibull`, by the
/// ions that leave as much charge as one of that LET does at normal incidence, or more.
pub fn rates_above(
    weibull: &Weibull,
    depth_cm: f64,
    spectrum: &Spectrum,
    floors: &[f64],
) -> Vec<f64> {
    if weibull.saturation_cm2 == 0.0 {
        return vec![0.0; floors.len()];
    }
    let chords = Volume { side: weibull.saturation_cm2.sqrt(), depth: depth_cm }.chords();
    let above = |at: f64| -> f64 {
        chords.iter().map(|(length, area)| area * spectrum.above(at * depth_cm / length)).sum()
    };
    let steps =
        Vec::from_iter(weibull.thresholds().into_iter().map(|(at, share)| (share, above(at))));
    let rate = |&floor: &f64| {
        let most = above(floor);
        steps.iter().map(|(share, rate)| share * rate.min(most)).sum()
    };
    floors.iter().map(rate).collect()
}
