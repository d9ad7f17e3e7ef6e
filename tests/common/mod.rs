//! Runs the real binary, from the root of the project.

use std::process::{Command, Output};

pub fn ionsight() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ionsight"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

/// The exit code, standard output and standard error of a run.
pub fn run(arguments: &[&str]) -> (i32, String, String) {
    let Output { status, stdout, stderr } = ionsight().args(arguments).output().unwrap();
    let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (status.code().expect("no signal ends the run"), stdout, stderr)
}

/// The standard output of a run that must succeed.
pub fn succeed(arguments: &[&str]) -> String {
    let (code, stdout, stderr) = run(arguments);
    assert_eq!(code, 0, "{stderr}");
    stdout
}
