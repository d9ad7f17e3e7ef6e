//! Stubs, black boxes and leftovers of simulation, as flows write them.

use crate::files::read_files;
use crate::{Report, refusal, report};

#[test]
fn a_blif_black_box_may_declare_its_buses_bare() {
    let table: &[u8] = b".model table\n.inputs addr en\n.outputs data\n.blackbox\n.end\n";
    let blif: &[u8] = b".model m\n.inputs a b\n.outputs y\n.names d0 d1 y\n11 1\n\
        .subckt table addr[0]=a addr[1]=b en=a data[0]=d0\n.subckt table addr[7]=a data[1]=d1\n.end\n";
    let verilog: &[u8] = b"module m (input a, b, output y); wire [1:0] d; and (y, d[0], d[1]);
        table t (.addr({a, b}), .data(d)); endmodule";
    let joined = [blif, table].concat();
    for files in [
        &[("m.blif", &joined[..])][..],
        &[("t.blif", table), ("m.blif", blif)],
        &[("m.v", verilog), ("t.blif", table)],
    ] {
        let netlist = read_files(files).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!((Report::of(&netlist).outputs(), netlist.warnings()), (vec![0.25], &[][..]));
    }
    let typo =
        ".model m\n.inputs a\n.subckt t adr[0]=a\n.end\n.model t\n.inputs addr\n.blackbox\n.end";
    refusal("m.blif", typo, "", 3, "no port `adr[0]`");
}

#[test]
fn a_stub_need_not_declare_the_parameters_of_its_instances() {
    let design = |stub: &str, instance: &str| {
        format!(
            "{stub} endmodule\nmodule m (input a, output y); wire [1:0] d; {instance} assign y = &d; endmodule"
        )
    };
    let (bare, wide) = (
        "module ram (input a, output [1:0] d);",
        "module ram #(parameter W = 1) (input a, output [W-1:0] d);",
    );
    for (stub, instance, cell) in [
        (bare, "ram #(.DEPTH(4), .FILE(\"a.hex\")) u (a, d);", "ram"),
        (bare, "ram #(4, 2.5) u (a, d);", "ram"),
        (bare, "ram u (a, d); defparam u.DEPTH = 4;", "ram"),
        (wide, "ram #(.W(2), .DEPTH(4)) u (a, d);", "ram#(W=2,DEPTH=4)"),
    ] {
        let report = report("m.v", &design(stub, instance), "");
        assert_eq!(
            (report.outputs(), report.column("black_boxes", "cell")),
            (vec![0.25], vec![cell.to_owned()])
        );
    }
    let logic = design(&format!("{bare} assign d = a;"), "ram #(.DEPTH(4)) u (a, d);");
    refusal("m.v", &logic, "", 1, "which `ram` lacks");
}

#[test]
fn assertions_and_messages_are_skipped() {
    let design = |body: &str| {
        format!(
            "module m (input clk, a, b, output y, output reg q);\nassign y = a & b;\n{body}\nendmodule"
        )
    };
    let plain = "always @(posedge clk) q <= y;";
    let expected = report("m.v", &design(plain), "");
    for body in [
        "PLAIN always @* if (a) assert(b);",
        "PLAIN always @* if (a & !b) begin named: assume(b | a); cover(a); end",
        "PLAIN always @(posedge clk, negedge a) if (a) $display(\"); %b\", $signed(a), $time);",
        "PLAIN initial if (1'h1) $write(\"start\\n\");",
        "PLAIN always_comb assert (a) else $error(\"no\");",
        "always @(posedge clk) begin q <= y; if (a ^ b) assert (a); else $write(\"x\"); end",
    ] {
        let report = report("m.v", &design(&body.replace("PLAIN", plain)), "");
        assert_eq!(
            (&report.0["design"], &report.0["totals"]),
            (&expected.0["design"], &expected.0["totals"])
        );
        report.assert_one("notes", "no hardware");
    }
    // The condition of a message still guards the assignment after it.
    let [told, silent] = ["$display(a);", ";"].map(|first| {
        report("m.v", &design(&format!("always @(posedge clk) if (a) {first} else q <= y;")), "")
    });
    assert_eq!(told.0["totals"], silent.0["totals"]);
    refusal(
        "m.v",
        &design("always @(posedge clk) assert (a) else q <= b;"),
        "",
        3,
        "under `assert`",
    );
    refusal("m.v", &design("initial $readmemh(\"a\", q);"), "", 3, "`$readmemh`");
}

#[test]
fn code_that_synthesis_skips_is_skipped() {
    let design = |off: &str, on: &str| {
        format!(
            "module m (input a, b, output y);\nand (y, a, b);\n{off}\nor (spy, a, b); `NONE\n{on}\nendmodule"
        )
    };
    for (off, on) in [
        ("// synopsys translate_off", "// synopsys translate_on"),
        ("/* synthesis translate_off */", "/*synthesis translate_on*/"),
        ("//pragma translate_off", "//pragma translate_on"),
    ] {
        assert_eq!(report("m.v", &design(off, on), "").gates(), ["y:AND2"]);
    }
    refusal("m.v", &design("// synopsys translate_off", ""), "", 3, "`translate_on`");
    let prose = design("// no translate_off here", "").replace("`NONE", "");
    assert_eq!(report("m.v", &prose, "").gates().len(), 2);
}
