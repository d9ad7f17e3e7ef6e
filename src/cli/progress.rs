//! A progress bar that appears only on a terminal, and only once a run has proved long.

use std::sync::{Arc, Once};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::Monitor;

/// Does `work` with a monitor that draws the bar, and clears the bar before it returns.
pub fn with_bar<T>(work: impl FnOnce(Monitor) -> T) -> T {
    let bar = Arc::new(Bar::new(""));
    let drawn = Arc::clone(&bar);
    let result = work(Monitor::new(move |at| drawn.count(at.unit, at.done, at.planned)));
    bar.bar.finish_and_clear();
    result
}

/// How long a run must last before the bar is shown.
const PATIENCE: Duration = Duration::from_millis(700);

pub struct Bar {
    bar: ProgressBar,
    started: Instant,
    revealed: Once,
}

impl Bar {
    /// A bar that counts things called `units`.
    pub fn new(units: &'static str) -> Self {
        let template = "{wide_bar} {human_pos} of {human_len} {msg}, {eta} left";
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = ProgressBar::hidden().with_style(style).with_message(units);
        Self { bar, started: Instant::now(), revealed: Once::new() }
    }

    /// As `update`, in a run whose stages count different `units`.
    pub fn count(&self, units: &'static str, done: u64, planned: u64) {
        if self.bar.message() != units {
            self.bar.set_message(units);
            self.bar.reset_eta();
        }
        self.update(done, planned);
    }

    pub fn update(&self, done: u64, planned: u64) {
        if self.started.elapsed() < PATIENCE {
            return;
        }
        self.bar.update(|state| {
            state.set_len(planned);
            state.set_pos(done);
        });
        self.revealed.call_once(|| {
            self.bar.reset_eta();
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            self.bar.tick();
        });
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
