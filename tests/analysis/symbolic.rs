//! The symbolic method, and when `auto` takes it.

use std::num::NonZeroUsize;

use ionsight::{Analysis, Method, Settings, Strike};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

use crate::analyze;
use crate::circuit::circuits;

const STRIKES: [Strike; 3] = [Strike::OneToZero, Strike::ZeroToOne, Strike::Both];

fn alike(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => {
            (a.as_f64().unwrap() - b.as_f64().unwrap()).abs() <= 1e-12
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| alike(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.keys().eq(b.keys()) && a.iter().all(|(key, a)| alike(a, &b[key]))
        }
        _ => a == b,
    }
}

/// Compares the whole results of the two exact methods.
fn assert_equals_exhaustive(name: &str, text: &str, strike: Strike, node_budget: Option<u64>) {
    let figures = |method, node_budget| {
        let found = analyze(name, text, |settings| {
            (settings.method, settings.strike) = (method, Some(strike));
            settings.node_budget = node_budget;
        });
        assert_eq!(found.method.kind, method);
        let mut figures = serde_json::to_value(found).unwrap();
        (figures["method"], figures["settings"]) = (Value::Null, Value::Null);
        figures
    };
    let (found, expected) =
        (figures(Method::Symbolic, node_budget), figures(Method::Exhaustive, None));
    assert!(alike(&found, &expected), "{found:#}\nis not\n{expected:#}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(5), ..Default::default() })]

    #[test]
    fn symbolic_equals_exhaustive(circuit in circuits(11), mode in 0..3usize) {
        assert_equals_exhaustive("random.blif", &circuit.blif(), STRIKES[mode], None);
    }
}

#[test]
fn held_resets_and_hierarchy_give_the_same_too() {
    for strike in STRIKES {
        assert_equals_exhaustive(
            "counter.v",
            include_str!("../../netlists/counter.v"),
            strike,
            None,
        );
        assert_equals_exhaustive("alu.v", include_str!("../../netlists/alu.v"), strike, None);
    }
}

/// An array multiplier of two words, with names that start with `p`.
fn multiplier(p: &str, bits: usize) -> String {
    let mut text: String = (0..bits).map(|i| format!("INPUT({p}a{i})\nINPUT({p}b{i})\n")).collect();
    let mut columns = vec![Vec::new(); 2 * bits + 1];
    for (i, j) in (0..bits * bits).map(|n| (n / bits, n % bits)) {
        text += &format!("{p}{i}_{j} = AND({p}a{i}, {p}b{j})\n");
        columns[i + j].push(format!("{p}{i}_{j}"));
    }
    for column in 0..2 * bits {
        let mut terms = std::mem::take(&mut columns[column]);
        while terms.len() > 1 {
            let (n, a, b) = (format!("{p}n{}", text.len()), terms.remove(0), terms.remove(0));
            text += &format!("{n}x = XOR({a}, {b})\n{n}g = AND({a}, {b})\n");
            let (mut sum, mut carry) = (format!("{n}x"), format!("{n}g"));
            if let Some(c) = terms.pop() {
                text += &format!("{n}s = XOR({n}x, {c})\n{n}t = AND({n}x, {c})\n");
                text += &format!("{n}c = OR({n}g, {n}t)\n");
                (sum, carry) = (format!("{n}s"), format!("{n}c"));
            }
            terms.push(sum);
            columns[column + 1].push(carry);
        }
        text.extend(terms.iter().map(|bit| format!("OUTPUT({bit})\n")));
    }
    text
}

fn symbolic(text: &str, nodes: u64, threads: usize) -> Result<Analysis, String> {
    let netlist = ionsight::read_str("m.bench", text, &Default::default()).unwrap();
    let mut settings = Settings::default();
    (settings.method, settings.node_budget) = (Method::Symbolic, Some(nodes));
    settings.threads = NonZeroUsize::new(threads);
    ionsight::analyze(&netlist, &settings)
        .map_err(|error| error.spelled(&ionsight::option::as_flags))
}

#[test]
fn a_tight_budget_changes_no_figure() {
    assert_equals_exhaustive("m.bench", &multiplier("m", 5), Strike::OneToZero, Some(12_000));
}

#[test]
fn threads_change_neither_the_figures_nor_whether_the_budget_suffices() {
    let parts = [3, 4, 2, 4, 3].iter().enumerate();
    let text: String = parts.map(|(at, &bits)| multiplier(&format!("m{at}_"), bits)).collect();
    let outcomes = [100, 400, 800, 1_600, 50_000].map(|nodes| {
        let alone = symbolic(&text, nodes, 1);
        assert_eq!(alone, symbolic(&text, nodes, 4));
        alone.is_ok()
    });
    assert!(!outcomes[0] && outcomes[4], "{outcomes:?}");
}

#[test]
fn a_wide_multiplier_is_given_up_with_the_alternative() {
    let text = multiplier("m", 16);
    let message = symbolic(&text, 5_000, 1).unwrap_err();
    assert!(message.contains("5,000 nodes and 1,280,000 steps"), "{message}");
    assert!(message.contains("`--method sampled`"), "{message}");
    for node_budget in [None, Some(5_000)] {
        let method =
            analyze("m.bench", &text, |settings| settings.node_budget = node_budget).method;
        assert_eq!((method.kind, method.tried), (Method::Sampled, vec![Method::Symbolic]));
    }
    assert!(
        analyze("m.bench", &text, |settings| settings.vectors = Some(64)).method.tried.is_empty()
    );
}

#[test]
fn a_diagram_that_is_too_deep_is_not_blamed_on_the_budget() {
    let inputs: Vec<String> = (0..5_100).map(|i| format!("x{i}")).collect();
    let mut text: String = inputs.iter().map(|name| format!("INPUT({name})\n")).collect();
    text += &format!("OUTPUT(y)\ny = AND({})\n", inputs.join(", "));
    let message = symbolic(&text, 60_000, 2).unwrap_err();
    assert!(
        message.contains("2500 sources deep") && !message.contains("--node-budget"),
        "{message}"
    );
    assert!(symbolic(&text, 100, 2).unwrap_err().contains("budget of 100 nodes"));
}

#[test]
fn merged_copies_share_one_variable() {
    let inputs: Vec<String> = (0..48).map(|i| format!("x{i}")).collect();
    let mut text: String = inputs.iter().map(|name| format!("INPUT({name})\n")).collect();
    text += "OUTPUT(y)\np = DFF(y)\nq = DFF(y)\nboth = AND(p, q)\n";
    text += &format!("y = XOR(both, {})\n", inputs.join(", "));
    let found = analyze("copies.bench", &text, |settings| settings.merge_copies = true);
    let both = found.gates.iter().find(|gate| gate.net == "both").unwrap();
    assert_eq!((found.method.kind, both.p_one), (Method::Symbolic, 0.5));
}

#[test]
fn auto_is_exact_where_no_sample_would_see_anything() {
    let gate = |i: i32| format!("INPUT(x{i})\nn{i} = NOR(m{i}, x{i})\nm{i} = NOT(n{})\n", i - 1);
    let text = format!("INPUT(n0)\nOUTPUT(n200)\n{}", (1..=200).map(gate).collect::<String>());
    let found = analyze("chain.bench", &text, |_| ());
    assert_eq!((found.method.kind, &found.method.tried[..]), (Method::Symbolic, &[][..]));
    assert!(found.intervals.is_none());
    for i in 1..=200 {
        let gate = found.gates.iter().find(|gate| gate.net == format!("n{i}")).unwrap();
        let expected = [i + 1, 200 - i, 201].map(|halvings| 0.5f64.powi(halvings));
        assert_eq!([gate.p_one, gate.observability, gate.observed], expected);
    }
}
