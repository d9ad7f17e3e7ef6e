//! A progress bar that appears only on a terminal, and only once a run has proved long.

use std::sync::Once;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use ionsight::Monitor;
use ionsight::units::grouped;

/// How long a run must last before the bar is shown.
const DELAY: Duration = Duration::from_millis(700);

/// Does `work` with a monitor that draws the bar, and clears the bar before it returns.
pub fn with_bar<T>(work: impl FnOnce(Monitor) -> T) -> T {
    if let Some(monitor) = super::caller::with(|caller| caller.monitor.clone()) {
        return work(monitor);
    }
    let template = "{wide_bar} {human_pos} of {human_len} {msg}, {eta} left";
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    let bar = ProgressBar::hidden().with_style(style);
    let (drawn, started, revealed) = (bar.clone(), Instant::now(), Once::new());
    let noted = Once::new();
    let result = work(Monitor::new(move |at| {
        if at.resumed > 0 {
            let [done, all] = [at.resumed, at.planned].map(grouped);
            let unit = at.unit;
            noted.call_once(|| {
                super::tell(format_args!(
                    "note: resuming from a checkpoint, with {done} of {all} {unit} done"
                ))
            });
        }
        if started.elapsed() < DELAY {
            return;
        }
        // The stages of one run may count different things.
        if drawn.message() != at.unit {
            drawn.set_message(at.unit);
            drawn.reset_eta();
        }
        drawn.update(|state| {
            state.set_len(at.planned);
            state.set_pos(at.done);
        });
        revealed.call_once(|| {
            drawn.reset_eta();
            drawn.set_draw_target(ProgressDrawTarget::stderr());
            drawn.tick();
        });
    }));
    bar.finish_and_clear();
    result
}
