//! The defaults that give the figures of the running design: resets, scan enables and pads.

use ionsight::{Analysis, ReadOptions, Settings, Strike};

const NOTHING: &str = "";

/// A module with these inputs and this body, in which `q`, `r` and `s` are outputs.
fn module(inputs: &str, body: &str, change: impl FnOnce(&mut Settings)) -> Analysis {
    let text = format!("module m(input clk, a, b, {inputs}, output q, r, s);\n{body}\nendmodule");
    let mut options = ReadOptions::default();
    options.liberty = vec!["tests/analysis/running.lib".into()];
    let netlist = ionsight::read_str("m.v", &text, &options).unwrap_or_else(|e| panic!("{e}"));
    let mut settings = Settings::default();
    change(&mut settings);
    ionsight::analyze(&netlist, &settings).unwrap()
}

/// Three flip-flops that take these values, are read as `x`, `y` and `z`, and take the outputs' names.
fn flops([x, y, z]: [&str; 3]) -> String {
    format!(
        "reg x, y, z; wire dx = {x}, dy = {y}, dz = {z}; assign q = x, r = y, s = z;
         always @(posedge clk) x <= dx; always @(posedge clk) y <= dy; always @(posedge clk) z <= dz;"
    )
}

fn assumed(analysis: &Analysis) -> String {
    let held = analysis.settings.held.iter().filter(|held| held.assumed);
    held.map(|held| format!("{}={}", held.net, held.value)).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_name_and_logic_that_agree_make_a_reset_or_a_scan_enable() {
    let cases = [
        ("rst", ["~rst & (a ^ x)", "a ^ y", "b ^ z"], "rst=0"),
        ("rst_n", ["rst_n & (a ^ x)", "~rst_n | b", "b ^ z"], "rst_n=1"),
        // The logic tells the level, whatever the name says.
        ("RESET", ["RESET & (a ^ x)", "a ^ y", "b ^ z"], "RESET=1"),
        // Registers that load only during the reset do not overrule its name.
        ("rst", ["~rst & (a ^ x)", "rst & a", "rst & b"], "rst=0"),
        ("srst", ["a ? ~srst & b : x", "a ^ y", "b ^ z"], "srst=0"),
        ("rst", ["a ^ (a & rst)", "a ^ y", "b ^ z"], "rst=0"),
        ("clr", ["~clr & (a ^ x)", "~clr & (a ^ y)", "b ^ z"], "clr=0"),
        ("scan_en", ["scan_en ? a : a ^ x", "scan_en ? x : b & y", "z"], "scan_en=0"),
        ("scan_en_n", ["scan_en_n ? b : a", "scan_en_n ? a : x", "z"], "scan_en_n=1"),
        ("rst, se", ["se ? a : ~rst & b", "se ? x : ~rst & a", "se ? y : ~rst & x"], "rst=0 se=0"),
        ("rst, se", ["~rst & (se ? a : b ^ x)", "~rst & (se ? x : a ^ y)", "z"], "rst=0 se=0"),
        // A synchronizer passes the reset on.
        ("rst", ["rst", "x", "~y & (a ^ z)"], "r=0 rst=0"),
        // Data, by its name or by its logic.
        ("valid", ["valid & a", "valid & b", "valid & x"], NOTHING),
        ("first", ["first & a", "first & b", "first & x"], NOTHING),
        ("reset_value", ["reset_value & a", "a ^ y", "b ^ z"], NOTHING),
        ("irq_clear", ["~irq_clear & (a | x)", "a ^ y", "b ^ z"], NOTHING),
        ("rst", ["rst ^ x", "rst ? a : b", "rst"], NOTHING),
        ("rst", ["rst ? a : x", "a ^ y", "b ^ z"], NOTHING),
        ("scan_en", ["scan_en ^ x", "scan_en & a", "b ^ z"], NOTHING),
    ];
    for (inputs, next, expected) in cases {
        assert_eq!(assumed(&module(inputs, &flops(next), |_| ())), expected, "{next:?}");
    }
}

#[test]
fn a_pin_for_the_purpose_needs_no_name() {
    let chain = |cell, data, enable, net| {
        format!(
            "{cell} f0(.CK(clk), .D(b), .{data}(a), .{enable}({net}), .Q(q));
             {cell} f1(.CK(clk), .D(a), .{data}(q), .{enable}({net}), .Q(r)); assign s = b;"
        )
    };
    let both_ways = "reg x, y; wire d = p & a; assign q = x, r = y, s = b;
        always @(posedge clk or negedge p) if (!p) x <= 0; else x <= a; always @(posedge clk) y <= d;";
    let gated = "wire g; GATE c(.CK(clk), .E(a), .T(p), .G(g)); reg x; always @(posedge g) x <= b;
        assign q = x, r = a, s = b;";
    let cases = [
        (chain("SCAN", "SI", "SE", "p"), "p=0"),
        (chain("SCAN", "SI", "SE", "n") + "wire n; ND2 i(.A(p), .B(p), .Z(n));", "p=1"),
        (chain("MARKED", "X", "M", "p"), "p=1"),
        (gated.to_owned(), "p=0"),
        (both_ways.to_owned(), "p=1"),
        (flops(["~rst & a", "a ^ y", "b ^ z"]).replace("reg x", "wire rst = ~p; reg x"), "p=1"),
        ("SCAN f(.CK(clk), .D(a), .SI(q), .SE(p), .Q(q)); assign r = a, s = b;".into(), NOTHING),
    ];
    for (body, expected) in cases {
        assert_eq!(assumed(&module("p", &body, |_| ())), expected, "{body}");
    }
}

#[test]
fn the_user_wins_also_over_a_synchronizer() {
    let body = flops(["rst", "x", "d"]).replace("reg x", "wire t, d; reg x")
        + "xor (t, a, z); nor (d, t, y);";
    let observed = |change: fn(&mut Settings)| module("rst", &body, change).totals.observed;
    assert_eq!(observed(|_| ()), 2.0);
    assert_eq!(observed(|s| s.workload.hold.push(("rst".into(), false))), 2.0);
    assert_eq!(observed(|s| s.workload.probability.push(("rst".into(), 0.5))), 1.5);
    assert_eq!(observed(|s| s.workload.hold.push(("r".into(), true))), 1.0);
}

#[test]
fn a_proof_covers_the_reset_too() {
    let folder = tempfile::tempdir().unwrap();
    let [cleared, set] = ["AND(n, a)", "OR(rst, a)"].map(|next| {
        let path = folder.path().join(&next[..2]).with_extension("bench");
        let text =
            format!("INPUT(rst)\nINPUT(a)\nOUTPUT(q)\nq = DFF(d)\nn = NOT(rst)\nd = {next}\n");
        assert_eq!(assumed(&crate::analyze("m.bench", &text, |_| ())), "rst=0");
        std::fs::write(&path, text).unwrap();
        path.display().to_string()
    });
    assert!(crate::common::succeed(&["synth", &set]).contains("held inactive: rst=0"));
    assert_eq!(crate::common::run(&["verify", &cleared, &set]).0, 1);
}

#[test]
fn a_pad_counts_as_one_gate_however_it_is_marked() {
    let body = "BY_CELL x(.A(a), .Z(q)); BY_PIN y(.A(b), .Z(r)); AUXILIARY z(.A(p), .Z(s));";
    let found = module("p", body, |settings| {
        (settings.flux_per_cm2_h, settings.sensitive_area_cm2) = (Some(10.0), Some(1e-8));
    });
    assert_eq!((found.strike, found.totals.observed), (Strike::Both, 3.0));
    // Each is struck at 100 FIT, and a tenth of its pulses are caught.
    assert!((found.fit.unwrap().total - 30.0).abs() < 1e-9);
    assert!(found.assumed.iter().map(|cell| &cell.kind).eq(["pad weight"; 3]));
}

#[test]
fn stored_bits_that_reset_only_together_are_data() {
    let body = "reg x, y, z; wire clear = x & y; assign q = z, r = a, s = b;
        always @(posedge clk) x <= a; always @(posedge clk) y <= b;
        always @(posedge clk or posedge clear) if (clear) z <= 1'b0; else z <= c;";
    let analysis = module("c", body, |_| ());
    assert_eq!(assumed(&analysis), NOTHING);
    assert_eq!(analysis.registers.iter().find(|bit| bit.net == "x").unwrap().control, Some(0.5));
}
