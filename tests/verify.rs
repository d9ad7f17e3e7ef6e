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
    let clocked = ("b.blif", ".inputs clock d\n.outputs q\n.latch d q re clock\n.end\n");
    for by in ["name", "position"] {
        let (code, text, _) = verify([implied, clocked], &["--match", by]);
        assert_eq!(code, 0);
        assert!(text.contains("implies is taken to be `clock`"), "{text}");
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

/// The exit code for two modules with the inputs `c`, `d` and `e`, and all that `verify` said.
fn verify_bodies(bodies: [&str; 2], flags: &[&str]) -> (i32, String) {
    let [a, b] =
        bodies.map(|body| format!("module m(input c, d, e, output y);\n{body}\nendmodule"));
    let (code, stdout, stderr) = verify([("a.v", &a), ("b.v", &b)], flags);
    (code, stdout + &stderr)
}

#[test]
fn start_values_are_compared_unless_ignored() {
    let design = |start| format!("reg q{start}; always @(posedge c) q <= d; not (y, q);");
    let [one, zero, none] = [" = 1", " = 0", ""].map(design);
    assert_eq!(verify_bodies([&one, &one], &[]).0, 0);
    for (other, kind) in [(&zero, "q     start value"), (&none, "q     has a start value")] {
        let (code, text) = verify_bodies([&one, other], &[]);
        assert!(code == 1 && text.contains(kind), "{text}");
        let (code, text) = verify_bodies([&one, other], &["--ignore-start"]);
        assert!(code == 0 && text.contains("start values are not compared"), "{text}");
    }
    assert_eq!(verify_bodies([&none, &zero], &[]).0, 1);
}

#[test]
fn an_implied_clock_is_the_rising_edge_of_one_input() {
    let bench = ("a.bench", "INPUT(d)\nINPUT(e)\nOUTPUT(y)\np = DFF(d)\ny = DFF(p)\n");
    let cases = [
        ("posedge c", 0),
        ("negedge c", 1),
        ("posedge e", 1),
        ("posedge gated", 1),
        ("negedge n", 0),
    ];
    for (edge, expected) in cases {
        let text = format!(
            "module m(input c, d, e, output reg y); reg p; wire gated = c & e, n = ~c;
             always @(posedge c) p <= d; always @({edge}) y <= p; endmodule"
        );
        assert_eq!(verify([bench, ("b.v", &text)], &[]).0, expected, "{edge}");
    }
}

#[test]
fn a_set_reset_latch_equals_its_verilog() {
    let latch = |arms| format!("reg q; always @* {arms} not (y, q);");
    let cell = |cell, pins| format!("wire q; \\{cell} u (.S(d), .R(e), .Q(q){pins}); not (y, q);");
    let reset_wins = latch("if (e) q = 0; else if (d) q = 1;");
    let cases = [
        (cell("$_SR_PP_", ""), reset_wins.clone(), 0),
        (cell("$_SR_PN_", ""), latch("if (!e) q = 0; else if (d) q = 1;"), 0),
        (cell("$_SR_PP_", ""), latch("if (d) q = 1; else if (e) q = 0;"), 1),
        (cell("$_SR_NP_", ""), reset_wins.clone(), 1),
        (cell("$_DLATCHSR_PPP_", ", .E(1'b0), .D(c)"), reset_wins.clone(), 0),
        (cell("$_DLATCHSR_PPP_", ", .E(c), .D(c)"), reset_wins, 1),
    ];
    for (a, b, expected) in cases {
        assert_eq!(verify_bodies([&a, &b], &[]).0, expected, "{a}\n{b}");
    }
}

#[test]
fn black_boxes_must_be_of_one_kind_with_the_same_parameters() {
    let design = |cell| format!("wire n; not (n, d); {cell} (.A(n), .Q(y));");
    let flags = ["--black-box", "rom", "--black-box", "ram"];
    let cases = [
        (["rom u", "ram u"], 2),
        (["rom #(.INIT(4'h3), .MODE(\"x\")) u", "rom #(.MODE(\"x\"), .INIT(4'b11)) u"], 0),
        (["rom #(.INIT(4'h3)) u", "rom #(.INIT(4'h5)) u"], 2),
        (["rom #(.DELAY(0.5)) u", "rom #(.DELAY(1.5)) u"], 2),
        (["rom #(2) u", "rom u"], 2),
        (["defparam u.INIT = 3; rom u", "rom #(.INIT(3)) u"], 0),
        (["defparam u.INIT = 3; rom u", "rom u"], 2),
    ];
    for (cells, expected) in cases {
        let [a, b] = cells.map(design);
        let flags = if b.contains("ram") { &flags[..] } else { &flags[..2] };
        let (code, text) = verify_bodies([&a, &b], flags);
        assert!(code == expected && (code == 0 || text.contains("black box `u`")), "{a}\n{text}");
    }
}

#[test]
fn a_design_of_black_boxes_alone_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.v");
    let stub = "module cell(input A, output Y); endmodule";
    fs::write(&path, format!("{stub} module m(input a, output y); cell u (a, y); endmodule"))
        .unwrap();
    let path = path.to_str().unwrap();
    let commands: [&[&str]; 4] =
        [&["verify", path, path], &["analyze", path], &["check", path], &["explain", path, "y"]];
    for command in commands {
        assert!(common::refusal(command).contains("only black boxes"), "{command:?}");
    }
    succeed(&["convert", path, "-o", "-", "--to", "blif"]);
}

#[test]
fn a_cut_that_one_design_lacks_leaves_the_others_in_place() {
    let a = "wire p, gone; and (p, c, d); or (gone, p, e); not (y, gone);";
    let b = "wire p; and (p, c, d); nor (y, p, e);";
    let (code, text) = verify_bodies([a, b], &["--cut", "p", "--cut", "gone"]);
    assert!(code == 2 && text.contains("`gone`") && !text.contains("`p`"), "{text}");
}

#[test]
fn start_values_and_parameters_survive_each_format() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let design = |start, word| {
        format!(
            "module rom #(parameter WORD = 0, MODE = \"a\") (input A, output Q); endmodule
             module m(input c, d, output [1:0] y); (* init = 2'b{start}x *) wire [1:0] q;
             DFF one (.CK(c), .D(d), .Q(q[1])), two (.CK(c), .D(q[1]), .Q(q[0]));
             rom #(.WORD({word}), .MODE(\"b\")) u (.A(q[0]), .Q(y[0])); assign y[1] = q[1]; endmodule"
        )
    };
    for (name, start, word) in [("a.v", 1, 7), ("start.v", 0, 7), ("word.v", 1, 6)] {
        fs::write(path(name), design(start, word)).unwrap();
    }
    let code = |words: &[&str]| run(&[words, &["--liberty", "tests/harden/kit.lib"]].concat()).0;
    for file in ["out.v", "out.blif", "out.bench"].map(path) {
        assert_eq!(code(&["convert", &path("a.v"), "-o", &file]), 0);
        assert_eq!(code(&["verify", &path("a.v"), &file]), 0, "{file}");
        assert_eq!(code(&["verify", &path("start.v"), &file]), 1, "{file}");
        if !file.ends_with("bench") {
            assert_eq!(code(&["verify", &path("word.v"), &file]), 2, "{file}");
        }
    }
}
