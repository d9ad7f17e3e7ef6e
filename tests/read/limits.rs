//! Small files that stand for huge designs. `.ci/check_limits.py` has the large ones.

use serde_json::json;

use crate::{options, refusal};

const PORTS: &str = "module m(input a, output y);";

#[track_caller]
fn assert_over(name: &str, text: &str, limit: &str) {
    let error = ionsight::read_str(name, text, &options("")).expect_err(name);
    assert!(error.cause().contains(limit), "{error}");
    assert!(error.to_string().len() < 2000);
}

#[test]
fn a_billion_bits() {
    for statement in ["wire [999999999:0] w;", "assign y = ^{1000000000{a}};"] {
        assert_over("m.v", &format!("{PORTS} {statement} endmodule"), "bus width");
    }
    assert_over("m.pla", ".i 1000000000\n.o 1\n.e\n", "bus width");
    let bits = "2,".repeat(1 << 20);
    let text = format!(r#"{{"modules": {{"m": {{"ports": {{"a": {{"bits": [{bits}2]}}}}}}}}}}"#);
    assert_over("m.json", &text, "bus width");
}

#[test]
fn an_aiger_header_is_not_believed() {
    for kind in ["aag", "aig"] {
        for place in 0..9 {
            let mut counts = ["0"; 9];
            counts[place] = ["3000000000", "99999999999999999999999"][place % 2];
            assert_over("m.aig", &format!("{kind} {}\n", counts.join(" ")), "limit");
        }
        refusal("m.aig", &format!("{kind} 50000000 0 50000000 0 0\n"), "", 1, "truncated");
    }
}

fn doubling_verilog(times: usize, name: &str) -> String {
    let level = |n| {
        format!(
            "module m{}(input a, output y); m{n} {name}1(a, t), {name}2(t, y); endmodule\n",
            n + 1
        )
    };
    (0..times).map(level).collect::<String>()
        + "module m0(input a, output y); not (y, a); endmodule"
}

#[test]
fn a_hierarchy_that_doubles_forty_times() {
    assert_over("m.v", &doubling_verilog(40, "u"), "flattened");
    let model = |n| format!(".model m{n}\n.subckt m{0}\n.subckt m{0}\n.end\n", n + 1);
    assert_over("m.blif", &(0..40).map(model).collect::<String>(), "flattened");
    let module = |n| {
        let cell = json!({"type": format!("m{}", n + 1), "connections": {}});
        (format!("m{n}"), json!({"ports": {}, "cells": {"u": cell, "v": cell}}))
    };
    let modules: serde_json::Map<_, _> = (0..40).map(module).collect();
    assert_over("m.json", &json!({"modules": modules}).to_string(), "flattened");
}

#[test]
fn few_gates_with_endless_names() {
    assert_over("m.v", &doubling_verilog(18, &"u".repeat(20_000)), "flattened names");
}

#[test]
fn nested_brackets() {
    let nested = |open: &str, core: &str, close: &str| {
        [&open.repeat(100_000), core, &close.repeat(100_000)].concat()
    };
    for value in [nested("(", "a", ")"), nested("{", "a", "}")] {
        assert_over("m.v", &format!("{PORTS} assign y = {value}; endmodule"), "limit of 256");
    }
    assert_over("m.json", &nested("[", "", "]"), "limit of 256");
    assert_over("m.json", &nested("{\"a\":", "0", "}"), "limit of 256");
}
