//! Yosys's JSON.

use serde_json::{Value, json};

use crate::files::read_files;
use crate::{Report, refusal, report};

fn port(direction: &str, bits: Value) -> Value {
    json!({"direction": direction, "bits": bits})
}

fn cell(kind: &str, connections: Value) -> Value {
    json!({"type": kind, "connections": connections})
}

/// A module with the inputs `a[0]` and `a[1]`, numbered 2 and 3, and the output `y`, numbered 4.
fn module(cells: Value) -> Value {
    let ports = json!({"a": port("input", json!([2, 3])), "y": port("output", json!([4]))});
    json!({"ports": ports, "cells": cells})
}

fn gate(kind: &str) -> Value {
    module(json!({"g": cell(kind, json!({"A": [2], "B": [3], "Y": [4]}))}))
}

/// The text of a file, all on line 1.
fn file(modules: Value) -> String {
    json!({"creator": "a test", "modules": modules}).to_string()
}

#[test]
fn ports_keep_their_indices_and_constants() {
    let ports = json!({
        "a": port("input", json!([2])),
        "down": {"direction": "output", "offset": -1, "bits": ["1", 2, "0"]},
        "one": {"direction": "output", "offset": 7, "bits": ["x"]},
        "up": {"direction": "output", "offset": 4, "upto": 1, "bits": ["1", "0"]},
    });
    let report = report("m.json", &file(json!({"m": {"ports": ports}})), "");
    let names = ["down[1]", "down[0]", "down[-1]", "one[7]", "up[4]", "up[5]"];
    assert_eq!(report.column("outputs", "name"), names);
    assert_eq!(report.outputs(), [0.0, 0.5, 1.0, 0.0, 0.0, 1.0]);
    report.assert_one("warnings", "`x` or `z` is read as 0");
}

#[test]
fn a_users_name_beats_a_hidden_one_and_flags_take_either() {
    let mut top = module(json!({
        "g": cell("$_NAND_", json!({"A": [2], "B": ["1"], "Y": [5]})),
        "h": cell("\\$_OR_", json!({"A": [5], "B": [3], "Y": [4]})),
    }));
    top["netnames"] = json!({
        "$abc$1\\t": {"hide_name": 1, "bits": [5]},
        "\\1st": {"hide_name": 0, "offset": 2, "upto": 1, "bits": [5, "x"]},
    });
    let text = file(json!({"m": top}));
    assert_eq!(report("m", &text, "").gates(), ["1st[3]:$_NAND_", "y:$_OR_"]);
    assert_eq!(report("m", &text, "--cut $abc$1\\t").gate("1st[3]", "observability"), 1.0);
}

#[test]
fn a_table_has_its_first_input_lowest() {
    for (table, expected) in [(json!("0010"), 0.5), (json!(2), 0.5), (json!("0100"), 0.0)] {
        let mut lut = cell("$lut", json!({"A": [2, "0"], "Y": [4]}));
        lut["parameters"] = json!({"LUT": table, "WIDTH": 2});
        let report = report("m.json", &file(json!({"m": module(json!({"g": lut}))})), "");
        assert_eq!((report.gates(), report.outputs()), (vec!["y:LUT2".into()], vec![expected]));
    }
}

#[test]
fn attributes_choose_the_top_and_the_black_boxes() {
    let user = module(json!({
        "u": cell("part", json!({"$1": [2, 3], "$2": [5]})),
        "b": cell("$_BUF_", json!({"A": [5], "Y": [4]})),
    }));
    let mut modules = json!({"part": gate("$_AND_"), "spare": gate("$add"), "user": user});
    modules["user"]["attributes"] = json!({"top": "00000001"});
    modules["part"]["attributes"] = json!({"top": "00000000", "blackbox": 0});
    assert_eq!(report("m.json", &file(modules.clone()), "").outputs(), [0.25]);
    assert_eq!(report("m.json", &file(modules.clone()), "--top part").outputs(), [0.25]);
    modules["part"]["attributes"] = json!({"blackbox": 1});
    let report = report("m.json", &file(modules), "");
    assert_eq!(report.outputs(), [0.5]);
    report.assert_one("notes", "part (1)");
}

#[test]
fn cells_may_be_defined_in_another_file() {
    let top = file(json!({"m": module(json!({"u": cell("c", json!({"p": [2, "0"], "q": [4]}))}))}));
    refusal("m.json", &top, "", 1, "1 unknown cell: c (1)");
    let part = b"module c(input [1:0] p, output q); assign q = p[0] & ~p[1]; endmodule";
    let netlist = read_files(&[("m.json", top.as_bytes()), ("c.v", part)]).unwrap();
    assert_eq!(Report::of(&netlist).outputs(), [0.5]);
}

#[test]
fn init_reaches_the_registers() {
    let stage = |d: u32, q: u32| cell("$_DFF_P_", json!({"C": [2], "D": [d], "Q": [q]}));
    let mut top = module(json!({"p": stage(3, 5), "q": stage(5, 6), "r": stage(6, 4)}));
    top["netnames"] = json!({"s": {"bits": [5, 6, 4], "attributes": {"init": "x01"}}});
    let text = file(json!({"m": top}));
    assert_eq!(crate::start_values("m.json", &text), ["s[0]=1", "s[1]=0", "y=2"]);
}

#[test]
fn comments_and_fields_of_no_interest_are_skipped() {
    let text = file(json!({"m/*": gate("$_AND_")}));
    let text = text.replacen('{', "{\"models\": {\"a\": [ /* \"é[\n */ [0] ]},", 1);
    assert_eq!(report("m.json", &text, "").outputs(), [0.25]);
}

#[test]
fn word_level_cells_and_unapplied_parameters_are_refused() {
    let mut top = gate("$add");
    top["cells"]["h"] = cell("$dff", json!({}));
    let error = refusal("m.json", &file(json!({"m": top})), "", 1, "$add (1), $dff (1)");
    assert!(error.remedy().contains("`yosys -f json m.json -p synth -o gates.json`"));

    let mut instance = cell("part", json!({"a": [2, 3], "y": [4]}));
    instance["parameters"] = json!({"W": "11"});
    let mut modules = json!({"m": module(json!({"u": instance})), "part": gate("$_AND_")});
    refusal("m.json", &file(modules.clone()), "", 1, "parameter `W`");
    modules["part"]["parameter_default_values"] = json!({"W": "11"});
    assert_eq!(report("m.json", &file(modules), "").outputs(), [0.25]);
}

#[test]
fn other_json_is_told_from_a_netlist() {
    let cases = [
        (include_str!("../stored/analysis-1.json"), "a result of ionsight"),
        (r#"{"name": "package"}"#, "not a Yosys netlist"),
        (r#"{"modules": ["a"]}"#, "not a Yosys netlist"),
        ("[1, 2]", "not a Yosys netlist"),
        (r#"{"modules": {}}"#, "holds no module"),
    ];
    for (text, words) in cases {
        refusal("m.json", text, "", 0, words);
    }
}

#[test]
fn faults_have_a_line_and_a_column() {
    let cases = [
        (r#""é": {"ports" {}}}}"#, 15, "invalid JSON: expected `:`"),
        (r#""m": {"cells": {}}}}"#, 18, "missing field `ports`"),
        (r#""m": {"ports": {"a": {"bits": [-1]}}}}}"#, 33, "the number of a net"),
        (r#""m": {"ports": {"a": {"bits": [2]}}}}}"#, 17, "no `direction`"),
        (r#""m": {"ports": {"#, 16, "truncated"),
    ];
    for (line, column, words) in cases {
        let error = refusal("m.json", &format!("{{\"modules\": {{\n{line}\n"), "", 2, words);
        assert_eq!(error.location().unwrap().column, column, "{error}");
    }
}

#[test]
fn a_choice_of_z_is_a_tri_state_driver() {
    let cells = json!({
        "t": cell("$_MUX_", json!({"A": ["z"], "B": [2], "S": [3], "Y": [5]})),
        "b": cell("$_BUF_", json!({"A": [5], "Y": [4]})),
    });
    // It drives 1 in one state of four, and floats to a coin in two.
    assert_eq!(report("m.json", &file(json!({"m": module(cells)})), "").outputs(), [0.5]);
}
