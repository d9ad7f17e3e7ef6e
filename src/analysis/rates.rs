//! From static cross-sections to ν and upset rates.

use super::result::{Interval, LevelIntervals, Levels, Rates, SettingsUsed};

/// The static totals that rates follow from: one value, or one end of an interval, of each.
#[derive(Clone, Copy, Debug)]
pub struct Statics {
    pub gates: Levels,
    pub registers: f64,
    pub control: f64,
}

impl SettingsUsed {
    /// The share of transients that touch a latching window, or with none the clock edge.
    pub(crate) fn capture(&self) -> f64 {
        self.share_of_cycle(self.pulse_s.value + self.latch_window_s.map_or(0.0, |w| w.value))
    }

    /// The share of transients that cover a whole latching window, if one was given.
    pub(crate) fn certain_capture(&self) -> Option<f64> {
        self.latch_window_s.map(|window| self.share_of_cycle(self.pulse_s.value - window.value))
    }

    fn share_of_cycle(&self, time_s: f64) -> f64 {
        (self.clock_hz.value * time_s).clamp(0.0, 1.0)
    }

    /// Events in the given number of hours, if a flux and an area are known.
    pub(super) fn rates(&self, statics: Statics, hours: f64) -> Option<Rates> {
        let strikes = self.flux_per_cm2_h?.value * self.sensitive_area_cm2?.value * hours;
        let Levels { isolated, exposed, observed } = statics.gates.times(self.capture() * strikes);
        // A flipped register stays flipped, and a glitch on a clock acts at any time.
        let (seu, control) = (statics.registers * strikes, statics.control * strikes);
        let total = observed + seu + control;
        Some(Rates { isolated, exposed, observed, set: observed, seu, control, total })
    }

    pub(super) fn rate_intervals(&self, ends: [Statics; 2], hours: f64) -> Option<Rates<Interval>> {
        let [low, high] = [self.rates(ends[0], hours)?, self.rates(ends[1], hours)?];
        Some(Rates {
            isolated: [low.isolated, high.isolated],
            exposed: [low.exposed, high.exposed],
            observed: [low.observed, high.observed],
            set: [low.set, high.set],
            seu: [low.seu, high.seu],
            control: [low.control, high.control],
            total: [low.total, high.total],
        })
    }
}

impl Levels {
    pub(crate) fn times(self, factor: f64) -> Self {
        Self {
            isolated: self.isolated * factor,
            exposed: self.exposed * factor,
            observed: self.observed * factor,
        }
    }
}

impl LevelIntervals {
    pub(crate) fn times(self, factor: f64) -> Self {
        let scale = |interval: Interval| interval.map(|end| end * factor);
        Self { exposed: scale(self.exposed), observed: scale(self.observed) }
    }
}
