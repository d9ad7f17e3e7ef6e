//! The time of an upset within its cycle, and what it does at clock and asynchronous pins.

mod common;

use common::{assert_near, number, run};
use serde_json::Value;

const CELLS: &str = "
module ff (input c, d, output reg q); always @(posedge c) q <= d; endmodule
module ffn (input c, d, output reg q); always @(negedge c) q <= d; endmodule
module ffr (input c, r, d, output reg q);
  always @(posedge c or negedge r) if (!r) q <= 1'b0; else q <= d;
endmodule
module high (input c, d, output reg q); always @* if (c) q = d; endmodule
module low (input c, d, output reg q); always @* if (!c) q = d; endmodule";

/// The JSON report of a command on the module `top`, with the files that `more` names.
fn report_with(top: &str, more: &[(&str, &str)], line: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let design = format!("module top {top} endmodule {CELLS}");
    let mut words: Vec<String> = line.split(' ').map(str::to_owned).collect();
    for (flag, text) in [("", &*design)].into_iter().chain(more.iter().copied()) {
        let path = folder.path().join(format!("top.{}", if flag.is_empty() { "v" } else { flag }));
        std::fs::write(&path, text).unwrap();
        words.extend((!flag.is_empty()).then(|| format!("--{flag}")));
        words.push(path.display().to_string());
    }
    words.extend(["--top", "top", "--format", "json"].map(str::to_owned));
    let (_, stdout, stderr) = run(&words);
    serde_json::from_str(&stdout).expect(&stderr)
}

fn report(top: &str, line: &str) -> Value {
    report_with(top, &[], line)
}

fn row<'a>(report: &'a Value, net: &str) -> &'a Value {
    let rows = ["gates", "registers"].into_iter().flat_map(|key| report[key].as_array().unwrap());
    rows.into_iter().find(|row| row["net"] == net).expect(net)
}

fn failure(top: &str, flags: &str, net: &str) -> f64 {
    number(&row(&report(top, &format!("analyze --strike both {flags}")), net)["failure"])
}

/// What `check` says of a net.
fn effect(top: &str, net: &str) -> String {
    let report = report(top, "check");
    let point = report["points"].as_array().unwrap().iter().find(|point| point["net"] == net);
    point.map_or("safe", |point| point["effect"].as_str().unwrap()).to_owned()
}

#[test]
fn a_bit_that_holds_for_half_of_the_cycle_fails_half_of_the_time() {
    for cell in ["ffn", "high"] {
        let top = format!(
            "(input clk, a, output y, z); {cell} f (clk, a, q); ff g (clk, q, y), h (clk, a, z);"
        );
        assert_eq!(failure(&top, "--cycles 3", "q"), 0.5, "{cell}");
        assert_eq!(effect(&top, "q"), "output", "{cell}");
    }
    // Only an upset before the middle reaches a flip-flop on the other edge.
    let top = "(input clk, a, output y); ff f (clk, a, q); ffn g (clk, q, y);";
    assert_eq!(failure(top, "--cycles 3", "q"), 0.5);
}

#[test]
fn an_output_that_is_wrong_in_the_first_half_alone_is_not_proved_safe() {
    assert_eq!(effect("(input clk, a, output y); low l (clk, a, y);", "y"), "output");
}

#[test]
fn a_short_transient_does_not_cancel_between_the_two_edges() {
    // Were `n` flipped for the whole cycle, both inputs of the XOR would be wrong.
    let top = "(input clk, a, output y); not (n, a); ffn f (clk, n, q); xor (d, q, n);
               ff g (clk, d, y);";
    assert_eq!(effect(top, "n"), "output");
}

#[test]
fn an_upset_of_a_clock_gates_latch_makes_an_edge() {
    let gate = "low l (clk, en, open); and (g, clk, open);";
    let flags = "--cycles 3 --hold en=0 --warm-up 1";
    let top = format!("(input clk, en, output y); {gate} not (n, y); ff f (g, n, y);");
    assert_eq!(failure(&top, flags, "open"), 0.5);
    assert_eq!(failure(&format!("(input clk, en, output g); {gate}"), flags, "open"), 0.5);
}

#[test]
fn an_upset_that_is_cleared_at_once_still_resets_another_register() {
    let top =
        "(input clk, r, a, output y); ffr f (clk, r, a, q); not (n, q); ffr g (clk, n, y, y);";
    assert_eq!(failure(top, "--cycles 2 --hold r=0 --hold q=0 --hold y=1", "q"), 1.0);
    assert_ne!(effect(top, "q"), "safe");
}

#[test]
fn a_counter_that_resets_itself_does_so_within_the_edge() {
    // It counts 0, 1, 2, and never shows the 3 that would let a flip of `n` pass.
    let top = "(input clk, a, output y); not (d0, q0); xor (d1, q0, q1); nand (r, q0, q1);
               ffr f (clk, r, d0, q0), g (clk, r, d1, q1); not (n, a); and (y, n, q0, q1);";
    assert_eq!(failure(top, "--cycles 1 --start zero --warm-up 3", "n"), 0.0);
}

const SYNCHRONIZER: &str = "(input clk, rst_n, a, output y); not (n, a);
    ffr f (clk, rst_n, 1'b1, first), g (clk, rst_n, first, second), h (clk, second, n, y);";

#[test]
fn a_reset_synchronizer_is_at_rest_unless_the_start_is_random() {
    assert_eq!(failure(SYNCHRONIZER, "--cycles 2", "n"), 1.0);
    // Both stages must happen to be 1.
    assert_eq!(failure(SYNCHRONIZER, "--cycles 2 --start random", "n"), 0.25);
    let start = |top| report(top, "analyze --cycles 2")["settings"]["cycles"]["start"].clone();
    assert_eq!(start(SYNCHRONIZER), "running");
    assert_eq!(start("(input clk, a, output y); ff f (clk, a, y);"), "random");
}

#[test]
fn an_upset_on_control_pins_is_in_the_rate_once_with_or_without_cycles() {
    let flags = "analyze --hold a=0 --hold first=1 --hold y=1 --flux 1/cm2/h --sensitive-area 1um2";
    let cut = report(SYNCHRONIZER, flags);
    assert_eq!([&row(&cut, "second")["control"], &cut["control"]["observed"]], [1.0, 1.0]);
    assert_near(number(&cut["fit"]["seu"]) + number(&cut["fit"]["control"]), 30.0, 1e-9);
    let followed = report(SYNCHRONIZER, &format!("{flags} --cycles 3"));
    assert_near(number(&followed["fit"]["seu"]), 30.0, 1e-9);
    assert_eq!(followed["fit"]["control"], 0.0);
}

#[test]
fn strikes_fall_in_every_phase_of_a_divider() {
    let half = "not (t, half); ffr d (clk, rst_n, t, half);";
    let third = "nor (t, q0, q1); ffr d (clk, rst_n, t, q0), e (clk, rst_n, q0, q1);";
    let quarter = format!("{half} not (u, quarter); ffr e (half, rst_n, u, quarter);");
    for (logic, phases) in [
        (format!("{half} ff f (half, n, y);"), 2),
        (format!("{third} ff f (q1, n, y);"), 3),
        (format!("{quarter} ff f (quarter, n, y);"), 4),
        (format!("{half} low l (clk, half, open); and (g, clk, open); ff f (g, n, y);"), 2),
        (format!("{third} assign m = q1 ? n : y; ff f (clk, m, y);"), 3),
    ] {
        let top = format!("(input clk, rst_n, a, output y); not (n, a); {logic}");
        for warm_up in [2, 3] {
            let found =
                failure(&top, &format!("--cycles 2 --reset rst_n=0 --warm-up {warm_up}"), "n");
            assert_near(found, 1.0 / f64::from(phases), 1e-12);
        }
    }
}

#[test]
fn the_two_phases_of_a_latch_design_take_turns() {
    let top =
        "(input phi1, phi2, a, output y); xor (n, a, y); high m (phi2, n, q), s (phi1, q, y);";
    assert_eq!([failure(top, "--cycles 1", "n"), failure(top, "--cycles 2", "n")], [0.0, 1.0]);
}

#[test]
fn a_trace_gives_a_falling_flip_flop_the_value_that_it_has_at_the_start_of_a_cycle() {
    // `q` follows the toggling `a` half a cycle late, so they always differ in the first half.
    let top = "(input clk, a, output y, z, w); ffn f (clk, a, q); xor (differs, q, a); not (n, a);
               and (d, n, differs); ffn g (clk, d, y); ff h (clk, 1'b0, z), i (clk, 1'b0, w);";
    let mut trace = "$scope module top $end".to_owned();
    for name in ["clk", "a", "q", "y", "z", "w"] {
        trace += &format!(" $var wire 1 {name} {name} $end");
    }
    trace += " $upscope $end $enddefinitions $end\n#0 0clk 1a 1q 0y 0z 0w\n";
    for cycle in 0..9 {
        let (time, a) = (10 * cycle, cycle % 2);
        trace += &format!(
            "#{} 1clk\n#{} {a}a\n#{} 0clk {a}q {}y\n",
            time + 1,
            time + 2,
            time + 6,
            1 - a
        );
    }
    let result = report_with(top, &[("vcd", &trace)], "analyze --strike both --cycles 1");
    assert_eq!(
        (&result["method"]["kind"], &row(&result, "n")["failure"]),
        (&"trace".into(), &1.0.into())
    );
}

#[test]
fn explain_says_in_which_half_the_upset_fails() {
    let top = "(input clk, a, output y, z); ffn f (clk, a, q); ff g (clk, q, y), h (clk, a, z);";
    for line in ["explain q --cycles 2", "explain q"] {
        assert_eq!(report(top, line)["witness"]["half"], 2, "{line}");
    }
}

#[test]
fn a_clock_needs_no_name_behind_a_multiplexer_or_in_a_strobe() {
    let load = "not (n, a); and (d, n, sel); ff f (c, d, y);";
    for clock in ["assign c = sel ? tck : clk;", "assign c = tck & ~other;", "xor (c, tck, other);"]
    {
        let top = format!("(input clk, tck, other, sel, a, output y); {clock} {load}");
        assert_eq!(effect(&top, "n"), "output", "{clock}");
        assert!(failure(&top, "--cycles 3", "n") > 0.0, "{clock}");
    }
}

#[test]
fn nothing_is_proved_of_the_data_of_a_pulsed_latch() {
    let top = "(input clk, a, output y); not (late, clk); and (pulse, clk, late); not (n, a);
               high l (pulse, n, y);";
    assert_eq!(effect(top, "n"), "undecided");
    let text = format!("module top {top} endmodule {CELLS}");
    let mut options = ionsight::ReadOptions::default();
    options.top = Some("top".into());
    let netlist = ionsight::read_str("top.v", &text, &options).unwrap();
    let mut settings = ionsight::Settings::default();
    settings.cycles = Some(ionsight::Cycles::new(2));
    assert!(ionsight::analyze(&netlist, &settings).unwrap_err().cause().ends_with("edges of y"));
}
