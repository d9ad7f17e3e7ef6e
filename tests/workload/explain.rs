use serde_json::{Value, json};

use crate::common::{run, succeed};
use crate::{NESTED, SMALL, json};

/// Explains `net` in a netlist of this text, which is Verilog or `.bench`.
fn explain(text: &str, net: &str, flags: &[&str]) -> Value {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    json(&[&["explain", net, file.path().to_str().unwrap()], flags].concat())
}

#[test]
fn a_gate_has_its_endpoints_its_masks_and_a_witness() {
    // t = a | q is 1 in three states of four. It passes while b is 1, to y and on to q.
    let found = explain(SMALL, "t", &[]);
    let endpoints = json!([
        {"name": "y", "kind": "output", "share": 0.375},
        {"name": "q", "kind": "register", "share": 0.375},
    ]);
    assert_eq!(found["endpoints"], endpoints);
    let masking = json!([{
        "net": "y", "share": 0.375, "cancelled": {"share": 0.0},
        "side_inputs": [{"net": "b", "value": 0, "share": 0.375}],
    }]);
    assert_eq!(found["masking"], masking);
    assert_eq!((&found["of"], &found["gate"]["observed"]), (&json!(3), &json!(0.375)));
    let witness = &found["witness"];
    assert_eq!((&found["verdict"], &witness["inputs"][0]["b"]), (&json!("failure"), &json!("1")));
    assert!(witness["inputs"][0]["a"] == "1" || witness["state"]["q"] == 1);
    assert_eq!(witness["wrong"], json!([{"name": "y", "kind": "output", "expected": 1}]));
    assert_eq!(explain(SMALL, "d", &[])["verdict"], "latent");
    assert_eq!(explain(SMALL, "r", &[])["register"]["observability"], 0.25);
}

#[test]
fn what_is_observed_and_what_is_masked_add_up_to_what_is_exposed() {
    let files = ["netlists/alu.v", "--strike", "0to1"];
    let analysis = json(&[&["analyze"], &files[..]].concat());
    for (index, gate) in analysis["gates"].as_array().unwrap().iter().enumerate().step_by(4) {
        let found = json(&[&["explain", gate["net"].as_str().unwrap()], &files[..]].concat());
        assert_eq!((&found["rank"], &found["gate"]), (&json!(index + 1), gate));
        assert_eq!(found["study"]["kind"], "exhaustive");
        let [observed, masked] = [&gate["observed"], &found["masked"]["share"]].map(Value::as_f64);
        assert_eq!(observed.unwrap() + masked.unwrap(), gate["exposed"], "{gate}");
    }
}

#[test]
fn a_flip_that_is_never_seen_is_proved_harmless_or_found_by_a_solver() {
    let inputs: Vec<String> = (0..40).map(|input| format!("i{input}")).collect();
    let header: String = inputs.iter().map(|input| format!("INPUT({input})\n")).collect();
    let gates = format!("rare = NOT(a)\ny = AND(rare, {})\n", inputs.join(", "));
    let text = format!(
        "{header}INPUT(a)\nOUTPUT(y)\nOUTPUT(z)\n{gates}twice = BUFF(a)\nother = NOT(twice)\nz = XOR(twice, other)\n"
    );
    let sampled = ["--method", "sampled", "--vectors", "4096"];
    let cancelled = explain(&text, "twice", &sampled);
    assert_eq!((&cancelled["verdict"], &cancelled["witness"]), (&json!("never"), &Value::Null));
    assert_eq!(cancelled["masking"][0]["cancelled"]["share"], cancelled["masked"]["share"]);
    let rare = explain(&text, "rare", &sampled);
    assert_eq!(rare["verdict"], "possible");
    assert!(inputs.iter().all(|input| rare["witness"]["inputs"][0][input] == "1"));
    let held = explain(&text, "rare", &[&sampled[..], &["--hold", "i7=0"]].concat());
    assert_eq!(held["verdict"], "never");
}

#[test]
fn a_name_that_cannot_be_struck_is_refused() {
    for (net, message) in [
        ("enable", "nothing can strike it"),
        ("cary[2]", "did you mean `carry[2]`?"),
        ("next", "name one: next[0], "),
    ] {
        let (code, _, stderr) = run(&["explain", net, "netlists/counter.v"]);
        assert!(code == 2 && stderr.contains(message), "{stderr}");
    }
}

#[test]
fn the_report_takes_the_net_before_or_after_the_file() {
    let text = succeed(&["explain", "carry[2]", "netlists/counter.v"]);
    assert_eq!(text, succeed(&["explain", "netlists/counter.v", "carry[2]"]));
    for line in ["carry[2]: AND2 gate in counter", "carry[2] flips from 1 to 0", "next state"] {
        assert!(text.contains(line), "{text}");
    }
}

#[test]
fn over_cycles_the_witness_runs_on_to_an_output() {
    let found = explain(SMALL, "d", &["--cycles", "3"]);
    assert_eq!(
        (&found["verdict"], &found["study"]["kind"]),
        (&json!("failure"), &json!("exhaustive"))
    );
    assert_eq!(found["witness"]["inputs"][1], json!({"a": "0", "b": "1"}));
    // There is one output, so the plain simulator's share is that of the fast engine.
    assert_eq!(
        found["failures"],
        json!([{"name": "y", "kind": "output", "share": found["gate"]["failure"]}])
    );
}

#[test]
fn a_net_is_found_and_forced_under_its_aliases() {
    let folder = tempfile::tempdir().unwrap();
    let [design, bench] = ["n.v", "b.v"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&design, NESTED).unwrap();
    for (name, net) in [("u1/o", "count[0]"), ("u1.r", "count[0]"), ("both", "y")] {
        assert_eq!(json(&["explain", name, &design, "--testbench", &bench])["net"], net);
    }
    assert!(std::fs::read_to_string(&bench).unwrap().contains("force hit.both = 1'b0;"));
    let (code, _, stderr) = run(&["explain", "z", &design, "--cut", "z", "--testbench", &bench]);
    assert!(code == 2 && stderr.contains("only where the design is cut"), "{stderr}");
}
