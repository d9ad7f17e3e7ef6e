//! Modules, instances and black boxes.

use crate::{refusal, report, suggestion};

const PART: &str = "module part(input [1:0] i, output o); wire t, u;
    nand (t, i[1], i[0]); assign u = t; not (o, u); endmodule";

fn design(ports: &str, body: &str) -> String {
    format!("module top({ports});\n{body}\nendmodule\n{PART}")
}

#[test]
fn a_net_takes_its_best_name() {
    let text = format!(
        "module middle(input [1:0] i, output o); wire copy, w; assign copy = w;
        part p[3:3] (i, w); buf (o, copy); endmodule {}",
        design("input [1:0] a, output x, y", "wire w; middle u1(a, y); assign x = y, w = y;")
    );
    let report = report("m.v", &text, "");
    assert_eq!(report.gates(), ["u1/p[3]/t:NAND2", "u1/w:NOT", "y:BUF"]);
    // Any alias names the net in an option.
    assert_eq!(crate::report("m.v", &text, "--cut u1/p[3]/u").outputs(), [0.5, 0.5]);
}

#[test]
fn widths_that_differ_align_on_the_right() {
    let body = "part wide({1'b0, a, a}, x);\npart narrow(a, y);\npart spill({a, a}, z);";
    let report = report("m.v", &design("input a, output x, y, output [1:0] z", body), "");
    assert_eq!(report.outputs(), [0.5, 0.0, 0.0, 0.5]);
    report.assert_one("warnings", "m.v:2: port `i` of `part` has 2 bits, but its connection has 3");
    report.assert_one("warnings", "(and 2 more like it)");
}

#[test]
fn connections_must_fit_their_module() {
    for (body, words) in [
        ("part u(.i(a), .O(y));", "did you mean `o`?"),
        ("part u(.i(a), .result(y));", "its ports are i, o"),
        ("part u(a, y, y);", "has 2 ports, but this instance connects 3"),
        ("part u(.i(a), .o(y), .i(a));", "connected twice"),
        ("part u[2:0] ({a, a}, );", "2 to share or 6 to divide"),
    ] {
        refusal("m.v", &design("input [1:0] a, output y", body), "", 2, words);
    }
    refusal("m.v", &design("output y", "part u(.o(y));"), "", 5, "`--cut 'u/i[1]' --cut 'u/i[0]'`");
}

#[test]
fn an_inout_bit_is_an_output_if_it_is_driven() {
    let report = report("m.v", &design("inout [2:0] pad", "part u(pad[1:0], pad[2]);"), "");
    assert_eq!(report.column("outputs", "name"), ["pad[2]"]);
    assert_eq!((report.outputs(), &report.0["design"]["inputs"]), (vec![0.25], &2.into()));
}

#[test]
fn the_top_is_the_one_unused_netlist() {
    let alone = design("input a, output y", "not (y, a);");
    let error = refusal("m.v", &alone, "", 0, "could be the top: top, part");
    assert_eq!(report("m.v", &alone, &suggestion(&error)).outputs(), [0.25]);

    let spare = "module flop(input c, d, output reg q); always @(posedge c) q <= d; endmodule
        module adder(input [3:0] a, output reg [3:0] y); always @* y = a + 1; endmodule";
    let report = report("m.v", &format!("{PART}\n{spare}"), "");
    assert_eq!(report.0["design"]["name"], "part");
    report.assert_one("warnings", "skipped what is no netlist: adder");
}

#[test]
fn modules_are_defined_once_and_hold_no_cycle() {
    let model = |name, inner| format!(".model {name}\n.inputs i\n.subckt {inner} i=i\n.end\n");
    let cycle = [model("a", "b"), model("b", "c"), model("c", "b")].concat();
    refusal("m.blif", &cycle, "", 11, "recursive: b -> c -> b");
    let twice = model("a", "b") + &".model b\n.inputs i\n.end\n".repeat(2);
    refusal("m.blif", &twice, "", 8, "`b` is defined twice");
}

#[test]
fn a_runaway_hierarchy_is_refused_before_it_is_built() {
    let tower = |levels: usize, copies: usize| {
        let model =
            |n| format!(".model m{n}\n{}.end\n", format!(".subckt m{}\n", n + 1).repeat(copies));
        (0..levels).map(model).collect::<String>() + &format!(".model m{levels}\n.end\n")
    };
    refusal("m.blif", &tower(40, 2), "", 61, "limit of 50000000 flattened gates");
    refusal("m.blif", &tower(1000, 1), "", 1, "limit of 1000 levels");
}

#[test]
fn a_black_box_ends_and_starts_paths() {
    let text = ".model top\n.inputs a b\n.outputs y\n.names a b t\n11 1\n.subckt ram d=t q=u\n\
        .names u a y\n11 1\n.end\n";
    let ram = ".model ram\n.inputs d spare\n.outputs q\n";
    for (text, flags) in [
        (format!("{text}{ram}.blackbox\n.end"), ""),
        (format!("{text}{ram}.names d q\n0 1\n.end"), "--black-box ram"),
        (text.to_owned(), "--black-box ram"),
    ] {
        let report = report("m.blif", &text, flags);
        assert_eq!(report.gates(), ["t:AND2", "y:AND2"]);
        assert_eq!((report.outputs(), report.gate("t", "observability")), (vec![0.25], 1.0));
        report.assert_one("notes", "black boxes, left out of the figures: ram (1)");
    }
}

#[test]
fn unknown_cells_are_listed_together() {
    let body =
        "supply1 vdd; FILL f(); TAP t(.P(vdd));\nINV u(a, p), v(p, q); BUFX w(q, r); not (y, r);";
    let text = format!("module top(input a, output y); {body} endmodule");
    let error = refusal("m.v", &text, "", 2, "2 unknown cells: INV (2), BUFX (1)");
    let notes = &report("m.v", &text, &suggestion(&error)).0["notes"];
    assert_eq!(notes[0], "skipped unknown cells that touch no signal: FILL (1), TAP (1)");
}

#[test]
fn an_undefined_dff_is_a_flip_flop() {
    for (pins, words) in [("y, t", "(Q, D)"), ("c, y, t", "(CK, Q, D)")] {
        let text =
            format!("module top(input a, c, output y); and (t, a, y); dff f({pins}); endmodule");
        let report = report("m.v", &text, "");
        assert_eq!(report.column("registers", "net"), ["y"]);
        assert_eq!(report.gate("t", "observed"), 0.25);
        report.assert_one("notes", words);
    }
}

#[test]
fn logic_inside_a_register_masks_but_is_not_struck() {
    let text = "module flop(input c, e, d, output reg q, output n);
        always @(posedge c) if (e) q <= d; assign n = ~q; endmodule
        module top(input c, e, a, output y); not (t, a); flop f(c, e, t, , y); endmodule";
    let report = report("m.v", text, "");
    assert_eq!(report.gates(), ["t:NOT"]);
    assert_eq!(report.gate("t", "observability"), 0.5);
    assert_eq!(report.column("registers", "net"), ["f/q"]);
}
