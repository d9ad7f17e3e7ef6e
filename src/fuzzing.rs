//! What the targets in `fuzz/` call. Any input may be refused; none may panic or run away.

use std::hint::black_box;
use std::io;

use crate::synth::Specification;
use crate::{Method, Netlist, ReadOptions, Result, Settings, read, report};

/// Reads `bytes` as the file `file_name`, and goes on as far as a user's run would.
pub fn netlist(file_name: &str, bytes: &[u8]) {
    finish(read::from_bytes(file_name, bytes, &ReadOptions::default()));
}

/// Reads `text` as the value of `synth --expr`, and analyzes the function as it was given.
pub fn expression(text: &str) {
    finish(Specification::from_expression(text).map(|function| function.reference().clone()));
}

fn finish(netlist: Result<Netlist>) {
    let settings = Settings { method: Method::Sampled, vectors: Some(64), ..Settings::default() };
    match netlist.and_then(|netlist| crate::analyze(&netlist, &settings)) {
        Ok(analysis) => {
            let totals = &analysis.totals;
            assert!(0.0 <= totals.observed && totals.observed <= totals.exposed + 1e-6);
            report::analysis_text(&mut io::sink(), &analysis, 2).expect("a sink takes any text");
        }
        // Showing an error slices the source text, which has faults of its own to make.
        Err(error) => drop(black_box(error.to_string())),
    }
}
