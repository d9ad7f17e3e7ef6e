//! Totals by area, and the defaults that a library brings.

use serde_json::json;

use crate::*;

const ADDER: &str = "HADD u (.A(a), .B(b), .S(s), .CO(t)); NAND2 v (.A(s), .B(t), .Y(y));";

#[test]
fn a_library_brings_area_weights_and_strikes_of_both_kinds() {
    let report = analyze(&top(ADDER), "", "");
    assert_eq!([&report["strike"], &report["settings"]["weight"]], ["both", "area"]);
    assert_eq!(report["settings"]["weight_unit"], json!({"cell": "NAND2", "area": 4.0}));
    // The sum is seen while the carry is 1, and the carry while the sum is.
    assert_eq!(report["totals"]["observed"], 1.75 * 0.25 + 1.75 * 0.5 + 1.0);
    assert_eq!(report["totals"]["isolated"], 4.5);
    let unit = analyze(&top(ADDER), "", "--weight unit --strike 1to0");
    assert_eq!(unit["totals"]["observed"], 1.0);
    assert_eq!(unit["totals"]["isolated"], 0.5 * 0.5 + 0.5 * 0.25 + 0.75);
}

#[test]
fn the_unit_is_the_smallest_nand_or_else_the_smallest_logic() {
    let unit = |library: &str| {
        let files = [("top.v", &*top("INV u (.A(a), .Y(y));")), ("cells.lib", library)];
        let report = attempt("analyze @top.v --liberty @cells.lib", &files).unwrap();
        text(&report["settings"]["weight_unit"]["cell"]).to_owned()
    };
    let small = cell("A, B", &["Y=A' + B'"], "area : 3.5;");
    assert_eq!(unit(&library(&small)), "C");
    assert_eq!(unit(&library(&small.replace("3.5", "0"))), "NAND2");
    // The tie cell is as small as the inverter, and the diode smaller.
    assert_eq!(
        unit(&SAMPLE.replace("!(A & B)", "!(A | B)").replace("area : 3;", "area : 2.5;")),
        "INV"
    );
}

#[test]
fn what_has_no_area_weighs_one_and_is_counted() {
    let design = top("C u (.A(a), .Y(s)); and (t, s, b); assign v = ~t; INV w (.A(v), .Y(y));");
    let report = analyze(&design, &cell("A", &["Y=A"], "area : 0;"), "");
    assert_eq!(report["totals"]["isolated"], 3.75);
    let assumed = |name, count| json!({"kind": "unit weight", "name": name, "count": count});
    assert_eq!(report["assumed"], json!([assumed("(no cell)", 2), assumed("C", 1)]));
    assert_has(&report["notes"], &["assumed a weight of 1"]);
}

#[test]
fn area_needs_a_library() {
    let error = attempt("analyze netlists/alu.v --weight area", &[]).unwrap_err();
    assert_has(error, &["--liberty", "`--weight unit`"]);
}

#[test]
fn the_control_total_is_split_among_modules() {
    let report = attempt("analyze netlists/mapped.v --liberty netlists/mapped.lib", &[]).unwrap();
    // Three buffers, the clock gate's output, and its latch while the clock is high.
    assert_eq!(report["control"]["observed"], 3.0 * 1.25 + 5.0 + 0.5 * 5.0);
    assert_eq!(report["modules"][0]["control"], 1.25);
    assert_eq!(gate(&report, "core/leaf")["instance"], "core/clock_leaf");
}

#[test]
fn an_area_out_of_all_proportion_is_refused() {
    let design = top("C u (.A(a), .Y(y));");
    for area in ["area : 1e20;", "area : 1e-6;"] {
        let odd = cell("A, B", &["Y=A"], area);
        assert_has(try_analyze(&design, &odd, "").unwrap_err(), &["`C`", "`--weight unit`"]);
        assert_eq!(analyze(&design, &odd, "--weight unit")["totals"]["observed"], 1.0);
    }
}

#[test]
fn the_registers_total_is_split_among_modules() {
    let design = top("outer o (a, b, c, s, t); NAND2 n (.A(t), .B(d), .Y(u));
        DFFR r (.CK(a), .D(u), .RN(c), .Q(y));")
        + "module outer (input k, d, n, output p, q); inner i (k, d, n, p), j (k, p, n, q); endmodule
        module inner (input k, d, n, output q); DFFR r (.CK(k), .D(d), .RN(n), .Q(q)); endmodule";
    let report = analyze(&design, "", "");
    let modules = rows(&report["modules"]).map(|m| json!([m["path"], m["registers"], m["seu"]]));
    // A flip-flop weighs 6, and the NAND masks the second one half of the time.
    let expected = [json!(["o", 2, 9.0]), json!(["o/i", 1, 6.0]), json!(["o/j", 1, 3.0])];
    assert_eq!(modules.collect::<Vec<_>>(), expected);
    assert_eq!(report["seu"]["observed"], 15.0);
    let sampled = analyze(&design, "", "--method sampled --vectors 10000");
    let [low, high] = [0, 1].map(|end| sampled["modules"][2]["seu_interval"][end].as_f64());
    assert!(Some(2.8) < low && low < Some(3.0) && Some(3.0) < high && high < Some(3.2));
}
