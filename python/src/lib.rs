//! `ionsight._native`: the program's commands, as calls from Python.
//!
//! The program is compiled in, so that a keyword is always what its flag is. Like any other user, it
//! has only the library's public API.

#[path = "../../src/bin/ionsight/main.rs"]
#[expect(dead_code, reason = "Python calls what its `main` calls")]
mod program;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use ionsight::{ErrorKind, Mention, Monitor, Progress, ReportFormat, ReportOptions};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use self::program::caller::{CALLER, Caller, Rendering};

pyo3::import_exception!(ionsight, Error);

/// How often a long call looks for signals, and reports its progress.
const TICK: Duration = Duration::from_millis(100);
/// That of a process's main thread.
const STACK_BYTES: usize = 8 << 20;

/// A design that has been read.
#[pyclass(frozen)]
struct Design(Arc<program::design::Design>);

#[pymethods]
impl Design {
    fn check_files(&self) -> PyResult<()> {
        self.0.check_files().map_err(|error| raised(&error))
    }
}

/// A result, which can be written in any of its formats.
#[pyclass(frozen)]
struct Report(Rendering);

#[pymethods]
impl Report {
    fn render(&self, py: Python<'_>, format: &str, worst: usize) -> PyResult<String> {
        let format = format.parse::<ReportFormat>().map_err(|_| {
            let (cause, remedy) =
                (format!("`{format}` is no format"), "give one such as text or html");
            raised(&ionsight::Error::new(ErrorKind::Options, cause, remedy))
        })?;
        let mut options = ReportOptions::from(format);
        options.worst = worst;
        let pool = threads()?;
        py.detach(|| pool.install(|| self.0(&options))).map_err(|error| raised(&error))
    }
}

/// Whether a command's checks passed, its result, what else it printed, and the design that it read.
type Outcome = (bool, Option<Report>, Vec<u8>, Option<Design>);

enum Event {
    Told(String),
    Ended(ionsight::Result<ExitCode>, Caller),
}

/// Spells options as keyword arguments, such as `cut="ring", top="alu"`.
fn as_keywords(mentions: &[Mention]) -> String {
    let keyword = |same: &[Mention]| {
        let name = same[0].option.name().replace('-', "_");
        let name = if matches!(&*name, "def" | "from") { name + "_" } else { name };
        let values = Vec::from_iter(same.iter().filter_map(|it| it.value.as_ref()));
        match values[..] {
            [] => name,
            [value] => format!("{name}={}", serde_json::json!(value)),
            _ => format!("{name}={}", serde_json::json!(values)),
        }
    };
    Vec::from_iter(mentions.chunk_by(|a, b| a.option == b.option).map(keyword)).join(", ")
}

fn raised(error: &ionsight::Error) -> PyErr {
    let text = error.spelled(&as_keywords);
    let text = text.strip_prefix("error: ").unwrap_or(&text).to_owned();
    let kind = format!("{:?}", error.kind());
    let place = error.location();
    let file = place.map(|it| it.file.clone()).or(error.file().map(|it| it.display().to_string()));
    Error::new_err((text, kind, file, place.map(|it| it.line)))
}

/// Threads for one call. Those of rayon's global pool would be missing in a forked process.
fn threads() -> PyResult<rayon::ThreadPool> {
    // A panic has been printed by then, and closes the channel of the call.
    let builder = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).panic_handler(drop);
    builder.build().map_err(|error| PyRuntimeError::new_err(error.to_string()))
}

/// Runs the command line `words` on other threads, while this one looks for signals and calls
/// `tell(line)` and `show(unit, done, planned)`. The command `read` only reads a design.
#[pyfunction]
fn call(
    py: Python<'_>,
    words: Vec<OsString>,
    design: Option<PyRef<'_, Design>>,
    scratch: PathBuf,
    tell: &Bound<'_, PyAny>,
    show: &Bound<'_, PyAny>,
) -> PyResult<Outcome> {
    let ((sender, events), latest) = (mpsc::channel(), Arc::new(Mutex::new(None::<Progress>)));
    let (told, noted) = (sender.clone(), Arc::clone(&latest));
    let monitor = Monitor::new(move |at| *noted.lock().expect("no holder panics") = Some(at));
    let caller = Caller {
        monitor: monitor.clone(),
        tell: Box::new(move |line| _ = told.send(Event::Told(line))),
        scratch,
        design: design.map(|design| Arc::clone(&design.0)),
        result: None,
        printed: Vec::new(),
    };
    threads()?.spawn(move || {
        CALLER.set(Some(caller));
        let code = if words[1] == "read" {
            program::design::read(&words)
        } else {
            program::execute(&words)
        };
        if let Some(caller) = CALLER.take() {
            _ = sender.send(Event::Ended(code, caller));
        }
    });
    let (events, mut interruption) = (Mutex::new(events), None);
    loop {
        let event = py.detach(|| events.lock().expect("no holder panics").recv_timeout(TICK));
        let heard = match event {
            Ok(Event::Ended(code, Caller { result, printed, design, .. })) => {
                let code = interruption.map_or(code.map_err(|error| raised(&error)), Err)?;
                return Ok((
                    code == ExitCode::SUCCESS,
                    result.map(Report),
                    printed,
                    design.map(Design),
                ));
            }
            Err(RecvTimeoutError::Disconnected) => {
                let cause = "ionsight failed inside, as its message on standard error tells";
                return Err(raised(&ionsight::Error::new(
                    ErrorKind::Internal,
                    cause,
                    "please report this bug",
                )));
            }
            _ if interruption.is_some() => Ok(()),
            Ok(Event::Told(line)) => tell.call1((line,)).map(drop),
            Err(RecvTimeoutError::Timeout) => {
                let at = latest.lock().expect("no holder panics").take();
                at.map_or(Ok(()), |at| show.call1((at.unit, at.done, at.planned)).map(drop))
            }
        };
        // The first interruption waits until the command has put its files in order. A second does not.
        if let Err(error) = heard.and_then(|()| py.check_signals()) {
            monitor.cancel();
            if let Some(first) = interruption.replace(error) {
                return Err(first);
            }
        }
    }
}

/// Runs the program, which is installed at `path`, and gives its exit code.
#[pyfunction]
fn main(path: PathBuf, words: Vec<OsString>) -> u8 {
    program::SCRIPT.get_or_init(|| path);
    let code = program::start(&words);
    (0..u8::MAX).find(|&number| ExitCode::from(number) == code).unwrap_or(u8::MAX)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Design, Report, call, main};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
