//! Flips followed over many cycles, on designs that are small enough to work out by hand.

mod common;

use common::{run, succeed};
use ionsight::{Analysis, Cycles, Method, ReadOptions, Settings, Start, Strike};

const CELLS: &str = "
module ff (input c, d, output reg q); always @(posedge c) q <= d; endmodule
module ffr (input c, r, d, output reg q);
  always @(posedge c or posedge r) if (r) q <= 1'b0; else q <= d;
endmodule";

fn try_follow(top: &str, cycles: Cycles, holds: &[(&str, bool)]) -> ionsight::Result<Analysis> {
    let mut options = ReadOptions::default();
    options.top = Some("top".into());
    let text = format!("module top {top} endmodule {CELLS}");
    let netlist = ionsight::read_str("top.v", &text, &options).unwrap();
    let mut settings = Settings::default();
    (settings.cycles, settings.strike) = (Some(cycles), Some(Strike::Both));
    settings.method = Method::Exhaustive;
    settings.workload.hold = holds.iter().map(|&(net, level)| (net.into(), level)).collect();
    ionsight::analyze(&netlist, &settings)
}

fn follow(top: &str, cycles: u32) -> Analysis {
    try_follow(top, Cycles::new(cycles), &[]).unwrap()
}

/// The failure and latent share of a gate or a register.
fn outcomes(analysis: &Analysis, net: &str) -> (f64, f64) {
    let gates = analysis.gates.iter().map(|gate| (&gate.net, gate.sequential));
    let registers = analysis.registers.iter().map(|register| (&register.net, register.sequential));
    let shares = gates.chain(registers).find(|(name, _)| *name == net).unwrap().1.unwrap();
    (shares.failure, shares.latent)
}

#[test]
fn an_error_moves_through_a_pipeline_a_stage_in_each_cycle() {
    let top = "(input clk, a, b, output y); not (n, a); ff f (clk, n, p), g (clk, p, q);
               and (y, q, b);";
    let found = [1, 2, 3, 9].map(|cycles| outcomes(&follow(top, cycles), "n"));
    assert_eq!(found, [(0.0, 1.0), (0.0, 1.0), (0.5, 0.0), (0.5, 0.0)]);
}

#[test]
fn a_gated_clock_keeps_an_error_and_a_flip_on_it_is_left_to_control() {
    let top = "(input clk, en, a, b, output y); and (g, clk, en); ff f (g, a, q); and (y, q, b);";
    let analysis = follow(top, 2);
    // Read at once, or unread, kept and then read.
    assert_eq!(outcomes(&analysis, "q"), (0.5 + 0.125, 0.0625));
    assert_eq!(outcomes(&analysis, "g"), (0.0, 0.0));
    assert_eq!(analysis.settings.cycles.unwrap().clocks, ["clk"]);
}

#[test]
fn a_flip_that_a_clock_gate_latches_clocks_the_wrong_data() {
    let top = r"(input clk, en, a, output y); buf (e, en); \$_DLATCH_N_ l (.E(clk), .D(e), .Q(h));
                and (g, clk, h); ff f (g, a, y);";
    assert_eq!(outcomes(&follow(top, 1), "e"), (0.0, 1.0));
    assert_eq!(outcomes(&follow(top, 2), "e"), (0.5, 0.0));
}

#[test]
fn a_master_and_a_slave_latch_delay_by_one_cycle() {
    let top = r"(input clk, a, output y); xor (n, a, y); \$_DLATCH_N_ l (.E(clk), .D(n), .Q(m));
                \$_DLATCH_P_ h (.E(clk), .D(m), .Q(y));";
    let (one, two) = (follow(top, 1), follow(top, 2));
    assert_eq!([outcomes(&one, "n"), outcomes(&two, "n")], [(0.0, 1.0), (1.0, 0.0)]);
    // The master holds in the first half and the slave in the second, so each fails half the time.
    // An upset of the open master is gone at once.
    assert_eq!([outcomes(&one, "m"), outcomes(&one, "y")], [(0.5, 0.0), (0.5, 0.0)]);
    assert_eq!(two.warnings, [""; 0]);
}

#[test]
fn wrong_state_acts_on_asynchronous_pins() {
    let top = "(input clk, a, b, output y); buf (n, a); ff f (clk, n, r); ffr g (clk, r, b, y);";
    let mut cycles = Cycles::new(2);
    cycles.warm_up = 1;
    let analysis = try_follow(top, cycles, &[("a", false), ("b", true), ("r", false)]).unwrap();
    assert_eq!([outcomes(&analysis, "n"), outcomes(&analysis, "r")], [(1.0, 0.0); 2]);
}

#[test]
fn the_start_the_reset_and_the_warm_up_set_the_state() {
    // `p` is 1 from the first edge after the reset on, and lets a flip of `n` pass.
    let top =
        "(input clk, rst, a, output y); ffr f (clk, rst, 1'b1, p); not (n, a); and (y, n, p);";
    let failure = |start, reset: bool, warm_up| {
        let mut cycles = Cycles::new(1);
        (cycles.start, cycles.warm_up) = (start, warm_up);
        cycles.reset.extend(reset.then(|| ("rst".into(), true)));
        outcomes(&try_follow(top, cycles, &[]).unwrap(), "n").0
    };
    assert_eq!(failure(Start::Random, false, 0), 0.5);
    assert_eq!([failure(Start::Zero, false, 0), failure(Start::Zero, false, 1)], [0.0, 1.0]);
    assert_eq!([failure(Start::Random, true, 0), failure(Start::Random, true, 1)], [0.0, 1.0]);
}

#[test]
fn initial_values_start_the_registers_that_have_one() {
    let top = "(input clk, a, output y); reg p = 1'b1; always @(posedge clk) p <= a;
               ff f (clk, a, q); not (n, a); and (y, n, p, q);";
    for (start, failure, note) in [
        (Start::Random, 0.25, None),
        (Start::Zero, 0.0, Some("the initial 1 of p")),
        (Start::Initial, 0.5, Some("a coin: q")),
    ] {
        let mut cycles = Cycles::new(1);
        cycles.start = start;
        let analysis = try_follow(top, cycles, &[]).unwrap();
        assert_eq!(outcomes(&analysis, "n").0, failure);
        assert_eq!(analysis.notes.len(), usize::from(note.is_some()));
        assert!(note.is_none_or(|note| analysis.notes[0].ends_with(note)));
    }
}

#[test]
fn several_clocks_tick_together_with_a_warning_unless_one_is_held() {
    let top = "(input c1, c2, a, output y); not (n, a); ff f (c1, n, p), g (c2, p, y);";
    let both = follow(top, 3);
    assert_eq!(outcomes(&both, "n"), (1.0, 0.0));
    assert!(both.warnings[0].contains("2 clocks") && both.warnings[0].contains("`--hold c2=0`"));
    let one = try_follow(top, Cycles::new(3), &[("c2", false)]).unwrap();
    assert_eq!((outcomes(&one, "n"), one.warnings.len()), ((0.0, 0.0), 0));
}

#[test]
fn a_divided_clock_takes_every_other_cycle() {
    let top = "(input clk, a, output y); not (t, half); ff d (clk, t, half);
               not (n, a); ff f (half, n, y);";
    let analysis = follow(top, 2);
    assert_eq!((outcomes(&analysis, "n"), analysis.warnings.len()), ((0.5, 0.0), 0));
}

#[test]
fn a_register_that_resets_itself_is_named() {
    let top = "(input clk, a, b, output y); and (r, y, b); ffr f (clk, r, b, y);";
    let warnings = follow(top, 2).warnings;
    assert!(warnings.iter().any(|text| text.contains("loop") && text.ends_with(": y")));
}

const COUNTER: [&str; 4] = ["analyze", "netlists/counter.v", "--cycles", "6"];
const SAMPLED: [&str; 6] = ["--method", "sampled", "--vectors", "9000", "--format", "json"];

fn parse(json: &str) -> Analysis {
    serde_json::from_str(json).unwrap()
}

#[test]
fn the_rates_count_failures_and_latent_errors_and_show_the_failures_alone() {
    let flux = ["--flux", "1/cm2/h", "--sensitive-area", "1cm2", "--format", "json"];
    let analysis = parse(&succeed(&[&COUNTER[..2], &["--cycles", "1"], &flux].concat()));
    let (totals, all) = (analysis.sequential.unwrap(), analysis.rate_per_h.unwrap());
    assert_eq!(totals.gates.failure + totals.gates.latent, analysis.totals.observed);
    let alone = totals.failure_rates.unwrap().rate_per_h;
    assert!(totals.gates.latent > 0.0 && (alone.set - 0.1 * totals.gates.failure).abs() < 1e-12);
    assert!((all.set - 0.1 * analysis.totals.observed).abs() < 1e-12);

    // In reset every flip in the counter's logic is masked, although the cut circuit sees it.
    let held = parse(&succeed(&[&COUNTER[..], &["--hold", "reset_n=0"], &flux].concat()));
    let rates = held.rate_per_h.unwrap();
    assert!(rates.seu == 0.0 && rates.set < rates.observed);
}

#[test]
fn a_sample_covers_the_exact_totals_and_is_the_same_however_it_is_split() {
    let sampled = |more: &[&str]| succeed(&[&COUNTER[..], &SAMPLED, more].concat());
    let whole = sampled(&["--threads", "1"]);
    assert_eq!(whole, sampled(&["--threads", "3", "--simd", "portable"]));
    let exact = parse(&succeed(&[&COUNTER[..], &SAMPLED[4..]].concat())).sequential.unwrap();
    let [low, high] = parse(&whole).sequential.unwrap().intervals.unwrap().gates.failure;
    assert!((low..high).contains(&exact.gates.failure) && high - low < 0.2);

    let folder = tempfile::tempdir().unwrap();
    let shards = ["1/2", "2/2"].map(|part| {
        let path = folder.path().join(format!("{}.json", &part[..1])).display().to_string();
        sampled(&["--shard", part, "-o", &path]);
        path
    });
    assert_eq!(whole, succeed(&["merge", &shards[0], &shards[1], "--format", "json"]));
}

#[test]
fn the_reports_show_gates_registers_and_modules() {
    let flags = ["--reset", "reset_n=0", "--warm-up", "2", "--flux", "1/cm2/h"];
    let words = [&COUNTER[..], &flags, &["--sensitive-area", "1um2"]].concat();
    insta::assert_snapshot!("text", succeed(&words));

    let design = ["analyze", "netlists/alu.v", "--cycles", "2", "--format"];
    for design in [design, [COUNTER[0], COUNTER[1], "--cycles", "2", "--format"]] {
        let analysis = parse(&succeed(&[&design[..], &["json"]].concat()));
        let text = succeed(&[&design[..], &["csv"]].concat());
        let rows: Vec<std::collections::HashMap<String, String>> =
            csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect();
        let failures = |kind: &str| -> Vec<f64> {
            let rows = rows.iter().filter(|row| row["kind"] == kind);
            rows.map(|row| row["failure"].parse().unwrap()).collect()
        };
        let gates = analysis.gates.iter().map(|gate| gate.sequential.unwrap().failure);
        let registers = analysis.registers.iter().map(|bit| bit.sequential.unwrap().failure);
        let modules = analysis.modules.iter().map(|m| m.sequential.unwrap().gates.failure);
        assert_eq!(failures("gate"), gates.collect::<Vec<_>>());
        assert_eq!(failures("register"), registers.collect::<Vec<_>>());
        assert_eq!(failures("module_gates"), modules.collect::<Vec<_>>());
    }
}

#[test]
fn flags_that_make_no_sense_are_refused() {
    for (flags, expected) in [
        ("--cycles 0", "`--cycles 16`"),
        ("--warm-up 3", "--cycles"),
        ("--cycles 2 --reset reset_m=0", "reset_n"),
        ("--cycles 2 --reset count[0]=0", "stored bit"),
        ("--cycles 2 --reset reset_n=0 --hold reset_n=0", "must be inactive"),
        ("--cycles 2 --method symbolic", "one cycle only"),
        ("--cycles 2 --start zero --vcd run.vcd", "a trace gives the state"),
        ("--cycles 900 --method exhaustive", "`--method sampled`"),
    ] {
        let words: Vec<&str> = COUNTER[..2].iter().copied().chain(flags.split(' ')).collect();
        let (code, _, stderr) = run(&words);
        assert!(code == 2 && stderr.contains(expected), "{flags}: {stderr}");
    }
}

#[test]
fn latent_errors_rank_below_failures() {
    // Nothing reads the loop in `idle`, so its errors all stay. Half of those in `busy` fail.
    let top = "(input clk, a, b, output y); idle idle (clk); busy busy (clk, a, b, y); endmodule
               module idle (input c); not (n, q); ff f (c, n, q); endmodule
               module busy (input c, a, b, output y); not (n, a); ff f (c, n, q); and (y, q, b);";
    let (folder, text) =
        (tempfile::tempdir().unwrap(), format!("module top {top} endmodule {CELLS}"));
    let file = folder.path().join("top.v").display().to_string();
    std::fs::write(&file, text).unwrap();
    for rates in [&[][..], &["--tech", "docs/technology.toml", "--environment", "ground"]] {
        let words = [&["analyze", &file, "--top", "top", "--cycles", "2"], rates].concat();
        let result = common::json(&words);
        let [busy, idle] = [0, 1].map(|at| &result["registers"][at]);
        assert!(busy["failure"] == 0.5 && idle["latent"] == 1.0, "{busy} {idle}");
        assert_eq!(result["gates"][2]["net"], "idle/n");
        if !rates.is_empty() {
            assert!(busy["failure_fit"] == busy["fit"] && idle["failure_fit"] == 0.0);
        }
        let text = succeed(&words);
        for table in text.split("\n\n").filter(|table| table.contains("  idle")) {
            assert!(table.find("  busy").unwrap() < table.find("  idle").unwrap(), "{table}");
        }
    }
}
