use std::fmt::Write;

use super::*;
use crate::sim::split_mix;

/// A flip-flop with a reset, one on the falling edge, a latch, and a flip-flop on a second clock.
const MIXED: &str = r"module m (input clk, aux, rst, d, output p, n, l, s);
  wire t, u;
  xor (t, d, p);
  xor (u, s, p);
  \$_DFF_PP0_ rising (.C(clk), .R(rst), .D(t), .Q(p));
  \$_DFF_N_ falling (.C(clk), .D(t), .Q(n));
  \$_DLATCH_P_ latch (.E(clk), .D(d), .Q(l));
  \$_DFF_P_ second (.C(aux), .D(u), .Q(s));
endmodule
";
const PLAIN: &str = r"module m (input clk, rst, d, output p);
  wire t;
  xor (t, d, p);
  \$_DFF_PP0_ rising (.C(clk), .R(rst), .D(t), .Q(p));
endmodule
";

/// A VCD whose codes are the first letters of `names`.
fn vcd(names: &str, changes: &str) -> String {
    let declare = |name: &str| format!("$var wire 1 {} {name} $end\n", &name[..1]);
    let variables: String = names.split(' ').map(declare).collect();
    format!("$scope module m $end\n{variables}$upscope $end $enddefinitions $end\n{changes}\n")
}

fn golden(design: &str, trace: &str, from_zero: bool) -> Result<(ProgramRun, GoldenUsed, String)> {
    let netlist = crate::read_str("m.v", design, &Default::default()).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, trace).unwrap();
    let workload = Workload { vcd: Some(file.path().into()), ..Workload::default() };
    let golden = workload.golden(&netlist, from_zero, &Monitor::default())?;
    Ok((golden.run, golden.used, golden.warnings.join("\n")))
}

fn in_cycles(run: &ProgramRun) -> bool {
    matches!(run.clocking, Clocking::Cycles(_))
}

/// The ports of `MIXED`, worked out time step by time step. The clock starts high, and has four
/// steps to a cycle. `moves` tells whether `aux`, `rst` or `d` changes at a time.
fn mixed_trace(steps: u64, moves: impl Fn(usize, u64) -> bool) -> String {
    let [mut clk, mut aux, mut rst, mut d] = [true, false, false, false];
    let [mut p, mut n, mut l, mut s] = [false; 4];
    let mut changes = String::new();
    for time in 0..steps {
        let (t, u, was) = (d ^ p, s ^ p, [clk, aux, rst]);
        clk = time % 4 < 2;
        for (input, value) in [&mut aux, &mut rst, &mut d].into_iter().enumerate() {
            *value ^= time > 0 && moves(input, time);
        }
        p = !rst && if clk && !was[0] { t && !was[2] } else { p };
        n = if !clk && was[0] { t } else { n };
        l = if clk { d } else { l };
        s = if aux && !was[1] { u } else { s };
        write!(changes, "#{time}").unwrap();
        for (code, value) in "cardpnls".chars().zip([clk, aux, rst, d, p, n, l, s]) {
            write!(changes, " {}{code}", u8::from(value)).unwrap();
        }
        changes.push('\n');
    }
    vcd("clk aux rst d p n l s", &changes)
}

#[test]
fn any_timing_of_the_inputs_gives_the_recorded_outputs() {
    let mut kinds = [0; 2];
    for seed in 0..60 {
        // Each input changes rarely or often, at some of the four steps of a cycle.
        let moves = |input: usize, time: u64| {
            let habit = split_mix(seed, input as u64);
            let is_on = habit >> 8 & 3 != 0 && (input > 0 || habit >> 10 & 3 == 0);
            let is_due = (habit >> (time % 4) & 1 == 1) && (time % 4 < 2 || seed % 2 == 0);
            is_on && is_due && split_mix(habit, time).is_multiple_of([2, 9, 2][input])
        };
        let trace = mixed_trace(81, moves);
        let (run, used, _) =
            golden(MIXED, &trace, seed % 3 == 0).unwrap_or_else(|e| panic!("{seed}: {e}"));
        assert_eq!((run.cycles, used.compared), (20, 80), "{seed}");
        kinds[usize::from(in_cycles(&run))] += 1;
    }
    assert!(kinds.iter().all(|&count| count >= 10), "{kinds:?}");
}

#[test]
fn whole_cycles_serve_unless_they_would_lose_a_change() {
    let start = "#0 0c 0d";
    for (changes, is_exact) in [
        // A reset from the start, one that begins in cycle 0, and one in a later cycle.
        ("1r #10 1c #15 0c #17 0r 1d #20 1c", true),
        ("0r #2 1r #10 1c #15 0c 0r #20 1c", true),
        ("0r #10 1c #12 1r #15 0c #20 1c 0r #25 0c #30 1c", true),
        // A pulse after the last edge is outside the run.
        ("0r #10 1c #15 0c #20 1c #21 1r #22 0r", true),
        ("1r #2 0r #10 1c #15 0c #20 1c", false),
        ("0r #10 1c #12 1r #13 0r #15 0c #20 1c", false),
    ] {
        let (run, ..) =
            golden(PLAIN, &vcd("clk rst d", &format!("{start} {changes}")), false).unwrap();
        assert_eq!(in_cycles(&run), is_exact, "{changes}");
    }
    // A clock that starts low has no falling edge in cycle 0.
    let trace = vcd("clk aux rst d n", "#0 0c 0a 0r 1d 0n #10 1c #15 0c #20 1c");
    let (run, used, _) = golden(MIXED, &trace, false).unwrap();
    assert!(!in_cycles(&run) && used.compared == 2);
}

#[test]
fn unknown_values_at_the_start_give_the_run_of_zeros() {
    let rest = "#15 0c #20 1c #21 0r 1d #25 0c #30 1c 1p #35 0c #40 1c 0p";
    let runs = [
        format!("#0 0c 1r 0d 0p #10 1c {rest}"),
        format!("#0 xc 1r zd xp #10 1c 0p {rest}"),
        format!("#0 xc xr xd xp #3 0c 1r 0d #10 1c {rest} #41 $dumpoff xc xr xd xp $end"),
        format!("#0 1c 0r 1d 1p #1 $dumpoff xc xr xd xp $end #2 1c 1r 0d 0p #5 0c #10 1c {rest}"),
    ];
    let runs = runs.map(|changes| golden(PLAIN, &vcd("clk rst d p", &changes), true).unwrap());
    for (run, ..) in &runs {
        assert!(in_cycles(run) && run.cycles == 4);
        assert_eq!(run.rows.read(0..4).unwrap(), [0b010, 0b010, 0b100, 0b100]);
    }
    assert_eq!(runs.map(|(_, used, _)| used.unknown_inputs), [0, 3, 0, 0]);
}

#[test]
fn a_constant_input_is_held_and_a_late_unknown_is_warned_of() {
    let edges: String = (1..40).map(|at| format!("#{at}0 1c #{at}5 0c ")).collect();
    let (run, _, warnings) =
        golden(PLAIN, &vcd("clk rst d", &format!("#0 0c 0r xd {edges}")), false).unwrap();
    assert_eq!((run.inputs.len(), run.held.len()), (1, 2));
    assert!(
        warnings.contains("taken as 0: d") && warnings.contains("was not checked"),
        "{warnings}"
    );
}

#[test]
fn what_cannot_be_simulated_is_refused() {
    let refusal = |names, changes, from_zero| {
        golden(PLAIN, &vcd(names, changes), from_zero).err().expect("a refusal").to_string()
    };
    let gap = "#0 0c 0r 0d #10 1c #15 xc xr xd #50 0c 0r 0d #60 1c";
    assert!(refusal("clk rst d", gap, false).contains("after 1 cycle, and a golden run cannot"));
    assert!(refusal("clk d", "#0 0c 0d #10 1c", false).contains("needs: rst"));
    assert!(refusal("clk rst d", "#0 0c 0r 0d", false).contains("no edge of `clk`"));
    let running = "#0 0c 0r 0d 1p #10 1c #15 0c #20 1c";
    let (_, used, _) = golden(PLAIN, &vcd("clk rst d p", running), false).unwrap();
    assert_eq!((used.start.trace, used.start.zero), (1, 0));
    let cleared = refusal("clk rst d p", running, true);
    assert!(cleared.contains("in cycle 0 the output `p` is 0"), "{cleared}");
    assert!(cleared.contains("clears bits that start at 1: p"), "{cleared}");
}

#[test]
fn without_registers_each_state_of_the_inputs_is_a_cycle() {
    let design = "module m (input a, b, output y);\n  and (y, a, b);\nendmodule\n";
    let changes = "#0 0a xb 0y #1 0b #2 1a #3 1b #4 1y #5 xa xb xy #9 0a 1b 0y";
    let (run, used, _) = golden(design, &vcd("a b y", changes), false).unwrap();
    assert_eq!((run.rows.read(0..run.cycles).unwrap(), used.compared), (vec![0, 1, 3, 2], 4));
}
