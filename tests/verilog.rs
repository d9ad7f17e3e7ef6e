//! What the Verilog reader makes of its input, and how it refuses what is no netlist.

use ionsight::{Analysis, Error, ReadOptions, Settings, Strike};

fn try_read(text: &str) -> Result<ionsight::Netlist, Error> {
    ionsight::read_str("design.v", text, &ReadOptions::default())
}

#[track_caller]
fn analysis(text: &str) -> Analysis {
    let netlist = try_read(text).unwrap_or_else(|error| panic!("{error}"));
    ionsight::analyze(&netlist, &Settings::default()).unwrap()
}

fn ones(analysis: &Analysis) -> Vec<f64> {
    analysis.outputs.iter().map(|output| output.p_one).collect()
}

/// A module with `body` on its second line.
fn module(body: &str) -> String {
    format!("module top (input clk, a, b, c, input [3:0] v, output y);\n{body}\nendmodule\n")
}

#[track_caller]
fn refusal(text: &str, cause: &str) -> Error {
    let Err(error) = try_read(text) else { panic!("no error for {text:.300}") };
    assert!(error.cause().contains(cause), "expected {cause:?} in {:.300}", error.cause());
    error
}

fn place(error: &Error) -> (usize, usize) {
    error.location().map(|location| (location.line, location.column)).unwrap()
}

/// Runs `test` with the stack that a library's caller may well have.
fn on_a_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

/// Expressions over `u = 4'b1010` and `signed s = 4'b1101`, with what Icarus Verilog assigns to
/// eight bits.
const VALUES: &[(&str, u8)] = &[
    ("~u", 0xf5),
    ("{~u}", 0x05),
    ("s", 0xfd),
    ("s | u", 0x0f),
    ("s | 4'sb0010", 0xff),
    ("s[3:0]", 0x0d),
    ("$signed(u)", 0xfa),
    ("$unsigned(s)", 0x0d),
    ("s >>> 1", 0xfe),
    ("s >> 1", 0x7e),
    ("u << 3", 0x50),
    ("u[0] ? u : s", 0x0d),
    ("u[1] ? s : -1", 0xfd),
    ("s == -3", 0x01),
    ("s == 8'hfd", 0x00),
    ("~u == 4'b0101", 0x01),
    ("~u == 5", 0x00),
    ("u ~^ s", 0xf8),
    ("!u || &s && 1", 0x00),
    ("{~^u, ^s, ~|u, ~&u}", 0x0d),
    ("{2{u[2+:2], s[1-:2]}}", 0x99),
    ("8'b0000_0100 >> u[1:0]", 0x01),
    ("2 ** 3 + 7 / 2 * -1 % 2", 0x07),
    ("-4'sd1 < 4'sd1", 0x01),
    ("-4'sd1 < 4'd1", 0x00),
    ("4'd9 + 4'd9", 0x12),
    ("{4'd9 + 4'd9}", 0x02),
    ("$clog2(33)", 0x06),
    ("80'd604462909807314587353088 >> 72", 0x80),
    ("\"A\"", 0x41),
    ("'1", 0xff),
];

#[test]
fn expressions_follow_the_rules_of_width_and_sign() {
    for &(expression, expected) in VALUES {
        let found = analysis(&format!(
            "module top (output [7:0] y); wire [3:0] u = 4'b1010; wire signed [3:0] s = 4'b1101;
             assign y = {expression}; endmodule"
        ));
        let value = ones(&found).iter().fold(0.0, |value, bit| 2.0 * value + bit);
        assert_eq!(value, f64::from(expected), "{expression}");
    }
}

#[test]
fn a_bit_with_an_operator_is_one_gate() {
    let found = analysis(
        "module top (input a, b, c, output [3:0] y);
         assign y = {~(a & b & c), a, b & 1'b0, t[0] ^ c}; wire [1:0] t = {a, b}; endmodule",
    );
    let mut gates: Vec<_> = found.gates.iter().map(|g| (&*g.net, &*g.gate_type)).collect();
    gates.sort_unstable();
    assert_eq!(gates, [("y[0]", "XOR2"), ("y[3]", "NAND3")]);
    assert_eq!(ones(&found), [0.875, 0.5, 0.0, 0.5]);
}

#[test]
fn connections_take_expressions_and_keep_their_sign() {
    let all = "module all (input [2:0] i, output o); assign o = &i; endmodule\n";
    let found = analysis(&(module("all u ({a | b, 1'b1, c}, y);") + all));
    assert_eq!((found.design.gates, ones(&found)), (2, vec![0.375]));
    for (connection, expected) in [("{a, b}", 0.0), ("$signed({a, b})", 0.25), ("'1", 1.0)] {
        let text = module(&format!("all u (.i({connection}), .o(y));")) + all;
        assert_eq!(ones(&analysis(&text)), [expected], "{connection}");
    }
}

#[test]
fn unknown_values_are_zero_with_one_warning() {
    let found = analysis(&module("wire t = a | 1'bx;\nwire u = a & 1'bz;\nassign y = t & b | u;"));
    assert_eq!(ones(&found), [0.25]);
    assert_eq!(found.warnings, ["design.v:2: `x` or `z` is read as 0 (2 statements in this file)"]);
}

#[test]
fn tri_state_drivers_share_a_net() {
    for body in [
        "bufif1 (y, a, c); notif0 (y, t, c); nand (t, a, b);",
        "assign y = c ? a : 1'bz; assign y = c ? 'bz : a & b;",
    ] {
        let found = analysis(&module(body));
        assert_eq!(ones(&found), [0.375], "{body}");
        assert!(!found.warnings.iter().any(|warning| warning.contains("read as 0")));
    }
}

#[test]
fn macros_and_conditionals_choose_the_text() {
    let text = "`timescale 1 ns / 1 ps\n`default_nettype none\n`define W 1 // one\n\
        `define BOTH(p, q) ((p) & \\\n (q))\n`define GONE\n`undef GONE\n"
        .to_owned()
        + &module(
            "`ifdef GONE `ifndef GONE `nothing `else x `endif\n\
             `elsif W assign y = `BOTH(`BOTH(a, |{b, c}), v[`W] & `W'b1); // `endif\n\
             `elsif W x `else x `endif",
        );
    let found = analysis(&text);
    assert_eq!((ones(&found), found.gates[0].line), (vec![0.1875], Some(10)));
}

#[test]
fn macros_carry_across_files_and_a_listed_file_may_be_included() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["top.v", "choices.v"].map(|name| folder.path().join(name));
    let top = module("`ifdef WIDE assign y = &v; `else assign y = a; `endif");
    std::fs::write(&paths[0], format!("`include \"choices.v\"\n{top}")).unwrap();
    std::fs::write(&paths[1], "`define WIDE\n").unwrap();
    let netlist = ionsight::read(&paths, &ReadOptions::default()).unwrap();
    assert_eq!(ones(&ionsight::analyze(&netlist, &Settings::default()).unwrap()), [0.0625]);
    let error = ionsight::read(&paths[..1], &ReadOptions::default()).unwrap_err();
    assert!(error.cause().contains("`include`") && error.remedy().contains("command line"));
}

#[test]
fn parameter_overrides_are_honoured() {
    let found = analysis(
        "module top (input [3:0] v, output [4:0] y);
           all a (v[1:0], y[4]);
           all #(3) b (v[2:0], y[3]);
           all #(.FLIP(1), .W(4)) c (v, y[2]);
           all #(.FLIP(1)) d (v[2:0], y[1]);
           defparam d.W = 3;
           all #(.W(), .LAG(0.2)) e (v[1:0], y[0]);
         endmodule
         module all #(parameter W = 2, parameter [0:0] FLIP = 0, parameter LAG = 0.1) (i, o);
           localparam TOP = W - 1;
           input [TOP:0] i; output o;
           assign #LAG o = (i == {W{1'b1}}) ^ FLIP;
         endmodule",
    );
    assert_eq!(ones(&found), [0.25, 0.125, 0.9375, 0.875, 0.25]);

    let only_copied = "module m #(parameter P = 0) (output o); assign o = P; endmodule";
    assert_eq!(ones(&analysis(&(module("m #(1) u (y);") + only_copied))), [1.0]);
    refusal(&(module("m #(.Q(1)) u (y);") + only_copied), "parameter `Q`");
    let endless = "module m #(parameter P = 0) (output o); m #(P + 1) u (o); endmodule";
    refusal(&(module("m #(1) u (y);") + endless), "itself");
}

/// The observability of the gate `t`, whether it is in a control tree, and the number of gates.
#[track_caller]
fn through_register(block: &str) -> (f64, bool, usize) {
    let text = module(&format!("and (t, v[0], v[1]); reg q; assign y = q; {block}"));
    // A reset is held inactive, so its gate is at risk in one polarity only.
    let mut settings = Settings::default();
    settings.strike = Some(Strike::Both);
    let found = ionsight::analyze(&try_read(&text).unwrap(), &settings).unwrap();
    assert_eq!(found.design.registers, 1);
    let gate = found.gates.iter().find(|gate| gate.net == "t").unwrap();
    (gate.observability, gate.control.is_some_and(|share| share > 0.0), found.design.gates)
}

#[test]
fn enables_and_resets_mask_but_are_no_gates() {
    for (block, observability, control) in [
        ("always @(posedge clk) q <= #1 t;", 1.0, false),
        ("always @(negedge clk) begin q = t; end", 1.0, false),
        ("always_ff @(posedge clk) q <= a ? t : q;", 0.5, false),
        ("always @(posedge clk) if (a == 0) q <= 1; else if (b) q <= t;", 0.25, false),
        ("always @(posedge clk) begin q <= t; if (a) q <= 0; if (~b) q <= c; end", 0.25, false),
        ("always @(posedge clk or negedge a) if (!a) q <= 0; else if (b) q <= t;", 0.5, false),
        ("always @(posedge t, posedge clk) if (t) q <= 1; else q <= a;", 0.0, true),
        (
            "always @(posedge clk, posedge a, negedge t)
             if (a) q <= 0; else begin if (!t) q <= 1; else q <= b; end",
            0.0,
            true,
        ),
        ("always @(posedge t) q <= a;", 0.0, true),
        ("always @* if (a) q = t;", 1.0, false),
        ("always @(t or a) if (!t) q <= a;", 0.0, true),
    ] {
        assert_eq!(through_register(block), (observability, control, 1), "{block}");
    }
}

#[test]
fn a_vector_is_a_register_for_each_bit() {
    let found = analysis(&module(
        "reg [0:2] q = 3'b0x1; reg r; initial r = 1; assign y = &{q, r};
         always @(posedge clk) begin q <= {a, q[0:1]}; r <= q[2]; end",
    ));
    let mut names: Vec<_> = found.registers.iter().map(|register| &*register.net).collect();
    names.sort_unstable();
    assert_eq!(names, ["q[0]", "q[1]", "q[2]", "r"]);
    assert!(found.warnings.is_empty());
}

#[test]
fn only_a_flip_flop_model_hides_its_assigns() {
    let gates = |body: &str| {
        let cell = format!("module ff (input k, d, e, output o); reg q; {body} endmodule");
        let found = analysis(&(module("ff u (clk, a, b, y);") + &cell));
        assert_eq!(found.design.registers, 1);
        found.design.gates
    };
    assert_eq!(gates("wire n = e ? d : q; always @(posedge k) q <= n; assign o = ~q;"), 0);
    assert_eq!(gates("always @(posedge k) q <= d; assign o = q & e;"), 1);
    let chain = "wire [4:0] n = {n[3:0], q} ^ {d, e, d, e, d};";
    assert_eq!(gates(&format!("{chain} always @(posedge k) q <= n[4]; assign o = q;")), 5);
}

#[test]
fn the_switch_level_flip_flop_is_known_by_its_structure() {
    let cell = "module cell1 (o, i, k); input k, i; output o; trireg m, s;
        not (o, s), (kn, k), (mn, m); nmos (s, mn, k), (m, i, kn); endmodule";
    let top = module("or (t, a, b); cell1 u (y, t, clk);");
    let found = analysis(&(top.clone() + cell));
    assert_eq!((found.design.gates, found.design.registers), (1, 1));
    assert_eq!(found.gates[0].observability, 1.0);
    refusal(&(top + &cell.replace("(m, i, kn)", "(m, i, k)")), "transistors");
}

#[test]
fn an_empty_module_is_a_black_box() {
    for cell in [
        "module ram (input i, output o); endmodule",
        "(* blackbox *) module ram (input i, output o); supply1 rail; endmodule",
    ] {
        let found = analysis(&(module("and (t, a, b); ram u (t, y);") + cell));
        assert_eq!((found.gates[0].observability, ones(&found)), (1.0, vec![0.5]));
    }
}

#[test]
fn a_test_bench_does_no_harm_but_a_broken_top_is_not_passed_over() {
    let bench = "module bench; reg k = 1'bx; top #(2) dut (.clk(k)); always #5 k = ~k; endmodule";
    let found = analysis(&(module("assign y = a & b;") + bench));
    assert_eq!((&*found.design.name, found.design.gates), ("top", 1));
    let leaf = "module leaf (input i, output o); not (o, i); endmodule";
    refusal(&(module("leaf u (a + b, y);") + leaf), "`+`");
    refusal(&(module("wire t\nleaf u (a, y);") + leaf), "expected `;`");
}

#[test]
fn behavioural_code_is_refused_with_the_yosys_command() {
    for (body, cause) in [
        ("assign y = a + b;", "`+`"),
        ("assign y = v < 3;", "`<`"),
        ("assign y = v[a];", "index"),
        ("assign y = f(a);", "function"),
        ("function f; input i; f = i; endfunction", "`function`"),
        ("generate endgenerate", "`generate`"),
        ("reg [1:0] words [0:3];", "memory"),
        ("always @* case (a) 0: y = b; endcase", "`always` block with `case`"),
        ("always @* if (a) y = b; else y = c;", "`always` block with combinational"),
        ("always @(a) if (a) y = b;", "`always` block with a net that"),
        ("always @(posedge clk) y <= a & b;", "`always` block with operators"),
        ("always @(posedge clk) y <= y + 1;", "`always` block"),
        ("always @(posedge clk) if (a ^ b) y <= c;", "`always` block with logic"),
        ("always @(posedge clk) begin t = a; y = t; end", "`always` block with a sequence"),
        ("always @(posedge clk, posedge a) if (a) y <= b; else y <= c;", "asynchronous load"),
        ("always @(posedge clk, negedge a) if (a) y <= 0; else y <= c;", "second edge"),
    ] {
        let error = refusal(&module(body), cause);
        assert!(error.remedy().contains("yosys -p") && place(&error).0 == 2, "{error}");
    }
}

#[test]
fn errors_point_at_their_line_and_column() {
    for (body, cause, expected) in [
        ("and (y, a b);", "expected `)`, found `b`", (2, 11)),
        ("/* é */ assign y = a &;", "expected a net", (2, 23)),
        ("assign y = a\nwire t;", "expected `;`", (3, 1)),
        ("assign y = v[4];", "`v[4]` does not exist", (2, 12)),
        ("assign y = |v[0:1];", "`v[0:1]` does not exist", (2, 13)),
        ("assign y = w[0];", "`w` is not declared", (2, 12)),
        ("assign y = 2'b12;", "digits", (2, 15)),
        ("wire [1:0] v;", "different ranges", (2, 12)),
        ("input d;", "header lacks", (2, 7)),
        ("and (y, a, v);", "4 bits", (2, 12)),
        ("and (~y, a, b);", "only a net", (2, 6)),
        ("wand t;", "`wand`", (2, 1)),
        ("tran (y, a);", "`tran`", (2, 1)),
        ("m u (.i(a), y);", "mixes", (2, 13)),
        ("defparam u.P = 1;", "no instance", (2, 10)),
        ("`define LONG (a & b & c)\nassign y = `LONG & v[9];", "`v[9]`", (3, 20)),
        ("`define BAD v[9]\n\nassign y = a & `BAD;", "`v[9]`", (4, 16)),
        ("assign y = `LOST;", "`LOST` is not defined", (2, 12)),
        ("`else", "no `ifdef`", (2, 1)),
        ("`ifdef A", "before the `endif`", (2, 1)),
        ("module inner;", "before the `endmodule`", (2, 1)),
    ] {
        assert_eq!(place(&refusal(&module(body), cause)), expected, "{body}");
    }
    let table = "primitive p (o, i); output o; input i; table 0 : 1; endtable endprimitive";
    refusal(&(module("p (y, a);") + table), "user-defined primitive");
}

#[test]
fn a_file_cut_anywhere_in_a_module_is_an_error() {
    let whole = "module spare (input i, output o); not (o, i); endmodule\n";
    let text =
        module("(* n = \"endmodule\" *) and \\g; (y, a, v[1]); /* endmodule */ // endmodule");
    assert_eq!(ones(&analysis(&text)), [0.25]);
    for end in "module".len()..text.trim_end().len() {
        refusal(&format!("{whole}{}", &text[..end]), "the file ends before `endmodule`");
    }
    refusal(&format!("{whole}/* cut"), "the file ends inside");
}

#[test]
fn what_would_grow_without_bound_is_refused_by_name() {
    on_a_small_stack(|| {
        for opening in ["(", "{", "v[", "{1{", "{a,", "a?", "$signed("] {
            refusal(&module(&format!("assign y = {};", opening.repeat(1_000_000))), "nested");
        }
        for opening in ["begin ", "if (a) ", "`ifndef A "] {
            refusal(&module(&format!("always @* {}", opening.repeat(100_000))), "nested");
        }
        refusal(&module("wire [1000000000:0] w;"), "bus width limit");
        refusal(&module("assign y = 1000000000'b0;"), "bus width limit");
        refusal(&module("assign y = {1000000{{1000000{a}}}};"), "bus width limit");
        refusal(&module("and g [1000000000:0] (y, a, b);"), "bus width limit");
        refusal(&module("`define A `A\n`A"), "nested");
        refusal(&module("`define A(x) `A(x x)\n`A(a)"), "expansion limit");
        let padding = " ".repeat(100);
        let doubling = (0..60).map(|n| format!("`define M{} `M{n}{padding}`M{n}\n", n + 1));
        let doubling: String = doubling.collect();
        refusal(&module(&format!("`define M0\n{doubling}`M60")), "expansion limit");
    });
}

#[test]
fn long_chains_and_deep_nests_within_the_limit_are_read() {
    on_a_small_stack(|| {
        let deep = |opening: &str, inner: &str, closing: &str| {
            format!("{}{inner}{}", opening.repeat(250), closing.repeat(250))
        };
        for (body, expected) in [
            (format!("assign y = {}a & b;", "a ^ c ^ ".repeat(50_000)), 0.25),
            (format!("assign y = {}a & b;", "a ~^ c ^ ".repeat(50_000)), 0.25),
            (format!("assign y = {}a & b;", "~".repeat(100_000)), 0.25),
            (format!("assign y = {}a;", "b ? c : a ? 0 : ".repeat(20_000)), 0.25),
            (
                format!("always @(posedge clk) {}y <= b;", "if (a) y <= c; else ".repeat(20_000)),
                0.5,
            ),
            (format!("assign y = {};", deep("{a, ", "b & c", "}")), 0.25),
            (
                format!(
                    "always @(posedge clk) {}",
                    deep("if (a) ", &format!("y <= {};", deep("(", "b", ")")), "")
                ),
                0.5,
            ),
        ] {
            assert_eq!(ones(&analysis(&module(&body))), [expected], "{body:.40}");
        }
    });
}

#[test]
fn an_assign_never_drives_its_right_side() {
    for body in [
        "assign a = y;",
        "and (w, a, b); assign w = y;",
        "wire u, w; assign w = u; assign a = w; assign y = u & b;",
    ] {
        refusal(&module(body), "two drivers");
    }
    refusal(&module("wire u; assign y = u;"), "`u` is undriven");
}

#[test]
fn instances_of_modules_cannot_share_a_name() {
    let part = "module part (input i, output o); not (n, i); not (o, n); endmodule";
    let error = refusal(&(module("part u (a, w);\npart u (w, y);") + part), "called `u`");
    assert_eq!(place(&error), (3, 6));
}

#[test]
fn gates_that_a_register_model_absorbs_are_noted() {
    let model = "module toggle (input k, t, output reg q); wire n = q ^ t;
        always @(posedge k) q <= n; endmodule";
    let found = analysis(&(module("toggle u (clk, a, y);") + model));
    assert_eq!((found.design.gates, found.design.registers), (0, 1));
    assert_eq!(
        found.notes,
        ["design.v:4: `toggle` is read as one register, so this gate is no strike site"]
    );
}

#[test]
fn a_signed_output_fills_a_wider_net_with_its_sign() {
    for (sign, fill) in [("signed", 0.25), ("", 0.0)] {
        let found = analysis(&format!(
            "module part (input a, b, output {sign} [1:0] o); assign o = {{a & b, a}}; endmodule
             module top (input a, b, output [3:0] y); part u (a, b, y); endmodule"
        ));
        assert_eq!(ones(&found), [fill, fill, 0.25, 0.5]);
    }
}

#[test]
fn joined_inputs_are_told_as_such() {
    let error = refusal(&module("assign y = a; assign y = b;"), "two input ports are joined");
    assert!(!error.remedy().contains("--cut"));
}

#[test]
fn a_pull_counts_only_where_nothing_drives_the_net() {
    let text = "module gate (input d, input tri1 en, output y, output tri1 idle);
            assign y = d & en;
        endmodule
        module high (output tri1 y); endmodule
        module top (input a, b, output [3:0] y);
            gate open (.d(a), .y(y[0]), .idle(y[1])), used (.d(a), .en(b), .y(y[2]));
            high h (y[3]);
        endmodule";
    assert_eq!(ones(&analysis(text)), [1.0, 0.25, 1.0, 0.5]);
    assert_eq!(ones(&analysis(&module("tri0 t; bufif1 (t, a, b); assign y = t;"))), [0.25]);
    assert_eq!(ones(&analysis(&module("tri1 t; bufif1 (t, a, b); assign y = t;"))), [0.75]);
    assert_eq!(ones(&analysis(&module("pullup (y); bufif1 (y, a, b);"))), [0.75]);
}
