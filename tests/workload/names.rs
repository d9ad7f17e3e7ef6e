//! How the names of a netlist are found in a simulation of its RTL.

use std::fmt::Write;

use ionsight::{Analysis, Netlist, ReadOptions};

use crate::{read, with_file};

const DATA: [u8; 16] = [1, 1, 0, 1, 1, 1, 0, 0, 1, 1, 0, 1, 0, 0, 0, 1];
/// The share of those edges before which the shift register's first two bits are 1, and its last 0.
const SHARE: f64 = 3.0 / 16.0;

/// A trace of a shift register of three bits, with its first on the right. `inner` declares it.
fn trace(inner: &str) -> String {
    let mut text = format!(
        "$scope module tb $end $scope module dut $end $var wire 1 ! clk $end $var wire 1 d d $end\n\
         {inner} $upscope $end $upscope $end $enddefinitions $end\n"
    );
    let mut state = 0;
    for (edge, bit) in DATA.into_iter().enumerate() {
        writeln!(text, "#{}\n0!\n{bit}d\nb{state:03b} s\n#{}\n1!", 2 * edge, 2 * edge + 1).unwrap();
        state = (state << 1 | bit) & 7;
    }
    text
}

/// That register in cells. `stage` has the places `NAME`, `IN` and `OUT`.
fn design(stage: &str, names: [&str; 3], more: &str) -> String {
    let stage = |at: usize| {
        let (from, to) = (["d", "n0", "n1"][at], format!("n{at}"));
        stage.replace("NAME", names[at]).replace("IN", from).replace("OUT", &to)
    };
    let stages: String = (0..3).map(stage).collect();
    format!(
        "module m (input clk, d, output y); wire n0, n1, n2; {more} {stages} assign y = n0 & n1 & ~n2; endmodule"
    )
}

const PLAIN: &str = "\\$_DFF_P_ \\NAME (.C(clk), .D(IN), .Q(OUT));";
const REGISTER: &str = "$var reg 3 s x [2:0] $end";
const NAMES: [&str; 3] = ["x_reg[0]", "x_reg[1]", "x_reg[2]"];

#[track_caller]
fn assert_replayed(netlist: &Netlist, trace: &str) {
    let analysis = with_file(netlist, trace, |_| ()).unwrap_or_else(|error| panic!("{error}"));
    let used = analysis.settings.workload.as_ref().unwrap();
    assert_eq!((used.uncovered.len(), not_found(analysis.clone())), (0, 0), "{trace}");
    assert_eq!(
        (analysis.outputs[0].p_one, used.trace.as_ref().unwrap().check.mismatched),
        (SHARE, 0)
    );
}

/// How many stored bits the trace does not give.
fn not_found(analysis: Analysis) -> usize {
    analysis.settings.workload.unwrap().trace.unwrap().golden.map_or(0, |golden| golden.start.zero)
}

#[test]
fn a_stored_bit_is_found_by_its_instance() {
    let inner = &format!("$scope module u1 $end {REGISTER} $upscope $end");
    let word = "$var reg 3 s x[5] $end";
    for (pattern, declared) in [
        ("x_reg[#]", REGISTER),
        ("x_reg_#_", REGISTER),
        ("x_reg_#", REGISTER),
        ("X_REG(#)", REGISTER),
        ("x[#]$_SDFFE_PN0P_", REGISTER),
        ("u1/x_reg[#]", inner),
        ("u1.x[#]$_DFF_P_", inner),
        ("u1_x_reg_#_", inner),
        ("x_reg[5][#]", word),
        ("x_reg_5__#_", word),
    ] {
        let names = ["0", "1", "2"].map(|bit| pattern.replace('#', bit));
        let text = design(PLAIN, names.each_ref().map(String::as_str), "");
        assert_replayed(&read("m.v", &text), &trace(declared));
    }
}

#[test]
fn yosys_numbers_its_instances_by_index_or_from_the_right() {
    for (range, bits) in
        [("[3:1]", [1, 2, 3]), ("[3:1]", [0, 1, 2]), ("[0:2]", [2, 1, 0]), ("[0:2]", [0, 1, 2])]
    {
        let names = bits.map(|bit| format!("x[{bit}]$_DFF_P_"));
        let text = design(PLAIN, names.each_ref().map(String::as_str), "");
        assert_replayed(&read("m.v", &text), &trace(&format!("$var reg 3 s x {range} $end")));
    }
}

#[test]
fn a_stored_bit_that_synthesis_inverted_is_found_so() {
    let library = tempfile::NamedTempFile::new().unwrap();
    let cell = |name, next, shown| {
        format!(
            "cell ({name}) {{ area : 1; ff (S, SN) {{ clocked_on : C; next_state : \"{next}\"; }}
             pin (C, D) {{ direction : input; }} pin (QN) {{ direction : output; function : {shown}; }} }}"
        )
    };
    std::fs::write(
        &library,
        format!("library (l) {{ {} {} }}", cell("A", "!D", "S"), cell("B", "D", "SN")),
    )
    .unwrap();
    let mut options = ReadOptions::default();
    options.liberty.push(library.path().into());
    for stage in [
        "A \\NAME (.C(clk), .D(IN), .QN(OUT_b)); not (OUT, OUT_b);",
        "B \\NAME (.C(clk), .D(IN), .QN(OUT_b)); not (OUT, OUT_b);",
        "not (IN_i, IN); B \\NAME (.C(clk), .D(IN_i), .QN(OUT));",
    ] {
        let netlist = ionsight::read_str("m.v", &design(stage, NAMES, ""), &options).unwrap();
        assert_replayed(&netlist, &trace(REGISTER));
    }
}

#[test]
fn a_name_that_a_net_has_is_not_taken_for_an_instance() {
    let text = design(PLAIN, NAMES, "wire [2:0] x; assign x = {n0, n1, n2} ^ {3{d}};");
    let analysis = with_file(&read("m.v", &text), trace(REGISTER), |_| ()).unwrap();
    assert_eq!(not_found(analysis), 3);
}

#[test]
fn a_vector_without_a_range_is_numbered_as_the_netlist_declares_it() {
    for range in ["[2:0]", "[0:2]", "[7:5]", "[1:3]", "[-2:0]"] {
        let text = design(PLAIN, ["a", "b", "c"], &format!("wire {range} x = {{n2, n1, n0}};"));
        assert_replayed(&read("m.v", &text), &trace("$var reg 3 s x $end"));
    }
    let text = design(PLAIN, ["x_reg[4]", "x_reg[5]", "x_reg[6]"], "");
    assert_replayed(&read("m.v", &text), &trace("$var reg 3 s x $end"));
}

#[test]
fn letter_case_counts_only_where_it_tells_names_apart() {
    let text =
        design(PLAIN, ["a", "b", "c"], "wire [2:0] Shift = {n2, n1, n0};").replace("clk", "CLK");
    let netlist = read("m.v", &text);
    for declared in ["shift[2:0]", "SHIFT(2:0)"] {
        assert_replayed(&netlist, &trace(&format!("$var reg 3 s {declared} $end")));
    }
    let lower = trace("$var reg 3 s shift $end");
    let named = with_file(&netlist, &lower, |settings| {
        settings.workload.scope = Some("TB/Dut".into());
        settings.workload.trace_clock = Some("Clk".into());
    });
    assert_eq!(named.unwrap().outputs[0].p_one, SHARE);
    assert_replayed(&netlist, &trace("$var reg 3 t shift $end $var reg 3 s Shift $end"));

    let two_variables = trace("$var reg 3 s shift $end $var reg 3 t SHIFT $end");
    let two_nets = read("m.v", &text.replace("wire [2:0]", "wire [2:0] SHIFT = {n0, n2, n1},"));
    for (netlist, trace) in [(&netlist, &two_variables), (&two_nets, &lower)] {
        assert_eq!(not_found(with_file(netlist, trace, |_| ()).unwrap()), 3);
    }
}
