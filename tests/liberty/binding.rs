//! Instances of library cells: supplies, physical cells, macros, stubs, and their faults.

use serde_json::json;

use crate::*;

const RAM: &str = "type (two) { bit_width : 2; downto : true; }
    cell (RAM) { area : 900; pg_pin (VDD) { pg_type : primary_power; }
      bus (A) { bus_type : two; direction : input; pin (A[1:0]) { capacitance : 1; } }
      pin (Q) { direction : output; } }";

#[test]
fn supplies_are_constants_and_neither_sources_nor_endpoints() {
    let design = "module top (input VSS, a, inout VDD, output y, z);
        NAND2 u (.A(a), .B(VDD), .Y(t), .VDD(VDD), .VSS(VSS), .WELL(VDD));
        NAND2 v (.A(a), .B(VSS), .Y(z), .VDD(VDD), .VSS(VSS), .WELL(VDD));
        RAM m (.A({t, t}), .Q(y), .VDD(VDD));
        DIODE d0 (.A(a)), d1 (.A(floating)); TAP t0 (.P(VDD), .G(VSS)); TAP t1 ();
        endmodule";
    let report = analyze(design, RAM, "");
    assert_eq!(
        report["outputs"],
        json!([{"name": "y", "p_one": 0.5}, {"name": "z", "p_one": 1.0}])
    );
    assert_eq!(gate(&report, "t")["p_one"], 0.5);
    assert!(report["method"]["vectors"].as_u64().unwrap() <= 4);
    assert_eq!(
        report["skipped"],
        json!([
            {"kind": "unknown cell", "name": "TAP", "count": 2},
            {"kind": "supply pin", "name": "WELL", "count": 2},
            {"kind": "passive cell", "name": "DIODE", "count": 2},
        ])
    );
    assert_eq!(report["warnings"], json!([]));
}

#[test]
fn a_power_pin_tells_the_level_before_a_well_does() {
    let pins = "pg_pin (B) { pg_type : nwell; } pg_pin (G) { pg_type : primary_ground; }";
    let report = analyze(&top("C u (.B(a), .G(a), .A(a), .Y(y));"), &cell("A", &["Y=A"], pins), "");
    assert_eq!(report["outputs"][0]["p_one"], 0.0);
    let shorted = analyze(&top("INV u (.VDD(a), .VSS(a), .A(b), .Y(y));"), "", "");
    assert_has(&shorted["warnings"], &["`a` is on both power and ground pins"]);
}

#[test]
fn ties_and_diodes_are_no_gates_and_no_endpoints() {
    let design = top("TIELO k (.Y(y)); INV u (.A(a), .Y(t)); DIODE antenna (.A(t));");
    let report = analyze(&design, "", "");
    assert_eq!(report["design"]["gates"], 1);
    assert_eq!([&report["totals"]["observed"], &report["outputs"][0]["p_one"]], [0.0; 2]);
    let keeper = "cell (KEEP) { pin (Z) { direction : inout; function : Z; three_state : 1; } }";
    let kept = analyze(&top("INV u (.A(a), .Y(y)); KEEP k (.Z(y));"), keeper, "");
    assert_eq!(kept["skipped"][0]["name"], "KEEP");
}

#[test]
fn a_macro_is_a_black_box_and_is_listed() {
    let report = analyze(&top("INV u (.A(a), .Y(t)); RAM m (.Q(y), .A({t, b}));"), RAM, "");
    let pin = |pin, net, is_output| json!({"pin": pin, "net": net, "is_output": is_output});
    let pins = [pin("A[1]", "t", false), pin("A[0]", "b", false), pin("Q", "y", true)];
    assert_eq!(report["black_boxes"], json!([{"instance": "m", "cell": "RAM", "pins": pins}]));
    assert_eq!(report["totals"]["observed"], 0.75);
    assert_has(&report["notes"], &["black boxes", "RAM (1)"]);
    let pad =
        cell("A, E", &["Y=P"], "pin (P) { direction : inout; function : A; three_state : E; }");
    assert_eq!(listed(&pad)["kind"], "black box");
}

#[test]
fn the_clock_of_a_macro_is_a_control_endpoint() {
    let ram = RAM.replace("pin (Q)", "pin (K) { direction : input; clock : true; } pin (Q)");
    let figures = |address: &str| {
        let body = format!("BUF u (.A(a), .Y(k)); RAM m (.Q(y), .A({{b, {address}}}), .K(k));");
        let report = analyze(&top(&body), &ram, "");
        ["totals", "control"].map(|total| report[total]["observed"].as_f64())
    };
    assert_eq!(figures("c"), [Some(0.0), Some(1.25)]);
    assert_eq!(figures("k"), [Some(1.25), Some(1.25)]);
}

#[test]
fn blif_binds_a_bus_bit_by_bit_and_keeps_its_net_names() {
    let design = ".model top\n.inputs a b\n.outputs y\n.gate INV A=a Y=$n1\n.names $n1 t\n1 1\n\
        .subckt RAM A[0]=t Q=y A[1]=b\n.gate _const0_ z=low\n.end\n";
    let files = [("top.blif", design), ("cells.lib", &library(RAM))];
    let report = attempt("analyze @top.blif --liberty @cells.lib", &files).unwrap();
    let nets = rows(&report["black_boxes"][0]["pins"]).map(|pin| text(&pin["net"]));
    assert_eq!(nets.collect::<Vec<_>>(), ["b", "t", "y"]);
    assert_eq!(report["design"]["gates"], 1);
}

#[test]
fn tri_states_share_a_net() {
    let driver =
        cell("A, E", &[], "pin (Y) { direction : output; function : !A; three_state : E'; }");
    let design = top("C p (.A(a), .E(c), .Y(y)), q (.A(b), .E(d), .Y(y));");
    let report = analyze(&design, &driver, "");
    assert_eq!(report["outputs"][0]["p_one"], 6.0 / 16.0);
    assert_has(&report["notes"], &["its drivers disagree"]);
}

#[test]
fn each_of_several_parallel_buffers_can_upset_the_clock() {
    for count in 2..=4 {
        let buffers: String = (0..count).map(|n| format!("BUF b{n} (.A(a), .Y(k));")).collect();
        let design =
            top(&format!("{buffers} DFFR r (.CK(k), .D(b), .RN(c)); INV i (.A(k), .Y(y));"));
        let report = analyze(&design, "", "--strike 1to0");
        assert_eq!(report["control"]["observed"], f64::from(count) * 1.25 * 0.5);
        assert_eq!(report["outputs"][0]["p_one"], 0.5);
    }
}

#[test]
fn the_library_takes_the_place_of_stubs_and_models() {
    let design = top("NAND2 u (y, a, b);");
    let unused =
        "module DIODE (input A); endmodule module INV (output Y, input A); not (Y, A); endmodule";
    for body in ["", "assign Y = A | B;"] {
        let stub = format!("module NAND2 (output Y, input A, B); {body} endmodule");
        let report = analyze(&format!("{design}{stub} {unused}"), "", "");
        assert_eq!(report["outputs"][0]["p_one"], 0.75);
        assert_eq!(gate(&report, "y")["type"], "NAND2");
        assert_eq!(rows(&report["warnings"]).count(), usize::from(!body.is_empty()));
    }
    let behavioural =
        "module INV (output reg Y, input A); always @* case (A) 0: Y = 1; endcase endmodule";
    let report = analyze(&(top("INV u (.A(a), .Y(y));") + behavioural), "", "");
    assert_eq!(gate(&report, "y")["weight"], 0.75);
    // Of a macro, the netlist knows more than the library does.
    let content = "module RAM (input [1:0] A, output Q); and (Q, A[0], A[1]); endmodule";
    let report = analyze(&(top("RAM m (.A({a, b}), .Q(y));") + content), RAM, "");
    assert_eq!(report["outputs"][0]["p_one"], 0.25);
}

#[test]
fn connections_by_position_follow_the_library_with_a_warning() {
    let report = analyze(&top("NAND2 u (a, b, y);"), "", "");
    assert_eq!(report["outputs"][0]["p_one"], 0.75);
    assert_has(&report["warnings"], &["by position", "A, B, Y"]);
}

#[test]
fn the_halves_of_a_cell_make_no_loop() {
    let pair = cell("A, B, D", &["X=!A", "Y=B D"], "");
    let report = analyze(&top("C u (.A(a), .X(t), .B(t), .D(d), .Y(y));"), &pair, "");
    assert_eq!(rows(&report["gate_types"]).count(), 1);
    assert_eq!([&report["gate_types"][0]["count"], &report["gate_types"][0]["fan_in"]], [1, 2]);
}

#[test]
fn faults_of_instances_say_how_to_go_on() {
    let fails = |body: &str| try_analyze(&top(body), "", "").unwrap_err();
    assert_has(fails("DFFR r (.CK(a), .D(b), .Rn(c), .Q(y));"), &[":2:", "did you mean `RN`?"]);
    assert_has(fails("INV u (.A(a), .Y(y), .VDD(b), .WELL(c));"), &["no pin `WELL`", "supply0"]);
    assert_has(
        fails("NAND3 u (.A(a), .Y(t)); NAND3 v (.A(a)); PLL w (.A(t), .Y(y)); FILL f ();"),
        &[
            "2 unknown cells: NAND3 (2), PLL (1)",
            "did you mean `NAND2`?",
            "--liberty",
            "`--black-box NAND3 --black-box PLL`",
        ],
    );
    let open = "NAND2 u (.A(a), .B(), .Y(y));";
    assert_has(fails(open), &["`u/B` is undriven", "`--cut u/B`"]);
    assert_eq!(analyze(&top(open), "", "--cut u/B")["outputs"][0]["p_one"], 0.75);
    let spare = analyze(&top("INV u (.A(a), .Y(y)); NAND2 spare ();"), "", "");
    assert_has(&spare["warnings"], &["`spare/A` is undriven"]);
}

#[test]
fn no_output_replaces_a_library() {
    for command in ["analyze @top.v", "convert @top.v", "verify @top.v @top.v", "cells"] {
        let command = format!("{command} --liberty @cells.v -o @cells.v");
        let error = attempt(&command, &[("top.v", &top("")), ("cells.v", SAMPLE)]).unwrap_err();
        assert_has(error, &["also an input"]);
    }
}

#[test]
fn blif_clocks_a_mapped_latch() {
    let design = ".model top\n.inputs a k r\n.outputs y\n.gate INV A=k Y=c\n\
        .mlatch DFFR D=a RN=r Q=y c 0\n.end\n";
    let files = [("top.blif", design), ("cells.lib", SAMPLE)];
    let report = attempt("analyze @top.blif --liberty @cells.lib", &files).unwrap();
    assert_eq!([&report["control"]["observed"], &report["seu"]["observed"]], [0.75, 6.0]);
}

#[test]
fn a_block_may_be_analyzed_beside_its_own_library() {
    let block = "module RAM (input a, output y); INV u (.A(a), .Y(y)); endmodule
        module INV (output Y, input A); helper h (Y, A); always @* $stop; endmodule
        module BUF (output Y, input A); helper h (Y, A); always @* $stop; endmodule
        module helper (output Y, input A); not (Y, A); endmodule";
    let report = analyze(block, RAM, "");
    assert_eq!([&report["design"]["name"], &report["gates"][0]["type"]], ["RAM", "INV"]);
}

#[test]
fn cells_that_are_only_black_boxes_ask_for_their_library() {
    let design = "(* blackbox *) module INV (input A, output Y); endmodule
        module top (input [7:0] a, output [7:0] y); INV u [7:0] (.A(a), .Y(y)); endmodule";
    let error = attempt("analyze @top.v", &[("top.v", design)]).unwrap_err();
    assert_has(error, &["only black boxes", "INV", "--liberty"]);
    assert_eq!(analyze(design, "", "")["warnings"], json!([]));
}
