//! Lets a caller watch a long call, and stop it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::error::{Error, ErrorKind, Result};

/// How far a call has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is counted, such as `vectors`.
    pub unit: &'static str,
    /// How many are done.
    pub done: u64,
    /// How many are planned so far. This may grow.
    pub planned: u64,
    /// How many of those done were taken from the checkpoint of an earlier run.
    pub resumed: u64,
}

/// Hears of a call's progress, and can cancel it. Clones of a monitor act as one.
///
/// ```
/// use ionsight::{ErrorKind, Monitor, Settings};
///
/// let netlist = ionsight::read(&["netlists/alu.v"], &Default::default())?;
/// let mut settings = Settings::default();
/// settings.monitor = Monitor::new(|at| println!("{} of {} {}", at.done, at.planned, at.unit));
/// ionsight::analyze(&netlist, &settings)?;
///
/// // Any thread may do this while the call runs.
/// settings.monitor.cancel();
/// let error = ionsight::analyze(&netlist, &settings).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Cancelled);
/// # Ok::<(), ionsight::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Monitor {
    listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    cancelled: Arc<AtomicBool>,
}

impl Monitor {
    /// A monitor that calls `listener`, from any thread, as the work goes on.
    pub fn new(listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), cancelled: Arc::default() }
    }

    /// Makes every call that has this monitor end soon, with [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// The monitor of an inner step, which is cancelled with this one and reports nothing.
    pub(crate) fn quiet(&self) -> Self {
        Self { listener: None, cancelled: Arc::clone(&self.cancelled) }
    }

    pub(crate) fn report(&self, unit: &'static str, done: u64, planned: u64) {
        self.tell(Progress { unit, done, planned, resumed: 0 });
    }

    pub(crate) fn tell(&self, progress: Progress) {
        if let Some(listener) = &self.listener {
            listener(progress);
        }
    }

    /// Fails if the call was cancelled. Work that was cut short must pass this before it is used.
    pub(crate) fn check(&self) -> Result<()> {
        if !self.is_cancelled() {
            return Ok(());
        }
        Err(Error::new(ErrorKind::Cancelled, "the work was cancelled", "start it again"))
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}
