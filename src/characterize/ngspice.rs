//! Runs ngspice, and reads its waveforms and its complaints.
//!
//! One process serves many runs, since loading a foundry's models takes far longer than a run does.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::{Error, ErrorKind, Monitor, Result};

/// What it echoes once it has done all that it was told.
const DONE: &str = "ionsight-done";
/// A run or a load that takes longer is stuck.
const PATIENCE: Duration = Duration::from_secs(900);
/// The lines of its complaints that an error shows.
const SHOWN: usize = 6;

/// A folder with the user's cells and models.
pub struct Ngspice(TempDir);

pub struct Process<'a> {
    child: Child,
    lines: Receiver<String>,
    folder: TempDir,
    monitor: &'a Monitor,
}

/// The voltages of some nodes over time, in seconds.
pub struct Waves {
    pub times: Vec<f64>,
    pub nodes: Vec<Vec<f64>>,
}

fn command() -> Command {
    let mut command = Command::new("ngspice");
    command.env("OMP_NUM_THREADS", "1").env("LC_ALL", "C").env_remove("DISPLAY");
    command
}

fn unstarted(error: io::Error) -> Error {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "there is no `ngspice` on the PATH".to_owned(),
        _ => format!("cannot start `ngspice`: {error}"),
    };
    Error::new(
        ErrorKind::External,
        cause,
        "install it, as with `apt install ngspice` or `conda install ngspice`",
    )
}

impl Ngspice {
    pub fn new(models: &str) -> Result<Self> {
        command().arg("--version").stdin(Stdio::null()).output().map_err(unstarted)?;
        let folder = tempfile::tempdir().map_err(Error::scratch)?;
        std::fs::write(folder.path().join("models.cir"), models).map_err(Error::scratch)?;
        Ok(Self(folder))
    }

    /// Loads `circuit` with the models.
    pub fn start<'a>(&self, circuit: &str, monitor: &'a Monitor) -> Result<Process<'a>> {
        let folder = tempfile::tempdir_in(self.0.path()).map_err(Error::scratch)?;
        let deck = format!("ionsight\n.include ../models.cir\n{circuit}.end\n");
        std::fs::write(folder.path().join("deck.cir"), deck).map_err(Error::scratch)?;
        let (reader, writer) = io::pipe().map_err(unstarted)?;
        let mut command = command();
        command.args(["--pipe", "--no-spiceinit"]).current_dir(folder.path()).stdin(Stdio::piped());
        let child = command
            .stdout(writer.try_clone().map_err(unstarted)?)
            .stderr(writer)
            .spawn()
            .map_err(unstarted)?;
        drop(command);
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            let mut lines = BufReader::new(reader).split(b'\n').map_while(io::Result::ok);
            lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).trim().to_owned()))
        });
        let mut process = Process { child, lines, folder, monitor };
        // Foundries write their models for HSPICE.
        process.tell("set num_threads=1\nset ngbehavior=hsa\nset ng_nomodcheck\nset wr_singlescale\nset noaskquit")?;
        let said = process.tell("source deck.cir")?;
        match said.iter().any(|line| line.to_lowercase().starts_with("error")) {
            true => Err(complaint(
                "ngspice refuses the files",
                &said,
                "check that they have every model that the cells use",
            )),
            false => Ok(process),
        }
    }
}

fn complaint(what: &str, said: &[String], remedy: &str) -> Error {
    let is_telling = |line: &String| {
        let line = line.to_lowercase();
        ["error", "too small", "singular", "fail", "find", "unknown", "undefined"]
            .iter()
            .any(|word| line.contains(word))
    };
    let first = said.iter().position(is_telling).unwrap_or(said.len().saturating_sub(SHOWN));
    let lines = said[first..].iter().filter(|line| !line.is_empty()).take(SHOWN);
    let shown: String =
        lines.map(|line| format!("\n  {}", line.chars().take(200).collect::<String>())).collect();
    Error::new(ErrorKind::External, format!("{what}:{shown}"), remedy)
}

impl Process<'_> {
    /// Runs `commands`, and gives what it says.
    fn tell(&mut self, commands: &str) -> Result<Vec<String>> {
        // If it has stopped, its last words tell why.
        _ = self.child.stdin.as_mut().map(|input| writeln!(input, "{commands}\necho {DONE}"));
        let (mut said, start) = (Vec::new(), Instant::now());
        loop {
            self.monitor.check()?;
            match self.lines.recv_timeout(Duration::from_millis(200)) {
                Ok(line) if line.ends_with(DONE) && !line.contains("echo") => return Ok(said),
                Ok(line) => said.extend((said.len() < 10_000).then_some(line)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(complaint(
                        "ngspice stopped",
                        &said,
                        "check that it can load these files by itself",
                    ));
                }
            }
            if start.elapsed() > PATIENCE {
                return Err(complaint(
                    "ngspice does not come to an end",
                    &said,
                    "check the models and the supply",
                ));
            }
        }
    }

    /// Simulates up to `stop`, after the commands in `changes`.
    pub fn run(
        &mut self,
        changes: &str,
        [step, stop]: [f64; 2],
        probes: &[String],
    ) -> Result<Waves> {
        let (path, voltages) =
            (self.folder.path().join("waves.txt"), probes.iter().map(|node| format!(" v({node})")));
        _ = std::fs::remove_file(&path);
        let voltages: String = voltages.collect();
        let said = self.tell(&format!(
            "{changes}tran {step:e} {stop:e} 0 {step:e}\nwrdata waves.txt{voltages}\ndestroy all"
        ))?;
        let text = std::fs::read_to_string(path).unwrap_or_default();
        let numbers = Vec::from_iter(
            text.split_whitespace()
                .map_while(|word| word.parse::<f64>().ok().filter(|it| it.is_finite())),
        );
        let column =
            |at: usize| numbers.chunks_exact(1 + probes.len()).map(|row| row[at]).collect();
        let waves = Waves { times: column(0), nodes: (1..=probes.len()).map(column).collect() };
        if waves.times.last().is_none_or(|&end| end < 0.999 * stop) {
            let remedy = "check its subcircuit and the supply; a file of `.option` lines may help it to converge";
            return Err(complaint("a run of ngspice does not converge", &said, remedy));
        }
        Ok(waves)
    }
}

impl Drop for Process<'_> {
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
