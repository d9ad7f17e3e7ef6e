//! What stands in for the terminal when a command is called as a function, as the Python module does.
//!
//! A command runs on one thread, which holds its caller. Without one, all that is here does nothing.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::design::Design;
use ionsight::{Monitor, Report, ReportOptions, Result};

/// Writes a result in any of its formats.
pub type Rendering = Box<dyn Fn(&ReportOptions) -> Result<String> + Send + Sync>;

pub struct Caller {
    pub monitor: Monitor,
    /// Takes each line that would go to standard error.
    pub tell: Box<dyn Fn(String) + Send>,
    /// The folder of the files in which the caller hands over results that it holds.
    pub scratch: PathBuf,
    /// A design that was read before, which takes the place of the command's files.
    pub design: Option<Arc<Design>>,
    /// The command's result, and what else it would have written to standard output.
    pub result: Option<Rendering>,
    pub printed: Vec<u8>,
}

thread_local! {
    pub static CALLER: RefCell<Option<Caller>> = const { RefCell::new(None) };
}

pub fn with<T>(work: impl FnOnce(&mut Caller) -> T) -> Option<T> {
    CALLER.with_borrow_mut(|caller| caller.as_mut().map(work))
}

pub fn is_present() -> bool {
    with(|_| ()).is_some()
}

pub fn design() -> Option<Arc<Design>> {
    with(|caller| caller.design.clone()).flatten()
}

/// Hands `result` to the caller, and tells whether there is one.
pub fn keep(result: &(impl Report + Clone + Send + Sync + 'static)) -> bool {
    let rendering =
        |result| Box::new(move |options: &ReportOptions| Report::to_report(&result, options));
    with(|caller| caller.result = Some(rendering(result.clone()))).is_some()
}

/// What a report calls the result at `path`.
pub fn name_of(path: &Path) -> &Path {
    with(|caller| path.strip_prefix(&caller.scratch).ok()).flatten().unwrap_or(path)
}
