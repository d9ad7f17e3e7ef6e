//! `ionsight verify`, run as a user runs it.

mod common;

use std::fs;

use common::{run, succeed};
use serde_json::{Value, json};

/// Compares two files, each given by its name and text.
fn verify(files: [(&str, &str); 2], flags: &[&str]) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    let prefix = format!("{}/", folder.path().display());
    let [a, b] = files.map(|(name, text)| {
        fs::write(folder.path().join(name), text).unwrap();
        format!("{prefix}{name}")
    });
    let (code, stdout, stderr) = run(&[&["verify", &a, &b], flags].concat());
    (code, stdout.replace(&prefix, ""), stderr.replace(&prefix, ""))
}

const AND: (&str, &str) = ("and.bench", "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n");
const FIRST: (&str, &str) = ("first.bench", "INPUT(b)\nINPUT(a)\nOUTPUT(y)\ny = BUFF(a)\n");

#[test]
fn a_design_equals_itself() {
    let report = succeed(&["verify", "netlists/counter.v", "netlists/counter.v"]);
    assert!(report.starts_with("Equivalence proved"));
    assert!(report.ends_with("Matched by name: 3 inputs, 5 outputs, 4 registers\n"));
}

#[test]
fn a_difference_comes_with_its_counterexample() {
    let (code, text, _) = verify([AND, FIRST], &[]);
    assert_eq!(code, 1);
    insta::assert_snapshot!(text);

    let (code, text, _) = verify([AND, FIRST], &["--format", "json"]);
    let report: Value = serde_json::from_str(&text).unwrap();
    assert_eq!((code, &report["equivalence"]), (1, &json!("refuted")));
    let expected = json!({
        "inputs": [{"name": "a", "value": 1}, {"name": "b", "value": 0}],
        "registers": [],
        "differences": [{"name": "y", "kind": "output", "a": 0, "b": 1}],
    });
    assert_eq!(report["counterexample"], expected);
}

#[test]
fn other_names_need_matching_by_position() {
    let other = ("other.v", "module m(input p, q, output z); assign z = ~(~p | ~q); endmodule");
    let (code, _, error) = verify([AND, other], &[]);
    assert_eq!(code, 2);
    for words in ["2 inputs: `a`, `b`", "1 output: `z`", "add `--match position`"] {
        assert!(error.contains(words), "{error}");
    }
    assert_eq!(verify([AND, other], &["--match", "position"]).0, 0);

    let wider = ("wider.v", "module m(input p, q, r, output z); and (z, p, q, r); endmodule");
    assert_eq!(verify([AND, wider], &["--match", "position"]).0, 2);
}

#[test]
fn a_clock_on_one_side_needs_no_partner() {
    let implied = ("a.bench", "INPUT(d)\nOUTPUT(q)\nq = DFF(d)\n");
    let clocked = ("b.blif", ".inputs clock d\n.outputs q\n.latch d q re clock 1\n.end\n");
    for by in ["name", "position"] {
        let (code, text, _) = verify([implied, clocked], &["--match", by]);
        assert_eq!(code, 0);
        for words in ["clocks are not compared", "initial values", "`clock`"] {
            assert!(text.contains(words), "{text}");
        }
    }
}

#[test]
fn dont_cares_are_free_and_nothing_else_is() {
    let table = |rows| format!(".i 2\n.o 1\n.ilb a b\n.ob y\n{rows}\n.e\n");
    let cases = [
        ("11 1\n10 -", 0),
        ("11 1\n01 -", 1),
        (".type fr\n11 1\n0- 0", 0),
        ("1- 1\n01 1\n01 -", 0),
        (".type fdr\n1- 1\n01 1\n01 -", 0),
        (".type fdr\n1- 1\n01 1", 1),
        (".type fdr\n11 1\n10 0\n10 -", 1),
    ];
    for (rows, expected) in cases {
        let spec = ("spec.pla", &*table(rows));
        for files in [[spec, FIRST], [FIRST, spec]] {
            let (code, text, _) = verify(files, &[]);
            assert_eq!(code, expected, "{rows}");
            assert!(text.contains("where spec.pla has don't-cares"));
        }
    }
}

#[test]
fn too_little_effort_is_undecided_and_says_how_to_go_on() {
    let chain = |step: usize| {
        let gates = (1..48).map(|i| format!("xor (t[{i}], t[{}], a[{}]);", i - 1, i * step % 48));
        let gates: String = gates.collect();
        format!(
            "module m(input [47:0] a, output y); wire [47:0] t; assign t[0] = a[0], y = t[47]; {gates} endmodule"
        )
    };
    let (code, text, _) = verify([("a.v", &chain(1)), ("b.v", &chain(19))], &["--effort", "200"]);
    assert_eq!(code, 1);
    for words in ["Equivalence undecided", "`y` (output)", "`--effort 2000`"] {
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn a_reading_flag_may_be_meant_for_one_file() {
    let two = "module m(input a, b, output y); and (y, a, b); endmodule
               module n(input a, b, output y); or (y, a, b); endmodule";
    let (code, _, warning) = verify([("two.v", two), AND], &["--top", "m"]);
    assert_eq!(code, 0);
    assert!(warning.contains("and.bench is read without --top"), "{warning}");
    assert_eq!(verify([("two.v", two), AND], &["--top", "n"]).0, 1);
    for files in [[("two.v", two), AND], [FIRST, AND]] {
        let (code, _, error) = verify(files, &["--top", "absent"]);
        assert!(code == 2 && error.contains("no module `absent`"), "{error}");
    }
}
