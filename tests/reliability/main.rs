//! The system models: against published values, simulations of their processes, and as commands.

mod commands;
#[path = "../common/mod.rs"]
mod common;
mod files;
mod fuzzy;
mod library;
mod properties;
mod reference;
mod simulation;

use common::{assert_near, number};
use ionsight::reliability::{Access, MatchingMemory, PermanentRates, Tmr, TmrNode, mission};
use serde_json::Value;

/// Checks `value` to the digits that `shown` has.
#[track_caller]
fn assert_digits(value: f64, shown: &str) {
    let mantissa = shown.split('e').next().unwrap().replace('.', "");
    let places = mantissa.trim_start_matches('0').len() - 1;
    assert_eq!(
        format!("{value:.places$e}"),
        format!("{:.places$e}", shown.parse::<f64>().unwrap())
    );
}

fn one_node(rate: f64, recovery: Option<f64>) -> Tmr {
    Tmr::new(vec![TmrNode::new("node", rate)], recovery)
}

fn array(rows: u64, cell: f64, column: f64, fatal: f64) -> MatchingMemory {
    let mut rates = PermanentRates::default();
    (rates.cell_per_h, rates.column_per_h, rates.row_per_h) = (cell, Some(column), Some(fatal));
    MatchingMemory::new(rows, rates).unwrap()
}

fn reliability(array: &MatchingMemory, time: f64, access: Access) -> f64 {
    mission(&[array.mean_rate_per_h(time, access).unwrap()], time).unwrap().reliability
}

/// The arguments of `ionsight model` and then these words.
fn model(words: &str) -> Vec<&str> {
    ["model"].into_iter().chain(words.split_whitespace()).collect()
}

fn report(words: &str) -> Value {
    common::json(&model(words))
}

#[track_caller]
fn assert_refused(words: &str, cause: &str) {
    let error = common::refusal(&model(words));
    assert!(error.contains(cause), "{words}: {error}");
}
