//! Timing derating: the probability that a transient which reaches a register is latched.
//!
//! A pulse of width t0 that arrives at a random time overlaps a latching window w with probability
//! f·(t0 + w). ν is a static cross-section times this factor. No other file computes it.

use crate::analysis::result::SettingsUsed;

/// When the registers latch.
#[derive(Clone, Copy)]
pub struct Latching {
    clock_hz: f64,
    /// Setup plus hold time, or 0 if none was given.
    window_s: f64,
}

impl Latching {
    pub fn of(settings: &SettingsUsed) -> Self {
        let window_s = settings.latch_window_s.map_or(0.0, |window| window.value);
        Self { clock_hz: settings.clock_hz.value, window_s }
    }

    /// The same registers at another clock frequency.
    pub fn at(self, clock_hz: f64) -> Self {
        Self { clock_hz, ..self }
    }

    /// Latches only a pulse that covers the whole window. This gives the lower bound of ν.
    pub fn strict(self) -> Self {
        Self { window_s: -self.window_s, ..self }
    }

    /// The probability that a pulse of this width is latched.
    pub fn derating(self, pulse_s: f64) -> f64 {
        (self.clock_hz * (pulse_s + self.window_s)).clamp(0.0, 1.0)
    }
}

impl SettingsUsed {
    /// The factor from a static cross-section to ν, for gates without a pulse width of their own.
    pub(crate) fn timing_derating(&self) -> f64 {
        Latching::of(self).derating(self.pulse_s.value)
    }

    /// The factor to the lower bound of ν, if a latching window was given.
    pub(crate) fn strict_timing_derating(&self) -> Option<f64> {
        self.latch_window_s.map(|_| Latching::of(self).strict().derating(self.pulse_s.value))
    }
}
