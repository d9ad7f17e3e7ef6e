//! Designs with several clocks, both edges, and resets.

use serde_json::json;

use super::{Scratch, row};

type Signal = (&'static str, fn(u32) -> bool);

/// A trace of 64 periods of 10 ns, in which each signal is a function of the time.
fn trace(signals: &[Signal]) -> String {
    let mut text = String::from("$scope module top $end\n");
    text.extend(signals.iter().map(|(name, _)| format!("$var wire 1 {name} {name} $end\n")));
    text.push_str("$upscope $end\n$enddefinitions $end\n");
    for time in (0..=640).step_by(5) {
        text.push_str(&format!("#{time}\n"));
        text.extend(signals.iter().map(|(name, at)| format!("{}{name}\n", u8::from(at(time)))));
    }
    text
}

const CLOCK: Signal = ("clk", |time| time % 10 == 0);

#[test]
fn the_fastest_clock_counts_the_cycles() {
    let scratch = Scratch::new();
    scratch.write(
        "two.v",
        "module top (input clk, slow, d, s, output reg [1:0] a, output y); reg t;
           always @(posedge slow) a <= {d, d};
           always @(posedge clk) t <= d;
           assign y = t & s;
         endmodule",
    );
    let (slow, open) = (|time| time % 40 < 20, |time| time % 40 >= 10);
    scratch.write("two.vcd", trace(&[CLOCK, ("slow", slow), ("d", |_| true), ("s", open)]));
    let result = scratch.json("campaign @/two.v --vcd @/two.vcd --observe y --sites registers");
    assert_eq!(result["golden"]["clocks"], json!(["clk", "slow"]));
    let fast = row(&result["registers"], "net", "t");
    assert_eq!([&fast["injections"], &fast["failures"]], [64, 48]);
}

#[test]
fn a_flip_flop_on_the_other_edge_is_struck_after_it_has_loaded() {
    let scratch = Scratch::new();
    scratch.write(
        "both.v",
        "module top (input clk, d, output reg q, r); reg n;
           always @(negedge clk) n <= d;
           always @(posedge clk) {q, r} <= {n, d};
         endmodule",
    );
    scratch.write("both.vcd", trace(&[CLOCK, ("d", |time| time % 30 < 10)]));
    let result = scratch.json("campaign @/both.v --vcd @/both.vcd --sites registers");
    assert_eq!(row(&result["registers"], "net", "n")["failures"], 63);
}

const RESET: &str = "module top (input clk, a, b, output reg tx, seen); wire rst;
       and (rst, a, b);
       always @(posedge clk or posedge rst) if (rst) tx <= 1; else tx <= 0;
       always @(posedge clk) seen <= rst;
     endmodule";

#[test]
fn a_gate_of_a_reset_is_never_called_harmless() {
    let scratch = Scratch::new();
    scratch.write("reset.v", RESET);
    scratch.write("reset.vcd", trace(&[CLOCK, ("a", |time| time < 20), ("b", |_| true)]));
    let run = "campaign @/reset.v --vcd @/reset.vcd --observe tx --sites gates";
    let result = scratch.json(run);
    assert_eq!(result["control_gates"]["partly_followed"], 1);
    assert_eq!(row(&result["gates"], "net", "rst")["classes"]["unknown"], 64);

    let limit = format!("{run} --flux 1/cm2/h --sensitive-area 1um2 --fail-above 0.01");
    let (code, _, line) = super::common::run(&scratch.words(&limit));
    assert!(code == 1 && line.contains("undecided") && line.contains("unknown"), "{line}");
}

#[test]
fn a_reset_without_an_edge_may_act_late_in_the_trace() {
    let scratch = Scratch::new();
    scratch.write("reset.v", RESET);
    let inputs: [Signal; 3] = [CLOCK, ("a", |time| time < 30), ("b", |_| true)];
    let run = "campaign @/reset.v --vcd @/reset.vcd --start zero";
    let with = |tx| scratch.write("reset.vcd", trace(&[&inputs[..], &[("tx", tx)]].concat()));
    with(|time| (10..40).contains(&time));
    assert_eq!(scratch.json(run)["golden"]["compared"], 64);
    with(|time| (20..40).contains(&time));
    scratch.refuses(run, &["cycle 1", "tx"]);
}
