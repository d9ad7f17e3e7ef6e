//! The constructs of .bench, BLIF and PLA, beyond those in `tests/forms`.

use crate::{options, refusal, report, start_values};

#[test]
fn bench_counts_a_repeated_port_once_and_lets_lines_wrap() {
    let text = "INPUT(a)\nINPUT(a)\nINPUT(b)\nOUTPUT(y)\nOUTPUT(y)\nOUTPUT(k)\n\
        y = NAND(a, # first\n  b, q)\nq = DFFRSE(y, gnd, gnd, gnd, gnd)\nk = LUT 0x1 ( )";
    let report = report("m.bench", text, "");
    assert_eq!((report.gates(), report.outputs()), (vec!["y:NAND3".into()], vec![0.875, 1.0]));
    assert_eq!(report.0["design"]["inputs"], 2);
    assert_eq!(report.gate("y", "line"), 7.0);
}

#[test]
fn bench_errors_name_their_line() {
    for (line, words) in [
        ("y = NANF(a, a)", "did you mean `NAND`?"),
        ("y = NOT(a, a)", "exactly one input"),
        ("y = AND()", "at least one input"),
        ("y = AND(a a)", "expected `,` or `)`, found `a`"),
        ("y = AND(a, a\nz = NOT(a)", "found `z`"),
        ("y AND(a, a)", "expected `=`"),
        ("y = LUT 0x18 (a, a)", "too long for 2 inputs"),
        ("y = DFFRSE(a, a, gnd, gnd, gnd)", "`gnd` four times"),
        ("y = AND(a,", "ends inside a statement"),
    ] {
        refusal("m.bench", &format!("INPUT(a)\nOUTPUT(y)\n{line}"), "", 3, words);
    }
}

fn blif(body: &str) -> String {
    format!(".model m\n.inputs a b\n.outputs y\n{body}\n.end\n")
}

#[test]
fn blif_errors_name_their_line() {
    for (body, line, words) in [
        (".names a b y\n11 1\n00 0", 6, "end in 1 and in 0"),
        (".names a b y\n1x 1", 5, "unexpected `x`"),
        (".names a b y\n111", 5, "does not fit `y`"),
        (".names a b y\n11 -", 5, "does not fit `y`"),
        (".name a y", 4, "did you mean `.names`?"),
        ("11 1", 4, "expected a BLIF statement"),
        (".latch a", 4, "2 to 5 fields"),
        (".latch a y re", 4, "no start value"),
        (".latch a y up b", 4, "no type of latch"),
        (".subckt $_NOT_ A=a y", 4, "expected `port=net`"),
        (".conn a", 4, "takes two nets"),
        (".conn a y\n.end\n.conn b y", 6, "after `.end`"),
        (".start_kiss\n.i 2\n.end_kiss", 4, "state table"),
    ] {
        refusal("m.blif", &blif(body), "", line, words);
    }
    refusal("m.blif", ".model m\n.inputs a\n.outputs y\n.names t y\n1 1\n", "", 4, "truncated");
}

#[test]
fn missing_ends_make_one_warning() {
    let text = blif(".conn a y\n.model spare\n.model other\n.model last");
    report("m.blif", &text, "").assert_one("warnings", "`m` has no `.end` (and 2 more like it)");
}

#[test]
fn a_cover_with_inputs_is_a_gate_and_one_without_is_not() {
    let body = ".names one\n1\n.names a b none\n.names one none y\n1- 1\n.area 4";
    let report = report("m.blif", &blif(body), "");
    assert_eq!(report.gates(), ["none:LUT2", "y:LUT2"]);
    assert_eq!(report.outputs(), [1.0]);
}

#[test]
fn a_buffer_is_an_alias_only_among_cells() {
    let buffer = ".names t y\n1 1";
    let gates = |first: &str| report("m.blif", &blif(&format!("{first}\n{buffer}")), "").gates();
    assert_eq!(gates(".names a b t\n11 1"), ["t:AND2", "y:BUF"]);
    assert_eq!(gates(".gate _const1_ z=k\n.subckt $_AND_ A=a B=k Y=t"), ["y:$_AND_"]);
}

#[test]
fn blif_clocks_are_inputs_unless_they_are_driven() {
    let body = ".clock fast slow\n.latch a slow re fast\n.latch slow t al NIL 2\n\
        .mlatch $_DFF_P_ D=t Q=y slow 0";
    let design = &report("m.blif", &blif(body), "").0["design"];
    assert_eq!((&design["inputs"], &design["registers"]), (&3.into(), &3.into()));
}

#[test]
fn a_mapped_latch_keeps_its_start_value() {
    for start in ["0", "1", "2"] {
        for clock in ["k", "NIL"] {
            let text = blif(&format!(".clock k\n.mlatch $_DFF_P_ C=k D=a Q=y {clock} {start}"));
            assert_eq!(start_values("m.blif", &text), [format!("y={start}")]);
        }
    }
    let open = blif(".conn a y\n.mlatch $_DFF_P_ D=a b 1");
    assert!(start_values("m.blif", &open)[0].ends_with("=1"));
    refusal("m.blif", &blif(".mlatch $_NOT_ A=a Y=y NIL 1"), "", 4, "no output that shows");
}

#[test]
fn a_pla_shares_its_products_and_needs_no_gate_for_one_operand() {
    let text = ".i 3\n.o 5\n.ilb a b\nc\n.ob sum same wire inverse none\n\
        10- 11000\n10- 10000\n--1 10100\n0-- 00010\n000 ----0\n.e";
    let report = report("m.pla", text, "");
    assert_eq!(report.gates(), ["b$not:NOT", "inverse:NOT", "same:AND2", "sum:OR2"]);
    assert_eq!(report.outputs(), [0.625, 0.25, 0.5, 0.5, 0.0]);
    assert_eq!(report.gate("same", "line"), 6.0);
}

#[test]
fn a_pla_state_cannot_be_both_on_and_off() {
    let rows: String = (0..256u32).map(|n| format!("{n:08b} {}\n", n.count_ones() % 2)).collect();
    let table = |kind, extra| format!(".i 8\n.o 1\n.type {kind}\n{extra}\n{rows}.e\n");
    refusal("m.pla", &table("fr", "-1100101 1"), "", 4, "both 1 and 0");
    assert_eq!(report("m.pla", &table("fr", "11100101 1"), "").outputs(), [0.5]);
    assert_eq!(report("m.pla", &table("fd", "-1100101 1"), "").outputs(), [129.0 / 256.0]);
}

#[test]
fn short_rows_that_add_up_to_a_cube_are_a_warning() {
    report("m.pla", ".i 5\n.o 1\n10 1\n01 1\n.e\n", "").assert_one("warnings", "as one cube");
    let wrapped = report("m.pla", ".i 5\n.o 1\n101\n01 1\n.e\n", "");
    assert_eq!(wrapped.0["warnings"], serde_json::json!([]));
}

#[test]
fn pla_doubts_are_warnings() {
    for (tail, words) in [
        (".p 2\n- 1\n.e", "`.p` says 2, but the table has 1 cube"),
        ("- 1\n", "no `.e`"),
        ("- 1\n.e\n0 1", "skipped what follows"),
    ] {
        let report = report("m.pla", &format!(".i 1\n.o 1\n{tail}"), "");
        report.assert_one("warnings", words);
        assert_eq!(
            (report.column("outputs", "name"), report.outputs()),
            (vec!["z0".into()], vec![1.0])
        );
    }
}

#[test]
fn pla_errors_name_their_line() {
    for (body, words) in [
        ("1 1\n11 1", "does not fit 2 inputs and 1 output"),
        ("111 1", "does not fit"),
        ("11", "does not fit"),
        ("1x 1", "unexpected `x`"),
        (".ilb a", "1 name for 2 inputs"),
        (".ilb a a", "two inputs are called `a`"),
        (".type esop", "not supported"),
        (".phase 0", "not supported"),
        (".i 3", "contradicts"),
        (".i 2000000", "limit on bus width"),
        (".p many", "whole number"),
    ] {
        refusal("m.pla", &format!(".i 2\n.o 1\n{body}\n.e\n"), "", 3, words);
    }
    refusal("m.pla", ".o 1\n11 1\n", "", 2, "expected `.i`");
}

#[test]
fn a_long_chain_is_read_in_either_order() {
    const LENGTH: usize = 100_000;
    let mut lines: Vec<String> = (0..LENGTH).map(|n| format!("n{} = NOT(n{n})\n", n + 1)).collect();
    for _ in 0..2 {
        let text = format!("INPUT(n0)\nOUTPUT(n{LENGTH})\n{}", lines.concat());
        assert!(
            ionsight::read_str("chain.bench", &text, &options("")).unwrap().warnings().is_empty()
        );
        lines.reverse();
    }
    let ring = format!("OUTPUT(n0)\nn0 = NOT(n{LENGTH})\n{}", lines.concat());
    refusal("ring.bench", &ring, "", 2, "(99971 more) -> n0");
}
