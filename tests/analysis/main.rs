//! The figures of `analyze`, against a naive engine and against values worked by hand.

mod circuit;
#[path = "../common/mod.rs"]
mod common;
mod exact;
mod layers;
mod monitor;
mod naive;
mod running;
mod sampled;
mod symbolic;

use ionsight::{Analysis, Settings};

fn analyze(name: &str, text: &str, change: impl FnOnce(&mut Settings)) -> Analysis {
    let netlist =
        ionsight::read_str(name, text, &Default::default()).unwrap_or_else(|e| panic!("{e}"));
    let mut settings = Settings::default();
    change(&mut settings);
    ionsight::analyze(&netlist, &settings).unwrap()
}
